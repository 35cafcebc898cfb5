# Which row of `data` each end of each tie is. Returns `from` and `to` as row
# numbers (NA where there is no row), `blank` for ties with a missing end, the
# rows' `ids`, and the `network` with its ends and names settled. `rows` are the
# rows that are not empty.
match_network <- function(network, data, rows, roles) {
  id <- roles$id
  if (roles$from_vertices && is.null(id)) {
    if (is.null(network$names)) {
      return(match_by_position(network, seq_len(nrow(data)), nrow(data)))
    }
    id <- if ("vertex.names" %in% names(data)) "vertex.names"
  }
  network <- name_vertices(network, data, id, roles$from_vertices)
  if (is.null(id) && !is.null(network$size) && is.null(network$names)) {
    return(match_unnamed(network, data, rows))
  }
  id <- id %||% guess_id(network, data)
  ids <- read_ids(data, rows, id, roles$cluster)
  if (is.null(network$size)) {
    network <- choose_ends(network, ids[rows])
  }
  matcher <- if (is.null(network$size)) match_edge_list else match_vertices
  ties <- matcher(network, ids[rows], id)
  if (length(rows) < nrow(data)) {
    ties[c("from", "to")] <- list(rows[ties$from], rows[ties$to])
  }
  c(ties, list(ids = ids, id = id, network = network))
}

read_ids <- function(data, rows, id, cluster) {
  where <- sprintf("The id column `%s`", check_string(id, "id"))
  ids <- as_ids(column(data, id, "id"), where)
  check_unique_ids(ids[rows], where, "row", repeated_ids_hint(ids, data, id, cluster), rows)
  ids
}

# The columns that `id` defaults to.
id_columns <- function(data) {
  names(data)[tolower(names(data)) %in% c("id", "name")]
}

# Ids for a network that is read from `data` itself. They only put the rows in order.
own_ids <- function(data, filled, roles) {
  if (!is.null(roles$id)) {
    return(list(ids = read_ids(data, which(filled), roles$id, roles$cluster), columns = roles$id))
  }
  candidates <- id_columns(data)
  for (x in Filter(could_be_ids, data[candidates[order(tolower(candidates))]])) {
    ids <- if (is.numeric(x)) as.vector(x) else id_key(x)
    present <- if (all(filled)) ids else ids[filled]
    if (!anyNA(present) && !has_repeats(present)) {
      return(list(ids = ids, columns = candidates))
    }
  }
  list(ids = if (all(filled)) seq_along(filled) else cumsum(filled), columns = candidates)
}

guess_id <- function(network, data) {
  candidates <- Filter(\(name) could_be_ids(data[[name]]), id_columns(data))
  best <- if (length(candidates) > 1) fitting_ids(network, data, candidates) else candidates
  if (length(best) != 1) {
    abort(
      "id", "It is not clear which column of `data` holds the network's ids.",
      i = "Name it with `id = `.",
      i = if (length(candidates) == 0) suggest_column("id", names(data))
    )
  }
  note("Rows were matched to the network by `%s`.", best)
  best
}

# The candidates that match the network about as well as the best, and differ from it.
fitting_ids <- function(network, data, candidates) {
  edges <- network[["edges"]]
  held <- if (is.null(edges)) list(network$names) else edges[named_ends(names(edges)) %||% 1:2]
  known <- loose_key(unlist(lapply(held, function(x) id_key(unique(x)))))
  keys <- lapply(candidates, function(name) loose_key(id_key(data[[name]])))
  hits <- vapply(keys, function(key) sum(key %in% known), 0)
  best <- union(which.max(hits), which(hits >= max(hits) / 2 & hits > 0))
  candidates[best][!duplicated(keys[best])]
}

match_edge_list <- function(network, ids, id) {
  from <- match_ids(network$from, ids)
  to <- match_ids(network$to, ids)
  blank <- logical(length(from))
  open <- which(is.na(from) | is.na(to))
  blank[open] <- is.na(id_key(network$from[open])) | is.na(id_key(network$to[open]))
  if (all(blank)) {
    abort("network", "`network` has no ties with both ends. Check that it was read correctly.")
  }
  found <- sum(tabulate(from, length(ids)) + tabulate(to, length(ids)) > 0)
  check_most_match(
    c(id_key(network$from), id_key(network$to)), !is.na(c(from, to)), ids, found, id
  )
  list(from = from, to = to, blank = blank)
}

match_vertices <- function(network, ids, id) {
  if (is.null(network$names)) {
    row <- match_ids(seq_len(network$size), ids)
    if (anyNA(row)) {
      abort_unnamed(network, length(ids), c(
        x = sprintf(
          "Vertices %s match no id in `%s`, which has %s.", some(which(is.na(row))), id, some(ids)
        ),
        i = off_by_one_hint(id_key(which(is.na(row))), ids, seq_along(ids) %in% row)
      ))
    }
  } else {
    names <- check_unique_ids(as_ids(network$names, "`network`"), "A vertex name", "node")
    row <- match_ids(names, ids)
    check_most_match(names, !is.na(row), ids, sum(!is.na(row)), id)
    twice <- row[duplicated(row, incomparables = NA)]
    if (length(twice) > 0) {
      abort_ambiguous(sprintf(
        "The vertices %s all match one row of `data`.", some(names[row %in% twice[[1]]])
      ))
    }
  }
  list(from = row[network$from], to = row[network$to], blank = is.na(network$to))
}

match_unnamed <- function(network, data, rows) {
  if (network$size == nrow(data)) {
    rows <- seq_len(nrow(data))
  } else if (network$size != length(rows)) {
    abort_unnamed(network, length(rows))
  }
  for (name in id_columns(data)) {
    number <- suppressWarnings(as.numeric(id_key(data[[name]][rows])))
    if (setequal(number, seq_along(rows)) && is.unsorted(number)) {
      abort(
        "id", sprintf("The graph has no vertex names, and `%s` numbers the rows otherwise.", name),
        i = sprintf("If `%s` holds the vertex numbers, pass `id = \"%s\"`.", name, name),
        i = "If the rows are in the order of the vertices, name the vertices after them."
      )
    }
  }
  note("The graph has no vertex names, so rows were matched to vertices by position.")
  match_by_position(network, rows, nrow(data))
}

match_by_position <- function(network, rows, total) {
  list(
    from = rows[network$from], to = rows[network$to], blank = is.na(network$to), network = network,
    ids = match(seq_len(total), rows), id = NULL
  )
}

abort_unnamed <- function(network, rows, detail = NULL) {
  vertices <- network$size
  two_mode <- is.logical(network$vertices[["type"]]) ||
    all(xor(network$from > rows, network$to > rows), na.rm = TRUE)
  abort(
    "id",
    sprintf(
      "The graph has %s unnamed vertices, and `data` has %s.", big(vertices), n_of(rows, "row")
    ),
    detail,
    i = if (two_mode) groups_hint,
    i = if (vertices > rows) {
      "A graph made from numeric ids has an extra vertex for each unused number below the largest."
    },
    i = "Name the vertices, as `igraph::graph_from_data_frame()` does, or pass an edge list."
  )
}
