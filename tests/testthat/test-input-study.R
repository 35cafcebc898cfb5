# Groups, distances, rates, designs and labels, as the first stage hands them on.

read <- function(data, network = network_groups("home"), formula = y ~ x, ..., direction = NULL) {
  roles <- list(treatment = "t", ...)
  read_study(formula, data, network, roles, rlang::quo(NULL), direction)
}

notes <- function(...) record(read(...))$notes

homes <- withr::with_seed(1, transform(
  toy$people,
  home = paste0("h", sample(70, 300, replace = TRUE)), days = sample(30:90, 300, replace = TRUE),
  east = runif(300, 0, 1000), north = runif(300, 0, 1000)
)[sample(300), ])

pairs_where <- function(tied, id = homes$id) {
  cells <- which(tied & upper.tri(tied), arr.ind = TRUE)
  data.frame(from = id[cells[, 1]], to = id[cells[, 2]])
}

test_that("groups read as the edge list of their cliques does", {
  people <- transform(homes, t = replace(t, 1:25, NA), home = replace(home, 21:40, c(NA, " ")))
  groups <- expect_warned(read(people), "dropped_ties", "`misspec_all(contacts = 0)`")
  same <- outer(people$home, people$home, "==") & people$home != " "
  cliques <- quietly(read(people, pairs_where(same), cluster = "home"))
  parts <- c(
    "id", "t", "y", "covariates", "cluster", "totals", "unknown", "analysable", "direction"
  )
  expect_identical(groups[parts], cliques[parts])
  expect_identical(groups$flow[c("ties", "dropped")], cliques$flow[c("ties", "dropped")])
  expect_identical(groups$graph, structure(list(group = cliques$cluster), class = "group_graph"))
  expect_equal(groups$flow$excluded[["group not recorded"]], 15)
  expect_equal(groups$names[c("cluster", "group")], list(cluster = "home", group = "home"))
})

test_that("groups need no id, and `.` leaves them out", {
  people <- homes[c("x", "t", "y", "home")]
  study <- read(people, formula = y ~ .)
  expect_named(study$covariates, "x")
  expect_equal(study$y, people$y[study$id])
  expect_equal(read(cbind(people, id = 1:2))$y, study$y)
  expect_refused(read(homes, network_groups("id")), "network", "same `id`")
  expect_refused(network_groups(home), "argument", "in quotes")
  expect_warned(read(transform(homes, home = replace(home, 1:40, "unknown"))), "codes", "unknown")
  expect_output(print(network_groups("home")), "same `home`")
})

test_that("totals count everyone with a known treatment, member or not", {
  people <- transform(homes, village = id %% 7, t = replace(t, 1:9, NA))
  study <- quietly(read(people, cluster = "village"))
  by_village <- split(people$t, people$village)[as.character(unique(study$data$village))]
  expect_equal(study$totals$size, unname(sapply(by_village, function(t) sum(!is.na(t)))))
  expect_equal(study$totals$treated, unname(sapply(by_village, sum, na.rm = TRUE)))
  expect_gt(sum(study$totals$size), length(study$t))
})

test_that("unknown contacts are distinct, and follow the direction", {
  people <- data.frame(id = 1:4, x = 1:4, t = c(0, 1, 0, NA), y = 1:4)
  ties <- data.frame(
    from = c(1, 2, 1, 1, 1, 4, 8, 1, 3, 3), to = c(2, 3, 9, 9, 4, 1, 2, NA, 3, 1)
  )
  unknown <- function(direction) quietly(read(people, ties, direction = direction))$unknown
  expect_identical(unknown("both"), c(2L, 1L, 0L))
  expect_identical(unknown("out"), c(2L, 0L, 0L))
  expect_identical(unknown("in"), c(1L, 1L, 0L))
})

