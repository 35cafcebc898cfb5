rows <- period_rows_of()
fit <- fit_periods(rows, propensity = "p", misspec = misspec_all(cutoff = 0.2))

# A ring with chords, and the same ties written out afresh for each period.
ring <- withr::with_seed(2, {
  data.frame(from = 1:600, to = c(2:600, 1, sample(600)), w = runif(1200))
})
ring <- ring[ring$from != ring$to & !duplicated(t(apply(ring[1:2], 1, sort))), ]
read_rows <- function(rows, network, ..., id = "id") {
  roles <- list(treatment = "t", id = id, ...)
  quietly(read_study(y ~ x, rows, network, roles, rlang::quo(NULL), NULL))
}

test_that("one period gives exactly the fit without it", {
  one <- rows[rows$wave == 2, ]
  one$y[1:20] <- NA
  plain <- quietly(spill_bounds(
    y ~ x, one, ring, "t", "id", learners = learner_glm(), folds = 2, seed = 1
  ))
  expect_identical(tidy(fit_periods(one, ring)), tidy(plain))
})

test_that("neighbours are the period's rows, though the ties are held once", {
  rows$t[seq(5, nrow(rows), 17)] <- NA
  rows$can <- !rows$t %in% 0 | seq_len(nrow(rows)) %% 5 > 0
  study <- read_rows(rows, ring, period = "wave", eligible = "can")
  graph <- study$graph
  expect_length(graph$people$node, 2 * sum(ring$from %in% rows$id & ring$to %in% rows$id))
  steps <- igraph::distances(igraph::graph_from_data_frame(ring[1:2], FALSE, data.frame(1:600)))
  own <- study$data
  some <- seq(1, nrow(own), 13)
  for (radius in 1:2) {
    within <- function(i, among) {
      which(among$wave == own$wave[[i]] & steps[own$id[[i]], among$id] %in% seq_len(radius))
    }
    expected <- lapply(some, \(i) intersect(within(i, own), which(own$can)))
    near <- balls(graph, some, radius, 1L)
    listed <- split(near$node + 1L, factor(rep(seq_along(some), row_sizes(near)), seq_along(some)))
    expect_equal(unname(lapply(listed, sort)), expected)
    expect_equal(ball_sizes(graph, some, radius, 1L), lengths(expected))
    gaps <- lapply(some, within, rows[is.na(rows$t), ])
    expect_equal(unknown_rows(graph, some, radius, 1L), lengths(gaps))
  }
  near <- balls(graph, some, 1, 1L)
  expect_equal(neighbour_sums(graph, own$x)[some], c(neighbour_sums(near, own$x)))
  pair <- \(a, b) paste(pmin(a, b), pmax(a, b))
  ends <- pair(own$id[rep(some, row_sizes(near))], own$id[near$node + 1L])
  expect_equal(
    neighbour_weights(list(weights = "w"), study, some),
    ring$w[match(ends, pair(ring$from, ring$to))]
  )
})

test_that("groups, ties and distances that join the same people give the same estimates", {
  skip_if_not_installed("dbscan")
  pairs <- merge(unique(rows[c("id", "home")]), unique(rows[c("id", "home")]), by = "home")
  rows$north <- rows$id %% 4 / 10
  rows$east <- 10 * rows$home
  networks <- list(
    data.frame(from = pairs$id.x, to = pairs$id.y), network_distance("east", "north", 1)
  )
  tied <- rows[ave(rows$t, rows$home, rows$wave, FUN = length) > 1, ]
  for (network in networks) {
    other <- fit_periods(
      tied, network, propensity = "p", cluster = "home", misspec = misspec_all(cutoff = 0.2)
    )
    expect_equal(tidy(other)[c("lower", "upper")], tidy(fit)[c("lower", "upper")], tolerance = 1e-6)
    covariance <- \(fit) fit$parts[[2]]$estimates[[1]]$dependent
    expect_equal(covariance(other), covariance(fit), tolerance = 1e-6)
  }
})

test_that("a wider reach takes in more neighbours, all from the same period", {
  skip_if_not_installed("dbscan")
  rows$east <- rows$id
  rows$north <- 0
  wide <- fit_periods(rows, network_distance("east", "north", 2), misspec = misspec_all())
  split <- widest_split(split_of(wide), new_errors(reach = 2, within = 2))
  own <- wide$study$data[wide$design$rows, ]
  count <- \(i) sum(rows$t[rows$wave == own$wave[[i]] & abs(rows$id - own$id[[i]]) %in% 1:4])
  expect_equal(split$design$treated, vapply(seq_len(nrow(own)), count, 0))
})

