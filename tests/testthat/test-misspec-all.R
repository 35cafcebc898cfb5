ten <- c(eight, 0.35, 0.65)
everyone <- patterns(ten)
seen <- c(1, 0, 1, 1, 0, 1, 0, 0, 1, 1)

# 91 and 93 hang from one person each, and 92 joins two.
outside <- rbind(hamlets$ties, data.frame(from = c(1, 1, 7, 5), to = c(91, 92, 92, 93)))
steps <- unname(igraph::distances(
  igraph::graph_from_data_frame(outside, FALSE, data.frame(c(1:10, 91:93)))
))[1:10, ]
steps[steps == 0] <- Inf

threshold <- function(k, n, cutoff = 0, weight = 0) {
  at_least((1 + weight) * k / pmax(n, 1), 0.5 + cutoff) + 0
}

joint_core <- function(mechanism, misspec) {
  misspec <- settle_misspec(misspec, mechanism$study, mechanism$design, list(threads = 1L))
  core_membership(quietly(misspec), mechanism, 1)
}

# For each assignment and node: the level under every combination of errors, or else -1. `apart`
# is the distance from each node to the ten known people, and then to the unknown.
enumerate_core <- function(level, apart, reaches, contacts, cutoffs = 0, weights = 0, most = Inf,
                           treated = everyone$treated) {
  ways <- expand.grid(
    reach = reaches, extra = 0:contacts, hidden = 0:min(most, 5), cutoff = cutoffs, weight = weights
  )
  counts <- lapply(reaches, function(reach) (apart[, 1:10] <= reach) %*% t(treated))
  each <- do.call(Map, c(ways, f = function(reach, extra, hidden, cutoff, weight) {
    unknown <- rowSums(apart[, -(1:10), drop = FALSE] <= reach) + extra
    count <- counts[[match(reach, reaches)]] + pmin(hidden, unknown)
    level(count, rowSums(apart[, 1:10] <= reach) + unknown, cutoff, weight)
  }))
  t(ifelse(Reduce(pmin, each) == Reduce(pmax, each), each[[1]], -1))
}

expect_enumerated <- function(core, mechanism, sure, working = sure) {
  own <- which(colSums(t(everyone$treated) == seen) == 10)
  rows <- mechanism$design$rows
  for (j in seq_along(mechanism$design$z)) {
    inside <- sure == mechanism$design$z[[j]] & working == mechanism$design$z[[j]]
    expect_equal(core$probability[, j], unname(colSums(everyone$chance * inside))[rows])
    expect_equal(core$in_level[, j], inside[own, rows], ignore_attr = TRUE)
  }
  expect_gt(sum(core$probability), 0)
}

test_that("the joint core equals an enumeration of every combination of errors", {
  mechanism <- hamlet_mechanism(seen, propensity = ten, ties = outside)
  working <- t(threshold((steps[, 1:10] == 1) %*% t(everyone$treated), rowSums(steps[, 1:10] == 1)))
  for (reach in 0:2) {
    for (top in c(1, 0)) {
      misspec <- misspec_all(0.04, 0.1, 1, reach, chance = c(0, top))
      sure <- enumerate_core(
        threshold, steps, 1:(1 + reach), 1, -1:1 * 0.04, -1:1 * 0.1, most = 5 * top
      )
      expect_enumerated(joint_core(mechanism, misspec)[[1]], mechanism, sure, working)
    }
  }
})

test_that("so it does for any, a count and a custom function", {
  mappings <- list(
    list(exposure_any(), 0:1, 1, function(k, ...) (k > 0) + 0),
    list(exposure_count(), 1:2, 0, function(k, ...) k),
    list(exposure_custom(\(treated, degree) pmin(treated, 2)), 1:2, 1, \(k, ...) pmin(k, 2))
  )
  for (mapping in mappings) {
    mechanism <- hamlet_mechanism(seen, NULL, mapping[[1]], mapping[[2]], ten, outside)
    core <- joint_core(mechanism, misspec_all(contacts = 1, reach = 1, chance = c(0, mapping[[3]])))
    sure <- enumerate_core(mapping[[4]], steps, 1:2, 1, most = 5 * mapping[[3]])
    expect_enumerated(core[[1]], mechanism, sure)
  }
})