test_that("neighbours within a distance are those of the full matrix, nearest first", {
  skip_if_not_installed("dbscan")
  points <- 5e6 + 0.1 * as.matrix(expand.grid(1:7, 1:7))[c(1:49, 1, 1), ]
  exact <- unname(as.matrix(dist(round(10 * (points - 5e6)))))
  near <- neighbours_within(points, 0.2)
  for (i in 1:51) {
    entries <- row_entries(near, i)
    expect_setequal(near$node[entries] + 1, setdiff(which(exact[i, ] <= 2), i))
    expect_equal(near$distance[entries], sort(exact[i, near$node[entries] + 1]) / 10,
                 tolerance = 1e-7)
  }
  across <- neighbours_within(sphere_points(c(179.5, -179.5, 0), c(0, 0, 90)), 2e5)
  expect_equal(across, list(
    start = c(0L, 1L, 2L, 2L), node = 1:0, distance = rep(earth_radius * pi / 180, 2)
  ))
  expect_refused(neighbours_within(matrix(0, 1e4, 2), 1), "limit", "neighbours")
})

test_that("a distance reads as its edge list does, with the isolated last", {
  skip_if_not_installed("dbscan")
  people <- transform(homes, t = replace(t, 1:20, NA), east = replace(east, 21:25, NA))
  study <- quietly(read(people, network_distance("east", "north", 50)))
  apart <- sqrt(outer(people$east, people$east, "-")^2 + outer(people$north, people$north, "-")^2)
  listed <- quietly(read(people, pairs_where(apart <= 50)))
  tied <- which(listed$analysable)
  expect_length(study$t, 275)
  expect_equal(which(study$analysable), tied)
  expect_identical(study$id[tied], listed$id[tied])
  expect_identical(study$graph$node, listed$graph$node)
  expect_identical(study$unknown[tied], listed$unknown[tied])
  expect_identical(study$flow[c("ties", "dropped")], listed$flow[c("ties", "dropped")])
  expect_equal(study$space$points, cbind(study$data$east, study$data$north))
  expect_equal(study$flow$excluded[["coordinates not recorded"]], 5)
})

test_that("coordinates in the wrong units or order are named", {
  skip_if_not_installed("dbscan")
  people <- transform(homes, a = 100.5 + east / 1e5, b = 23.3 + north / 1e5)
  at <- function(..., data = people) read(data, network_distance(...))
  expect_equal(expect_silent(at("a", "b", 100, TRUE))$space$unit, "m")
  expect_refused(at("a", "b", 100), "coordinates", "`lonlat = TRUE`")
  expect_warned(at("a", "b", 0.001), "coordinates", "look like degrees")
  expect_refused(at("b", "a", 100, TRUE), "coordinates", "swapped")
  expect_refused(at("east", "north", 100, TRUE), "coordinates", "impossible")
  expect_refused(at("a", "b", 0.1, TRUE), "coordinates", "kilometres")
  expect_warned(at("a", "b", 5, TRUE), "within", "kilometres")
  zeros <- transform(people, a = replace(a, 1:3, 0), b = replace(b, 1:3, 0))
  expect_warned(at("a", "b", 100, TRUE, data = zeros), "coordinates", "both 0 for 3")
  named <- transform(people, lat = b, lon = a - 60)
  expect_warned(at("lat", "lon", 100, TRUE, data = named), "coordinates", "swapped")
  named[1:2, c("lat", "lon")] <- named[1:2, c("lon", "lat")]
  expect_warned(at("lon", "lat", 100, TRUE, data = named), "coordinates", "swapped for 2")
  expect_output(print(network_distance("a", "b", 100, TRUE)), "within 100 m")
})

