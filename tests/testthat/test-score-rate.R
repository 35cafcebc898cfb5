followed <- withr::with_seed(1, within(larger$people, {
  time <- runif(1500, 0.2, 3) * exp(0.8 * x)
  cases <- rpois(1500, 0.5 * time * exp(-0.7 * t + x))
}))

fit_rate <- function(formula = cases ~ x + offset(log(time)), people = followed, ...) {
  fit_toy(people, larger$ties, formula, ...)
}

test_that("a rate's bounds are the events' over the opposite end of the time's", {
  means <- function(formula) subset(tidy(fit_rate(formula)), estimand == "APO")
  rate <- means(cases ~ x + offset(log(time)))
  events <- means(cases ~ x)
  time <- means(time ~ x)
  expect_equal(rate$estimate, events$estimate / time$estimate)
  last <- rate$strength == 0.1
  expect_equal(rate$upper[last], (events$upper / time$lower)[last])
  expect_equal(rate$lower[last], (events$lower / time$upper)[last])
})

test_that("a rate's standard error is the delta method's", {
  graph <- withr::with_seed(1, igraph::sample_k_regular(1500, 5))
  flat <- learner_custom(function(x, y) 0, function(model, x) rep(1, nrow(x)))
  fit <- fit_toy(
    followed, graph, cases ~ offset(log(time)),
    propensity = 0.5, learners = flat, variance = "iid", misspec = misspec_threshold(0)
  )
  count <- c(as.matrix(igraph::as_adjacency_matrix(graph)) %*% followed$t)
  cell <- followed[followed$t == 0 & count < 3, ]
  rate <- sum(cell$cases) / sum(cell$time)
  expect_equal(tidy(fit)$estimate[[1]], rate)
  expect_equal(
    tidy(fit)$std.error[[1]],
    sqrt(sum((cell$cases - rate * cell$time)^2) * 1500 / 1499) / sum(cell$time)
  )
})

test_that("equal follow-up only rescales a risk", {
  people <- transform(followed, time = 4)
  columns <- c("estimate", "std.error", "lower", "upper")
  misspec <- misspec_threshold(0.1, "core")
  expect_equal(
    4 * tidy(fit_rate(Surv(time, sick) ~ x, people, misspec = misspec))[columns],
    tidy(fit_rate(sick ~ x, people, misspec = misspec))[columns]
  )
})

test_that("a rate given covariates divides by their own time at risk", {
  each <- predict(fit_rate(), data.frame(x = c(-0.6, 0.6)), estimand = "CAPO", strength = 0)
  expect_within(each$estimate, 0.5 * exp(-0.7 * each$t + each$x), 3.5 * each$std.error)
})

test_that("rates are covered in trials, and work with what a risk has", {
  study <- draw_design(two_stage_coins(200, TRUE))
  expect_covers(study)
  study$fit <- quietly(update(study$fit, misspec_threshold(0.1, "core")))
  expect_covers(study)
  expect_ordered(tidy(study$fit, scale = "ratio"))
  expect_true(all(robustness_value(study$fit)$strength > 0))
  expect_true(all(is.finite(coverage_effects(study$fit, c(0.3, 0.7))$conf.low)))
})
