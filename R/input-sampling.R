# Sampling weights say how many people each row stands for. They weight who is analysed, and
# never who is a neighbour, so a row without one is left out and still counts as a neighbour.

# A weight for each row, with 0 for none. Those that are `needed` may not be missing.
read_sampling <- function(data, name, needed) {
  if (is.null(name)) {
    return(NULL)
  }
  x <- check_not_numbers_as_text(column(data, name, "weights"), name)
  if (!is.numeric(x)) {
    abort("weights", sprintf("The weights `%s` must be numbers, not a %s.", name, class(x)[[1]]))
  }
  x <- as.double(x)
  refuse_rows(
    x < 0, "weights", sprintf("The weight `%s` is negative", name),
    "A sampling weight is one over the chance of being sampled."
  )
  refuse_rows(
    is.na(x) & needed, "weights",
    sprintf("The outcome is known but the weight `%s` is missing", name),
    "Give each a weight, or 0 to leave them out. They will still count as neighbours."
  )
  if (any(x == 0 & needed, na.rm = TRUE)) {
    rows <- which(x == 0 & needed)
    note("The weight `%s` is 0 in %s: see row %s.", name, n_of(length(rows), "row"), some(rows))
  }
  replace(x, is.na(x), 0) / max(x, .Machine$double.xmin, na.rm = TRUE)
}

# The weights of the members `rows`, scaled to average one. NULL if they are all alike.
sampling_weights <- function(study, rows) {
  weights <- weighted(study[["sampling"]][rows], study[["overlap"]][rows])
  if (any(weights != weights[1])) mean_one(weights)
}

check_sampling <- function(study, rows) {
  weights <- sampling_weights(study, rows)
  if (design_effect(weights) > 5 || any(weights > max(10, length(rows) / 20))) {
    warn(
      "weights",
      sprintf("The weights `%s` are very uneven, so intervals are rough.", study$names$weights),
      x = sprintf(
        "The largest is %s of their total, and the %s analysed are worth about %s.",
        percent(max(weights) / length(rows)), big(length(rows)),
        big(round(length(rows) / design_effect(weights)))
      ),
      i = "Check for a mistake or a code for a missing value, and consider trimming the largest."
    )
  }
}

refuse_rows <- function(wrong, kind, problem, remedy) {
  rows <- which(wrong)
  if (length(rows) > 0) {
    abort(
      kind, sprintf("%s in %s: see row %s.", problem, n_of(length(rows), "row"), some(rows)),
      i = remedy
    )
  }
}
