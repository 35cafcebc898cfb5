#' A network of everyone within a distance
#'
#' Makes two people neighbours if they live at most `within` apart, as in studies
#' of vaccine coverage or bed nets around each home. Pass it as the `network` of
#' [spill_bounds()]. It needs the dbscan package, and no `id`.
#'
#' People at the same place are neighbours. People with a missing coordinate, or
#' with nobody in reach, are left out and counted. Impossible coordinates are an error.
#' Those that look wrong get a warning: degrees without `lonlat = TRUE`, longitude and
#' latitude swapped, (0, 0) standing for an unknown place, rounding that is
#' coarser than `within`, or a `within` that seems to be in other units.
#'
#' @param x,y The names of the columns of `data` that hold the coordinates. With
#'   `lonlat = TRUE`, `x` is the longitude and `y` the latitude, in decimal degrees.
#' @param within The greatest distance between neighbours: in metres with
#'   `lonlat = TRUE`, and otherwise a plain number in the units of `x`.
#' @param lonlat Are the coordinates degrees? Distances are then along great circles
#'   of a sphere of radius 6,371 km, which is within 0.6% of the Earth's own.
#' @return A description of the network, for [spill_bounds()].
#' @concept networks
#' @examples
#' network_distance("longitude", "latitude", within = 500, lonlat = TRUE)
#' @export
network_distance <- function(x, y, within, lonlat = FALSE) {
  x <- check_string(quoted(x, "x"), "x")
  y <- check_string(quoted(y, "y"), "y")
  if (x == y) {
    abort("argument", sprintf("`x` and `y` must name two columns, but both are `%s`.", x))
  }
  lonlat <- check_flag(lonlat, "lonlat")
  within <- check_number(within, "within", min = 0, unit = if (lonlat) "m" else "")
  if (within == 0) {
    abort_argument("within", "greater than 0", within)
  }
  structure(
    list(x = x, y = y, within = within, lonlat = lonlat),
    class = c("spillbounds_distance", "spillbounds_network")
  )
}

#' @export
format.spillbounds_distance <- function(x, ...) {
  sprintf("Network: everyone within %s, by `%s` and `%s`.", within_words(x), x$x, x$y)
}

#' @export
link_rows.spillbounds_distance <- function(network, data, filled, usable, roles, direction) {
  shapes <- geometry_columns(data)
  if (length(shapes) > 0 && !all(c(network$x, network$y) %in% setdiff(names(data), shapes))) {
    abort(
      "coordinates", "`data` is an sf table, and its coordinates are not in columns of their own.",
      i = "For points, use `cbind(data, sf::st_coordinates(data))`, and name \"X\" and \"Y\".",
      i = "For areas, take `sf::st_centroid()` first."
    )
  }
  unit <- if (network$lonlat) "degrees" else unit_of(data[[network$x]])
  x <- read_coordinate(data, network$x, unit)
  y <- read_coordinate(data, network$y, unit)
  own <- own_ids(data, filled, roles)
  unplaced <- is.na(x) | is.na(y)
  rows <- which(!unplaced)
  if (sum(usable[rows]) < 2) {
    abort("coordinates", sprintf(
      "Fewer than two people have a known treatment, `%s` and `%s`.", network$x, network$y
    ))
  }
  rows <- rows[id_order(own$ids[rows])]
  check_coordinates(x[rows], y[rows], network)
  points <- if (network$lonlat) sphere_points(x[rows], y[rows]) else cbind(x[rows], y[rows])
  pairs <- pairs_within(points, network$within)
  if (length(pairs$from) == 0) {
    abort(
      "coordinates", sprintf("Nobody is within %s of anyone else.", within_words(network)),
      x = rounding_words(x[rows], y[rows], network), i = within_hint(network)
    )
  }
  apart <- mean(tabulate(pairs$from[pairs$distance > 0], length(rows)) > 0)
  near <- known_neighbours(pairs, usable[rows])
  used <- length(near$graph$node) / 2
  list(
    members = rows[near$members], graph = near$graph,
    direction = resolve_direction(direction, FALSE), alone = row_sizes(near$graph) == 0,
    unknown = near$unknown, ids = own$ids, used = used,
    flow = drop_ties(used, length(pairs$to) / 2 - used),
    # The coordinates stay on offer to `.`: place is a common confounder.
    columns = own$columns, unplaced = list("coordinates not recorded" = unplaced),
    place = list(of = combination(x, y), columns = c(network$x, network$y)),
    points = list(x = x, y = y, network = network, apart = apart),
    space = list(
      points = take_points(points, near$members), within = network$within,
      unit = if (network$lonlat) "m" else unit, unknown = take_points(points, !usable[rows])
    )
  )
}

