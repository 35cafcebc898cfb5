# Every kind of network becomes one plain list:
#   from, to     the ends of each tie: ids, or vertex numbers if there is a `size`
#   size, names  the number of vertices and their names, if any
#   directed     TRUE, FALSE, or NA for an edge list, which does not say
#   attributes   the ties' numeric attributes
#   vertices     the vertices' attributes
# An edge list is only its table, `edges`, until the ids show which columns are its ends.

read_network <- function(network) {
  UseMethod("read_network")
}

#' @export
read_network.default <- function(network) {
  abort_argument("network", "an igraph, an edge list, a matrix or a statnet network", network)
}

new_network <- function(from, to, directed, attributes = list(), size = NULL, names = NULL,
                        vertices = list()) {
  attributes <- Map(note_quantity, lapply(attributes, plain_column), names(attributes), "The ties'")
  if (length(attributes) > 0) {
    people <- size %||% length(unique(from))
    check_tie_values(attributes, complete = length(from) > 0.4 * people^2)
  }
  attributes <- Filter(is.numeric, attributes)
  list(
    from = from, to = to, directed = directed,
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
  list(edges = edges, directed = NA)
}

choose_ends <- function(network, ids) {
  edges <- network$edges
  ends <- edge_columns(edges, ids)
  read_end <- function(name) {
    check_id_precision(column(edges, name, "network", "network"), "`network`")
  }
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
  if (square && anyNA(diag(network))) {
    diag(network)[is.na(diag(network))] <- FALSE
  }
  check_adjacency(network, square && (is.numeric(network) || is.logical(network)))
  cells <- which(network != 0, arr.ind = TRUE, useNames = FALSE)
  read_adjacency(cells[, 1], cells[, 2], as.double(network[cells]), network)
}

#' @export
read_network.table <- function(network) {
  read_network(unclass(network))
}

#' @export
read_network.Matrix <- function(network) {
  square <- nrow(network) == ncol(network)
  if (square && anyNA(Matrix::diag(network))) {
    diagonal <- Matrix::diag(network)
    Matrix::diag(network) <- replace(diagonal, is.na(diagonal), FALSE)
  }
  check_adjacency(network, square)
  cells <- Matrix::mat2triplet(Matrix::drop0(network), uniqT = TRUE)
  value <- as.double(cells$x %||% rep(1, length(cells$i)))
  if (inherits(network, "symmetricMatrix")) {
    return(read_adjacency(cells$i, cells$j, value, network, directed = FALSE))
  }
  read_adjacency(cells$i, cells$j, value, network)
}

check_adjacency <- function(matrix, square) {
  if (!square) {
    abort(
      "network", sprintf("`network` is a %d by %d matrix.", nrow(matrix), ncol(matrix)),
      i = "An adjacency matrix is square and numeric, and an edge list has two columns.",
      i = "If a column holds ids, make it the row names. For an edge list, use `as.data.frame()`.",
      i = "For a column for each nomination, use `edges_from_nominations()`.", i = groups_hint
    )
  }
  if (anyNA(matrix)) {
    abort("network", "The adjacency matrix has missing entries.", i = "Use 0 for no tie.")
  }
}

read_adjacency <- function(from, to, weight, matrix, directed = NULL) {
  if (!all(is.finite(weight) & weight > 0)) {
    abort("network", "The adjacency matrix has negative or infinite entries.")
  }
  check_entries(weight[from != to])
  names <- rownames(matrix) %||% colnames(matrix)
  if (!is.null(rownames(matrix)) && !is.null(colnames(matrix))) {
    to <- columns_as_rows(rownames(matrix), colnames(matrix))[to]
  }
  if (is.null(directed)) {
    symmetric <- is_symmetric(from, to, weight)
    triangular <- all(from <= to) || all(from >= to)
    directed <- if (symmetric) FALSE else if (triangular) NA else TRUE
  }
  keep <- !directed %in% FALSE | from <= to | inherits(matrix, "symmetricMatrix")
  new_network(from[keep], to[keep], directed, list(weight = weight[keep]), nrow(matrix), names)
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