test_that("every way to write a rate gives the same events and time", {
  people <- homes[c("id", "home", "x", "t", "sick", "days")]
  rate <- read(people, formula = sick ~ . + offset(log(days)))
  expect_equal(rate$time, rate$data$days)
  expect_named(rate$covariates, "x")
  expect_equal(rate$names[c("outcome", "time")], list(outcome = "sick", time = "days"))
  expect_null(read(homes)$time)
  people <- transform(people, entry = as.Date("2020-01-01") + id, status = sick + 1)
  forms <- c(
    Surv(days, sick) ~ x, survival::Surv(event = status, time = days) ~ x,
    Surv(entry, entry + days, sick == 1) ~ x, sick ~ stats::offset(log(days)) + x
  )
  parts <- c("y", "time", "covariates")
  for (form in forms) expect_equal(read(people, formula = form)[parts], rate[parts])
  skip_if_not_installed("survival")
  people$end <- survival::Surv(people$days, people$status)
  expect_equal(read(people, formula = end ~ x)[parts], rate[parts])
})

test_that("impossible person-time is refused, and unusable time is counted", {
  rate <- function(..., formula = sick ~ x + offset(log(days))) {
    record(read(transform(homes, ...), formula = formula))
  }
  expect_refused(rate(days = -days), "time", "`days` is negative")
  expect_refused(rate(sick = -sick), "outcome", "negative")
  expect_refused(rate(days = 0), "time", "an event")
  expect_refused(rate(formula = sick ~ offset(days)), "formula", "`offset(log(time))`")
  expect_refused(rate(formula = Surv(days, id %% 3) ~ x), "outcome", "0, 1, 2")
  expect_refused(rate(formula = Surv(days, sick, type = "left") ~ x), "formula", "censoring")
  people <- transform(homes, days = replace(days, id <= 9, NA), sick = sick * (id > 12))
  people$days[people$id %in% 10:12] <- 0
  lost <- record(read(people, formula = Surv(days, sick) ~ x))
  expect_equal(is.na(lost$value$y), lost$value$id <= 12)
  expect_text(lost$notes, "missing for 9", "is 0 for 3")
})

test_that("labels come from the columns, unless the user gives others", {
  people <- transform(homes, sick = factor(sick, 0:1, c("no", "yes")))
  attr(people$x, "label") <- "Age"
  attr(people$sick, "label") <- "Q17"
  attr(people$t, "labels") <- c(no = 0)
  study <- read(people, formula = sick ~ x, labels = list(sick = "{cholera}"))
  expect_equal(study$labels, c(sick = "{cholera}", x = "Age"))
  expect_equal(study$names$event, "yes")
  expect_null(read(homes, formula = sick ~ x)$names$event)
  expect_refused(read(homes, labels = c(sik = "a")), "column", "Did you mean `sick`")
  expect_refused(read(homes, labels = "a"), "argument", "`labels`")
})

villages <- function(size, treated) {
  t <- unlist(Map(function(n, k) as.integer(seq_len(n) <= k), size, treated))
  data.frame(home = rep(LETTERS[seq_along(size)], size), t, x = seq_along(t), y = seq_along(t))
}

test_that("a cluster trial has a profile for each chance", {
  people <- transform(villages(c(2, 3, 2), c(2, 0, 0)), p = ifelse(home == "B", 0.2, 0.5))
  study <- read(people, assignment = assign_clusters("home", "p"))
  expect_equal(study$propensity, people$p)
  expect_equal(study$assignment, list(
    label = "by cluster (`home`), with the chance in `p`", profile = c(1, 2, 1),
    weight = rbind(c(0.5, 0.5), c(0.8, 0.2)), share = rbind(0:1, 0:1), size = NULL, arm = 0:1
  ))
  design <- assign_clusters("home")
  expect_output(print(design), "assigned by cluster \\(`home`\\), with chance 0.5")
  expect_refused(read(villages(2:3, 2:1), assignment = design), "assignment", "\"B\", 1 of 3")
  expect_refused(read(people, assignment = design, cluster = "x"), "assignment", "`cluster`")
  expect_refused(read(people, assignment = design, propensity = 0.5), "assignment", "`propensity`")
  by_column <- function(p) read(replace(people, "p", p), assignment = assign_clusters("home", "p"))
  expect_refused(by_column(list(1:7 / 10)), "assignment", "several", "\"A\"")
  expect_refused(by_column(0), "assignment", "no chance", "\"A\"")
})

