# The reaches that some `errors` allow, for the analysed nodes.
#   listing  function(i): the neighbours `near` the nodes `i`, nearest first, and the reaches as
#            pairs of `node` and `size`
#   total    the most neighbours that each node's listing can have
#   unknown  function(node, size): the `least` and `most` people of unknown treatment within a reach
#            that takes in `size` known ones
reaches_under <- function(mechanism, errors) {
  if (is.null(errors$within)) {
    reaches_in_steps(mechanism, mechanism$design$exposure$radius + seq_len(errors$reach))
  } else {
    reaches_by_distance(mechanism, errors$within, errors$reach)
  }
}

# A group's members have nobody further away.
can_reach_further <- function(study) {
  is.null(study$graph$group)
}

reaches_in_steps <- function(mechanism, radii) {
  rows <- mechanism$design$rows
  sizes <- lapply(radii, function(radius) sizes_within(mechanism, radius))
  listing <- function(i) {
    list(
      near = balls(mechanism$study$graph, rows[i], max(radii), mechanism$threads),
      node = rep(seq_along(i), length(radii)), size = unlist(lapply(sizes, `[`, i))
    )
  }
  unknown <- function(node, size) {
    named <- mechanism$study$unknown[rows]
    each <- Map(
      function(known, unknown) ifelse(known[node] == size, unknown[node], NA),
      c(list(mechanism$design$size), sizes),
      c(list(named), lapply(radii, unknown_in_steps, mechanism = mechanism))
    )
    lapply(list(least = pmin, most = pmax), do.call, c(each, na.rm = TRUE))
  }
  list(listing = listing, total = sizes[[length(sizes)]], unknown = unknown)
}

# Those whom paths run through are in the graph. Each of the others hangs from one known person.
unknown_in_steps <- function(mechanism, radius) {
  remember(mechanism, c("unknown", radius), {
    graph <- all_ties(mechanism$study$graph)
    paths <- all_paths(graph)
    rows <- mechanism$design$rows
    threads <- mechanism$threads
    passed <- row_sizes(paths)[seq_len(graph_nodes(graph))] - row_sizes(graph)
    hanging <- pmax(mechanism$study$unknown - passed, 0)
    ball_sizes(paths, rows, radius, threads) - ball_sizes(graph, rows, radius, threads) +
      hanging[rows] + neighbour_sums(balls(graph, rows, radius - 1, threads), hanging)[, 1]
  })
}

reaches_by_distance <- function(mechanism, within, error) {
  window <- (within + c(-1, 1) * error) * (1 + 1e-9)
  found <- distances_within(mechanism, within + error)
  rows <- mechanism$design$rows
  total <- row_sizes(found)[rows]
  listing <- function(i) {
    entry <- row_entries(found, rows[i])
    node <- rep(seq_along(i), total[i])
    inside <- found$distance[entry] <= window[[2]]
    entry <- entry[inside]
    node <- node[inside]
    distance <- found$distance[entry]
    size <- tabulate(node, length(i))
    rank <- sequence(size)
    # People at one distance enter together.
    last <- rank == size[node] | c(diff(distance), 1) > 1e-9 * within
    enters <- last & distance > window[[1]]
    list(
      near = list(start = offsets(size), node = found$node[entry]),
      node = c(seq_along(i), node[enters]),
      size = c(tabulate(node[distance <= window[[1]]], length(i)), rank[enters])
    )
  }
  unknown <- function(node, size) {
    # Such a reach runs from where the last of them enters until the next would.
    last <- found$start[rows[node]] + size
    from <- ifelse(size > 0, found$distance[pmax(last, 1)], 0)
    to <- ifelse(size < total[node], found$distance[last + 1] - 1e-9 * within, Inf)
    lapply(list(least = from, most = pmax(from, to)), function(reach) {
      unknown_by_distance(mechanism, rows[node], clamp(reach, window))
    })
  }
  list(listing = listing, total = total, unknown = unknown)
}

# One search serves every shorter reach.
distances_within <- function(mechanism, radius) {
  memo <- mechanism$memo
  if (radius > (memo$distances$radius %||% 0)) {
    memo$distances <- c(neighbours_within(mechanism$study$space$points, radius), radius = radius)
  }
  memo$distances
}

# How many people of unknown treatment are within `reach` of each `member`.
unknown_by_distance <- function(mechanism, member, reach) {
  space <- mechanism$study$space
  if (NROW(space$unknown) == 0) {
    return(integer(length(member)))
  }
  radius <- mechanism$memo$distances$radius
  # Each member's distances get a stretch of one line.
  place <- function(member, distance) member + pmax(distance, 0) / (2 * radius)
  places <- remember(mechanism, c("unknown within", radius), {
    points <- structure(rbind(space$points, space$unknown), lonlat = attr(space$points, "lonlat"))
    pairs <- pairs_within(points, radius)
    sort(place(pairs$from, pairs$distance)[pairs$to > nrow(space$points)])
  })
  findInterval(place(member, reach), places) - findInterval(member, places, left.open = TRUE)
}
