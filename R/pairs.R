# The pairs of nodes whose scores may depend on each other, and sums over them.

# Nodes may depend on each other if they share a `cluster`, or lie within `hops` of each other
# along `ties`. Clusters do not replace ties: those who share a neighbour or a village depend on
# each other, whichever units were randomised.
variance_graph <- function(study, settings, hops) {
  cluster <- if (settings$variance == "cluster") study$cluster
  ball_graph(if (hops > 0) both_ways(study) else study$graph, hops, settings$threads, cluster)
}

both_ways <- function(study) {
  ties <- all_ties(study$graph)
  if (study$direction == "both") ties else symmetrise(ties)
}

check_hops <- function(ties, hops, threads) {
  pairs <- estimate_pairs(ties, seq_len(graph_nodes(ties)), hops, threads)
  check_limit(
    pairs, "visited_pairs", sprintf("The number of pairs within %d hops", hops),
    "Use fewer `hops`, or `variance = \"cluster\"` or `\"iid\"`."
  )
}

ball_graph <- function(ties, hops, threads, cluster = NULL) {
  check_hops(ties, hops, threads)
  graph <- list(ties = ties, hops = hops, threads = threads, cluster = cluster, overlap = NULL)
  if (hops > 0 && !is.null(ties$group) && is_nested(cluster %||% ties$group, ties$group)) {
    # Groups that hold whole clusters are the independent units.
    graph$cluster <- if (!is.null(cluster)) ties$group
  } else if (hops == 2 && is.null(cluster)) {
    # Past this size, walking each ball is slower but takes no memory.
    most <- min(max(2^24, 2 * length(ties$node)), .Machine$integer.max)
    graph$overlap <- .Call(C_overlaps, all_paths(ties), as.integer(most), threads)
  }
  graph
}

# Does each of the `parts` lie within one of the `wholes`?
is_nested <- function(parts, wholes) {
  identical(parts, wholes) || all(wholes == replace(wholes, parts, wholes)[parts])
}

# Does any tie, or any path through someone who is not in the study, join two clusters?
ties_cross <- function(graph, cluster) {
  joined <- graph$group %||% graph_components(all_paths(graph))[seq_along(cluster)]
  !is_nested(combination(joined), cluster)
}

# Sums of the products of the rows of `values`: over each node with itself (`squares`), and over
# all `pairs` within reach of each other.
pair_sums <- function(graph, values, hops = graph$hops) {
  within <- function(group) tcrossprod(if (is.null(group)) values else group_sums(values, group))
  cluster <- graph$cluster
  group <- if (hops > 0) graph$ties$group
  if (hops == 0 || !is.null(group)) {
    squares <- within(NULL)
    pairs <- if (is.null(group) || is.null(cluster) || identical(group, cluster)) {
      if (is.null(group %||% cluster)) squares else within(group %||% cluster)
    } else {
      within(group) + within(cluster) - within(combination(group, cluster))
    }
    return(list(squares = squares, pairs = pairs))
  }
  paths <- all_paths(graph$ties)
  padded <- if (!is.null(cluster)) c(cluster, integer(graph_nodes(paths) - length(cluster)))
  sums <- .Call(
    C_products, paths, hops, graph$overlap, padded, along_paths(values, graph$ties), graph$threads
  )
  squares <- matrix(sums[, , 1], nrow(sums))
  clustered <- if (is.null(cluster)) 0 * squares else within(cluster) - squares
  list(squares = squares, pairs = sums[, , 2] + clustered)
}
