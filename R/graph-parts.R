# The parts that neighbourhoods and graphs fall into.

# How many of the neighbourhoods each of the graph's `nodes` is in.
times_named <- function(near, nodes) {
  UseMethod("times_named")
}

#' @export
times_named.default <- function(near, nodes) {
  tabulate(near$node + 1L, nodes)
}

# The `nodes` that some neighbourhoods involve, centres first, and `near` renumbered for them.
involved_in <- function(near, centres) {
  UseMethod("involved_in")
}

#' @export
involved_in.default <- function(near, centres) {
  nodes <- unique(c(centres, near$node + 1L))
  near$node <- match(near$node + 1L, nodes) - 1L
  list(nodes = nodes, near = near)
}

graph_components <- function(graph) {
  UseMethod("graph_components")
}

#' @export
graph_components.default <- function(graph) {
  nodes <- graph_nodes(graph)
  ends <- rbind(rep(seq_len(nodes), row_sizes(graph)), graph$node + 1L)
  combination(igraph::components(igraph::make_graph(c(ends), nodes, directed = FALSE))$membership)
}

# Splits each neighbourhood by `block`. Each piece has its `node`, `block` and `count`, and
# the `total` of `x` over it.
block_pieces <- function(near, centres, block, x) {
  UseMethod("block_pieces")
}

#' @export
block_pieces.default <- function(near, centres, block, x) {
  node <- rep(seq_along(centres), row_sizes(near))
  other <- near$node + 1L
  if (length(other) == 0) {
    return(list(node = node, block = integer(), count = integer(), total = numeric()))
  }
  pairs <- sort_pairs(node, block[other])
  piece <- cumsum(pairs$first)
  first <- pairs$order[pairs$first]
  list(
    node = node[first], block = block[other[first]], count = tabulate(piece),
    total = group_sums(x[other[pairs$order]], piece)[1, ]
  )
}
