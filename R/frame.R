new_frame <- function(columns, rows) {
  structure(as.list(columns), class = "data.frame", row.names = .set_row_names(rows))
}

take_rows <- function(frame, rows) {
  new_frame(lapply(frame, take_column, rows), length(rows))
}

take_column <- function(x, rows) {
  if (length(dim(x)) == 2) x[rows, , drop = FALSE] else x[rows]
}

column_matrix <- function(columns, rows) {
  matrix(as.double(unlist(columns, use.names = FALSE)), rows, length(columns))
}

# A list of numeric columns. Of two levels, one says it all.
dummy_columns <- function(columns) {
  expand <- function(x, name) {
    if (!is.factor(x)) {
      return(rlang::set_names(list(x), name))
    }
    levels <- if (nlevels(x) == 2) levels(x)[[2]] else levels(x)
    dummies <- lapply(match(levels, levels(x)), function(level) as.double(unclass(x) == level))
    rlang::set_names(dummies, paste0(name, ": ", levels))
  }
  do.call(c, c(list(list()), unname(Map(expand, columns, names(columns)))))
}

# Is `x` one column of numbers, flags or text?
is_readable <- function(x) {
  typeof(x) %in% c("logical", "integer", "double", "character") && length(x) == NROW(x)
}

is_whole <- function(x, within = 0) {
  all(abs(x - round(x)) <= within, na.rm = TRUE)
}

# The largest absolute value, found without a copy.
magnitude <- function(x) {
  x <- unclass(x)
  max(0, -suppressWarnings(min(x, na.rm = TRUE)), x, na.rm = TRUE)
}

# The values that occur, but for NA. Integer flags need no hashing.
distinct_values <- function(x) {
  x <- as.vector(x)
  if (is.integer(x) && magnitude(x) == 1 && min(x, na.rm = TRUE) == 0) {
    return(0:1)
  }
  x <- unique(x)
  x[!is.na(x)]
}
