# A graph may hold ids in its vertex names, in an attribute, or nowhere. This settles
# which, as `network$names`.
name_vertices <- function(network, data, id, from_vertices) {
  if (is.null(network$size)) {
    return(network)
  }
  columns <- if (is.null(id)) id_columns(data) else check_string(id, "id")
  own <- data[intersect(columns, names(data))]
  network$names <- unmangle_names(network$names, own)
  # Formats such as GraphML keep ids in an attribute other than `name`.
  attribute <- Find(function(name) name %in% names(network$vertices), id %||% c("id", "name"))
  held <- if (!is.null(attribute)) plain_column(network$vertices[[attribute]])
  if (is.null(held) || identical(held, network$names)) {
    network$names <- network$names %||% if (isTRUE(network$numbered) && !is.null(id)) {
      seq_len(network$size)
    }
  } else if (is.null(network$names) || (from_vertices && !is.null(id))) {
    network$names <- held
  } else if (!from_vertices && attribute_fits_better(network$names, held, own, attribute)) {
    note("Vertices were matched by their attribute `%s`, not by their names.", attribute)
    network$names <- held
  }
  network
}

# Regions that are named after the rows of `data` are those rows, whatever the ids say.
name_after_rows <- function(network, row_names, data, id) {
  if (isTRUE(network[["row_named"]]) && identical(as.character(network$names), paste(row_names))) {
    note("The neighbour list was matched to `data` by its row names.")
    id <- id %||% Find(function(name) !anyDuplicated(data[[name]]), id_columns(data))
    network["names"] <- list(if (!is.null(id)) column(data, id, "id"))
  }
  network
}

# read.csv() calls columns V1, V2, ... if there is no header, and puts X before a number.
unmangle_names <- function(names, own) {
  mangled <- is.character(names) && grepl("^[VX][0-9]+$", names[1]) &&
    all(grepl("^[VX][0-9]+$", names))
  if (!mangled || any(vapply(own, function(x) any(toupper(id_key(x)) %in% names), TRUE))) {
    return(names)
  }
  counted <- identical(substring(names, 2), as.character(seq_along(names)))
  if (!counted) substring(names, 2)
}

attribute_fits_better <- function(names, held, own, attribute) {
  if (!could_be_ids(held) || anyNA(held) || anyDuplicated(held)) {
    return(FALSE)
  }
  keys <- lapply(list(names, held), function(x) loose_key(id_key(x)))
  hits <- vapply(keys, \(key) id_fit(key, unlist(lapply(own, id_key)))[["people"]], 0)
  if (identical(keys[[1]], keys[[2]]) || hits[[2]] <= hits[[1]] / 2) {
    return(FALSE)
  }
  if (hits[[1]] <= hits[[2]] / 2) {
    return(TRUE)
  }
  # Both fit. One that only counts the vertices was filled in by software.
  counts <- vapply(keys, \(key) counts_up(key) && !is.unsorted(as.numeric(key)), TRUE)
  if (!any(counts) && length(own) == 1) {
    abort(
      "id",
      sprintf("The vertex names and the attribute `%s` both match `data`, but differ.", attribute),
      i = "Delete the one that does not hold the participants' ids."
    )
  }
  counts[[1]] && !counts[[2]]
}
