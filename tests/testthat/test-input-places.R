# Coordinates, and the spatial classes of other packages.

skip_if_not_installed("dbscan")

near <- function(x = "lon", y = "lat") network_distance(x, y, 200, lonlat = TRUE)
planar <- network_distance("east", "north", 200)

test_that("swapped degrees are named under their usual names", {
  pairs <- list(
    c("LONGNUM", "LATNUM"), c("hhlon", "hhlat"), c("decimalLongitude", "decimalLatitude"),
    c("x_coord", "y_coord"), c("POINT_X", "POINT_Y"), c("X", "Y"), c("Easting", "Northing")
  )
  for (names in pairs) {
    people <- renamed(census, c("lon", "lat"), names)
    expect_warned(read_homes(people, near(names[[2]], names[[1]])), "coordinates", "swapped")
    expect_silent(read_homes(people, near(names[[1]], names[[2]])))
  }
})

test_that("coordinates that are coarser than the reach are named", {
  rounded <- function(columns, step, rows = TRUE) {
    census[rows, columns] <- step * round(census[rows, columns] / step)
    census
  }
  degrees <- c("lon", "lat")
  expect_warned(read_homes(rounded(degrees, 0.01), near()), "within", "rounded to 0.01 degrees")
  expect_warned(read_homes(rounded(degrees, 0.1), near()), "within", "rounded to 0.1 degrees")
  expect_warned(read_homes(rounded(degrees, 0.01, 1:240), near()), "within", "50% of people")
  expect_warned(read_homes(rounded(c("east", "north"), 250), planar), "within", "rounded to 250")
  centroids <- transform(census, east = 1003 * village^1.1, north = ave(north, village))
  expect_warned(read_homes(centroids, planar), "within", "10 distinct places")
  expect_silent(read_homes(rounded(degrees, 1e-4), near()))
  expect_silent(read_homes(rounded(c("east", "north"), 200), planar))
})

test_that("sf tables and their neighbour lists work, or the error gives the conversion", {
  skip_if_not_installed("sf")
  points <- sf::st_as_sf(census[c("id", "x", "t", "y", "east", "north")], coords = 5:6)
  expect_refused(read_homes(points, planar), "coordinates", "st_coordinates")
  expect_refused(read_homes(census, points), "argument", "network_distance")
  columns <- cbind(points, sf::st_coordinates(points))
  expect_equal(
    read_homes(columns, network_distance("X", "Y", 200))$graph, read_homes(census, planar)$graph
  )
  ties <- sf::st_is_within_distance(points, dist = 200)
  expect_read_as(read_homes(points, ties, formula = y ~ .), read_homes(census, as.matrix(ties)))
  expect_refused(read_homes(points, sf::st_intersects(points, points[1:9, ])), "network", "two sf")
})

test_that("a neighbour list that is named after the rows is matched to them", {
  people <- transform(census[480:1, ], id = 1:480)
  ring <- lapply(1:480, function(i) c(i %% 480 + 1, (i + 478) %% 480 + 1, (i + 239) %% 480 + 1))
  ring[c(1, 3)] <- list(c(ring[[1]], 3), c(ring[[3]], 1))
  named <- structure(ring, class = "nb", region.id = rownames(people))
  plain <- structure(ring, class = "nb")
  expect_read_as(read_homes(people, named, id = "id"), read_homes(people, plain))
})

test_that("the weights of a listw are those that were given, in any style", {
  skip_if_not_installed("spdep")
  homes <- census[census$line == 1, ]
  places <- as.matrix(homes[c("east", "north")])
  ties <- spdep::dnearneigh(places, 0, 500, row.names = homes$id)
  closeness <- lapply(spdep::nbdists(ties, places), function(distance) 1 / distance)
  for (style in c("B", "W")) {
    graph <- read_homes(homes, spdep::nb2listw(ties, closeness, style), id = "id")$graph
    ends <- cbind(rep(1:120, row_sizes(graph)), graph$node + 1)
    expect_equal(tie_weights(graph, "weight"), 1 / as.matrix(dist(places))[ends])
  }
  expect_equal(read_homes(homes, spdep::nb2listw(ties))$graph, read_homes(homes, ties)$graph)
})
