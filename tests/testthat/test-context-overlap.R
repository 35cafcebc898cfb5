# Homes of four, with known chances that are extreme for many. The direct effect grows with `x`.
people <- withr::with_seed(1, {
  people <- data.frame(id = 1:2000, home = rep(1:500, each = 4), x = rep(rnorm(500), each = 4))
  people$p <- plogis(2.5 * people$x - 1)
  people$t <- rbinom(2000, 1, people$p)
  people$z <- as.double(ave(people$t, people$home, FUN = sum) - people$t >= 2)
  people$y <- people$t * (1 + 2 * people$x) + people$z + rnorm(2000, sd = 0.5)
  people$s <- rep(c(1, 3), each = 1000)
  people
})
fit_overlap <- function(..., population = "overlap") {
  spill_bounds(
    y ~ x, people, network_groups("home"), "t", "id", ..., population = population, seed = 1,
    folds = 2
  )
}
high <- pbinom(1, 3, people$p, lower.tail = FALSE)
chance <- cbind(1 - high, high)[, c(1, 2, 1, 2)] * cbind(1 - people$p, people$p)[, c(1, 1, 2, 2)]

test_that("each effect is the doubly robust mean under its own two cells' weights", {
  fit <- quietly(fit_overlap(propensity = "p", weights = "s", clip = 1e-9, misspec = misspec_all()))
  model <- fit$parts[[1]]$nuisances[[1]]$outcome$mean
  mean_of_cell <- function(cell, cells) {
    h <- people$s / rowSums(1 / chance[, cells])
    w <- h * (1 + people$z + 2 * people$t == cell) / chance[, cell]
    weighted.mean(model[, cell], h) + weighted.mean(people$y - model[, cell], w)
  }
  rows <- contrast_table(0:1)
  expected <- mapply(function(a, b) {
    if (is.na(b)) mean_of_cell(a, 1:4) else mean_of_cell(a, c(a, b)) - mean_of_cell(b, c(a, b))
  }, rows$a, rows$b)
  table <- tidy(fit)
  expect_equal(table$estimate[!duplicated(table$term)], expected, tolerance = 1e-6)
  h <- people$s / (1 / chance[, 1] + 1 / chance[, 3])
  described <- diagnose(fit)$population[2, ]
  expect_equal(c(described$x, described$ess), c(weighted.mean(people$x, h), sum(h)^2 / sum(h^2)))
})

test_that("it finds the effect among those whom it favours, under a doubt too", {
  fit <- quietly(fit_overlap(misspec = misspec_all(confounding = 1.1)))
  direct <- tidy(fit)[tidy(fit)$estimand == "ADE" & tidy(fit)$strength == 0, ]
  truth <- sapply(1:2, \(z) weighted.mean(1 + 2 * people$x, 1 / rowSums(1 / chance[, z + c(0, 2)])))
  expect_within(direct$estimate, truth, 0.2)
  expect_gt(diff(truth), 1)
  expect_false("overlap" %in% kinds_of(fit$findings))
  expect_text(printed(fit), "overlap weights")
  expect_text(printed(diagnose(fit)), "Whom each effect describes")
  expect_equal(coef(update(fit, misspec_all())), coef(fit))
})

test_that("a warning of poor overlap points to it", {
  expect_warned(
    fit_overlap(population = "common", misspec = misspec_all()), "overlap",
    "population = \"overlap\""
  )
})

test_that("a continuous exposure's weights do not depend on the exposure that was had", {
  people$dose <- people$x + withr::with_seed(2, rnorm(2000))
  fit <- open_fit(quietly(spill_bounds(
    y ~ x, people, network_groups("home"), "t", exposure = exposure_observed("dose"), z = c(-1, 1),
    population = "overlap", learners = learner_glm(), folds = 2, seed = 1
  )))
  weight <- fit$context$parts[[1]]$study$overlap
  expect_lt(abs(cor(weight, abs(people$dose - people$x))), 0.1)
  expect_lt(cor(weight, abs(people$x - 0.2)), -0.7)
})

test_that("a trend among the eligible voids their effects, though their means are checked", {
  people$can <- people$id %% 4 > 0
  people$t <- people$t * people$can
  people$y <- people$y + 5 * people$can * (ave(people$t, people$home, FUN = sum) - people$t)
  fit <- open_fit(quietly(spill_bounds(
    y ~ x, people, network_groups("home"), "t", eligible = "can", population = "overlap",
    misspec = misspec_all(), learners = learner_glm(), folds = 2, seed = 1
  )))
  effects <- effects_among(exposure_estimands(fit))
  trend <- Filter(\(finding) finding$kind == "trend", findings_of(fit))
  expect_true(all(is_void(trend, effects$id[effects$among == "eligible"])))
})

test_that("overlap weights are refused with imputations, and leave the rings alone", {
  tables <- list(toy$people, transform(toy$people, x = x + (id %% 4 == 0)))
  expect_refused(fit_toy(tables, population = "overlap"), "pair", "imputed covariates")
  units <- \(population) quietly(distance_effects(fit_toy(population = population), 1))$units
  expect_equal(units("overlap"), units("each"))
})
