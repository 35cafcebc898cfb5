# Coordinates in the wrong units or order give a network that looks like any other.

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

names_latitude <- function(name) {
  grepl("latitud|(^|[^a-z]|gps)lat($|[^a-z])", tolower(name))
}

names_longitude <- function(name) {
  grepl("longitud|(^|[^a-z]|gps)(lon|long|lng)($|[^a-z])", tolower(name))
}

check_coordinates <- function(x, y, network) {
  check_placeholders(x, y, network)
  if (network$lonlat) check_degrees(x, y, network) else check_planar(x, y, network)
}

check_placeholders <- function(x, y, network) {
  values <- unique(x[x == y])
  for (value in values[values %in% c(0, -1, outer(c(-1, 1), 10^(1:7) - 1))]) {
    there <- x == value & y == value
    if (all(there)) {
      next
    }
    box <- cbind(range(x[!there]), range(y[!there]))
    gap <- max(box[1, ] - value, value - box[2, ])
    problem <- sprintf(
      "`%s` and `%s` are both %s for %s.",
      network$x, network$y, some(value), n_of(sum(there), "participant")
    )
    remedy <- "If that stands for an unknown place, set both to `NA`."
    if (gap > max(box[2, ] - box[1, ]) && sum(!there) >= 10) {
      abort("coordinates", problem, x = "That is far from everyone else.", i = remedy)
    }
    if (sum(there) > 2 * max(tabulate(combination(x[!there], y[!there])))) {
      warn("coordinates", problem, i = remedy)
    }
  }
}

check_degrees <- function(x, y, network) {
  fits <- function(longitude, latitude) {
    longitude >= -180 & longitude <= 360 & abs(latitude) <= 90
  }
  wrong <- which(!fits(x, y))
  by_name <- names_latitude(network$x) && !names_latitude(network$y)
  if (by_name || (length(wrong) > length(x) / 2 && all(fits(y, x)))) {
    abort(
      "coordinates", sprintf("`%s` and `%s` seem to be swapped.", network$x, network$y),
      i = "`x` is the longitude, and `y` the latitude, which runs from -90 to 90."
    )
  }
  if (length(wrong) > 0) {
    abort(
      "coordinates",
      sprintf(
        "`%s` and `%s` are impossible as longitude and latitude for %s, such as (%s, %s).",
        network$x, network$y, n_of(length(wrong), "participant"),
        some(x[[wrong[[1]]]]), some(y[[wrong[[1]]]])
      ),
      i = "Correct swapped values, and set codes for an unknown place to `NA`.",
      i = "For projected coordinates, such as metres east and north, use `lonlat = FALSE`."
    )
  }
  check_some_swapped(x, y, network)
}

# Rows that are far from the rest, and would be among them the other way round.
check_some_swapped <- function(x, y, network) {
  centre <- c(stats::median(x), stats::median(y))
  away <- function(x, y) pmax(abs(x - centre[[1]]), abs(y - centre[[2]]))
  spread <- 5 * stats::median(away(x, y))
  swapped <- sum(away(x, y) > max(10 * spread, 1) & away(y, x) <= spread)
  if (swapped > 0) {
    warn("coordinates", sprintf(
      "`%s` and `%s` seem to be swapped for %s, far from everyone else.",
      network$x, network$y, n_of(swapped, "participant")
    ))
  }
}

check_planar <- function(x, y, network) {
  extent <- sqrt(diff(range(x))^2 + diff(range(y))^2)
  sizes <- sort(c(max(abs(x)), max(abs(y))))
  names <- c(network$x, network$y)
  named <- any(names_latitude(names)) && any(names_longitude(names))
  degrees <- all(sizes <= c(90, 360)) && (named || (extent < 5 && sizes[[2]] > 4 * extent))
  advice <- "For degrees, pass `lonlat = TRUE`, and give `within` in metres."
  if (network$within >= extent) {
    abort(
      "coordinates",
      sprintf(
        "`within` is %s, but `%s` and `%s` span only %s, so everyone is everyone's neighbour.",
        some(network$within), network$x, network$y, short_number(extent)
      ),
      i = "`within` is in the units of the coordinates.", i = advice
    )
  }
  if (degrees) {
    warn(
      "coordinates",
      sprintf("`%s` and `%s` look like degrees, but were read as planar.", network$x, network$y),
      i = advice
    )
  }
}

check_within_units <- function(pairs, nodes, network) {
  apart <- mean(tabulate(pairs$from[pairs$distance > 0], nodes) > 0)
  advice <- if (network$lonlat) {
    "`within` is in metres, not kilometres or degrees."
  } else {
    "`within` is in the units of the coordinates. If they are metres, it cannot be kilometres."
  }
  reach <- paste0(some(network$within), if (network$lonlat) " m")
  if (length(pairs$from) == 0) {
    abort("coordinates", sprintf("Nobody is within %s of anyone else.", reach), i = advice)
  }
  if (apart < 0.1 || (network$lonlat && network$within < 10)) {
    warn(
      "within",
      sprintf("Within %s, %s of people have a neighbour at another place.", reach, percent(apart)),
      i = advice
    )
  }
}