test_that("by distance, people of unknown treatment count once they are within reach", {
  skip_if_not_installed("dbscan")
  east <- 1000 + c(0, 100, 200, 290, 400, 450, 560, 670, 720, 830, 185, 1010)
  people <- data.frame(east, north = 5000, t = c(seen, NA, NA), y = 1:12, p = c(ten, 0.5, 0.5))
  roles <- list(treatment = "t", propensity = "p")
  network <- network_distance("east", "north", 150)
  study <- quietly(read_study(y ~ 1, people, network, roles, NULL, NULL))
  design <- observe_design(study, exposure_threshold(0.5), c(0, 1), 1L)
  mechanism <- new_mechanism(study, design, exact_law(), ten, 1L)
  apart <- unname(as.matrix(dist(east)) + diag(Inf, 12))[1:10, ]
  sure <- enumerate_core(threshold, apart, seq(110, 190, by = 5) + 1e-6, 0, c(-0.04, 0.04))
  core <- joint_core(mechanism, misspec_all(cutoff = 0.04, contacts = 0, reach = 40))
  expect_enumerated(core[[1]], mechanism, sure)
})

test_that("the ineligible pass on a reach, but are neither neighbours nor hidden contacts", {
  people <- data.frame(id = 1:10, t = seen, y = 1:10, p = ten, can = !1:10 %in% c(2, 5))
  roles <- list(treatment = "t", id = "id", propensity = "p", eligible = "can")
  study <- quietly(read_study(y ~ 1, people, outside, roles, NULL, NULL))
  mechanism <- list(study = study, design = list(rows = 1:10), threads = 1L, memo = new_memo())
  for (radius in 2:3) {
    expect_equal(unknown_in_steps(mechanism, radius), rowSums(steps[, -(1:10)] <= radius))
  }
})

test_that("when villages are assigned in two stages, the core's chance is that of the design", {
  all <- hamlet_assignments(\(t) mean(c(prod(dbinom(t, 1, 0.3)), prod(dbinom(t, 1, 0.7)))))
  mechanism <- hamlet_mechanism(seen, assign_two_stage("village", c(0.3, 0.7)), ties = outside)
  for (reach in 0:1) {
    sure <- enumerate_core(threshold, steps, 1:(1 + reach), 0, c(-0.1, 0.1), treated = all$treated)
    core <- joint_core(mechanism, misspec_all(cutoff = 0.1, contacts = 0, reach = reach))[[1]]
    exact <- cbind(chance_given_own(all, sure == 0), chance_given_own(all, sure == 1))
    # With a reach, it rests on 1,000 draws.
    expect_within(core$probability, exact[, c(1, 3, 2, 4)], if (reach == 0) 1e-9 else 0.06)
  }
})

test_that("the share that is classified correctly allows for the other errors", {
  mechanism <- hamlet_mechanism(seen, propensity = ten)
  near <- hamlet_balls(1)
  high <- function(k, n) (threshold(k, n, 0.1) == 1) - (threshold(k, n, -0.1) == 0)
  count <- function(ball) ball %*% t(everyone$treated)
  working <- 2 * threshold(count(near), rowSums(near)) - 1
  for (reach in 0:1) {
    agrees <- function(extra, treated) {
      Reduce(`&`, lapply(1:(1 + reach), function(radius) {
        ball <- hamlet_balls(radius)
        high(count(ball) + treated, rowSums(ball) + extra) == working
      }))
    }
    least <- pmin(agrees(0, 0), 0.8 * agrees(1, 0) + 0.2 * agrees(1, 1))
    exact <- vapply(c(-1, 1), function(side) {
      c((least * (working == side)) %*% everyone$chance / (working == side) %*% everyone$chance)
    }, ten)
    misspec <- misspec_all(cutoff = 0.1, contacts = 1, reach = reach, chance = c(0, 0.2))
    agreement <- joint_core(mechanism, misspec)[[1]]$agreement
    expect_true(all(agreement <= exact + 1e-12))
    expect_equal(agreement[, 1], exact[, 1])
  }
})

