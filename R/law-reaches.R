# The reaches that some `errors` allow, for the analysed nodes.
#   listing  function(i): the neighbours `near` the nodes `i`, nearest first, and their `stages`:
#            in compressed rows, the ascending `size` of each reach, the working one among them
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
    node <- rep(seq_along(i), length(radii) + 1)
    size <- unlist(lapply(c(sizes, list(mechanism$design$size)), `[`, i))
    pairs <- sort_pairs(node, size + 1L)
    kept <- pairs$order[pairs$first]
    list(
      near = balls(mechanism$study$graph, rows[i], max(radii), mechanism$threads),
      stages = list(start = offsets(tabulate(node[kept], length(i))), size = size[kept])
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
    count <- if (is.null(graph[["people"]])) unknown_within else unknown_in_period
    count(graph, mechanism$study$unknown, mechanism$design$rows, radius, mechanism$threads)
  })
}

unknown_within <- function(graph, unknown, rows, radius, threads) {
  paths <- all_paths(graph)
  passed <- row_sizes(paths)[seq_len(graph_nodes(graph))] - row_sizes(graph)
  hanging <- pmax(unknown - passed, 0)
  ball_sizes(paths, rows, radius, threads) - ball_sizes(graph, rows, radius, threads) +
    hanging[rows] + neighbour_sums(balls(graph, rows, radius - 1, threads), hanging)[, 1]
}

# Those who have no row at all, and those whose row in the period has no treatment.
unknown_in_period <- function(graph, unknown, rows, radius, threads) {
  unknown_within(graph$people, graph$absent, graph$person[rows], radius, threads) +
    unknown_rows(graph, rows, radius, threads)
}

reaches_by_distance <- function(mechanism, within, error) {
  window <- (within + c(-1, 1) * error) * (1 + 1e-9)
  found <- distances_within(mechanism, within, error)
  rows <- mechanism$design$rows
  inner <- count_within(found, rows, window[[1]])
  total <- pmax(count_within(found, rows, window[[2]]), mechanism$design$size)
  listing <- function(i) {
    before <- found$start[rows[i]]
    working <- mechanism$design$size[i]
    least <- pmin(inner[i], working)
    count <- total[i] - least + 1L
    start <- offsets(count)
    size <- sequence(count, least)
    # People at one distance enter together.
    ends <- found$apart[sequence(count, before + least + 1L)]
    ends[start[seq_along(i)] + c(inner[i], working, total[i]) - least + 1L] <- TRUE
    list(
      near = list(start = offsets(total[i]), node = found$node[sequence(total[i], before + 1L)]),
      stages = list(start = offsets(ends)[start + 1L], size = size[ends])
    )
  }
  unknown <- function(node, size) {
    # Such a reach runs from where the last of them enters until the next would.
    last <- found$start[rows[node]] + size
    from <- ifelse(size > 0, found$distance[pmax(last, 1)], 0)
    to <- ifelse(size < row_sizes(found)[rows[node]], found$distance[last + 1] - 1e-9 * within, Inf)
    lapply(list(least = from, most = pmax(from, to)), function(reach) {
      unknown_by_distance(mechanism, rows[node], clamp(reach, window))
    })
  }
  list(listing = listing, total = total, unknown = unknown)
}

# One search serves every shorter reach. Errors are asked for in ascending order, so a second search
# looks further ahead. Entry j + 1 of `apart` says that neighbour j + 1 is further than neighbour j.
distances_within <- function(mechanism, within, error) {
  memo <- mechanism$memo
  if (within + error > (memo$distances$radius %||% 0)) {
    search <- function(error) {
      c(neighbours_within(mechanism$study$space$points, within + error), radius = within + error)
    }
    ahead <- if (is.null(memo$distances)) error else max(min(3 * error, within), error)
    found <- tryCatch(search(ahead), spillbounds_error_limit = function(cnd) search(error))
    found$apart <- c(found$distance, Inf) - c(0, found$distance) > 1e-9 * within
    memo$distances <- found
  }
  memo$distances
}

# How many neighbours of each of the `rows` are within `reach`, by bisection.
count_within <- function(found, rows, reach) {
  before <- found$start[rows]
  size <- row_sizes(found)[rows]
  count <- integer(length(rows))
  for (step in as.integer(2^(floor(log2(max(size, 1))):0))) {
    count <- count + step * (count + step <= size & found$distance[before + count + step] <= reach)
  }
  count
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
