new_frame <- function(columns, rows) {
  structure(as.list(columns), class = "data.frame", row.names = .set_row_names(rows))
}

take_rows <- function(frame, rows) {
  take <- function(x) if (length(dim(x)) == 2) x[rows, , drop = FALSE] else x[rows]
  new_frame(lapply(frame, take), length(rows))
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
