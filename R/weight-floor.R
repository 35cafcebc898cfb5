# Where a cell is out of reach, its chance is floored at f: a node keeps the share P / f of
# its weight, and the rest may lie anywhere in the outcome's range. The f that is chosen
# makes the interval's expected length least, and does not depend on who is in the cell.

# As in src/floor.h.
floor_grid <- 2^(-(0:119) / 4)

# The `floor`, and the `variance` of the mean that is expected with it.
shortest_floor <- function(bins, nodes, range, least) {
  below <- function(sum) rev(cumsum(rev(bins[sum, ])))[-1]
  lost <- pmax(below(1) - below(2) / floor_grid, 0) / nodes
  variance <- (cumsum(bins[4, ])[seq_along(floor_grid)] + below(3) / floor_grid^2) / nodes^2
  length <- lost * range + 2 * stats::qnorm(0.975) * sqrt(variance)
  allowed <- floor_grid >= min(least, 1)
  best <- max(which(allowed & length <= min(length[allowed]) * (1 + 1e-9)))
  list(floor = floor_grid[[best]], variance = variance[[best]])
}

# `least_noise` is each cell's expected variance, which a thin cell with few events understates.
weigh_shortest <- function(cells, sample) {
  nodes <- length(sample$t)
  noise <- sample$noise()
  floors <- lapply(seq_along(sample$arms), function(cell) {
    chance <- arm_chance(sample, sample$arms[[cell]]) * cell_column(cells$probability, cell)
    shortest_floor(.Call(C_floor_bins, chance, noise[[cell]]), nodes, sample$range, 5 / nodes)
  })
  # Where whole groups share an exposure, about five of them must be expected in the cell.
  chosen <- list(arm = 0, level = 5 / sample$units, cell = vapply(floors, `[[`, 0, "floor"))
  weighed <- weigh_cells(cells, sample, chosen, bounded = TRUE)
  weighed$least_noise <- vapply(floors, `[[`, 0, "variance")
  weighed
}
