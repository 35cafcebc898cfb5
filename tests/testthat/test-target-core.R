ten <- c(eight, 0.35, 0.65)
everyone <- patterns(ten)
seen <- c(1, 0, 1, 1, 0, 1, 0, 0, 1, 1)

# `levels(t)` gives every node's exposure under each mapping in a family: nodes by mappings.
expect_core <- function(mechanism, misspec, levels) {
  misspec <- settle_misspec(misspec, mechanism$study, mechanism$design, list(threads = 1L))
  cells <- core_membership(misspec, mechanism, max(misspec$strength))[[1]]
  rows <- mechanism$design$rows
  share <- t(t(everyone$treated %*% hamlet_balls(1)) / colSums(hamlet_balls(1)))
  each <- lapply(seq_len(nrow(share)), function(i) levels(everyone$treated[i, ]))
  for (j in seq_along(mechanism$design$z)) {
    in_core <- function(levels) rowSums(levels != mechanism$design$z[[j]]) == 0
    core <- t(vapply(each, in_core, logical(10)))
    chance <- unname(colSums(everyone$chance * core))
    expect_equal(cells$probability[, j], chance[rows])
    expect_equal(cells$in_level[, j], in_core(levels(seen))[rows], ignore_attr = TRUE)
    mean_share <- unname(colSums(everyone$chance * core * share)) / pmax(chance, 1e-300)
    expect_equal(cells$mean_share()[, j], mean_share[rows])
  }
}

mappings <- list(
  list(exposure_threshold(0.4), c(0, 1), function(k, n) at_least(k / pmax(n, 1), 0.4) + 0),
  list(exposure_any(), c(0, 1), function(k, n) (k > 0) + 0),
  list(exposure_count(), c(1, 2), function(k, n) k),
  list(exposure_custom(function(treated, degree) treated %% 2), c(0, 1), function(k, n) k %% 2)
)
near <- hamlet_balls(1)
size <- colSums(near)

test_that("cores under doubts of the cut-off or the weights equal enumeration", {
  mechanism <- hamlet_mechanism(seen, propensity = ten)
  expect_core(mechanism, misspec_threshold(0.17, "core"), function(t) {
    outer(c(near %*% t) / size, seq(0.33, 0.67, by = 0.01), at_least) + 0
  })
  expect_core(mechanism, misspec_weights(0.3, form = "core"), function(t) {
    at_least(outer(c(near %*% t) / size, seq(0.7, 1.3, by = 0.1)), 0.5) + 0
  })
})

test_that("cores over radii equal enumeration, for every discrete exposure", {
  balls <- lapply(1:3, hamlet_balls)
  for (mapping in mappings) {
    mechanism <- hamlet_mechanism(seen, NULL, mapping[[1]], mapping[[2]], ten)
    expect_core(mechanism, misspec_radius(3, "core"), function(t) {
      vapply(balls, function(ball) mapping[[3]](c(ball %*% t), colSums(ball)), numeric(10))
    })
  }
})

named_outside <- rbind(hamlets$ties, data.frame(from = c(1, 1, 1, 5), to = c(91, 92, 92, 93)))
unknown <- c(2, 0, 0, 0, 1, 0, 0, 0, 0, 0)

test_that("cores under hidden contacts equal enumeration, for every discrete exposure", {
  hidden <- expand.grid(extra = 0:1, treated = 0:3)
  for (mapping in mappings) {
    mechanism <- hamlet_mechanism(seen, NULL, mapping[[1]], mapping[[2]], ten, named_outside)
    expect_core(mechanism, misspec_contacts(1), function(t) {
      cbind(mapping[[3]](c(near %*% t), size), mapply(function(extra, treated) {
        mapping[[3]](c(near %*% t) + pmin(treated, unknown + extra), size + unknown + extra)
      }, hidden$extra, hidden$treated))
    })
  }
})

test_that("with a chance for hidden contacts, the least share that is right has a closed form", {
  mechanism <- hamlet_mechanism(seen, NULL, exposure_any(), c(0, 1), ten, named_outside)
  misspec <- misspec_contacts(2, c(0.1, 0.3))
  misspec <- settle_misspec(misspec, mechanism$study, mechanism$design, list())
  expect_equal(core_membership(misspec, mechanism, 2)[[1]]$agreement, cbind(0.7^(unknown + 2), 1))
})

