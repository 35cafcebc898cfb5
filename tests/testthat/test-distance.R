skip_if_not_installed("dbscan")

places <- withr::with_seed(1, {
  people <- data.frame(id = 1:400, east = runif(400, 0, 20), north = runif(400, 0, 20))
  people$village <- people$east %/% 4 + 5 * (people$north %/% 4) + 1
  people$arm <- c(0.3, 0.7)[people$village %% 2 + 1]
  people[c("x", "s", "time")] <- list(rnorm(400), runif(400, 1, 3), runif(400, 1, 2))
  people$t <- rbinom(400, 1, 0.5)
  people$whole <- people$village %% 2
  people$staged <- rbinom(400, 1, people$arm)
  near <- as.matrix(dist(people[c("east", "north")])) <= 2
  people$y <- drop(near %*% people$t) + people$x + rnorm(400, sd = 0.3)
  people$cases <- rpois(400, 2 * people$time)
  people
})
on_map <- network_distance("east", "north", 1.2)
metres <- as.matrix(dist(places[c("east", "north")]))

fit_rings <- function(data = places, network = on_map, ..., misspec = misspec_all()) {
  fit_toy(data, network, ..., misspec = misspec, learners = learner_glm())
}
coin_fit <- fit_rings(propensity = 0.5)

# A double loop over units and participants, by id. `far` is from each participant to each source.
slow_pairs <- function(fit, far, breaks, unit = seq_len(nrow(far)), chance = NULL, part = 1) {
  split <- splits_of(wholes_of(open_fit(fit))[[part]]$context)[[1]]
  study <- split$study
  rows <- split$design$rows
  own <- cbind(seq_along(rows), split$t + 1)
  models <- arm_outcomes(split)
  time <- study$time[rows] %||% rep(1, length(rows))
  y <- study$y[rows]
  weight <- (study$sampling[rows] %||% 1) * (split$recording %||% 1) * !is.na(y)
  time[is.na(y)] <- 0
  y[is.na(y)] <- 0
  usual <- models$y$mean[own] / (models$time$mean[own] %||% 1)
  in_arm <- \(x) ave(weight * x, split$t, FUN = sum)
  usual <- usual + in_arm(y - time * usual) / in_arm(time)
  chance <- chance[study$id] %||% split$mechanism$propensity
  sources <- split(which(is_eligible(study)), unit[study$id][is_eligible(study)])
  do.call(rbind, lapply(sources, function(members) {
    j <- members[[1]]
    nearest <- do.call(pmin, lapply(study$id[members], \(k) far[study$id[rows], k]))
    ring <- findInterval(nearest, breaks, left.open = TRUE) + 1
    pairs <- cbind(
      j, ring, t = study$t[[j]], p = chance[[j]], size = weight * time, usual,
      residual = weight * (y - time * usual)
    )
    pairs[unit[study$id[rows]] != unit[study$id[[j]]] & ring <= length(breaks), , drop = FALSE]
  })) |> as.data.frame(row.names = NA)
}

slow_means <- function(...) {
  pairs <- slow_pairs(...)
  unname(sapply(split(pairs, pairs$ring), function(x) {
    w <- cbind((1 - x$t) / (1 - x$p), x$t / x$p)
    weighted.mean(x$usual, x$size) + colSums(w * x$residual) / colSums(w * x$size)
  }))
}

expect_slow <- function(fit, far, breaks, ...) {
  rows <- quietly(distance_effects(fit, breaks))
  expect_equal(rows$estimate[seq_along(breaks)], drop(diff(slow_means(fit, far, breaks, ...))))
  expect_ordered(rows)
  expect_true(all(rows$band.low < rows$conf.low & rows$conf.high < rows$band.high))
  invisible(rows)
}

