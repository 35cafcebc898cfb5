# A study's eligible members, whom its graph marks.

# Whether each of the members `nodes` could be treated.
is_eligible <- function(study, nodes = seq_along(study$t)) {
  study$graph$eligible[nodes] %||% rep(TRUE, length(nodes))
}

# The study's columns for the eligible alone, to learn how they were treated.
eligible_columns <- function(study) {
  eligible <- is_eligible(study)
  columns <- Filter(\(x) is.atomic(x) && length(x) == length(eligible), study)
  columns <- lapply(columns, `[`, eligible)
  if (!is.null(study$cluster)) {
    columns$totals <- if (!is.null(study$totals)) lapply(study$totals, `[`, unique(columns$cluster))
    columns$cluster <- combination(columns$cluster)
  }
  columns
}

# The mean of `x` over the eligible in each `block`, or over all of them where it has none.
eligible_means <- function(x, block, study) {
  eligible <- is_eligible(study)
  count <- tabulate(block[eligible], max(block))
  ifelse(count > 0, group_sums(x * eligible, block)[1, ] / count, mean(x[eligible]))
}
