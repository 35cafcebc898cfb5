# Cells say who counts toward each exposure level, and how likely that was:
#   near         who is in each level
#   local        how much each node counts, if not just `near`
#   probability  such that local / probability averages one
#   own          residuals are taken at the node's own exposure
# Each matrix has a column for each level, or for each cell.

working_cells <- function(world) {
  design <- world$design
  exposure <- design$exposure
  cells <- list(near = is_near(exposure, design$value, design$z), own = exposure$continuous)
  c(cells, if (!exposure$continuous) {
    list(probability = world_probability(world))
  } else if (exposure$counted) {
    lattice_cells(world)
  } else {
    density_cells(world)
  })
}

# The cells of a rule that gives each place on the grid a `level`, or 0 for none.
rule_cells <- function(world, level, grid = world_grid(world)) {
  levels <- seq_along(world$design$z)
  logs <- level_logs(world, c(list(count = length(levels)), grid_runs(grid, level)))
  probability <- exp(logs)
  list(
    near = outer(level, levels, "==")[grid$at, , drop = FALSE], probability = probability,
    mean_share = function() {
      sums <- world_means(world, outer(level, levels, "==") * grid$k / grid$n, grid)
      sums / pmax(probability, 1e-300)
    }
  )
}

# Puts cells side by side, from one for each level, which may have a column for each arm.
bind_cells <- function(levels) {
  bind <- function(field) {
    columns <- lapply(levels, function(level) as.matrix(level[[field]]))
    arms <- lapply(seq_len(ncol(columns[[1]])), function(arm) lapply(columns, \(x) x[, arm]))
    matrix(unlist(arms), nrow(columns[[1]]))
  }
  lapply(rlang::set_names(names(levels[[1]])), bind)
}

# Local-linear weights L have mean one, and no lean toward common shares, under the node's
# own law. Their second moment says how rare the node's information is, so 1 / E[L^2] takes
# the place of a discrete cell's probability.
lattice_cells <- function(world) {
  grid <- world_grid(world)
  exposure <- world$design$exposure
  bandwidth <- lattice_bandwidth(exposure, grid$n)
  bind_cells(lapply(world$design$z, function(z) {
    d <- (grid$k / grid$n - z) / bandwidth
    kernel <- unit_kernel(exposure, d)
    powers <- cbind(1, d, d^2)
    moments <- world_means(world, cbind(kernel * powers, kernel^2 * powers))
    moment <- function(j) moments[, seq(j, ncol(moments), by = 6), drop = FALSE]
    mass <- pmax(moment(1), 1e-150)
    centre <- moment(2) / mass
    spread <- moment(3) / mass - centre^2
    slope <- ifelse(spread > 1e-6, centre / spread, 0)
    level <- 1 + slope * centre
    square <- level^2 * moment(4) - 2 * level * slope * moment(5) + slope^2 * moment(6)
    scale <- ifelse(square > 0, moment(1) / square, 0)
    list(
      local = kernel[grid$at] * (level - slope * d[grid$at]) * scale,
      probability = pmin(moment(1) * scale, 1)
    )
  }))
}

# Only shares at or beyond `edge`, in the direction `side`, count.
one_sided_cell <- function(world, edge, side) {
  grid <- world_grid(world)
  exposure <- world$design$exposure
  d <- pmin(side * (grid$k / grid$n - edge), 2) / lattice_bandwidth(exposure, grid$n)
  beyond <- side * (grid$k / grid$n - edge) >= -share_tolerance
  kernel <- beyond * unit_kernel(exposure, ifelse(beyond, d, 0))
  moments <- world_means(world, cbind(kernel, kernel^2))
  mass <- moments[, c(TRUE, FALSE), drop = FALSE]
  scale <- mass / pmax(moments[, c(FALSE, TRUE), drop = FALSE], 1e-300)
  list(
    near = (kernel > 0 & d <= 2 + 1e-9)[grid$at], local = kernel[grid$at] * scale,
    probability = pmin(mass * scale, 1)
  )
}

# An exposure with a density: the kernel over the density at the node's own exposure, made
# local-linear in each arm's sample, which matters at the edge of the exposure's range.
density_cells <- function(world) {
  design <- world$design
  exposure <- design$exposure
  exposure$bandwidth <- smoothing_of(exposure)
  t <- world$study$t[design$rows]
  typical <- min(localise(exposure, 0, 0), 1 / stats::sd(design$value), na.rm = TRUE)
  density <- world$law$probability / typical
  local <- localise(exposure, design$value, design$z) / typical
  for (j in seq_along(design$z)) {
    for (arm in split(seq_along(t), t)) {
      d <- (design$value[arm] - design$z[[j]]) / exposure$bandwidth
      weight <- local[arm, j] / pmax(density[arm], 0.01)
      centre <- sum(weight * d) / sum(weight)
      spread <- sum(weight * (d - centre)^2) / sum(weight)
      if (isTRUE(spread > 0.01)) {
        local[arm, j] <- local[arm, j] * (1 - centre * (d - centre) / spread)
      }
    }
  }
  list(local = local, probability = density)
}

# Which nodes the law lets have each cell at all.
possible_cells <- function(world) {
  design <- world$design
  if (!design$exposure$continuous) {
    return(world_probability(world) > 0)
  }
  grid <- world_grid(world)
  world_means(world, is_near(design$exposure, grid$k / grid$n, design$z)) > 0
}
