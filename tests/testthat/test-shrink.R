test_that("each cluster's part and pull are those of a regression without it", {
  withr::local_seed(1)
  x <- matrix(rnorm(60), 20)
  given <- cbind(1, rep(0:1, 10))
  y <- drop(x %*% 1:3) + given[, 2] + rnorm(20)
  weight <- runif(20, 0.5, 1)
  slopes <- function(rows) lm.wfit(cbind(x, given)[rows, ], y[rows], weight[rows])$coefficients[1:3]
  without <- unname(t(vapply(-(1:20), slopes, numeric(3))))
  fitted <- left_out(y, weight, given, x, rep(TRUE, 3))
  expect_within(fitted$part, rowSums(x * without), 0.005)
  expect_within(c(fitted$pull), c(rep(slopes(1:20), each = 20) - without), 0.001)
})

test_that("forty observational villages are adjusted as a regression on their means is", {
  gaps <- vapply(1:6, function(seed) {
    study <- draw_design(confounded_villages(), seed)
    means <- aggregate(. ~ village, study$people, mean)
    regression <- summary(lm(y ~ t + v1 + v2 + v3, means))$coefficients["t", ]
    row <- beside_truth(study)
    c(row$estimate - regression[[1]], row$std.error / regression[[2]])
  }, numeric(2))
  expect_lt(mean(abs(gaps[1, ])), 0.06)
  expect_within(mean(gaps[2, ]), 1, 0.15)
})

test_that("a cluster that was wrongly called all but impossible shrinks every chance", {
  odds <- c(rep(c(-1, 1), each = 20), -8)
  treated <- c(rep(c(0, 1, 0, 1), c(16, 4, 4, 16)), 1)
  expect_equal(odds_held_up(odds[-41], treated[-41], rep(50, 40)), 1)
  expect_lt(odds_held_up(odds, treated, rep(50, 41)), 0.5)
})

test_that("strata with unequal chances do not widen the interval, though no covariate names them", {
  row <- beside_truth(draw_design(stratified_villages()))
  expect_within(row$estimate, 0.5, 3 * row$std.error)
  # The villages' own noise gives 0.14, and the strata would add 0.2 in quadrature.
  expect_lt(row$std.error, 0.19)
})

test_that("a trial that loses whole villages counts the error of its adjustment", {
  expect_gt(length(split_of(draw_design(villages_leave())$fit)$outcomes$y$slopes$pull), 0)
  expect_null(split_of(draw_design(stratified_villages())$fit)$outcomes$y$slopes)
})

test_that("where weights balance nothing, the error is that of the regression's own estimate", {
  withr::local_seed(1)
  villages <- data.frame(village = 1:120, v = rnorm(120), shared = rnorm(120, sd = 0.5))
  villages$t <- rbinom(120, 1, plogis(4 * villages$v))
  people <- transform(villages[rep(1:120, each = 6), ], id = 1:720, y = v + shared + rnorm(720) / 4)
  blind <- learner_custom(function(x, y) mean(y), function(model, x) rep(model, nrow(x)))
  fit <- fit_toy(
    people, network_groups("village"), y ~ v, cluster = "village", exposure_law = "learned",
    learners = list(treatment = blind), misspec = misspec_all()
  )
  means <- aggregate(y ~ village + t + v, people, mean)
  regression <- summary(lm(y ~ t + v, means))$coefficients["t", ]
  row <- stats::na.omit(subset(tidy(fit), estimand == "AOE", c(estimate, std.error)))
  expect_within(row$std.error / regression[[2]], 1, 0.15)
})
