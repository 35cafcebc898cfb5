# The user's table as a plain data frame, and its columns by name.

plain_table <- function(data, name = "data") {
  check_class(data, name, "data.frame", "a data frame")
  if (nrow(data) == 0 || ncol(data) == 0) {
    abort("data", sprintf("`%s` is empty.", name))
  }
  columns <- lapply(as.list(data), plain_column)
  names(columns) <- as_utf8(names(data))
  new_frame(columns, nrow(data))
}

plain_column <- function(x) {
  if (inherits(x, c("haven_labelled", "labelled")) && !is.factor(x)) {
    unlabel(x)
  } else if (inherits(x, "integer64")) {
    need_package("bit64", "An `integer64` column")
    text <- as.character(x)
    if (all(abs(as.double(text)) < 2^53, na.rm = TRUE)) as.double(text) else text
  } else if (inherits(x, "POSIXlt")) {
    as.POSIXct(x)
  } else {
    x
  }
}

# SPSS files mark some codes as missing without making them NA. The labels are
# kept only to catch a yes-or-no column that is coded backwards.
unlabel <- function(x) {
  value <- as.vector(unclass(x))
  missing <- value %in% attr(x, "na_values")
  range <- attr(x, "na_range")
  if (!is.null(range)) {
    missing <- missing | (value >= range[[1]] & value <= range[[2]]) %in% TRUE
  }
  structure(replace(value, missing, NA), codes = attr(x, "labels", exact = TRUE))
}

# Which rows hold anything at all.
filled_rows <- function(data) {
  columns <- Filter(function(x) is.atomic(x) && is.null(dim(x)), data)
  filled <- rep(TRUE, nrow(data))
  if (any(vapply(columns, function(x) !is_text(x) && !anyNA(x), TRUE))) {
    return(filled)
  }
  empty <- seq_len(nrow(data))
  for (x in as.list(columns)[order(vapply(columns, is_text, TRUE))]) {
    x <- x[empty]
    empty <- empty[is.na(if (is_text(x)) clean_text(x) else x)]
  }
  replace(filled, empty, FALSE)
}

column <- function(data, name, role, table = "data") {
  name <- as_utf8(check_string(name, role))
  found <- which(names(data) == name)
  if (length(found) == 0) {
    abort(
      "column", sprintf("`%s` has no column `%s`, which `%s` names.", table, name, role),
      i = suggest_column(name, names(data))
    )
  }
  if (length(found) > 1) {
    abort("column", sprintf("`%s` has %d columns named `%s`.", table, length(found), name))
  }
  x <- data[[found]]
  if (!is.atomic(x) || is.complex(x) || is.raw(x)) {
    abort("column", sprintf("`%s` must hold numbers or text, not a %s.", name, typeof(x)))
  }
  if (NCOL(x) > 1 && role != "formula") {
    abort("column", sprintf("`%s` must be a single column, not a matrix.", name))
  }
  check_not_infinite(x, name)
}

# Forces an argument that names columns, which newcomers often leave unquoted.
quoted <- function(x, name) {
  if (!missing(x)) {
    tryCatch(x, error = function(cnd) {
      abort("argument", sprintf("`%s` takes a column's name in quotes.", name), parent = cnd)
    })
  }
}

check_not_infinite <- function(x, name) {
  if (is.double(x) && any(is.infinite(x))) {
    abort(
      "infinite",
      sprintf("`%s` has %s.", name, n_of(sum(is.infinite(x)), "infinite value")),
      i = "Correct them, or set them to `NA`. `log(0)` is a common cause."
    )
  }
  x
}

suggest_column <- function(name, names) {
  bare <- sub("^(\ufeff|\u00ef\u00bb\u00bf|\u00ef\\.\\.|X\\.U\\.FEFF\\.|X\\.\\.\\.)", "", names)
  if (name %in% bare) {
    return(sprintf(paste(
      "Did you mean `%s`? Its name starts with a byte-order mark:",
      "read the file with `fileEncoding = \"UTF-8-BOM\"`."
    ), names[[match(name, bare)]]))
  }
  if (length(names) == 1) {
    return(one_column_hint(names))
  }
  distance <- utils::adist(name, bare, ignore.case = TRUE)[1, ]
  contains <- grepl(tolower(name), tolower(bare), fixed = TRUE) & nchar(name) > 1
  if (min(distance) > (nchar(name) + 1) / 2 && !any(contains)) {
    return(sprintf("Its columns are %s.", some(names, 8)))
  }
  sprintf("Did you mean `%s`?", names[[which.min(pmin(distance, ifelse(contains, 2.5, Inf)))]])
}

one_column_hint <- function(name) {
  sprintf(paste(
    "Its only column is `%s`. If the file separates values with semicolons or tabs,",
    "read it with `read.csv2()` or `read.delim()`."
  ), name)
}