test_that("on a map the estimate is that of a double loop, in every design", {
  rows <- expect_slow(coin_fit, metres, 1:3)
  analysed <- coin_fit$study$id[coin_fit$design$rows]
  expect_equal(cumsum(rows$units), sapply(1:3, \(r) mean(rowSums(metres[analysed, ] <= r) - 1)))
  expect_named(rows, ring_columns)
  trial <- fit_rings(treatment = "whole", assignment = assign_clusters("village"))
  expect_slow(trial, metres, c(1, 3), places$village)
  draws <- withr::with_seed(2, replicate(100, rbinom(25, 1, 0.5)[places$village]))
  drawn <- fit_rings(treatment = "whole", assignment = assign_draws(draws))
  expect_slow(drawn, metres, c(1, 3), places$village)
  stages <- \(...) fit_rings(
    treatment = "staged", assignment = assign_two_stage("village", c(0.3, 0.7), ...)
  )
  expect_slow(stages(arm = "arm"), metres, 1:2, chance = places$arm)
  others <- with(places, ave(2 * staged - 1, village, FUN = sum) - (2 * staged - 1))
  expect_slow(stages(), metres, 1:2, chance = 0.3 + 0.4 * plogis(others * log(7 / 3)))
  fixed <- transform(places, t = ave(id, village, FUN = \(x) seq_along(x) <= length(x) / 2))
  halves <- fit_rings(fixed, assignment = assign_two_stage("village", 0.5, fixed = TRUE))
  rows <- expect_slow(halves, metres, 1:2, chance = ave(fixed$t, fixed$village))
  expect_text(capture.output(rows), "treating one means not treating another")
})

test_that("so it is for rates, weights, a subset and missing outcomes", {
  people <- replace(places, "cases", replace(places$cases, 1:40, NA))
  fit <- fit_rings(people, formula = cases ~ x + offset(log(time)), weights = "s", subset = x > -1)
  expect_slow(fit, metres, 1:2)
  means <- slow_means(fit, metres, 1:2)
  expect_equal(distance_effects(fit, 1:2, scale = "ratio")$estimate, means[2, ] / means[1, ])
  shown <- distance_effects(fit, 1:2, scale = "effectiveness")
  expect_equal(shown$band.low, 1 - distance_effects(fit, 1:2, scale = "ratio")$band.high)
  expect_equal(distance_effects(fit, 1:2, per = 10)$estimate, 10 * drop(diff(means)))
})

test_that("steps follow the ties' direction, and pass through the ineligible and the unknown", {
  people <- transform(toy$people, can = id %% 5 > 0)
  people$t[!people$can] <- 0
  people$t[c(1, 2, 3)] <- NA
  fit <- fit_rings(people, toy$ties, direction = "out", eligible = "can", propensity = 0.5)
  steps <- igraph::distances(toy_graph(directed = TRUE), mode = "out")
  rows <- expect_slow(fit, steps, c(1, 3))
  expect_equal(rows$among, rep(c("eligible", "ineligible"), each = 2))
  expect_equal(rows$estimate[3:4], drop(diff(slow_means(fit, steps, c(1, 3), part = 2))))
})

test_that("people may share a place, and degrees give metres", {
  people <- transform(places, east = 179.95 + village %% 5 / 50, north = 60 + village %/% 5 / 100)
  fit <- fit_rings(people, network_distance("east", "north", 500, lonlat = TRUE), propensity = 0.5)
  radians <- people[c("east", "north")] * pi / 180
  half <- \(x) sin(outer(x, x, "-") / 2)^2
  far <- with(radians, half(north) + outer(cos(north), cos(north)) * half(east))
  rows <- expect_slow(fit, 2 * earth_radius * asin(sqrt(far)), c(0, 1300, 1800))
  expect_text(capture.output(rows), "In the same place", "Over 0 to 1,300 m away")
})

