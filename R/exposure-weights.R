# The ties' attribute `name`, for an exposure that weights them by it.
tie_weights <- function(graph, name) {
  weights <- graph$attributes[[name, exact = TRUE]]
  if (is.null(weights)) {
    abort(
      "weights", sprintf("The ties have no numeric attribute `%s`.", name),
      i = if (length(graph$attributes) > 0) sprintf("They have %s.", some(names(graph$attributes))),
      i = "If it was read as text, make it numeric: see `dec` and `na.strings` in `read.csv()`."
    )
  }
  if (any(is.nan(weights))) {
    abort(
      "weights", sprintf("Some ties repeat with different values of `%s`.", name),
      i = "Combine them first, as a sum or a mean. Without `direction`, A-B repeats B-A.",
      i = "To keep each person's own weights, pass `direction = \"out\"`."
    )
  }
  bad <- !is.finite(weights) | weights < 0
  if (any(bad)) {
    abort("weights", sprintf(
      "The tie weights `%s` must be finite and not negative, but include %s.",
      name, some(weights[bad])
    ))
  }
  weights
}
