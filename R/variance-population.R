# The analysed nodes `rows`, or a subgroup of them, as the variance sees them.
new_population <- function(graph, fit, rows) {
  population_at(graph, rows, fit$design$rows[rows], fit$design$size[rows])
}

population_at <- function(graph, rows, nodes, size) {
  position <- replace(rep(-1L, graph_nodes(graph$ties)), nodes, seq_along(nodes) - 1L)
  group <- if (graph$hops > 0) degree_groups(size) else integer(length(rows))
  population <- list(graph = graph, rows = rows, position = position, group = group, share = 0)
  if (graph$hops > 0) {
    population[c("group", "share")] <- choose_centring(graph, nodes, group)
  } else if (!is.null(graph$cluster)) {
    population$cluster <- graph$cluster[nodes]
    size <- tabulate(population$cluster)
    population$share <- sum(size^2) / length(nodes)^2
  }
  population$group_size <- tabulate(population$group + 1L)
  population
}

# Where ties join nodes of one degree, as in cliques, centring by degree would remove
# the very dependence that is sought.
choose_centring <- function(graph, nodes, group) {
  share <- centring_share(graph, nodes, group)
  overall <- if (share > large_share) centring_share(graph, nodes, 0L * group) else share
  if (overall < share / 2) list(0L * group, overall) else list(group, share)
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
  pairs <- lapply(in_chunks(seq_along(size) - 1L, 8), function(groups) {
    indicator <- matrix(0, length(groups), graph_nodes(graph$ties))
    inside <- which(group %in% groups)
    indicator[cbind(group[inside] - groups[[1]] + 1L, nodes[inside])] <- 1
    diag(ball_products(graph, indicator)$pairs)
  })
  sum(unlist(pairs) / size) / length(nodes)
}

large_share <- 0.25

# With nearly everyone in each ball, centring leaves nothing to estimate from.
largest_share <- 0.9

warn_ball_share <- function(population) {
  share <- population$share
  if (share > large_share) {
    unit <- if (population$graph$hops > 0) {
      sprintf("within %d hops of each participant", population$graph$hops)
    } else {
      "in each participant's cluster"
    }
    warn(
      "variance", sprintf("About %s of those analysed are %s.", percent(share), unit),
      x = if (share > largest_share) {
        "Dependence cannot be estimated, so intervals assume independence and may be too narrow."
      } else {
        "Standard errors are therefore imprecise, and intervals may be too narrow."
      },
      i = "Use fewer `hops`, or smaller clusters, if the dependence is more local than that."
    )
  }
}
