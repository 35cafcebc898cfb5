# Networks that other packages keep in lists and arrays.

# `weights` has a vector for each region, as `network` has.
read_neighbour_list <- function(network, weights = NULL) {
  lists <- unclass(network)
  to <- as.integer(unlist(lists, use.names = FALSE))
  from <- rep(seq_along(lists), lengths(lists))
  # spdep writes a lone 0 for a region with no neighbour.
  from <- from[to > 0]
  to <- to[to > 0]
  weight <- if (is.null(weights)) rep(1, length(to)) else unlist(weights[unique(from)])
  if (length(weight) != length(to) || any(to > length(lists))) {
    abort("network", "The neighbours in `network` do not fit its regions or its weights.")
  }
  directed <- !is_symmetric(from, to, signif(weight, 12))
  keep <- directed | from <= to
  read <- new_network(from[keep], to[keep], directed, list(weight = weight[keep]), length(lists))
  # Unless they are told otherwise, spdep and sf name regions after the table's rows.
  c(with_default_names(read, attr(network, "region.id")), list(row_named = TRUE))
}

#' @export
read_network.nb <- function(network) {
  read_neighbour_list(network)
}

# A mean is the same for weights in proportion, and those that were given are the same both ways.
#' @export
read_network.listw <- function(network) {
  weights <- network$weights
  binary <- identical(attr(weights, "mode"), "binary")
  given <- attr(weights, "glist")
  read_neighbour_list(network$neighbours, if (is.list(given)) given else if (!binary) weights)
}

#' @export
read_network.sgbp <- function(network) {
  if (!isTRUE(attr(network, "ncol") == length(network))) {
    abort("network", "`network` relates two sf tables, not people to each other.", i = groups_hint)
  }
  read_neighbour_list(network)
}

#' @export
read_network.sf <- function(network) {
  if (is.null(named_ends(names(network)))) read_network.default(network) else NextMethod()
}

#' @export
read_network.epicontacts <- function(network) {
  edges <- read_network(network$contacts)
  edges$directed <- network[["directed"]] %||% NA
  edges
}

# What to do with objects that are not yet one network, by their class.
conversion_hints <- c(
  knn = "Use `spdep::knn2nb(network)`.",
  sf = "For places, use `network_distance()`, `sf::st_is_within_distance()` or `spdep::poly2nb()`.",
  array = "Pass one wave or relation, such as `network[, , 1]`.",
  list = paste(
    "To combine a network for each village, stack their edge lists with `rbind()`, or join",
    "matrices with `Matrix::bdiag()` and graphs with `igraph::disjoint_union()`.",
    "Then name every vertex by its id in `data`. If they are waves, pass one of them."
  ),
  list = "If it lists each person's contacts, see `igraph::graph_from_adj_list()` or `stack()`."
)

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