test_that("its mean over all assignments of a small design is near the enumerated truth", {
  # Fourteen villages around a circle, and a response that is not additive in the two beside one.
  angle <- 2 * pi * (1:140) / 140
  people <- data.frame(id = 1:140, east = cos(angle), north = sin(angle))
  people$village <- (people$id - 1) %/% 10 + 1
  outcome <- function(t) {
    beside <- t[c(14, 1:13)] + t[c(2:14, 1)]
    (0.5 * t + sqrt(beside))[people$village]
  }
  people$t <- people$village %% 2
  people$y <- outcome(1:14 %% 2) + people$id / 100
  fit <- fit_rings(
    people, network_distance("east", "north", 0.1), y ~ 1,
    assignment = assign_clusters("village"), population = "each"
  )
  split <- any_split(open_fit(fit))
  units <- assigned_units(split)
  village <- people$village[split$study$id]
  homes <- outer(1:14, village, "==") + 0
  sums <- ring_sums(split$study, units$members, units$of, 0.46, homes, 1L)[, 1, ]
  all <- as.matrix(expand.grid(rep(list(0:1), 14)))
  y <- t(apply(all, 1, outcome))[, seq(1, 140, 10)]
  truth <- mean(y[all[, 2] == 1, 1]) - mean(y[all[, 2] == 0, 1])
  # Turning the circle changes nothing, so one assignment stands for all that it turns into.
  turns <- sapply(0:13, \(by) all %*% 2^((0:13 + by) %% 14))
  times <- tabulate(do.call(pmin, as.data.frame(turns)) + 1, nrow(all))
  kept <- which(times > 0 & pmin(rowSums(all), 14 - rowSums(all)) >= fewest_units)
  estimates <- vapply(kept, FUN.VALUE = 0, function(k) {
    residual <- y[k, ] - 0.5 * all[k, ]
    one <- rbind(pairs = 1, size = 1, predicted = 0, residual, events = 1, others = 1) %*% sums
    one <- array(one, c(6, 1, 14), list(rownames(one), NULL, NULL))
    units$t <- all[k, village[match(1:14, units$of)]]
    cells <- lapply(0:1, \(arm) ring_cell(one, 1, arm, units, split$settings$measured))
    ring_bound(cells[[2]])$mean - ring_bound(cells[[1]])$mean
  })
  # Two of the thirteen other villages are in the ring, and centring takes about that share away.
  expect_within(weighted.mean(estimates, times[kept]) / truth, 1 - 1 / 13, 0.04)
})

test_that("bounds under confounding are those of a linear programme", {
  skip_if_not_installed("lpSolve")
  fit <- fit_rings(misspec = misspec_all(cutoff = 0.1, confounding = 1.5))
  pairs <- slow_pairs(fit, metres, 1)
  ends <- sapply(0:1, function(arm) {
    x <- pairs[pairs$t == arm, ]
    p <- tapply(if (arm == 1) x$p else 1 - x$p, x$j, mean)
    size <- c(rowsum(x$size, x$j)) / p
    each <- diag(length(p))
    sapply(c("min", "max"), function(goal) {
      lpSolve::lp(
        goal, c(rowsum(x$residual, x$j)) / p / sum(size), rbind(size, each, each),
        rep(c("=", ">=", "<="), c(1, length(p), length(p))),
        c(sum(size), p + (1 - p) / 1.5, p + (1 - p) * 1.5)
      )$objval
    })
  })
  rows <- distance_effects(fit, 1)
  expect_equal(c(rows$lower, rows$upper), unname(ends[, 2] - rev(ends[, 1])), tolerance = 1e-5)

  tipping <- tipping_points(fit, breaks = 1, errors = c("contacts", "confounding"))
  own <- as.data.frame(tipping)[tipping$estimand == "distance", ]
  expect_equal(c(own$held.ci[[1]], own$from, own$to), c(Inf, 0, 0, 1, 1))
  low <- function(gamma) {
    distance_effects(quietly(update(fit, misspec_all(confounding = gamma))), 1)$conf.low
  }
  expect_gt(low(own$held.ci[[2]]), 0)
  expect_lte(low(own$strength.ci[[2]]), 0)
})

