# Which of the levels `z` each of `rows` could have, given its neighbours `near`.
possible_levels <- function(exposure, study, rows, near, z) {
  UseMethod("possible_levels", kind_of(exposure))
}

# The same for nodes of any `size`. One with no neighbour can have only the `value` that it had,
# unless that was observed, and so may come from people who are not in the data.
reachable_levels <- function(exposure, study, rows, value, size, z, threads) {
  possible <- at_level(exposure, value, z) | !is.null(exposure$column)
  tied <- rows[size > 0]
  if (length(tied) > 0) {
    near <- balls(study$graph, tied, exposure$radius, threads)
    possible[size > 0, ] <- possible_levels(exposure, study, tied, near, z)
  }
  possible
}

# The `fewest` and `most` neighbours who could be treated.
possible_counts <- function(study, near) {
  size <- row_sizes(near)
  if (!any(study$propensity %in% c(0, 1))) {
    return(list(size = size, fewest = 0 * size, most = size))
  }
  certain <- neighbour_sums(near, cbind(study$propensity == 1, study$propensity > 0) + 0)
  list(size = size, fewest = certain[, 1], most = certain[, 2])
}

#' @export
possible_levels.kind_share <- function(exposure, study, rows, near, z) {
  count <- possible_counts(study, near)
  nearest <- function(level) clamp(round(count$size * level), count[-1]) / count$size
  column_matrix(lapply(z, \(level) at_level(exposure, nearest(level), level)), length(rows)) > 0
}

#' @export
possible_levels.kind_count <- function(exposure, study, rows, near, z) {
  count <- possible_counts(study, near)
  kind <- do.call(combination, unname(count))
  count <- lapply(count, `[`, !duplicated(kind))
  runs <- level_map(exposure, count$size, z)
  entry <- row_entries(runs, runs$row + 1L)
  node <- rep(seq_along(count$size), row_sizes(runs)[runs$row + 1L])
  open <- runs$to[entry] >= count$fewest[node] & runs$from[entry] <= count$most[node]
  possible <- matrix(FALSE, length(count$size), length(z))
  possible[cbind(node, runs$level[entry] + 1L)[open, , drop = FALSE]] <- TRUE
  possible[kind, , drop = FALSE]
}

#' @export
possible_levels.kind_category <- function(exposure, study, rows, near, z) {
  matrix(TRUE, length(rows), length(z))
}

# A tie with a share w > 1/2 of the weight leaves no exposure between 1 - w and w.
#' @export
possible_levels.kind_density <- function(exposure, study, rows, near, z) {
  weights <- neighbour_weights(exposure, study, rows)
  if (is.null(weights)) {
    return(matrix(TRUE, length(rows), length(z)))
  }
  size <- row_sizes(near)
  node <- rep(seq_along(size), size)
  heaviest <- weights[order(node, weights)][cumsum(size)]
  heaviest <- heaviest / pmax(rowsum(weights, node)[, 1], .Machine$double.xmin)
  beyond_gap <- outer(heaviest - 0.5, abs(z - 0.5), "<=")
  beyond_gap | at_level(exposure, heaviest, z) | at_level(exposure, 1 - heaviest, z)
}
