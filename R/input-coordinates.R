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

check_not_geometry <- function(data, network) {
  shapes <- geometry_columns(data)
  if (length(shapes) > 0 && !all(c(network$x, network$y) %in% setdiff(names(data), shapes))) {
    abort(
      "coordinates", "`data` is an sf table, and its coordinates are not in columns of their own.",
      i = "For points, use `cbind(data, sf::st_coordinates(data))`, and name \"X\" and \"Y\".",
      i = "For areas, take `sf::st_centroid()` first."
    )
  }
}

geometry_columns <- function(data) {
  names(data)[vapply(data, inherits, TRUE, "sfc")]
}

# Do the names say that `x` is the longitude and `y` the latitude? A mere part of a name,
# as in LATNUM, counts only if the other name agrees.
names_degrees <- function(x, y) {
  has <- function(pattern) grepl(pattern, tolower(c(x, y)))
  identical(has("latitud|(^|[^a-z]|gps)lat($|[^a-z])"), c(FALSE, TRUE)) ||
    (has("lo?ng|lon|l(ae|\u00e4)nge")[[1]] && identical(has("lat|breite"), c(FALSE, TRUE)))
}

# The same for names that degrees share with planar coordinates, such as POINT_X and POINT_Y.
names_axes <- function(x, y) {
  x <- tolower(x)
  y <- tolower(y)
  x != y && y %in% c(sub("east", "north", x), sub("^x", "y", x), sub("x([^x]*)$", "y\\1", x))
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
  by_name <- names_degrees(network$y, network$x) || names_axes(network$y, network$x)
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
  named <- names_degrees(network$x, network$y) || names_degrees(network$y, network$x)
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

check_within_units <- function(pairs, x, y, network) {
  apart <- mean(tabulate(pairs$from[pairs$distance > 0], length(x)) > 0)
  advice <- if (network$lonlat) {
    "`within` is in metres, not kilometres or degrees."
  } else {
    "`within` is in the units of the coordinates. If they are metres, it cannot be kilometres."
  }
  reach <- paste0(some(network$within), if (network$lonlat) " m")
  rounding <- rounding_words(x, y, network)
  if (length(pairs$from) == 0) {
    abort(
      "coordinates", sprintf("Nobody is within %s of anyone else.", reach), x = rounding, i = advice
    )
  }
  if (apart < 0.1 || (network$lonlat && network$within < 10) || !is.null(rounding)) {
    warn(
      "within",
      sprintf("Within %s, %s of people have a neighbour at another place.", reach, percent(apart)),
      x = rounding %||% crowding_words(x, y), i = advice
    )
  }
}

# Says so if many places lie on a grid that is coarser than `within`, as those of a few decimals do.
rounding_words <- function(x, y, network) {
  unit <- if (network$lonlat) earth_radius * pi / 180 else 1
  least <- network$within / unit * (1 + 1e-6)
  on_grid <- function(x, step) abs(x / step - round(x / step)) < 1e-3
  gaps <- c(diff(sort(unique(x))), diff(sort(unique(y))))
  step <- if (length(gaps) >= 4 && min(gaps) > least && all(on_grid(gaps, min(gaps)))) min(gaps)
  share <- 1
  if (is.null(step)) {
    steps <- 10^(ceiling(log10(least)) + 2:0)
    shares <- vapply(steps, function(step) mean(on_grid(x, step) & on_grid(y, step)), 0)
    share <- shares[[3]]
    step <- steps[[match(share, shares)]]
  }
  if (share > 1 / 3) {
    sprintf(
      "For %s of people, `%s` and `%s` seem to be rounded to %s%s, which is coarser than `within`.",
      percent(share), network$x, network$y, short_number(step),
      if (network$lonlat) sprintf(" degrees, or about %s m", big(signif(step * unit, 2))) else ""
    )
  }
}

crowding_words <- function(x, y) {
  places <- max(combination(x, y))
  if (length(x) > 10 * places) {
    sprintf(
      "There are only %s, as when coordinates are rounded or are villages' centroids.",
      n_of(places, "distinct place")
    )
  }
}