test_that("scores are summed by person before the sum over pairs", {
  tied <- open_fit(fit_periods(rows, ring, population = "common", misspec = misspec_all()))
  own <- tied$study$data[tied$design$rows, ]
  population <- new_population(part_of(tied)$context)
  population[c("group", "group_size")] <- list(0L * population$group, length(population$group))
  score <- own$y - mean(own$y)
  steps <- igraph::distances(igraph::graph_from_data_frame(ring[1:2], FALSE, data.frame(1:600)))
  sums <- rowsum(score, own$id)
  people <- as.integer(rownames(sums))
  expected <- drop(crossprod(sums, (steps[people, people] <= 2) %*% sums)) / nrow(own)^2
  found <- score_covariance(population, rbind(own$y))$dependent
  expect_equal(c(found) * (1 - population$share), expected)
  expect_true(all(tapply(tied$parts[[1]]$nuisances[[1]]$fold, tied$study$id, var) %in% c(0, NA)))
})

test_that("someone who moves has new neighbours, and depends on both groups", {
  moved <- rows$id %% 7 == 0 & rows$wave == 3
  rows$home[moved] <- rows$home[moved] %% 150 + 1
  moving <- open_fit(fit_periods(rows, population = "common", misspec = misspec_all()))
  own <- moving$study$data[moving$design$rows, ]
  expect_equal(moving$design$treated, ave(own$t, own$home, own$wave, FUN = sum) - own$t)
  expect_true(all(tapply(moving$parts[[1]]$nuisances[[1]]$fold, own$id, var) %in% c(0, NA)))
  first <- own$home[match(own$id, own$id)]
  related <- outer(own$home, own$home, "==") | outer(first, first, "==")
  score <- own$y - mean(own$y)
  population <- new_population(part_of(moving)$context)
  expect_equal(
    c(score_covariance(population, rbind(own$y))$dependent) * (1 - population$share),
    drop(score %*% related %*% score) / nrow(own)^2
  )
})

test_that("the period's type, the rows' order and empty rows change nothing", {
  same <- function(rows) {
    expect_same_table(fit_periods(rows, propensity = "p", misspec = misspec_all(cutoff = 0.2)), fit)
  }
  same(transform(rows, wave = as.Date("2021-01-01") + 30 * wave)[rev(seq_len(nrow(rows))), ])
  same(rows[c(NA, seq_len(nrow(rows)), NA), ])
  named <- transform(rows, wave = paste("week", 8 + wave))
  expect_equal(read_rows(named, ring, period = "wave")$calendar$values, paste("week", 9:11))
})

test_that("a row with no outcome is only a neighbour, and is not weighted up", {
  rows$y[rows$wave == 3 & rows$id %% 3 == 0] <- NA
  rows$t[rows$wave == 1] <- 0
  later <- fit_periods(rows, misspec = misspec_all())
  expect_null(later$parts[[1]]$nuisances[[1]]$recorded)
  expect_false(anyNA(later$study$y[later$design$rows]))
  expect_equal(later$study$data$wave[later$design$rows] > 1, rep(TRUE, nobs(later)))
  own <- later$study$data
  treated <- ave(own$t, own$home, own$wave, FUN = sum) - own$t
  expect_equal(later$design$treated, treated[later$design$rows])
  expect_text(printed(later), "among those still at risk")
})

test_that("the learned law fits though homes go together more at some times than others", {
  rows <- period_rows_of(900, periods = 2)
  shared <- withr::with_seed(3, rnorm(900, sd = 3)[rows$home])
  rows$t <- withr::with_seed(4, rbinom(nrow(rows), 1, plogis(shared * (rows$wave == 2))))
  learned <- fit_periods(
    rows, exposure_law = "learned", population = "common", misspec = misspec_all()
  )
  expect_true(all(learned$parts[[1]]$law_check$fits))
  # Given that one is treated, all three housemates are with this chance.
  moment <- \(k) integrate(\(u) plogis(u)^k * dnorm(u, sd = 3), -Inf, Inf)$value
  mechanism <- split_of(learned)$mechanism
  grid <- grid_of(mechanism)
  all_three <- expected_values(mechanism, cbind(grid$k == 3))[, 2]
  full <- learned$design$size == 3
  wave <- learned$study$period[learned$design$rows]
  expect_within(c(tapply(all_three[full], wave[full], mean)), c(1 / 8, moment(4) / moment(1)), 0.04)
})

