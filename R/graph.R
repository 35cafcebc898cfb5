# A graph is held in compressed rows, zero-based, as the C code reads it: the
# neighbours of node i are node[start[i] + 1..start[i + 1]] + 1. The generics here
# are all that later stages may ask of it, since groups are held in another way.
#
# If ties run through people of unknown treatment, `paths` is the graph with those people
# numbered after its own nodes. Balls pass through them but never list them. The nodes after
# the first `tied` have no tie but to such people.
#
# If only some nodes are `eligible`, they alone are neighbours. Balls pass through the others too.

offsets <- function(sizes) {
  c(0L, cumsum(as.integer(sizes)))
}

row_sizes <- function(rows) {
  UseMethod("row_sizes")
}

#' @export
row_sizes.default <- function(rows) {
  diff(rows$start)
}

# `from` and `to` are sorted by `from`, then `to`, and hold no repeats.
new_graph <- function(from, to, nodes) {
  list(start = offsets(tabulate(from, nodes)), node = to - 1L)
}

graph_nodes <- function(graph) {
  UseMethod("graph_nodes")
}

#' @export
graph_nodes.default <- function(graph) {
  length(graph$start) - 1L
}

# The order that sorts pairs, and which sorted pairs are the first of their kind.
sort_pairs <- function(from, to) {
  order <- order(from, to, method = "radix")
  key <- from[order] * (max(to) + 1) + to[order]
  list(order = order, first = key != c(0, key)[seq_along(key)])
}

directed_graph <- function(from, to, nodes) {
  if (length(from) == 0) {
    return(new_graph(from, to, nodes))
  }
  pairs <- sort_pairs(from, to)
  keep <- pairs$order[pairs$first]
  new_graph(from[keep], to[keep], nodes)
}

undirected_graph <- function(from, to, nodes) {
  directed_graph(c(from, to), c(to, from), nodes)
}

symmetrise <- function(graph) {
  UseMethod("symmetrise")
}

#' @export
symmetrise.default <- function(graph) {
  nodes <- graph_nodes(graph)
  ties <- undirected_graph(rep(seq_len(nodes), row_sizes(graph)), graph$node + 1L, nodes)
  ties$paths <- if (!is.null(graph$paths)) symmetrise(graph$paths)
  ties
}

eligible_graph <- function(graph, eligible) {
  UseMethod("eligible_graph")
}

#' @export
eligible_graph.default <- function(graph, eligible) {
  kept <- eligible[graph$node + 1L]
  graph$paths <- all_paths(graph)[c("start", "node")]
  graph$start <- offsets(kept)[graph$start + 1L]
  graph$node <- graph$node[kept]
  graph$attributes <- lapply(graph$attributes, `[`, kept)
  graph$eligible <- eligible
  graph
}

# The graph with its ties to the ineligible, along which outcomes still depend on each other.
all_ties <- function(graph) {
  if (!is.null(graph$eligible) && !is.null(graph$paths)) {
    nodes <- graph_nodes(graph)
    from <- rep(seq_len(graph_nodes(graph$paths)), row_sizes(graph$paths))
    kept <- from <= nodes & graph$paths$node < nodes
    graph[c("start", "node")] <- new_graph(from[kept], graph$paths$node[kept] + 1L, nodes)
  }
  graph$eligible <- NULL
  graph
}

# The graph with the ties that were `found` in place of its own.
with_ties <- function(graph, found) {
  kept <- unclass(graph)[setdiff(names(graph), "people")]
  replace(kept, c("start", "node"), found[c("start", "node")])
}

# The graph that distances are measured in.
all_paths <- function(graph) {
  graph$paths %||% graph
}

# `values` has a column for each node. Those whom paths only pass through add nothing to a sum.
along_paths <- function(values, graph) {
  extra <- graph_nodes(all_paths(graph)) - graph_nodes(graph)
  if (extra == 0) values else cbind(values, matrix(0, nrow(values), extra))
}

# Where the entries of the chosen rows lie.
row_entries <- function(rows, which) {
  UseMethod("row_entries")
}

#' @export
row_entries.default <- function(rows, which) {
  sequence(row_sizes(rows)[which], rows$start[which] + 1L)
}

# Everyone within `radius` of each of `centres`, nearest first.
balls <- function(graph, centres, radius, threads) {
  UseMethod("balls")
}

#' @export
balls.default <- function(graph, centres, radius, threads) {
  if (radius > 1) {
    return(.Call(C_balls, graph, centres - 1L, as.integer(radius), threads))
  }
  if (identical(centres, seq_len(graph_nodes(graph)))) {
    return(graph[c("start", "node")])
  }
  list(start = offsets(row_sizes(graph)[centres]), node = graph$node[row_entries(graph, centres)])
}

ball_sizes <- function(graph, centres, radius, threads) {
  UseMethod("ball_sizes")
}

#' @export
ball_sizes.default <- function(graph, centres, radius, threads) {
  if (radius == 1) {
    return(row_sizes(graph)[centres])
  }
  .Call(C_ball_sizes, graph, centres - 1L, as.integer(radius), threads)
}

# The total size of the balls, from a few of them, in time to refuse the work.
estimate_pairs <- function(graph, centres, radius, threads) {
  UseMethod("estimate_pairs")
}

#' @export
estimate_pairs.default <- function(graph, centres, radius, threads) {
  length(centres) * mean(ball_sizes(graph, evenly_spaced(centres, 64), radius, threads))
}

# Sums of the columns of `x` over each row's nodes.
neighbour_sums <- function(rows, x, weights = NULL) {
  UseMethod("neighbour_sums")
}

#' @export
neighbour_sums.default <- function(rows, x, weights = NULL) {
  if (!is.double(x)) {
    storage.mode(x) <- "double"
  }
  .Call(C_neighbour_sums, rows, x, weights, 1L)
}

# The values of `x` at each row's nodes.
gather <- function(rows, x) {
  list(start = rows$start, value = x[rows$node + 1L])
}