test_that("the variance is over units, with the products of those that are near", {
  pairs <- slow_pairs(coin_fit, metres, 1)
  sums <- rowsum(pairs[c("size", "residual")], pairs$j)
  j <- as.integer(rownames(sums))
  t <- coin_fit$study$t[j]
  in_arm <- \(x) ave(x, t, FUN = sum)
  e <- (2 * t - 1) * with(sums, (residual - size * in_arm(residual) / in_arm(size)) / in_arm(size))
  near <- metres[coin_fit$study$id[j], coin_fit$study$id[j]] <= 1 + 1.2
  variance <- min(sum(outer(e, e) * near) / (1 - mean(near)), 2 * sum(e^2))
  expect_gt(variance, 1.2 * sum(e^2))
  expect_equal(distance_effects(coin_fit, 1)$std.error, sqrt(variance), tolerance = 0.01)
})

test_that("friends who choose alike are compared given each other's treatments", {
  withr::local_seed(3)
  people <- data.frame(id = 1:2000, home = rep(1:400, each = 5))
  liking <- rbeta(400, 2, 2)[people$home]
  people$t <- rbinom(2000, 1, liking)
  others <- ave(people$t, people$home, FUN = sum) - people$t
  study <- list(
    t = people$t, cluster = people$home, graph = new_graph(integer(), integer(), 2000),
    direction = "both"
  )
  expect_within(chance_among_alike(study, rep(0.5, 2000)), (2 + others) / 8, 0.06)
  study$t <- rep_len(c(1, 1, 0, 0, 0), 2000)
  expect_equal(chance_among_alike(study, rep(0.4, 2000)), rep(0.4, 2000))
})

test_that("a clear effect beyond the reach is a finding, until the doubt allows for it", {
  breaks <- c(1.2, 2, 2.4)
  rows <- expect_warned(distance_effects(coin_fit, breaks), "reach", "reach, 1.2", "`reach = 0.8`")
  expect_text(capture.output(rows), "every ring out to 2.", "An unclear ring does not show")
  wider <- quietly(update(coin_fit, misspec_all(reach = 0.8)))
  expect_no_warning(allowed <- distance_effects(wider, breaks))
  expect_equal(allowed$band.low, rows$band.low)
  expect_warned(distance_effects(coin_fit, c(1, 9)), "crowded_ring", "1 to 9 away")
  void <- expect_no_warning(distance_effects(with_warning(coin_fit, "design_fit"), breaks))
  expect_text(capture.output(void), "no verdict")
  expect_s3_class(rows[1, ], "data.frame", exact = TRUE)

  skip_if_not_installed("ggplot2")
  drawn <- ggplot2::ggplot_build(plot(rows))$data
  expect_equal(c(drawn[[1]]$ymin, drawn[[3]]$xintercept), c(rows$band.low, 1.2))
  expect_text(section_text(coin_fit, "distance", draw = FALSE), "How far it reaches", "reach, 1.2")
})

test_that("what has no distances, and bad or costly breaks, are refused", {
  groups <- fit_rings(network = network_groups("village"))
  expect_refused(distance_effects(groups), "distance", "`coverage_effects()`")
  expect_refused(tipping_points(groups, breaks = 1), "distance", "Closed groups")
  expect_refused(distance_effects(coin_fit, c(2, 1)), "argument", "increasing")
  expect_refused(distance_effects(clean_fit, 1.5), "argument", "whole numbers")
  expect_true(is.na(distance_effects(coin_fit, c(0, 1))$estimate[[1]]))
  local_limits(visited_pairs = 1e4)
  expect_refused(distance_effects(coin_fit, 10), "limit", "shorter `breaks`")
})

test_that("the sums do not depend on threads", {
  study <- coin_fit$study
  each <- list(start = 0:20000, node = rep(0:399, 50))
  sums <- \(threads) ring_sums(study, each, 1:400, c(2, 6), t(study$y), threads)
  expect_identical(sums(1L), sums(2L))
})