test_that("a share's one-sided kernels take those who are surely above or below it", {
  mechanism <- hamlet_mechanism(seen, NULL, exposure_mean(0.3), 0.5, ten, outside)
  sides <- joint_core(mechanism, misspec_all(weights = 0.1, contacts = 0))
  count <- c((steps[, 1:10] == 1) %*% seen)
  unknown <- rowSums(steps[, -(1:10)] == 1)
  size <- rowSums(steps == 1)
  expect_equal(c(sides[[1]]$kernel > 0), 1.1 * (count + unknown) / size <= 0.5)
  expect_equal(c(sides[[2]]$kernel > 0), 0.9 * count / size >= 0.5)
})

strongest <- function(fit, misspec, ...) {
  table <- tidy(quietly(update(fit, misspec)), ...)
  take_rows(table, which(table$strength == max(table$strength)))[bound_columns]
}

named_fit <- fit_toy(within(larger$people, t[1:40] <- NA), larger$ties)

test_that("one error alone gives the rows of its own doubt", {
  pairs <- list(
    list(misspec_all(cutoff = 0.07), misspec_threshold(0.07, "core")),
    list(misspec_all(weights = 0.1, strength = 2), misspec_weights(0.2, model = "core")),
    list(misspec_all(contacts = 0), misspec_contacts(0)),
    list(misspec_all(contacts = 2, strength = 0.9), misspec_contacts(1)),
    list(misspec_all(contacts = 1, chance = c(0, 0.2)), misspec_contacts(1, c(0, 0.2))),
    list(misspec_all(reach = 1, strength = 1.9), misspec_radius(2, "core")),
    list(misspec_all(reach = 1, strength = 0.9), misspec_threshold(0, "core")),
    list(misspec_all(contacts = 1, strength = 0), misspec_threshold(0, "core"))
  )
  for (pair in pairs) {
    fits <- lapply(pair, function(misspec) quietly(update(named_fit, misspec)))
    for (nested in c(TRUE, FALSE)) {
      rows <- lapply(fits, \(fit) subset(tidy(fit, nested = nested), strength == max(strength)))
      expect_equal(rows[[1]][bound_columns], rows[[2]][bound_columns], ignore_attr = TRUE)
    }
  }
  search <- function(misspec) robustness_value(quietly(update(named_fit, misspec)))$strength.ci
  expect_equal(2 * search(misspec_all(contacts = 2)), search(misspec_contacts(2)), tolerance = 1e-6)
})

test_that("with several errors, a row depends on no other strength and never narrows", {
  doubt <- \(strength) misspec_all(0.05, contacts = 1, confounding = 1.1, strength = strength)
  rows <- tidy(quietly(update(named_fit, doubt(c(0.3, 1, 1.5)))))
  expect_equal(
    rows[rows$strength == 1, bound_columns], strongest(named_fit, doubt(1)),
    ignore_attr = TRUE
  )
  expect_true(all(diff(matrix(rows$conf.high, 3)) >= 0 & diff(matrix(rows$conf.low, 3)) <= 0))
})

test_that("bounds under confounding equal a linear programme's", {
  skip_if_not_installed("lpSolve")
  graph <- withr::with_seed(1, igraph::sample_k_regular(1500, 10))
  people <- with_column("y", as.double(1:1500 %% 5 == 0), larger$people)
  count <- c(as.matrix(igraph::as_adjacency_matrix(graph)) %*% people$t)
  # One prediction for everyone makes each cell's estimate that of its own sample.
  flat <- learner_custom(function(x, y) 0.2, function(model, x) rep(model, nrow(x)))
  fit <- fit_toy(people, graph, y ~ 1, propensity = 0.5, learners = flat)
  for (cutoff in c(0, 0.1)) {
    rows <- strongest(fit, misspec_all(cutoff, confounding = 1.7), nested = FALSE)
    for (cell in 1:4) {
      sure <- if (cell %% 2 == 0) (5 + 10 * cutoff):10 else 0:(4 - 10 * cutoff)
      y <- people$y[people$t == (cell > 2) & count %in% sure]
      chance <- sum(dbinom(sure, 10, 0.5)) / 2
      limits <- 1 / (chance + (1 - chance) * c(1.7, 1 / 1.7))
      exact <- linear_programme(0:1, tabulate(y + 1, 2), limits[[1]], limits[[2]])
      expect_equal(c(rows$lower[[cell]], rows$upper[[cell]]), exact, tolerance = 1e-6)
    }
  }
})

