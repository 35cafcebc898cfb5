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
  invisible(pairs)
}

ball_graph <- function(ties, hops, threads, cluster = NULL) {
  pairs <- check_hops(ties, hops, threads)
  graph <- list(
    ties = ties, hops = hops, threads = threads, cluster = cluster, overlap = NULL, sorted = NULL
  )
  if (hops > 0 && !is.null(ties$group) && is_nested(cluster %||% ties$group, ties$group)) {
    # Groups that hold whole clusters are the independent units.
    graph$cluster <- if (!is.null(cluster)) ties$group
  } else if (is.null(ties$group) && is_crowded(all_paths(ties), hops, pairs)) {
    graph$sorted <- sort_by_neighbour(all_paths(ties))
  } else if (hops == 2 && is.null(cluster)) {
    # Past this size, walking each ball is slower but takes no memory.
    most <- min(max(2^24, 2 * length(ties$node)), .Machine$integer.max)
    graph$overlap <- .Call(C_overlaps, all_paths(ties), as.integer(most), threads)
  }
  graph
}

# Are the balls large, and reached by so many paths that to follow each would be slow?
is_crowded <- function(graph, hops, pairs) {
  paths <- sum(as.double(row_sizes(graph))^2)
  if (hops == 2) paths > max(10 * pairs, 1e8) else hops > 2 && pairs > 1e7
}

# The graph renumbered in an `order` that puts together those with the same first neighbour. They
# share most of their balls, which are walked for 64 consecutive nodes at once.
sort_by_neighbour <- function(graph) {
  size <- row_sizes(graph)
  order <- order(ifelse(size > 0, graph$node[graph$start[seq_along(size)] + 1L], NA))
  to <- order(order)[graph$node[row_entries(graph, order)] + 1L]
  # Ties go both ways, so a stable sort by one end leaves each row ascending.
  node <- rep.int(seq_along(size) - 1L, size[order])[order(to, method = "radix")]
  list(start = offsets(size[order]), node = node, order = order)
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

# The pair_sums() of scores that are centred as src/centre.h says, with their `group_mean` and sum
# `with_influence`. Where clusters alone make the pairs, the centred scores are never held.
centred_sums <- function(population, score, influence, gradient, hops) {
  graph <- population$graph
  unit <- if (hops == 0) graph$cluster
  release_memory(ncol(score), full = FALSE)
  found <- .Call(
    C_centre, score, population$group, population$position, influence, gradient, unit, graph$threads
  )
  sums <- if (is.null(unit)) {
    pair_sums(graph, found$centred, hops)
  } else {
    list(squares = found$squares, pairs = tcrossprod(found$centred))
  }
  c(sums, found[c("group_mean", "with_influence")])
}

# Sums of the products of the rows of `values`: over each node with itself (`squares`), and over
# all `pairs` within reach of each other.
pair_sums <- function(graph, values, hops = graph$hops) {
  show_progress()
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
  paths <- graph$sorted %||% all_paths(graph$ties)
  padded <- if (!is.null(cluster)) c(cluster, integer(graph_nodes(paths) - length(cluster)))
  along <- along_paths(values, graph$ties)
  if (!is.null(paths$order)) {
    padded <- padded[paths$order]
    along <- along[, paths$order, drop = FALSE]
  }
  sums <- .Call(C_products, paths, hops, graph$overlap, padded, along, graph$threads)
  squares <- matrix(sums[, , 1], nrow(sums))
  clustered <- if (is.null(cluster)) 0 * squares else within(cluster) - squares
  list(squares = squares, pairs = sums[, , 2] + clustered)
}
