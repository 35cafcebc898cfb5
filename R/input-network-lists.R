# Networks that other packages keep in lists and arrays.

#' @export
read_network.nb <- function(network) {
  to <- unlist(network, use.names = FALSE)
  from <- rep(seq_along(network), lengths(unclass(network)))
  # spdep writes a lone 0 for a region with no neighbour.
  tied <- to > 0
  size <- length(network)
  adjacency <- Matrix::sparseMatrix(from[tied], to[tied], x = 1, dims = c(size, size))
  with_default_names(read_network(adjacency), attr(network, "region.id"))
}

#' @export
read_network.listw <- function(network) {
  read_network(network$neighbours)
}

#' @export
read_network.epicontacts <- function(network) {
  edges <- read_network(network$contacts)
  edges$directed <- network[["directed"]] %||% NA
  edges
}

#' @export
read_network.list <- function(network) {
  abort(
    "argument", sprintf("`network` is a list of %s, not one network.", big(length(network))),
    i = paste(
      "To combine a network for each village, stack their edge lists with `rbind()`, or join",
      "matrices with `Matrix::bdiag()` and graphs with `igraph::disjoint_union()`.",
      "Then name every vertex by its id in `data`."
    ),
    i = "If they are waves, pass one of them.",
    i = "If it lists each person's contacts, see `igraph::graph_from_adj_list()` or `stack()`."
  )
}

#' @export
read_network.network.list <- function(network) {
  read_network(unclass(network))
}

#' @export
read_network.array <- function(network) {
  abort(
    "argument", sprintf("`network` is an array with %s.", n_of(length(dim(network)), "dimension")),
    i = "Pass one wave or relation, such as `network[, , 1]`."
  )
}

# statnet and spdep fill in 1, 2, ... when they are given no names, so those may or may
# not be ids.
with_default_names <- function(network, names) {
  network$numbered <- identical(as.character(names), as.character(seq_len(network$size)))
  network["names"] <- list(if (!network$numbered) names)
  network
}

# statnet's edge lists hold vertex numbers, and keep the names in an attribute.
read_numbered_edges <- function(edges) {
  names <- attr(edges, "vnames")
  columns <- as.list(as.data.frame(unclass(edges)))
  ends <- lapply(columns[1:2], match, seq_along(names))
  if (!all(vapply(columns[1:2], is.numeric, TRUE)) || anyNA(unlist(ends))) {
    abort(
      "network", "`network` has statnet's `vnames`, but does not hold vertex numbers.",
      i = "Pass the statnet network itself, or remove the attribute."
    )
  }
  network <- new_network(
    ends[[1]], ends[[2]], attr(edges, "directed") %||% NA, columns[-(1:2)], length(names)
  )
  with_default_names(network, names)
}
