# Coordinates in the wrong units or order give a network that looks like any other.

placed_points <- function(points) {
  placed <- !is.na(points$x) & !is.na(points$y)
  replace(points, c("x", "y"), list(points$x[placed], points$y[placed]))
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

both_words <- function(network, problem, ...) {
  sprintf(paste("`%s` and `%s`", problem), network$x, network$y, ...)
}

placeholder_points <- function(points) {
  x <- points$x
  y <- points$y
  for (value in intersect(x[x == y], c(0, -1, outer(c(-1, 1), 10^(1:7) - 1)))) {
    there <- x == value & y == value
    if (sum(!there) < 10) {
      next
    }
    box <- cbind(range(x[!there]), range(y[!there]))
    far <- max(box[1, ] - value, value - box[2, ]) > max(box[2, ] - box[1, ])
    if (far || sum(there) > 2 * max(tabulate(combination(x[!there], y[!there])))) {
      people <- n_of(sum(there), "participant")
      return(c(
        both_words(points$network, "are both %s for %s.", some(value), people),
        x = if (far) "That is far from everyone else, and makes them each other's neighbours.",
        i = "If that stands for an unknown place, set both to `NA`."
      ))
    }
  }
}

# By their names, or because some rows are far from the rest, and would be among them otherwise.
swapped_degrees <- function(points) {
  network <- points$network
  if (!network$lonlat) {
    return(NULL)
  }
  centre <- c(stats::median(points$x), stats::median(points$y))
  away <- function(x, y) pmax(abs(x - centre[[1]]), abs(y - centre[[2]]))
  given <- away(points$x, points$y)
  spread <- 5 * stats::median(given)
  swapped <- sum(given > max(10 * spread, 1) & away(points$y, points$x) <= spread)
  if (names_degrees(network$y, network$x) || names_axes(network$y, network$x)) {
    c(both_words(network, "seem to be swapped, by their names."), i = degrees_hint)
  } else if (swapped > 0) {
    people <- n_of(swapped, "participant")
    both_words(network, "seem to be swapped for %s, far from everyone else.", people)
  }
}

planar_degrees <- function(points) {
  network <- points$network
  extent <- extent_of(points$x, points$y)
  sizes <- sort(c(max(abs(points$x)), max(abs(points$y))))
  named <- names_degrees(network$x, network$y) || names_degrees(network$y, network$x)
  small <- extent < 5 && sizes[[2]] > 4 * extent
  if (!network$lonlat && all(sizes <= c(90, 360)) && (named || small)) {
    c(both_words(network, "look like degrees, but were read as planar."), i = planar_hint)
  }
}

# `apart` is the share of people who have a neighbour at another place.
short_reach <- function(points) {
  network <- points$network
  rounding <- rounding_words(points$x, points$y, network)
  places <- max(combination(points$x, points$y))
  crowding <- if (length(points$x) > 10 * places) {
    sprintf(
      "There are only %s, as when coordinates are rounded or are villages' centroids.",
      n_of(places, "distinct place")
    )
  }
  if (points$apart < 0.1 || (network$lonlat && network$within < 10) || !is.null(rounding)) {
    say(
      "Within %s, %s of people have a neighbour at another place.", within_words(network),
      percent(points$apart), x = rounding %||% crowding, i = within_hint(network)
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
