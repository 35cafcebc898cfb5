# Where a cell is out of reach, its chance is floored at f: a node keeps the share P / f of
# its weight, and the rest may lie anywhere in the outcome's range. The f that is chosen
# makes the interval's expected length least, and does not depend on who is in the cell.

# As in src/floor.h.
floor_grid <- 2^(-(0:119) / 4)

# The `floor`, from `least` to `most`, and the `variance` of the mean that is expected with
# it. The rows of `bins` are the four sums that src/floor.h describes.
shortest_floor <- function(bins, nodes, range, least = 5 / nodes, most = 1) {
  below <- function(sum) rev(cumsum(rev(bins[sum, ])))[-1]
  lost <- pmax(below(1) - below(2) / floor_grid, 0) / nodes
  variance <- (cumsum(bins[4, ])[seq_along(floor_grid)] + below(3) / floor_grid^2) / nodes^2
  length <- lost * range + 2 * stats::qnorm(0.975) * sqrt(variance)
  highest <- max(floor_grid[floor_grid <= most], min(floor_grid))
  allowed <- floor_grid >= min(least, highest) & floor_grid <= highest
  best <- max(which(allowed & length <= min(length[allowed]) * (1 + 1e-9)))
  list(floor = floor_grid[[best]], variance = variance[[best]])
}

# The target for a membership, with the floors that make each cell's interval shortest.
weigh_shortest <- function(membership, split) {
  floors <- Map(function(cell, noise) {
    chance <- arm_chance(split, split$arms[[cell]]) * cell_column(membership$probability, cell)
    shortest_floor(
      .Call(C_floor_bins, chance, noise, split$sampling), length(chance), outcome_span(split),
      5 * design_effect(split$sampling) / length(chance)
    )
  }, seq_along(split$arms), weighted_noise(split))
  # Where whole groups share an exposure, about five of them must be expected in the cell.
  chosen <- list(arm = 0, level = 5 / split$units, cell = vapply(floors, `[[`, 0, "floor"))
  target <- weigh(membership, split, chosen, bounded = TRUE)
  revise(target, least_variance = vapply(floors, `[[`, 0, "variance"))
}

outcome_span <- function(split) {
  diff(split$settings$measured$y$ends)
}
