clamp <- function(x, range) {
  pmin(pmax(x, range[[1]]), range[[2]])
}

in_chunks <- function(x, size) {
  lapply(seq(1, length(x), by = size), function(first) x[first:min(first + size - 1, length(x))])
}

sum_over <- function(x, f, ...) {
  Reduce(`+`, Map(f, x, ...))
}

# The mean of one field over a list of like values.
mean_of <- function(x, field) {
  sum_over(x, `[[`, field) / length(x)
}

# Weights are NULL where they would all be one, so that they cost nothing. `x` has a row for each.
weighted <- function(x, weights) {
  if (is.null(weights) || is.null(x)) x %||% weights else x * weights
}

mean_one <- function(weights) {
  if (!is.null(weights)) weights / mean(weights)
}

# The mean of each row of a matrix that has a column for each of the `weights`, which average one.
row_means <- function(x, weights) {
  if (is.null(weights)) rowMeans(x) else drop(x %*% weights) / ncol(x)
}

# By how much weights that average one multiply the variance of a mean (Kish).
design_effect <- function(weights) {
  mean((weights %||% 1)^2)
}

evenly_spaced <- function(x, most, weights = NULL) {
  if (!is.null(weights)) {
    most <- min(length(x), most)
    return(x[findInterval((seq_len(most) - 0.5) / most, cumsum(weights) / sum(weights)) + 1])
  }
  if (length(x) <= most) x else x[ceiling((seq_len(most) - 0.5) * length(x) / most)]
}

# Numbers the distinct combinations of its arguments, in order of appearance. A single value
# beside longer vectors tells nothing apart.
combination <- function(...) {
  others <- Filter(function(x) length(x) > 1, list(...)[-1])
  Reduce(function(a, b) numbered(a + max(a) * (numbered(b) - 1)), others, numbered(..1))
}

# Small whole numbers can index a table, which is several times quicker than hashing them.
numbered <- function(x) {
  found <- if (is.numeric(x) && !is.object(x) && is.null(dim(x))) .Call(C_numbered, x)
  found %||% match(x, unique(x))
}

log_add <- function(a, b) {
  pmax(a, b) + log1p(exp(-abs(a - b)))
}

log_odds <- function(p, margin = 1e-9) {
  stats::qlogis(clamp(p, c(margin, 1 - margin)))
}

# The chances whose log-odds are `odds` plus one constant, and whose mean is `target`. NULL if
# there are none.
chances_with_mean <- function(odds, target) {
  sample <- evenly_spaced(sort(odds), 5000)
  gap <- function(shift) mean(stats::plogis(sample + shift)) - target
  if (gap(-50) < 0 && gap(50) > 0) {
    stats::plogis(odds + stats::uniroot(gap, c(-50, 50), tol = 1e-10)$root)
  }
}

# `value` is computed only the first time that `key` is asked of `x`, which holds a `memo`.
remember <- function(x, key, value) {
  rlang::env_cache(x$memo, paste(key, collapse = " "), value)
}

new_memo <- function(known = list()) {
  list2env(known, parent = emptyenv())
}

# `x` with other values in some of its fields. It can neither gain a field nor lose one.
revise <- function(x, ...) {
  values <- list(...)
  stopifnot(names(values) %in% names(x))
  replace(x, names(values), values)
}
