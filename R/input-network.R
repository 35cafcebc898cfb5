# Every kind of network becomes one plain list:
#   from, to     the ends of each tie: ids, or vertex numbers if there is a `size`
#   size, names  the number of vertices and their names, if any
#   directed     TRUE, FALSE, or NA for an edge list, which does not say
#   attributes   the ties' numeric attributes, of all that were `given`
#   vertices     the vertices' attributes
# An edge list is only its table, `edges`, until the ids show which columns are its ends.

read_network <- function(network) {
  UseMethod("read_network")
}

#' @export
read_network.default <- function(network) {
  kinds <- sub("^sfc$", "sf", sub("^network[.]", "", class(network)))
  hints <- conversion_hints[names(conversion_hints) %in% kinds]
  abort("argument", sprintf(
    "`network` must be an igraph, an edge list, a matrix or a statnet network, not %s.",
    describe_value(network)
  ), rlang::set_names(hints, "i"))
}

new_network <- function(from, to, directed, attributes = list(), size = NULL, names = NULL,
                        vertices = list()) {
  given <- Map(
    \(x, name) note_quantity(plain_column(x), name, "The ties'"), attributes, names(attributes)
  )
  attributes <- Filter(is.numeric, given)
  list(
    from = from, to = to, directed = directed, given = given,
    attributes = lapply(attributes, function(x) replace(as.double(x), is.na(x), NA)),
    size = size, names = names, vertices = vertices
  )
}

#' @export
read_network.igraph <- function(network) {
  network <- suppressMessages(igraph::upgrade_graph(network))
  ends <- igraph::as_edgelist(network, names = FALSE)
  vertices <- igraph::vertex_attr(network)
  new_network(
    as.integer(ends[, 1]), as.integer(ends[, 2]), igraph::is_directed(network),
    igraph::edge_attr(network), igraph::vcount(network), vertices[["name"]], vertices
  )
}

#' @export
read_network.network <- function(network) {
  need_package("network", "A statnet network")
  if (network::is.hyper(network)) {
    abort("network", "`network` is a hypergraph. Each tie must join two participants.")
  }
  size <- network::network.size(network)
  listed <- setdiff(network::list.vertex.attributes(network), c("na", "vertex.names"))
  vertices <- lapply(rlang::set_names(listed), network::get.vertex.attribute, x = network)
  names <- network::network.vertex.names(network)
  ties <- Filter(Negate(is.null), network$mel)
  listed <- setdiff(network::list.edge.attributes(network), "na")
  attribute <- function(name) unlist(lapply(ties, function(tie) tie$atl[[name]][1] %||% NA))
  end <- function(side) vapply(ties, function(tie) as.integer(tie[[side]]), 0L)
  read <- new_network(
    end("outl"), replace(end("inl"), attribute("na") %in% TRUE, NA), network::is.directed(network),
    lapply(rlang::set_names(listed), attribute), size, vertices = vertices
  )
  read <- with_default_names(read, names)
  # The names take the column `name`, unless an attribute has it.
  read$vertices[[if ("name" %in% names(vertices)) "vertex.names" else "name"]] <- read$names
  read
}

#' @export
read_network.data.frame <- function(network) {
  if (nrow(network) == 0) {
    abort_no_ties()
  }
  if (!is.null(attr(network, "vnames")) && is.numeric(network[[1]])) {
    return(read_numbered_edges(network))
  }
  edges <- plain_table(network, "network")
  check_edge_table(edges)
  names(edges) <- ifelse(names(edges) %in% c("", NA), paste0("V", seq_along(edges)), names(edges))
  list(edges = edges, directed = NA)
}

choose_ends <- function(network, ids) {
  edges <- network$edges
  ends <- edge_columns(edges, ids)
  read_end <- \(name) check_id_precision(column(edges, name, "network", "network"), "`network`")
  read <- new_network(
    read_end(ends[[1]]), read_end(ends[[2]]), network$directed, edges[!names(edges) %in% ends]
  )
  c(read, list(edges = edges, ends = ends))
}

