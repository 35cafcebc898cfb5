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

new_frame <- function(columns, rows) {
  structure(as.list(columns), class = "data.frame", row.names = .set_row_names(rows))
}

take_rows <- function(frame, rows) {
  take <- function(x) if (length(dim(x)) == 2) x[rows, , drop = FALSE] else x[rows]
  new_frame(lapply(frame, take), length(rows))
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

# SPSS files mark some codes as missing without making them NA.
unlabel <- function(x) {
  value <- as.vector(unclass(x))
  missing <- value %in% attr(x, "na_values")
  range <- attr(x, "na_range")
  if (!is.null(range)) {
    missing <- missing | (value >= range[[1]] & value <= range[[2]]) %in% TRUE
  }
  replace(value, missing, NA)
}

# Bytes that are not UTF-8 are what Windows writes for Western European text.
as_utf8 <- function(x) {
  invalid <- !validUTF8(x) & Encoding(x) != "latin1"
  x[invalid] <- iconv(x[invalid], "CP1252", "UTF-8", sub = "byte")
  unmarked <- Encoding(x) %in% c("unknown", "bytes")
  Encoding(x[unmarked & validUTF8(x)]) <- "UTF-8"
  enc2utf8(x)
}

# One encoding, no stray spaces, and NA for what is blank.
clean_text <- function(x) {
  x <- as.character(x)
  odd <- which(grepl("[^!-~]", x, perl = TRUE, useBytes = TRUE))
  if (length(odd) > 0) {
    distinct <- unique(x[odd])
    text <- utf8::utf8_normalize(as_utf8(distinct))
    x[odd] <- trimws(text, whitespace = "[\\h\\v\ufeff\u200b]")[match(x[odd], distinct)]
  }
  replace(x, !nzchar(x), NA)
}

is_text <- function(x) {
  is.character(x) || is.factor(x)
}

empty_rows <- function(data) {
  empty <- seq_len(nrow(data))
  for (x in Filter(function(x) is.atomic(x) && is.null(dim(x)), data)) {
    x <- x[empty]
    empty <- empty[is.na(if (is_text(x)) clean_text(x) else x)]
  }
  empty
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
  check_not_infinite(x, name)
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
  sprintf("Did you mean `%s`?", names[[which.min(utils::adist(name, bare, ignore.case = TRUE))]])
}

one_column_hint <- function(name) {
  sprintf(paste(
    "Its only column is `%s`. If the file separates values with semicolons or tabs,",
    "read it with `read.csv2()` or `read.delim()`."
  ), name)
}

# Numbers that were read as text would otherwise become a category each.
check_not_numbers_as_text <- function(x, name) {
  if (!is_text(x)) {
    return(x)
  }
  text <- stats::na.omit(clean_text(unique(x)))
  if (length(text) > 12 && all(grepl("^[0-9]{1,4}([-/.][0-9]{1,4}){2}([ T][0-9:]+Z?)?$", text))) {
    abort(
      "text_number", sprintf("`%s` holds dates that were read as text: %s.", name, some(text)),
      i = "Convert it with `as.Date()`, giving the `format`."
    )
  }
  number_like <- grepl("^[-+<>\u2212]?[ \u00a0\u202f0-9.,']*[0-9][ %]*([eE][-+]?[0-9]+)?$", text)
  # A factor is a declared set of categories, unless a reader made it from text.
  declared <- is.factor(x) && (length(text) <= 12 || all(grepl("^[0-9]+$", text)))
  if (declared || length(text) == 0 || mean(number_like) <= 0.5) {
    return(x)
  }
  unreadable <- text[is.na(suppressWarnings(as.numeric(text)))]
  abort(
    "text_number", sprintf("`%s` holds numbers that were read as text.", name),
    x = sprintf("It has values such as %s.", some(c(unreadable, text))),
    i = "Make it numeric: see `dec` and `na.strings` in `read.csv()`.",
    i = "If they are category codes, convert the column with `factor()`."
  )
}