test_that("where a node is trimmed too, the two pairs of limits multiply", {
  fit <- fit_larger(exposure = exposure_any(), propensity = 0.5)
  limits <- lapply(c(1, 2), function(gamma) {
    misspec <- misspec_all(contacts = 1, confounding = gamma, chance = c(0, 0.2))
    misspec <- quietly(settle_misspec(misspec, fit$study, fit$design, fit$settings))
    scenario_targets(misspec, split_of(fit), 1)[[1]]$limits
  })
  chance <- 0.5^(fit$design$size + 1)
  expect_equal(limits[[1]]$lower[, 1], rep(0.8, 1500))
  expect_equal(limits[[2]]$lower[, 1], 0.8 / (chance + 2 * (1 - chance)))
  expect_true(all(limits[[2]]$upper[, 1] == Inf))
})

test_that("confounding goes with every kind of exposure, and starts from the estimate", {
  people <- with_column("share", larger$treated / larger$size, larger$people)
  ties <- cbind(larger$ties, hours = seq_len(nrow(larger$ties)) %% 3 + 1)
  exposures <- list(
    exposure_mean(), exposure_threshold(weights = "hours"), exposure_observed("share")
  )
  for (exposure in exposures) {
    misspec <- misspec_all(confounding = 2, strength = c(1e-6, 1))
    fit <- fit_toy(people, ties, exposure = exposure, misspec = misspec)
    rows <- tidy(fit)
    expect_ordered(rows)
    expect_equal(rows$upper - rows$lower > 0.01, rows$strength == 1)
    expect_gt(benchmark_confounding(fit)$gamma, 1.1)
  }
})

test_that("errors chosen against us are covered, with a hidden confounder too", {
  expect_covers(draw_design(joint_hubs(1)), nested = FALSE)
  confounded <- draw_design(joint_hubs(3))
  expect_covers(confounded, nested = FALSE)
  confounded$fit <- quietly(update(confounded$fit, draw_design(three_errors())))
  rows <- beside_truth(confounded, nested = FALSE)
  expect_true(any(rows$conf.low > rows$true))
})

test_that("the trend check runs whether or not confounding is allowed for", {
  people <- with_column("y", 5 * larger$treated / larger$size + larger$people$y, larger$people)
  fit <- fit_toy(people, larger$ties, misspec = misspec_all(cutoff = 0.05, weights = 0.05))
  expect_false(all(diagnose(fit)$trend$fits))
  doubt <- misspec_all(cutoff = 0.05, weights = 0.05, confounding = 1.2)
  confounded <- expect_warned(update(fit, doubt), "trend", "A confounder could cause that too")
  expect_equal(diagnose(confounded)$trend, diagnose(fit)$trend)
})

test_that("dropout that follows the wider exposure does not fault the law", {
  study <- withr::with_seed(1, with(study_designs, {
    graph <- igraph::sample_k_regular(3000, 4)
    people <- confounded_people(3000)
    high <- reaches(share_treated(two_steps(adjacency(graph)), people$t), 0.5)
    people$y <- ifelse(coins(0.7 * high) == 1, NA, people$t + high + rnorm(3000))
    list(people = people, graph = graph)
  }))
  fit <- fit_toy(study$people, study$graph)
  for (model in c("core", "sweep")) {
    found <- quietly(update(fit, misspec_radius(2, model)))$findings
    expect_false("exposure_law" %in% kinds_of(Filter(\(x) x$stage == "bounds", found)))
  }
})

