# Neighbours by distance. `points` has a row for each node: planar coordinates, or,
# with the attribute `lonlat`, a place in metres on a sphere. If it has the attribute `eligible`,
# only those are neighbours.

earth_radius <- 6371008.8

sphere_points <- function(longitude, latitude) {
  across <- earth_radius * cospi(latitude / 180)
  points <- cbind(
    across * cospi(longitude / 180), across * sinpi(longitude / 180),
    earth_radius * sinpi(latitude / 180)
  )
  structure(points, lonlat = TRUE)
}

take_points <- function(points, rows) {
  structure(points[rows, , drop = FALSE], lonlat = attr(points, "lonlat"))
}

# Everyone within `radius` of each point, in compressed rows, nearest first.
neighbours_within <- function(points, radius) {
  pairs <- pairs_within(points, radius)
  eligible <- attr(points, "eligible")
  if (!is.null(eligible)) {
    pairs <- lapply(pairs, `[`, eligible[pairs$to])
  }
  order <- order(pairs$from, pairs$distance, pairs$to, method = "radix")
  list(
    start = offsets(tabulate(pairs$from, nrow(points))), node = pairs$to[order] - 1L,
    distance = pairs$distance[order]
  )
}

# The same as pairs, each in both directions, in no order.
pairs_within <- function(points, radius) {
  need_package("dbscan", "A network by distance")
  sphere <- isTRUE(attr(points, "lonlat"))
  diameter <- 2 * earth_radius
  reach <- straight_reach(points, radius)
  points <- matrix(as.double(points), nrow(points))
  check_pairs_within(points, reach)
  found <- dbscan::frNN(points, reach, sort = FALSE)
  show_progress()
  distance <- as.double(unlist(found$dist, use.names = FALSE))
  if (sphere) {
    distance <- diameter * asin(pmin(distance / diameter, 1))
  }
  list(
    from = rep.int(seq_len(nrow(points)), lengths(found$id, use.names = FALSE)),
    to = as.integer(unlist(found$id, use.names = FALSE)), distance = pmin(distance, radius)
  )
}

# The straight line that spans each `radius`. Points exactly that far apart must count, however
# their coordinates were rounded.
straight_reach <- function(points, radius) {
  if (isTRUE(attr(points, "lonlat"))) {
    radius <- 2 * earth_radius * sin(pmin(radius / (2 * earth_radius), pi / 2))
  }
  radius * (1 + 1e-9) + 16 * .Machine$double.eps * max(abs(points), 1e-100)
}

check_pairs_within <- function(points, reach) {
  nodes <- nrow(points)
  if (nodes^2 <= limits$stored_pairs) {
    return(invisible())
  }
  check <- function(pairs) {
    check_limit(
      pairs, "stored_pairs", "The estimated total number of neighbours within the distance",
      "Check its units, or use a shorter one. For whole villages, use `network_groups()`."
    )
  }
  # All who share a small enough cell are neighbours. That finds a crowd that a sample
  # could miss, or could not hold.
  cells <- floor(points / (reach / sqrt(ncol(points))))
  crowd <- tabulate(do.call(combination, lapply(seq_len(ncol(cells)), function(j) cells[, j])))
  check(sum(crowd * (crowd - 1)))
  sample <- points[evenly_spaced(seq_len(nodes), 256), , drop = FALSE]
  found <- dbscan::frNN(points, reach, query = sample, sort = FALSE)
  check(nodes * (mean(lengths(found$id)) - 1))
}