test_that("in a small group the learned law keeps each member's own chance", {
  rows$can <- rows$t == 1 | rows$id %% 6 > 0
  learned <- fit_periods(
    rows, exposure_law = "learned", eligible = "can", population = "common", misspec = misspec_all()
  )
  for (part in parts_of(open_fit(learned))) {
    mechanism <- splits_of(part$context)[[1]]$mechanism
    own <- part$study$data
    some <- evenly_spaced(which(part$design$size > 0), 15)
    expected <- vapply(part$design$rows[some], function(i) {
      law <- mechanism$law$laws[[own$wave[[i]]]]
      others <- setdiff(which(own$home == own$home[[i]] & own$wave == own$wave[[i]] & own$can), i)
      untreated <- \(j) plogis(-outer(law$offset, centre_odds(law, mechanism$propensity[j]), "+"))
      given <- law$weight * if (own$can[[i]]) c(untreated(i)) else 1
      weighted.mean(apply(untreated(others), 1, prod), given)
    }, 0)
    none <- expected_values(mechanism, cbind(grid_of(mechanism)$k == 0))[some, 1]
    expect_equal(none, expected, tolerance = 1e-6)
  }
})

test_that("a policy reaches its coverage in every period", {
  chance <- policy_propensity(split_of(fit)$mechanism, 0.4)
  expect_equal(unname(c(tapply(chance, fit$study$period, mean))), rep(0.4, 3))
})

test_that("a design that assigns people once is read from their first rows", {
  rows$t <- as.double(rows$id %% 4 < c(1, 3)[rows$home %% 2 + 1])
  rows <- rows[ave(rows$id, rows$home, FUN = \(id) length(unique(id))) == 4, ]
  design <- assign_two_stage("home", c(0.25, 0.75), fixed = TRUE)
  study <- read_rows(rows, ring, period = "wave", assignment = design)
  expect_equal(c(unique(study$assignment$size), unique(study$propensity)), c(4, 0.5))
  rows$t[[nrow(rows)]] <- 1 - rows$t[[nrow(rows)]]
  expect_refused(fit_periods(rows, assignment = design), "assignment", "assigns people once")
})

test_that("bad periods are refused, and repeated ids point to them", {
  expect_refused(fit_periods(transform(rows, wave = replace(wave, 7, NA))), "period", "row 7")
  expect_refused(fit_periods(rbind(rows, rows[3, ])), "id", "repeats within a `wave`")
  expect_refused(fit_periods(transform(rows, wave = x)), "limit", "split_periods()")
  expect_refused(fit_periods(transform(rows, t = wave > 1)), "period", "both treated and untreated")
  expect_refused(fit_periods(rows[names(rows) != "id"], ring, id = NULL), "id", "With `period`")
  expect_refused(
    fit_periods(transform(rows, east = id + wave), network_distance("east", "x", 2)), "coordinates",
    "Places stay fixed"
  )
  expect_refused(spill_bounds(y ~ x, rows, ring, "t", "id"), "id", "`period`")
})

test_that("output counts people and person-periods, and shows each period", {
  analysed <- fit$study$data[fit$design$rows, ]
  expect_text(
    printed(fit), "only present treatment", sprintf(
      "%s of %s person-periods, from %d people", big(nrow(analysed)), big(nrow(rows)),
      length(unique(analysed$id))
    )
  )
  expect_equal(
    name_rows("12 participants: `3 participants`", c(.periods = "wave", .rows = "cows")),
    "12 cow-periods: `3 participants`"
  )
  by_wave <- quietly(predict(fit, by = "wave", estimand = "IOE", strength = 0))
  expect_equal(by_wave$n, c(table(analysed$wave)), ignore_attr = TRUE)
  expect_true(all(by_wave$conf.low < 2 & by_wave$conf.high > 2))
  skip_if_not_installed("ggplot2")
  drawn <- plot(fit, "periods")$data
  own <- fit$study$data
  expect_equal(
    drawn$value[drawn$who == "Everyone"],
    unname(c(100 * tapply(own$t, own$wave, mean), tapply(own$y, own$wave, mean)))
  )
  expect_refused(plot(fit_toy(), "periods"), "plot", "needs a fit with `period`")
})

test_that("every method works over periods, on a fit that was saved", {
  skip_on_cran()
  skip_if_not_installed("ggplot2")
  expect_one_answer(unserialize(serialize(draw_crossing(2, over_time = TRUE)$fit, NULL)))
})

test_that("effects by distance and of uptake refuse periods by name", {
  rows <- transform(period_rows_of(), took = t)
  expect_refused(fit_periods(rows, received = "took"), "received", "one period")
  ties <- data.frame(from = 1:599, to = 2:600)
  expect_refused(distance_effects(fit_periods(rows, ties)), "distance", "one period")
})

test_that("a household's size is in people, and events are counted in the periods analysed", {
  rows <- transform(period_rows_of(periods = 6), household = home, y = as.double(y > -3))
  rows$t[rows$wave == 1] <- 0
  fit <- fit_periods(rows, network_groups("household"))
  expect_no_match(c("", fit_warnings(fit)), "many for a household")
  expect_text(printed(fit), sprintf("1 (%s rows) as the event", big(sum(rows$y[rows$wave > 1]))))
  expect_text(section_text(fit), "all or none were treated", "person-periods of untreated")
})