test_that("the words say what is allowed for", {
  fit <- quietly(update(vaccine_fit, misspec_all(cutoff = 0.1, contacts = 1, confounding = 1.2)))
  expect_text(
    capture.output(print(fit)),
    "a cut-off from 40% to 60%, 1 unrecorded contact each, and confounding up to 1.2-fold"
  )
  expect_false(any(grepl("no confounding", assumption_words(open_fit(fit)))))
  expect_ordered(tidy(fit, scale = "ratio"))
  expect_ordered(suppressMessages(predict(fit, by = "sex")))
  expect_text(fit_message(propensity = 0.5, misspec = misspec_all(confounding = 2)), "randomised")
})

test_that("a reach with a unit is converted, and named with the network's", {
  skip_if_not_installed("dbscan")
  skip_if_not_installed("units")
  people <- toy$people
  people[c("lon", "lat")] <- withr::with_seed(1, runif(600, 30, 30.01))
  fit <- fit_toy(people, network_distance("lon", "lat", 100, lonlat = TRUE))
  misspec <- misspec_all(reach = units::set_units(0.02, "km"))
  expect_equal(strongest(fit, misspec), strongest(fit, misspec_distance(20)))
  expect_text(capture.output(quietly(update(fit, misspec))), "a reach from 80 to 120 m")
  expect_refused(update(clean_fit, misspec), "unit", "`reach`")
})

test_that("what does not apply is refused, with what does", {
  any <- fit_toy(exposure = exposure_any())
  expect_refused(update(any, misspec_all(0.1)), "pair", "`contacts`, `reach` and `confounding`")
  share <- fit_toy(exposure = exposure_mean())
  expect_refused(update(share, misspec_all(reach = 1)), "pair", "`weights`, `contacts`", "sweep")
  expect_refused(update(clean_fit, misspec_all(reach = 0.5)), "argument", "whole number")
  expect_refused(update(clean_fit, misspec_all(0.3, strength = 2)), "strength", "at most 0.5")
  expect_refused(misspec_all(chance = c(0, 0)), "argument", "needs `contacts`")
  expect_refused(misspec_all(gamma = 2), "argument", "`gamma`", "`confounding`")
  expect_refused(misspec_weights(0.1, form = "core", model = "kernel"), "argument", "only one")
})

test_that("a list, c() or + of doubts shows the call to write", {
  a <- misspec_threshold(c(0.05, 0.1))
  b <- misspec_contacts(0:2, c(0, 0.5))
  call <- "misspec_all(cutoff = 0.1, contacts = 2, chance = c(0, 0.5))"
  expect_refused(update(clean_fit, list(a, b)), "argument", call)
  expect_refused(c(b, a), "argument", call)
  expect_refused(a + b, "argument", call)
  expect_refused(misspec_radius(3) + misspec_higher_order(2), "argument", "reach = 2", "alone")
})

test_that("a row spans the rows of each of its errors alone", {
  errors <- list(cutoff = 0.07, weights = 0.05, contacts = 1, confounding = 1.1)
  rows <- function(errors) {
    tidy(quietly(update(clean_fit, do.call(misspec_all, c(errors, strength = list(c(0.6, 1)))))))
  }
  together <- rows(errors)
  for (name in names(errors)) {
    alone <- rows(errors[name])
    expect_true(all(together[c("lower", "conf.low")] <= alone[c("lower", "conf.low")] + 1e-12))
    expect_true(all(together[c("upper", "conf.high")] >= alone[c("upper", "conf.high")] - 1e-12))
  }
})

test_that("an error short of the largest is not rounded up to one that leaves nobody sure", {
  misspec <- misspec_threshold(c(0.46, 0.498, 0.5), "core")
  fit <- fit_toy(census, network_groups("hh"), y > 0 ~ 1, misspec = misspec)
  low <- subset(tidy(fit), estimand == "APO" & t == 0 & z == 0)
  expect_equal(low$upper[[3]] - low$lower[[3]], 1)
  expect_true(all(low$upper[1:2] - low$lower[1:2] < 1))
})
