# Sums over the pairs of a unit and a node, by the ring in which the node lies. See src/ring.h.

# An array of the rows of `values`, which has a column for each member of the study, by rings, by
# units. `members` lists each unit's in compressed rows. A node is not paired with a unit that
# shares its `home`. Steps lead from a unit to those who are exposed to it, or else `both` ways.
ring_sums <- function(study, members, home, breaks, values, threads, both = FALSE) {
  points <- study[["space"]]$points
  if (is.null(points)) {
    space <- all_paths(study$graph)[c("start", "node")]
    if (study$direction != "both") {
      space <- if (both) symmetrise(space) else reverse_ties(space)
    }
    values <- along_paths(values, study$graph)
    home <- c(home, integer(ncol(values) - length(home)))
  } else {
    breaks <- straight_reach(points, breaks)
    space <- strip_map(points, max(breaks))
    members$node <- order(space$order)[members$node + 1L] - 1L
    values <- values[, space$order, drop = FALSE]
    home <- home[space$order]
  }
  show_progress()
  sums <- .Call(C_ring_sums, space, members, home, as.double(breaks), values, threads)
  array(sums, c(nrow(values), length(breaks), ncol(sums)), list(rownames(values), NULL, NULL))
}

reverse_ties <- function(graph) {
  nodes <- graph_nodes(graph)
  directed_graph(graph$node + 1L, rep(seq_len(nodes), row_sizes(graph)), nodes)
}

# The points in the `order` that src/ring.h asks for, with their widest axes first.
strip_map <- function(points, reach) {
  extent <- vapply(seq_len(ncol(points)), \(axis) diff(range(points[, axis])), 0)
  points <- cbind(points[, order(-extent)], 0)[, 1:3]
  width <- max(reach * (1 + 1e-6), max(extent) / nrow(points))
  strip <- as.integer((points[, 1] - min(points[, 1])) / width)
  order <- order(strip, points[, 2])
  list(
    start = offsets(tabulate(strip + 1L)), strip = strip[order], point = t(points[order, ]),
    order = order
  )
}

# The `nodes` of each `unit` in compressed rows. On a map, one stands for all in the same place.
unit_members <- function(study, nodes, unit) {
  points <- study[["space"]]$points
  kept <- if (is.null(points) || !anyDuplicated(unit)) {
    seq_along(nodes)
  } else {
    which(!duplicated(combination(unit, points[nodes, 1], points[nodes, 2], points[nodes, -1:-2])))
  }
  list(start = offsets(tabulate(unit[kept])), node = nodes[kept][order(unit[kept])] - 1L)
}

# The mean sum of `values` within each of the `breaks`, from a few of the units.
typical_within <- function(study, members, home, breaks, values, threads, both = FALSE) {
  some <- evenly_spaced(seq_len(graph_nodes(members)), 64)
  few <- balls(members, some, 1, threads)
  sums <- ring_sums(study, few, home, breaks, t(values), threads, both)
  cumsum(rowMeans(matrix(sums, length(breaks))))
}

# About how many people lie within each of the `breaks` of one of the `nodes`.
people_within <- function(study, nodes, breaks, threads) {
  everyone <- seq_along(study$t)
  each <- list(start = 0:length(nodes), node = nodes - 1L)
  typical_within(study, each, everyone, breaks, 0 * everyone + 1, threads)
}
