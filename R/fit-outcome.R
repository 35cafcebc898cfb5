# `declared` is what is known of the range, and `ends` fills the rest in from the data.
describe_outcome <- function(y, name, range) {
  y <- y[!is.na(y)]
  if (length(y) == 0) {
    abort("outcome", sprintf("The outcome `%s` is missing for everyone analysed.", name))
  }
  seen <- range(y)
  if (seen[[1]] == seen[[2]]) {
    abort("outcome", sprintf("The outcome `%s` is %s for everyone analysed.", name, some(seen)))
  }
  two_valued <- all(y %in% seen)
  if (is.null(range)) {
    range <- if (two_valued && all(seen == 0:1)) seen else c(-Inf, Inf)
  }
  range <- check_numbers(range, "outcome_range", infinite = TRUE)
  if (length(range) != 2 || range[[1]] > seen[[1]] || range[[2]] < seen[[2]]) {
    abort("outcome", sprintf(
      "`outcome_range` must be two limits that contain `%s`, which runs from %s to %s.",
      name, some(seen[[1]]), some(seen[[2]])
    ))
  }
  ends <- ifelse(is.finite(range), range, seen)
  list(declared = range, ends = ends, binary = two_valued && all(ends == seen))
}
