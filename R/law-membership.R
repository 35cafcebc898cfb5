# Who counts toward each exposure level, and how likely that was. Each matrix has a row for each
# analysed node, and a column for each level, or for each cell.
#   in_level     who is in the level
#   probability  such that `kernel` (or else `in_level`) over it averages one
#   kernel       how much each node counts, if the exposure is smoothed
#   at_observed  residuals are taken at the exposure that the node had, and not at the level
#   support      if not NULL, the share of each node that its floored weight stands for
#   mean_share   if not NULL, a function that gives each node's expected share in each level
#   agreement    if not NULL, each node's least chance that its working level is its true one
new_membership <- function(in_level, probability, kernel = NULL, at_observed = FALSE,
                           support = NULL, mean_share = NULL, agreement = NULL) {
  as.list(environment())
}

working_membership <- function(mechanism) {
  UseMethod("working_membership", kind_of(mechanism$design$exposure))
}

#' @export
working_membership.kind_discrete <- function(mechanism) {
  new_membership(observed_levels(mechanism$design), level_probability(mechanism))
}

observed_levels <- function(design) {
  at_level(design$exposure, design$value, design$z)
}

# Under a rule that gives each place on the grid a `level`, or 0 for none.
rule_membership <- function(mechanism, level, grid = grid_of(mechanism)) {
  levels <- seq_along(mechanism$design$z)
  probability <- exp(level_logs(mechanism, c(list(count = length(levels)), grid_runs(grid, level))))
  in_level <- outer(level, levels, "==")
  new_membership(in_level[grid$at, , drop = FALSE], probability, mean_share = function() {
    expected_values(mechanism, in_level * grid$k / grid$n, grid) / pmax(probability, 1e-300)
  })
}

# One membership from the fields of each level's, which may have a column for each arm.
bind_levels <- function(levels, ...) {
  bind <- function(field) {
    columns <- lapply(levels, function(level) as.matrix(level[[field]]))
    arms <- lapply(seq_len(ncol(columns[[1]])), function(arm) lapply(columns, \(x) x[, arm]))
    matrix(unlist(arms), nrow(columns[[1]]))
  }
  do.call(new_membership, c(lapply(rlang::set_names(names(levels[[1]])), bind), list(...)))
}

# Local-linear weights L have mean one, and no lean toward common shares, under the node's
# own law. Their second moment says how rare the node's information is, so 1 / E[L^2] takes
# the place of a discrete cell's probability.
#' @export
working_membership.kind_share <- function(mechanism) {
  grid <- grid_of(mechanism)
  exposure <- mechanism$design$exposure
  bandwidth <- lattice_bandwidth(exposure, grid$n)
  levels <- lapply(mechanism$design$z, function(z) {
    d <- (grid$k / grid$n - z) / bandwidth
    kernel <- unit_kernel(exposure, d)
    powers <- cbind(1, d, d^2)
    moments <- expected_values(mechanism, cbind(kernel * powers, kernel^2 * powers))
    moment <- function(j) moments[, seq(j, ncol(moments), by = 6), drop = FALSE]
    mass <- pmax(moment(1), 1e-150)
    centre <- moment(2) / mass
    spread <- moment(3) / mass - centre^2
    slope <- ifelse(spread > 1e-6, centre / spread, 0)
    level <- 1 + slope * centre
    square <- level^2 * moment(4) - 2 * level * slope * moment(5) + slope^2 * moment(6)
    scale <- ifelse(square > 0, moment(1) / square, 0)
    list(
      kernel = kernel[grid$at] * (level - slope * d[grid$at]) * scale,
      probability = pmin(moment(1) * scale, 1)
    )
  })
  bind_levels(levels, in_level = observed_levels(mechanism$design), at_observed = TRUE)
}

# Only shares at or beyond `edge`, in the direction `side`, count.
one_sided_level <- function(mechanism, grid, edge, side) {
  exposure <- mechanism$design$exposure
  d <- pmin(side * (grid$k / grid$n - edge), 2) / lattice_bandwidth(exposure, grid$n)
  beyond <- side * (grid$k / grid$n - edge) >= -share_tolerance
  kernel <- beyond * unit_kernel(exposure, ifelse(beyond, d, 0))
  moments <- expected_values(mechanism, cbind(kernel, kernel^2), grid)
  mass <- moments[, c(TRUE, FALSE), drop = FALSE]
  scale <- mass / pmax(moments[, c(FALSE, TRUE), drop = FALSE], 1e-300)
  list(
    in_level = (kernel > 0 & d <= 2 + 1e-9)[grid$at], kernel = kernel[grid$at] * scale,
    probability = pmin(mass * scale, 1)
  )
}

# An exposure with a density: the kernel over the density at the node's own exposure, made
# local-linear in each arm's sample, which matters at the edge of the exposure's range.
#' @export
working_membership.kind_density <- function(mechanism) {
  design <- mechanism$design
  exposure <- design$exposure
  exposure$bandwidth <- smoothing_of(exposure)
  t <- mechanism$study$t[design$rows]
  typical <- min(localise(exposure, 0, 0), 1 / stats::sd(design$value), na.rm = TRUE)
  density <- mechanism$law$probability / typical
  kernel <- localise(exposure, design$value, design$z) / typical
  for (j in seq_along(design$z)) {
    for (arm in split(seq_along(t), t)) {
      d <- (design$value[arm] - design$z[[j]]) / exposure$bandwidth
      weight <- kernel[arm, j] / pmax(density[arm], 0.01)
      centre <- sum(weight * d) / sum(weight)
      spread <- sum(weight * (d - centre)^2) / sum(weight)
      if (isTRUE(spread > 0.01)) {
        kernel[arm, j] <- kernel[arm, j] * (1 - centre * (d - centre) / spread)
      }
    }
  }
  new_membership(observed_levels(design), density, kernel, at_observed = TRUE)
}

# Which nodes the law lets have each cell at all.
possible_cells <- function(mechanism) {
  UseMethod("possible_cells", kind_of(mechanism$design$exposure))
}

#' @export
possible_cells.kind_count <- function(mechanism) {
  level_probability(mechanism) > 0
}

#' @export
possible_cells.kind_share <- function(mechanism) {
  grid <- grid_of(mechanism)
  design <- mechanism$design
  expected_values(mechanism, at_level(design$exposure, grid$k / grid$n, design$z)) > 0
}