test_that("two stages of coins refuse only what is all but impossible", {
  design <- assign_two_stage("home", c(0.3, 0.6), c(0.25, 0.75))
  study <- read(villages(c(10, 10), c(0, 10)), assignment = design)
  expect_equal(study$propensity, rep(0.525, 20))
  expect_equal(study$assignment$share, cbind(0.3, 0.6))
  expect_refused(read(villages(c(9, 99), c(3, 99)), assignment = design), "assignment", "\"B\"")
  expect_refused(assign_two_stage("home", c(30, 60)), "argument", "`coverage`")
  expect_refused(assign_two_stage("home", c(0.3, 0.6), c(0.5, 0.6)), "argument", "adding up")
})

test_that("fixed numbers are rounded as the data were", {
  design <- assign_two_stage("home", c(0.3, 0.7), fixed = TRUE)
  fixed <- function(treated) record(read(villages(c(10, 9, 9), treated), assignment = design))
  numbers <- function(read) with(read$value$assignment, share * size)
  expect_equal(numbers(fixed(c(3, 3, 6))), rbind(c(3, 7), c(3, 6)))
  expect_equal(numbers(fixed(c(3, 2, 6))), rbind(c(3, 7), c(2, 6)))
  expect_text(fixed(c(7, 3, 7))$notes, "rounded up")
  random <- fixed(c(3, 2, 7))
  expect_equal(numbers(random), rbind(c(3, 3, 7, 7), c(2, 3, 6, 7)))
  expect_equal(random$value$assignment$arm, c(0.3, 0.3, 0.7, 0.7))
  expect_equal(random$value$propensity, rep(0.5, 28))
  expect_refused(fixed(c(4, 3, 6)), "assignment", "\"A\", 4 of 10")
  gaps <- transform(villages(c(10, 10), c(3, 7)), t = replace(t, 1:2, NA))
  expect_equal(quietly(read(gaps, assignment = design))$assignment$size, 10)
})

test_that("draws follow their rows, and must allow the data", {
  people <- transform(villages(c(2, 2, 1, 2), c(2, 0, 1, 0)), id = 7:1)
  draws <- withr::with_seed(1, matrix(rbinom(400, 1, 0.5), 4))[c(1, 1, 2, 2, 3, 4, 4), ]
  drawn <- record(read(people, assignment = assign_draws(draws)))
  members <- c(7, 6, 4:1)
  expect_identical(drawn$value$assignment$draws, matrix(as.raw(t(draws[members, ])), 100))
  expect_equal(drawn$value$propensity, rowMeans(draws)[members])
  expect_text(drawn$notes, "at most 0.05")
  coins <- assign_draws(outer(1:300, 1:4, function(i, j) (i + j) %% 4 == 0))
  quarter <- with_column("t", as.integer(1:300 %% 4 == 0))
  expect_equal(read(quarter, toy$ties, assignment = coins)$propensity, rep(0.25, 300))
  refused <- function(data, draws, ...) {
    expect_refused(read(data, assignment = assign_draws(draws, "home")), "assignment", ...)
  }
  refused(transform(people, t = replace(t, 1, 0)), draws, "\"A\"", "all of that cluster")
  refused(people, draws * (1:7 != 2), "row 2", "\"A\"")
  refused(people, draws[-1, ], "6 rows")
  refused(people, draws[, 1:99], "at least 100")
  expect_refused(assign_draws(draws * 2), "argument", "not 2")
})

test_that("people with no outcome stay in the target population", {
  parts <- c("analysable", "selected", "flow")
  expect_identical(read(transform(homes, y = replace(y, 1:30, NA)))[parts], read(homes)[parts])
})
