# Intervals take people more than `hops` apart to be independent, and an infection travels further.
# So this sums each residual times those exactly one step beyond that, outside its own cluster.
#   hops        how far the intervals allow dependence to reach
#   excess      the sum, as a share of the same sum over the pairs that they do allow for
#   statistic   the sum over its standard error, with a one-sided `p.value`
#   fits        FALSE if the sum is both clear and large enough to matter
# NULL if nobody is further away, or if too few neighbourhoods are apart to tell.
check_dependence <- function(context, population = new_population(context)) {
  graph <- population$graph
  if (!is.null(graph$ties$group) || population$share > large_share) {
    return(NULL)
  }
  graph$ties <- if (graph$hops > 0) graph$ties else both_ways(lasting_study(context$study))
  nodes <- graph_nodes(graph$ties)
  unit <- population[["unit"]] %||% seq_along(population$rows)
  residual <- group_sums(own_residuals(splits_of(context)[[1]], population$group[unit]), unit)[1, ]
  rows <- population[["people"]] %||% context$design$rows
  centres <- affordable_centres(graph, rows[residual != 0])
  if (length(centres) < 2 * smallest_cell) {
    return(NULL)
  }
  residual <- replace(numeric(nodes), rows, residual / max(abs(residual)))
  near <- sums_within(graph, centres, graph$hops)
  allowed <- near(residual)
  wide <- sums_within(graph, centres, graph$hops + 1L)
  # Residuals sum to zero, so by chance a ring holds its share of minus the sum inside it.
  known <- as.double(residual != 0)
  inside <- near(known)
  ring_share <- (wide(known) - inside) / pmax(sum(known) - inside, 1)
  terms <- residual[centres] * (wide(residual) - allowed + ring_share * allowed)
  # The terms depend on each other as scores do, and a pair can enter from both of its ends.
  centred <- terms - mean(terms)
  dependent <- sum(centred * near(replace(numeric(nodes), centres, centred)))
  variance <- 2 * max(dependent / (1 - population$share), sum(centred^2))
  if (variance == 0) {
    return(NULL)
  }
  statistic <- sum(terms) / sqrt(variance)
  p_value <- stats::pt(statistic, 1 / population$share, lower.tail = FALSE)
  excess <- sum(terms) / max(sum(residual[centres] * allowed), sum(residual[centres]^2))
  data.frame(
    hops = graph$hops, excess, statistic, p.value = p_value, fits = p_value >= 0.01 || excess < 0.1
  )
}

# Each outcome less the model's mean for the treatment and exposure that the node had, or 0 if
# either is unknown. As scores are, they are weighted, and centred within each `group`.
own_residuals <- function(split, group) {
  own <- cbind(seq_along(split$t), code_exposure(split$design, split$t)$column)
  events <- split$outcomes$y
  time <- split$outcomes$time
  residual <- events$y - events$mean[own] * if (is.null(time)) 1 else time$y / time$mean[own]
  weight <- weighted(weighted(is.finite(residual) + 0, split$recording), split$sampling)
  residual[weight == 0] <- 0
  sums <- group_sums(rbind(weight * residual, weight), group + 1L)
  weight * (residual - (sums[1, ] / pmax(sums[2, ], 1e-300))[group + 1L])
}

# A sample of the `nodes`, whose searches one step beyond `hops` follow about as many ties as the
# graph has. Any sample gives a valid test, and a study of a few thousand is mostly searched whole.
affordable_centres <- function(graph, nodes) {
  ties <- length(graph$ties$node)
  if (length(nodes) == 0 || ties == 0) {
    return(integer())
  }
  ball <- 1 + estimate_pairs(graph$ties, nodes, graph$hops, graph$threads) / length(nodes)
  followed <- ball * ties / graph_nodes(graph$ties)
  evenly_spaced(nodes, max(ceiling((1e6 + ties) / followed), 300))
}

# A function that sums its argument over each centre itself, its cluster, and all within `hops`.
sums_within <- function(graph, centres, hops) {
  cluster <- graph$cluster
  near <- if (hops > 0) balls(graph$ties, centres, hops, graph$threads)
  outside <- if (hops > 0 && !is.null(cluster)) {
    as.double(cluster[near$node + 1L] != rep(cluster[centres], row_sizes(near)))
  }
  function(x) {
    own <- if (is.null(cluster)) x[centres] else group_sums(x, cluster)[cluster[centres]]
    if (hops > 0) own + neighbour_sums(near, x, outside)[, 1] else own
  }
}

warn_dependence <- function(dependence, settings) {
  if (isFALSE(dependence$fits)) {
    wider <- if (settings$variance == "iid") {
      "variance = \"network\""
    } else {
      sprintf("hops = %d", dependence$hops + 1L)
    }
    warn(
      "dependence",
      sprintf(
        "Outcomes are alike %s apart (neighbour to neighbour), beyond what intervals allow for.",
        n_of(dependence$hops + 1, "step")
      ),
      x = "An infection that spreads does this, and so does a cause that a whole area shares.",
      x = "Intervals may be too narrow, most of all for each group's own risk or mean.",
      i = sprintf("Use `update(fit, %s)`, and more `hops` while intervals still grow.", wider),
      i = if (settings$variance != "cluster") {
        "If it stays within many separate communities, fit again with those as `cluster`."
      },
      numbers = as.list(dependence)
    )
  }
}

# An outbreak that ran high or low did so for everyone in it, so no check within the study can see
# that. It moves risks and their differences, and largely cancels from ratios. NULL unless the
# open `fit` is of an event, or a count of them.
outbreak_caveat <- function(fit) {
  if (counts_events(fit)) {
    sprintf(
      paste(
        "If the outcome is contagious%s, intervals leave out how much outbreaks differ,",
        "which matters far less for ratios."
      ),
      if (is.null(fit$study$graph$group)) "" else " between groups"
    )
  }
}

counts_events <- function(fit) {
  outcome <- fit$settings$measured$y
  outcome$binary || isTRUE(outcome$counts)
}
