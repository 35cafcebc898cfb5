# Which counts give which levels.

# A place for every count `k` from 0 to `n`, once for each `kind` of node. `at` is the place
# of each node's own count. Nodes that differ in `also` are of different kinds. `n` is the
# `size`, but at least 1, since having no neighbour is having nobody treated.
count_grid <- function(size, treated = 0, also = 0) {
  kind <- combination(size, also)
  first <- which(!duplicated(kind))
  places <- size[first] + 1L
  start <- offsets(places)
  list(
    kind = kind, row = kind - 1L, start = start, n = rep(pmax(size[first], 1L), places),
    size = rep(size[first], places),
    k = sequence(places, 0L), node = rep(first, places), at = as.integer(start[kind] + treated + 1)
  )
}

# The working level at each place: a position in the design's `z`, or 0 for none.
grid_levels <- function(design, grid) {
  match(exposure_value(design$exposure, grid$k, grid$n), design$z, nomatch = 0L)
}

# The runs of places that share a `level`, which is a position in `z`, or 0 for none.
grid_runs <- function(grid, level) {
  first <- which(grid$k == 0L | level != c(0L, level[-length(level)]))
  last <- c(first[-1] - 1L, length(level))[level[first] > 0]
  first <- first[level[first] > 0]
  kinds <- length(grid$start) - 1L
  list(
    start = offsets(tabulate(grid$kind[grid$node[first]], kinds)), from = grid$k[first],
    to = grid$k[last], level = as.integer(level[first]) - 1L, row = grid$row
  )
}

# The form that src/level.h describes, for nodes with `size` neighbours.
level_map <- function(exposure, size, z) {
  UseMethod("level_map")
}

#' @export
level_map.spillbounds_exposure <- function(exposure, size, z) {
  grid <- count_grid(size)
  level <- grid_levels(list(exposure = exposure, z = z), grid)
  c(list(count = length(z)), grid_runs(grid, level))
}

# For an exposure that is 1 from `needed(size)` treated neighbours upward.
step_map <- function(size, z, needed) {
  sizes <- unique(size)
  step <- rep_len(needed(pmax(sizes, 1L)), length(sizes))
  list(
    count = length(z), start = offsets(rep(length(z), length(sizes))),
    from = c(rbind(0L, step)[z + 1, ]), to = c(rbind(step - 1L, sizes)[z + 1, ]),
    level = rep(seq_along(z) - 1L, length(sizes)), row = match(size, sizes) - 1L
  )
}
