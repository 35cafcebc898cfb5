# The outcome as it was read, so that a misreading is plain to see. reading_words() writes it out.
#   name     the column, or else the term, whose values are counted
#   counts   the number of `rows` with each `value` and `role`, where `value` is the user's own.
#            It is NA for a blank, and for all of a column that has too many values to list.
#   range    of an outcome that is a number
#   totals   of the events, and of the time if it is `timed` or else the non-cases, by term
#   horizon  in words, if there is one

outcome_roles <- c("event", "late", "competing", "censored", "none", "number", "missing")

# `used` marks the rows that are counted, or is NULL for all of them.
new_reading <- function(response, used = NULL) {
  seen <- response$seen
  keep <- function(x) if (is.null(used)) x else x[used]
  y <- keep(response$y)
  binary <- is.null(seen$others) && magnitude(seen$y) <= 1 && all(distinct_values(seen$y) %in% 0:1)
  own <- own_values(seen, most = if (binary) 12 else 4)
  role <- if (binary) keep(event_roles(seen, response$y)) else 6L + if (anyNA(y)) is.na(y) else 0L
  cell <- role + if (length(own$values) > 0) 7L * keep(own$index) else 0L
  rows <- tabulate(cell, 7 * length(own$values) + 7) * if (length(cell) == 1) length(y) else 1L
  cells <- which(rows > 0) - 1
  cells <- cells[order(cells %% 7)]
  events <- sum(y, na.rm = TRUE)
  time <- sum(keep(response$time), na.rm = TRUE)
  list(
    name = own$name %||% response$names$outcome,
    counts = data.frame(
      value = c(NA, own$values)[cells %/% 7 + 1], role = outcome_roles[cells %% 7 + 1],
      rows = rows[cells + 1]
    ),
    range = if (!binary && any(cells %% 7 == 5)) c(min(y, na.rm = TRUE), max(y, na.rm = TRUE)),
    totals = if (!is.null(response$time)) {
      terms <- unlist(response$names[c("outcome", "time", "others")])
      rlang::set_names(c(events, if (is.null(seen$others)) time else time - events), terms)
    },
    timed = !is.null(seen$time), horizon = response$horizon$words
  )
}

# Each row's place in `outcome_roles`. `y` is the outcome once its time is allowed for.
event_roles <- function(seen, y) {
  role <- c(if (seen$terms$status) 4L else 5L, 1L)[seen$y + 1L]
  if (!is.null(seen$time)) {
    role[which(seen$y > y)] <- 2L
    role[which(seen$ended & seen$y == 0)] <- 3L
  }
  if (anyNA(y)) replace(role, is.na(y), 7L) else role
}

# The `values` that the user knows the outcome by, and each row's `index` in them, with 0 for a
# blank. They are those of its one column, or else of the term, if there are at `most` so many.
own_values <- function(seen, most) {
  columns <- seen$columns[names(seen$columns) %in% all.vars(seen$terms$outcome)]
  sources <- c(if (length(columns) == 1) columns, list(seen$value))
  few <- function(x) length(distinct_values(x)) <= most
  for (j in seq_along(sources)[is.null(seen$others)]) {
    x <- restore_voided(sources[[j]])
    plain <- is_readable(x) && all(oldClass(x) %in% c("factor", "ordered", "AsIs"))
    if (plain && few(utils::head(x, 1000)) && few(x)) {
      values <- distinct_values(x)
      shown <- code_labels(values, attr(x, "codes"))
      shown <- if (is_text(shown)) clean_text(shown) else shown
      listed <- sort(unique(shown), method = "radix")
      index <- c(0L, match(shown, listed, 0L))[match(x, values, 0L) + 1L]
      return(list(name = if (j < length(sources)) names(columns), values = listed, index = index))
    }
  }
}
