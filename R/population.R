# Everyone analysed, or their subgroup `rows`, with the dependence that a doubt's `traits` imply.
new_population <- function(context, traits = NULL, rows = seq_along(context$design$rows)) {
  needed <- traits$hops %||% 0
  # Rounded up, so that a ladder of reaches shares a few graphs.
  stretch <- rung_above(traits$stretch %||% 1, c(1, 1.25, 1.5, 2))
  reach <- remember(context, c("reach", needed, stretch), {
    dependence_reach(revise(context, study = lasting_study(context$study)), needed, stretch)
  })
  hops <- reach$hops[["used"]]
  subgroup <- if (length(rows) < length(context$design$rows)) rlang::hash(rows)
  key <- c("population", hops, if (reach$stretch > 1) reach$stretch, subgroup)
  hops <- hops * context$dependence
  population <- remember(context, c(key, hops), {
    graph <- remember(
      context$common %||% context, c("graph", hops, reach$stretch),
      lasting_graph(reach$study, context$settings, hops)
    )
    nodes <- context$design$rows[rows]
    sampling <- sampling_weights(context$study, nodes)
    at <- if (is.null(context$study$graph[["people"]])) population_at else people_at
    at(graph, rows, nodes, context$design$size[rows], key, sampling)
  })
  c(population, reach["hops"])
}

# For one who needs only bounds: a copy that keeps what is known, and skips the sum over pairs in
# whatever it estimates next. Clusters keep theirs, since they decide which cells can be used.
without_dependence <- function(context) {
  if (!is.null(context[["parts"]])) {
    return(revise(context, parts = lapply(context$parts, without_dependence)))
  }
  if (!is.null(context$study$cluster)) {
    return(context)
  }
  # The copy shares the splits, and so all that is derived from them.
  splits_of(context)
  revise(context, memo = new_memo(as.list(context$memo)), dependence = FALSE)
}

# A population is the nodes that an estimate averages over, as the variance sees them.
#   rows, position   their places among the analysed, and each of the graph's nodes' among them
#   sampling         their sampling weights, which average one, or NULL
#   group            those within which scores are centred, with their `group_size`
#   cluster          each one's cluster, if the variance is by clusters
#   share            about the share of the population that lies within reach of a node
population_at <- function(graph, rows, nodes, size, key = NULL, sampling = NULL) {
  cluster <- graph$cluster[nodes]
  centring <- if (graph$hops > 0) {
    choose_centring(graph, nodes, if (is.null(cluster)) degree_groups(size) else 0L * cluster)
  } else {
    mass <- if (!is.null(cluster)) group_sums(sampling %||% rep(1, length(rows)), cluster)
    list(group = integer(length(rows)), share = sum(mass^2) / length(rows)^2)
  }
  list(
    graph = graph, rows = rows, key = key, cluster = cluster, share = centring$share,
    position = replace(rep(-1L, graph_nodes(graph$ties)), nodes, seq_along(nodes) - 1L),
    sampling = sampling, group = centring$group, group_size = tabulate(centring$group + 1L)
  )
}

# Where ties join nodes of one degree, as in cliques, centring by degree would remove
# the very dependence that is sought.
choose_centring <- function(graph, nodes, group) {
  share <- centring_share(graph, nodes, group)
  overall <- if (share > large_share) centring_share(graph, nodes, 0L * group) else share
  by_degree <- overall >= share / 2
  list(group = by_degree * group, share = if (by_degree) share else overall)
}

# Scores' means vary with degree, and left in, that reads as dependence. Each
# common degree is a group, and rarer ones are pooled with the next.
degree_groups <- function(size) {
  fewest <- max(30, length(size) / 50)
  count <- tabulate(size + 1L)
  group <- integer(length(count))
  current <- 0L
  filled <- 0
  left <- length(size)
  for (degree in which(count > 0)) {
    if (filled >= fewest && left >= fewest) {
      current <- current + 1L
      filled <- 0
    }
    group[[degree]] <- current
    filled <- filled + count[[degree]]
    left <- left - count[[degree]]
  }
  group[size + 1L]
}

# The share of the sum that centring removes, exactly so for independent scores.
# It is about the share of the population inside a ball.
centring_share <- function(graph, nodes, group) {
  size <- tabulate(group + 1L)
  if (length(nodes) > 20000 && graph$hops > 2 && is.null(graph$ties$group %||% graph$cluster)) {
    # Walking every ball again would cost more than the variance itself.
    some <- evenly_spaced(seq_along(nodes), 1000)
    near <- balls(graph$ties, nodes[some], graph$hops, graph$threads)
    centre <- rep(group[some], row_sizes(near))
    alike <- which(group[match(near$node + 1L, nodes)] == centre)
    return(sum(1 / size[c(group[some], centre[alike]) + 1L]) / length(some))
  }
  # Crowded balls cost more to walk than to sum over, so they are walked once.
  at_once <- if (is.null(graph$sorted)) 8 else length(size)
  pairs <- lapply(in_chunks(seq_along(size) - 1L, at_once), function(groups) {
    indicator <- matrix(0, length(groups), graph_nodes(graph$ties))
    inside <- which(group %in% groups)
    indicator[cbind(group[inside] - groups[[1]] + 1L, nodes[inside])] <- 1
    diag(pair_sums(graph, indicator)$pairs)
  })
  sum(unlist(pairs) / size) / length(nodes)
}

large_share <- 0.25

# With nearly everyone in each ball, centring leaves nothing to estimate from.
largest_share <- 0.9

warn_ball_share <- function(population) {
  share <- population$share
  if (share > large_share) {
    hops <- population$graph$hops
    unit <- paste(collapse = " or ", c(
      if (!is.null(population$cluster)) "in each participant's cluster",
      if (hops > 0) sprintf("within %d hops of each participant", hops)
    ))
    warn(
      "variance", sprintf("About %s of those analysed are %s.", percent(share), unit),
      x = if (share > largest_share) {
        "Dependence cannot be estimated, so intervals assume independence and may be too narrow."
      } else {
        "Standard errors are therefore imprecise, and intervals may be too narrow."
      },
      i = sprintf("If the dependence is more local than that, use %s.", and_list(c(
        if (hops > 0) "fewer `hops`", if (!is.null(population$cluster)) "smaller clusters"
      ), "or"))
    )
  }
}