read_coordinate <- function(data, name, unit) {
  x <- read_quantity(check_not_numbers_as_text(column(data, name, "network"), name), name, unit)
  if (!is.numeric(x) && !all(is.na(x))) {
    abort(
      "coordinates", sprintf("The coordinate `%s` must be numeric, but has %s.", name, some(x)),
      i = "Write degrees, minutes and seconds as decimal degrees."
    )
  }
  as.double(x)
}

geometry_columns <- function(data) {
  names(data)[vapply(data, inherits, TRUE, "sfc")]
}

degrees_hint <- "`x` is the longitude, and `y` the latitude, which runs from -90 to 90."
planar_hint <- "For degrees, pass `lonlat = TRUE`, and give `within` in metres."

within_hint <- function(network) {
  if (network$lonlat) {
    "`within` is in metres, not kilometres or degrees."
  } else {
    "`within` is in the units of the coordinates. If they are metres, it cannot be kilometres."
  }
}

within_words <- function(network) {
  paste0(some(network$within), if (network$lonlat) " m")
}

extent_of <- function(x, y) {
  sqrt(diff(range(x))^2 + diff(range(y))^2)
}

check_coordinates <- function(x, y, network) {
  fits <- function(x, y) x >= -180 & x <= 360 & abs(y) <= 90
  wrong <- if (network$lonlat) which(!fits(x, y))
  if (length(wrong) > 0) {
    abort(
      "coordinates",
      both_words(
        network, "are impossible as longitude and latitude for %s, such as (%s, %s).",
        n_of(length(wrong), "participant"), some(x[[wrong[[1]]]]), some(y[[wrong[[1]]]])
      ),
      x = if (all(fits(y[wrong], x[wrong]))) "They seem to be swapped.", i = degrees_hint,
      i = "Set codes for an unknown place to `NA`. For projected metres, use `lonlat = FALSE`."
    )
  }
  if (!network$lonlat && network$within >= extent_of(x, y)) {
    problem <- "span only %s and `within` is %s, so everyone is everyone's neighbour."
    abort(
      "coordinates",
      both_words(network, problem, short_number(extent_of(x, y)), some(network$within)),
      i = "`within` is in the units of the coordinates.", i = planar_hint
    )
  }
}

# Those with nobody in reach stay, as a wider reach may find them. They come last,
# so that the rest are numbered as an edge list would number them.
known_neighbours <- function(pairs, usable) {
  nodes <- length(usable)
  from <- pairs$from
  to <- pairs$to
  reached <- tabulate(from, nodes)
  if (!all(usable)) {
    keep <- which(usable[from] & usable[to])
    from <- from[keep]
    to <- to[keep]
  }
  if (length(from) == 0) {
    abort_no_ties()
  }
  size <- tabulate(from, nodes)
  members <- c(which(size > 0), which(usable & size == 0))
  number <- replace(integer(nodes), members, seq_along(members))
  to <- number[to[order(from, to, method = "radix")]]
  graph <- list(start = offsets(size[members]), node = to - 1L, attributes = list())
  if (!all(usable)) {
    lost <- lapply(pairs[c("from", "to")], `[`, -keep)
    graph <- add_paths(graph, members, lost$from, lost$to, usable, seq_len(nodes), "out")$graph
  }
  list(members = members, unknown = (reached - size)[members], graph = graph)
}