test_that("cores over distances equal enumeration, with ties and with nobody in reach", {
  skip_if_not_installed("dbscan")
  east <- 100 * c(0, 1, 2, 2.9, 4, 4.5, 5.6, 6.7, 7.2, 8.3) + 1000
  people <- data.frame(east, north = 5000, t = seen, y = 1:10, p = ten)
  apart <- as.matrix(dist(east)) + diag(Inf, 10)
  roles <- list(treatment = "t", propensity = "p")
  network <- network_distance("east", "north", 150)
  study <- quietly(read_study(y ~ 1, people, network, roles, NULL, NULL))
  for (mapping in mappings[1:2]) {
    design <- observe_design(study, mapping[[1]], mapping[[2]], 1L)
    mechanism <- new_mechanism(study, design, exact_law(), ten, 1L)
    misspec <- settle_misspec(misspec_distance(60), study, design, list())
    high <- Reduce(`&`, lapply(90:210 + 1e-6, function(reach) {
      count <- everyone$treated %*% (apart <= reach)
      t(mapping[[3]](t(count), colSums(apart <= reach))) == 1
    }))
    core <- core_membership(misspec, mechanism, 60)[[1]]
    expect_equal(core$probability[, 2], unname(colSums(everyone$chance * high)))
  }
})

test_that("the floor is the one that makes the expected interval shortest", {
  withr::local_seed(1)
  p <- c(runif(900, 0.05, 0.3), 10^runif(99, -9, -2), 0)
  variance <- rexp(1000)
  length_at <- function(f) {
    mean(1 - pmin(p / f, 1)) * 6 + 2 * qnorm(0.975) * sqrt(mean(variance * p / pmax(p, f)^2) / 1000)
  }
  best <- shortest_floor(.Call(C_floor_bins, p, variance, NULL), 1000, 6, 5 / 1000)
  expect_gte(best$floor, 5 / 1000)
  expect_lt(length_at(best$floor), 1.001 * min(vapply(seq(0.005, 0.5, by = 0.0005), length_at, 0)))
  expect_equal(best$variance, mean(variance * p / pmax(p, best$floor)^2) / 1000)
})

test_that("a core's estimate is the centred, doubly robust one written by hand", {
  graph <- withr::with_seed(1, igraph::sample_k_regular(1500, 10))
  fit <- fit_toy(
    larger$people, graph,
    propensity = 0.5, misspec = misspec_threshold(0.1, "core"), variance = "iid"
  )
  count <- c(as.matrix(igraph::as_adjacency_matrix(graph)) %*% larger$people$t)
  model <- fit$parts[[1]]$nuisances[[1]]$outcome$mean
  by_hand <- function(below) {
    vapply(1:4, function(cell) {
      inside <- larger$people$t == (cell > 2) & if (cell %% 2 == 0) count >= 6 else count < below
      mean(model[, cell]) + mean((larger$people$y - model[, cell])[inside])
    }, 0)
  }
  alone <- tidy(fit, nested = FALSE)
  expect_equal(alone$lower[1:4], by_hand(4))
  expect_equal(alone$upper[1:4], by_hand(4))
  # With ten neighbours, every lower rung of the ladder sets aside only a count of five.
  rung <- tidy(quietly(update(fit, misspec_threshold(0.05, "core"))), nested = FALSE)
  expect_equal(rung$lower[1:4], by_hand(5))
  expect_equal(tidy(fit)$lower, pmin(alone$lower, rung$lower, alone$estimate))
  expect_equal(diagnose(fit)$adjustments$set_aside, c(0, sum(count %in% 4:5)))
})

test_that("the core holds the truth when each person's mapping is chosen against it", {
  expect_covers(draw_design(own_cutoffs("quiet", eps = 0.2)), nested = FALSE)
  expect_covers(draw_design(own_cutoffs("3%")), nested = FALSE)
  expect_covers(draw_design(own_radii("quiet")), nested = FALSE)
  expect_covers(draw_design(own_weights("quiet")), nested = FALSE)
  expect_covers(draw_design(own_weights("quiet", share = TRUE)), nested = FALSE)
  expect_covers(draw_design(hidden_contacts("quiet")), nested = FALSE)
  any <- expect_covers(draw_design(hidden_contacts("quiet", any = TRUE)), nested = FALSE)
  expect_gt(min(any$conf.low[startsWith(any$effect, "ASE")]), -0.8)
  skip_if_not_installed("dbscan")
  expect_covers(draw_design(own_reach("quiet")), nested = FALSE)
})

test_that("in the example, the core decides both spillover effects, and trimming neither", {
  spillover <- function(fit) subset(tidy(fit), estimand == "ASE" & strength == 0.1)
  core <- spillover(quietly(update(vaccine_fit, misspec_threshold(c(0, 0.05, 0.1), "core"))))
  trim <- spillover(vaccine_fit)
  expect_true(all(core$conf.high < 0 & trim$conf.high > 0))
  expect_lt(max((core$conf.high - core$conf.low) / (trim$conf.high - trim$conf.low)), 1 / 3)
})

test_that("where the core is out of reach, the range stands in and the fit says so", {
  fit <- quietly(update(clean_fit, misspec_threshold(0.5, "core")))
  low <- subset(tidy(fit), estimand == "APO" & z == 0)
  expect_equal(c(low$lower[[1]], low$upper[[1]]), range(toy$people$y))
  expect_text(guarantee_words(open_fit(fit)), "observed range")
  declared <- fit_toy(misspec = misspec_threshold(0.5, "core"), outcome_range = c(-9, 9))
  expect_false(grepl("observed range", guarantee_words(open_fit(declared))))
})

