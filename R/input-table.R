# The user's table as a plain data frame, and its columns by name.

plain_table <- function(data, name = "data") {
  check_one_table(data, name)
  check_class(data, name, "data.frame", "a data frame")
  if (nrow(data) == 0 || ncol(data) == 0) {
    abort("data", sprintf("`%s` is empty.", name))
  }
  columns <- lapply(as.list(data), plain_column)
  names(columns) <- as_utf8(names(data))
  new_frame(columns, nrow(data))
}

imputation_hint <- paste(
  "`spill_bounds()` takes multiple imputations as its `data`: mice's `mids` object, or a list of",
  "the completed tables. `split(data, data$.imp)` makes that from one long table."
)

holds_tables <- function(data) {
  is.list(data) && !is.data.frame(data) && length(data) > 1 &&
    all(vapply(unclass(data), is.data.frame, TRUE))
}

check_one_table <- function(data, name) {
  if (missing(data) || is.data.frame(data)) {
    return(invisible())
  }
  imputed <- inherits(data, c("mids", "amelia", "imputationList", "mi", "aregImpute"))
  if (imputed || holds_tables(data)) {
    abort("argument", sprintf("`%s` holds several tables, not one.", name), i = imputation_hint)
  }
  if (inherits(data, c("survey.design", "svyrep.design"))) {
    abort(
      "argument", sprintf("`%s` is a survey design. Pass its `variables`.", name),
      i = "Add `weights(design, \"sampling\")` to them as a column, and name it in `weights`.",
      i = "Name its primary sampling units in `cluster`."
    )
  }
}

plain_column <- function(x) {
  if (is_labelled(x)) {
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

# The columns that a name can pick out.
named_columns <- function(data, except = NULL) {
  data[!names(data) %in% c(except, "", NA) & !duplicated(names(data))]
}

# Which rows hold anything in these columns.
filled_rows <- function(data) {
  columns <- Filter(is_readable, data)
  filled <- rep(TRUE, nrow(data))
  if (length(columns) == 0 || any(vapply(columns, function(x) !is_text(x) && !anyNA(x), TRUE))) {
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
  lapply(voided_words(x, name), \(words) note("%s", words))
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
  if (is.double(x) && is.infinite(magnitude(x))) {
    abort(
      "infinite",
      sprintf("`%s` has %s.", name, n_of(sum(is.infinite(x)), "infinite value")),
      i = "Correct them, or set them to `NA`. `log(0)` is a common cause."
    )
  }
  x
}

suggest_column <- function(name, names) {
  bare <- without_mark(names)
  if (name %in% bare) {
    return(sprintf(paste(
      "Did you mean `%s`? Its name starts with a byte-order mark:",
      "read the file with `fileEncoding = \"UTF-8-BOM\"`."
    ), names[[match(name, bare)]]))
  }
  if (length(names) == 1) {
    return(one_column_hint(names))
  }
  if (lacks_header(names)) {
    return(header_hint)
  }
  distance <- utils::adist(name, bare, ignore.case = TRUE)[1, ]
  contains <- grepl(tolower(name), tolower(bare), fixed = TRUE) & nchar(name) > 1
  if (min(distance) > (nchar(name) + 1) / 2 && !any(contains)) {
    return(sprintf("Its columns are %s.", some(names, 8)))
  }
  sprintf("Did you mean `%s`?", names[[which.min(pmin(distance, ifelse(contains, 2.5, Inf)))]])
}

# Under a title, readers make up names for the columns after the first.
lacks_header <- function(names) {
  length(names) > 1 && all(grepl("^(X|X\\.[0-9]+|\\.\\.\\.[0-9]+|)$", names[-1]))
}

header_hint <- "If the file has a title above its header, read it with `skip = `."

one_column_hint <- function(name) {
  sprintf(paste(
    "Its only column is `%s`. If the file separates values with semicolons or tabs,",
    "read it with `read.csv2()` or `read.delim()`."
  ), name)
}