#' @export
read_network.matrix <- function(network) {
  if (!is.null(attr(network, "vnames")) && is.numeric(network)) {
    return(read_numbered_edges(network))
  }
  square <- nrow(network) == ncol(network) && !is.character(network)
  listed <- ncol(network) == 2 || (ncol(network) == 3 && !all(network %in% 0:1)) ||
    !is.null(named_ends(as.character(colnames(network))))
  if (!square && listed) {
    return(read_network(as.data.frame(network)))
  }
  check_square(network, square && (is.numeric(network) || is.logical(network)))
  cells <- which(network != 0 | is.na(network), arr.ind = TRUE, useNames = FALSE)
  read_adjacency(cells[, 1], cells[, 2], as.double(network[cells]), network)
}

#' @export
read_network.table <- function(network) {
  read_network(unclass(network))
}

#' @export
read_network.Matrix <- function(network) {
  check_square(network, nrow(network) == ncol(network))
  cells <- Matrix::mat2triplet(Matrix::drop0(network), uniqT = TRUE)
  read_adjacency(cells$i, cells$j, as.double(cells$x %||% rep(1, length(cells$i))), network)
}

check_square <- function(matrix, square) {
  if (!square) {
    abort(
      "network", sprintf("`network` is a %d by %d matrix.", nrow(matrix), ncol(matrix)),
      i = "An adjacency matrix is square and numeric, and an edge list has two columns.",
      i = "If a column holds ids, make it the row names. For an edge list, use `as.data.frame()`.",
      i = "For a column for each nomination, use `edges_from_nominations()`.", i = groups_hint
    )
  }
}

# A missing entry on the diagonal is no tie.
read_adjacency <- function(from, to, weight, matrix) {
  open <- which(is.na(weight) & from == to)
  if (length(open) > 0) {
    return(read_adjacency(from[-open], to[-open], weight[-open], matrix))
  }
  if (!all(is.finite(weight) & weight > 0)) {
    what <- if (anyNA(weight)) "missing" else "negative or infinite"
    abort("network", sprintf("The adjacency matrix has %s entries.", what), i = "Use 0 for no tie.")
  }
  names <- rownames(matrix) %||% colnames(matrix)
  if (!is.null(rownames(matrix)) && !is.null(colnames(matrix))) {
    to <- columns_as_rows(rownames(matrix), colnames(matrix))[to]
  }
  halved <- inherits(matrix, "symmetricMatrix")
  symmetric <- halved || is_symmetric(from, to, weight)
  directed <- if (symmetric) FALSE else if (all(from <= to) || all(from >= to)) NA else TRUE
  keep <- !symmetric | from <= to | halved
  weights <- list(weight = weight[keep])
  read <- new_network(from[keep], to[keep], directed, weights, nrow(matrix), names)
  c(read, list(entries = weight[from != to]))
}

is_symmetric <- function(from, to, weight) {
  forward <- order(from, to)
  backward <- order(to, from)
  identical(
    list(from[forward], to[forward], unname(weight[forward])),
    list(to[backward], from[backward], unname(weight[backward]))
  )
}

columns_as_rows <- function(rows, columns) {
  position <- match(id_key(columns), id_key(rows))
  if (anyNA(position)) {
    # read.csv() turns a header of 1, 2, ... into X1, X2, ...
    position <- match(columns, make.names(rows))
  }
  if (all(is.na(position)) && identical(columns, paste0("V", seq_along(columns)))) {
    position <- seq_along(columns)
  }
  if (anyNA(position) || anyDuplicated(position)) {
    abort(
      "network", "The adjacency matrix must name the same participants, once each, on both sides.",
      x = sprintf("Rows: %s. Columns: %s.", some(rows), some(columns)),
      i = groups_hint
    )
  }
  position
}

abort_no_ties <- function(...) {
  abort("network", "`network` has no ties between participants, so nobody has an exposure.", ...)
}
