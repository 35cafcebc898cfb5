# The pairs of nodes whose scores may depend on each other, and sums over them.

# What the variance needs of the network, whoever is analysed.
variance_graph <- function(study, settings, hops) {
  threads <- settings$threads
  if (settings$variance != "network") {
    cluster <- if (settings$variance == "cluster") study$cluster
    return(list(ties = study$graph, hops = 0L, threads = threads, cluster = cluster))
  }
  ball_graph(both_ways(study), hops, threads)
}

both_ways <- function(study) {
  if (study$direction == "both") study$graph else symmetrise(study$graph)
}

check_hops <- function(ties, hops, threads) {
  pairs <- estimate_pairs(ties, seq_len(graph_nodes(ties)), hops, threads)
  check_limit(
    pairs, "visited_pairs", sprintf("The number of pairs within %d hops", hops),
    "Use fewer `hops`, or `variance = \"cluster\"` or `\"iid\"`."
  )
}

ball_graph <- function(ties, hops, threads) {
  check_hops(ties, hops, threads)
  graph <- list(ties = ties, hops = hops, threads = threads)
  if (hops == 2 && is.null(ties$group)) {
    # Past this size, walking each ball is slower but takes no memory.
    most <- min(max(2^24, 2 * length(ties$node)), .Machine$integer.max)
    graph$overlap <- .Call(C_overlaps, all_paths(ties), as.integer(most), threads)
  }
  graph
}

# Sums of the products of the rows of `values`: over each node with itself (`squares`), and over
# all `pairs` within reach of each other.
pair_sums <- function(graph, values, hops = graph$hops) {
  # Whoever shares a group or a cluster is within reach, and nobody else.
  together <- if (hops > 0) graph$ties$group else graph$cluster
  if (hops == 0 || !is.null(together)) {
    squares <- tcrossprod(values)
    pairs <- if (is.null(together)) squares else tcrossprod(group_sums(values, together))
    return(list(squares = squares, pairs = pairs))
  }
  sums <- .Call(
    C_products, all_paths(graph$ties), hops, if (hops == 2) graph$overlap,
    along_paths(values, graph$ties), graph$threads
  )
  list(squares = matrix(sums[, , 1], nrow(sums)), pairs = matrix(sums[, , 2], nrow(sums)))
}