test_that("a trend inside the core is found, and withdraws the guarantee", {
  noise <- withr::with_seed(1, rnorm(1500, sd = 0.3))
  fit <- function(effect) {
    people <- with_column("y", effect(larger$treated / larger$size) + noise, larger$people)
    fit_aloud(people, larger$ties, misspec = misspec_threshold(0.05, "core"))
  }
  gradual <- expect_warned(fit(function(share) 2 * share), "trend", "`exposure_mean()`")
  expect_within(diagnose(gradual)$trend$slope, 2, 0.6)
  expect_false(grepl("guaranteed", guarantee_words(open_fit(gradual))))
  expect_true(all(diagnose(quietly(fit(function(share) share >= 0.53)))$trend$fits))
})

test_that("a core works with ratios, predictions and the robustness value", {
  fit <- quietly(update(vaccine_fit, misspec_threshold(c(0.05, 0.1), "core")))
  expect_ordered(tidy(fit, scale = "ratio"))
  expect_ordered(suppressMessages(predict(fit, by = "sex")))
  expect_ordered(suppressMessages(predict(fit, data.frame(age = 50, chronic = 0))))
  values <- robustness_value(fit)
  expect_true(all(values$strength.ci > 0.1))
  at <- quietly(update(fit, misspec_threshold(values$strength.ci[[3]], "core")))
  expect_gte(effect_rows(tidy(at))$conf.high[[3]], 0)
})

test_that("only a fit that took trimming by default points to misspec_all()", {
  expect_text(printed(fit_toy()), "`misspec_all(cutoff = 0.1)`", "default, `misspec_threshold()`")
  expect_no_match(printed(fit_toy(misspec = misspec_threshold(0.1, "trim"))), "misspec_")
})

test_that("a core is refused where it makes no sense", {
  share <- fit_toy(exposure = exposure_mean())
  expect_refused(update(share, misspec_radius(2, "core")), "pair", "discrete")
  expect_refused(update(share, misspec_contacts(1)), "pair", "discrete")
  expect_refused(update(clean_fit, misspec_distance(1)), "pair", "`network_distance()`")
  expect_refused(misspec_contacts(1, c(0.6, 0.2)), "argument", "`chance`")
})

test_that("a core's row does not depend on the other strengths, and agrees with the search", {
  fit <- fit_larger(misspec = misspec_threshold(0.12, "core"))
  doubts <- list(
    list(\(x) misspec_threshold(x, "core"), c(0.03, 0.07, 0.12, 0.31)),
    list(\(x) misspec_weights(x, form = "core"), c(0.02, 0.3, 0.33, 0.6)),
    list(misspec_contacts, c(0, 1, 2, 7)), list(\(x) misspec_radius(x, "core"), 1:3)
  )
  for (doubt in doubts) {
    at <- function(strength, ...) effect_rows(tidy(quietly(update(fit, doubt[[1]](strength))), ...))
    for (nested in c(TRUE, FALSE)) {
      together <- at(doubt[[2]], nested = nested)
      second <- take_rows(together, which(together$strength == doubt[[2]][[2]]))
      expect_equal(second, at(doubt[[2]][[2]], nested = nested))
    }
    rows <- at(doubt[[2]])
    value <- robustness_value(quietly(update(fit, doubt[[1]](doubt[[2]][[1]]))))$strength.ci
    lost <- rows$strength >= rep(value, each = length(doubt[[2]]))
    expect_equal(rows$conf.low <= 0 & rows$conf.high >= 0, lost)
  }
  rounded <- quietly(update(fit, misspec_threshold(0.15, "core")))
  expect_equal(tidy(fit)[bound_columns], tidy(rounded)[bound_columns])
  expect_true(any(tidy(fit, nested = FALSE)$lower != tidy(rounded, nested = FALSE)$lower))
})

test_that("a core over hundreds of stages equals the plain recursion", {
  withr::local_seed(1)
  p <- runif(400)
  size <- c(100:250, 260L, 263:400)
  design <- list(exposure = exposure_threshold(0.5), z = c(0, 1))
  none <- list(least = 0L * size, most = 0L * size)
  stages <- list(
    start = c(0L, length(size)), size = size, working = 200L,
    levels = sure_map(design, new_errors(), size, none, working = size == 200)
  )
  found <- .Call(C_reach, list(start = c(0L, 400L), value = p), stages, 1L)
  for (high in c(FALSE, TRUE)) {
    law <- moment <- 1
    for (n in 1:400) {
      kept <- !n %in% size | (0:n >= n / 2) == high
      step <- function(x) kept * (c(x, 0) * (1 - p[[n]]) + c(0, x) * p[[n]])
      law <- step(law)
      moment <- if (n == 200) 0:n * law else step(moment)
    }
    expect_equal(found$chance[[high + 1]], sum(law), tolerance = 1e-12)
    expect_equal(found$moment[[high + 1]], sum(moment), tolerance = 1e-12)
  }
})
