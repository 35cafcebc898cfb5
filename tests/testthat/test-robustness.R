includes_none <- function(fit, misspec, row, ends = c("lower", "upper")) {
  effect <- effect_rows(tidy(quietly(update(fit, misspec))))[row, ]
  effect[[ends[[1]]]] <= 0 && effect[[ends[[2]]]] >= 0
}

expect_tipping <- function(fit, constructor, step) {
  values <- robustness_value(quietly(update(fit, constructor(fit$misspec$none + 0.01))))
  expect_gt(sum(values$status == "found"), 0)
  for (row in which(values$status == "found")) {
    expect_true(includes_none(fit, constructor(values$strength[[row]]), row))
    expect_false(includes_none(fit, constructor(values$strength[[row]] - step), row))
  }
  for (row in which(values$status.ci == "found")) {
    ends <- c("conf.low", "conf.high")
    expect_true(includes_none(fit, constructor(values$strength.ci[[row]]), row, ends))
    expect_false(includes_none(fit, constructor(values$strength.ci[[row]] - step), row, ends))
  }
}

test_that("the value is where the bounds first include no effect, off the grid", {
  expect_tipping(vaccine_fit, misspec_threshold, 1e-7)
  expect_tipping(fit_larger(misspec = misspec_higher_order(1)), misspec_higher_order, 1e-3)
  expect_tipping(fit_larger(exposure = exposure_mean(), z = c(0.4, 0.6)), misspec_weights, 1e-4)
})

test_that("for normal noise it matches the closed form", {
  study <- simulate_spillover("threshold", 10000, cutoff = 0.5, seed = 2)
  values <- robustness_value(fit_simulated(study, misspec_higher_order(1)))
  solve <- function(effect) uniroot(\(g) 2 * normal_half_width(1 / g, g) - effect, c(1.01, 20))$root
  expect_within(values$strength / sapply(values$estimate, solve), 1, 0.05)
})

test_that("it says never, already, and at the smallest error", {
  never <- robustness_value(update(vaccine_fit, misspec_radius(2, "sweep")))
  expect_equal(never$status[[1]], "never")
  expect_equal(never$strength[[1]], Inf)
  null <- robustness_value(fit_toy(with_column("y", rep(0:1, 150))))
  expect_true("already" %in% null$status.ci)
  expect_true(all(null$strength.ci[null$status.ci == "already"] == 0))
  values <- robustness_value(vaccine_fit)
  expect_equal(values$status.ci[[3]], "any")
  expect_true(includes_none(vaccine_fit, misspec_threshold(1e-6), 3, interval_ends))
})

test_that("a null on any scale is where the table's own interval reaches it", {
  fit <- quietly(update(vaccine_fit, misspec_higher_order(1.1)))
  values <- robustness_value(fit, null = 0.3, scale = "effectiveness")
  low <- function(gamma) {
    rows <- tidy(quietly(update(fit, misspec_higher_order(gamma))), "effectiveness")
    effect_rows(rows)$conf.low[[5]]
  }
  expect_lte(low(values$strength.ci[[5]]), 0.3)
  # A binary outcome's bounds jitter in the third digit, as each node's quantile moves from 0 to 1.
  expect_gt(low(values$strength.ci[[5]] - 0.01), 0.3)
  expect_equal(robustness_value(fit, 0.7, "ratio")$strength.ci, values$strength.ci)
  expect_equal(
    robustness_value(fit, -50, per = 1000)$strength, robustness_value(fit, -0.05)$strength
  )
  expect_refused(robustness_value(fit, 30, "effectiveness"), "argument", "0.3 for 30%")
  expect_refused(robustness_value(fit, 0, "ratio"), "argument", "ratio of 1")
  expect_refused(robustness_value(fit, -50), "argument", "`per`")
})

test_that("a rough search of a smooth doubt has about three digits", {
  fit <- open_fit(quietly(update(vaccine_fit, misspec_higher_order(1))))
  ends <- c("strength", "strength.ci")
  rough <- search_robustness(fit, exact = FALSE)$values[ends]
  expect_within(unlist(rough / search_robustness(fit)$values[ends]), 1, 0.005)
})

test_that("it prints in words for as long as its rows are its own", {
  values <- robustness_value(quietly(update(vaccine_fit, misspec_threshold(0.1, "core"))))
  shown <- function(x) capture.output(print(x))
  ends <- round(50 + c(-100, 100) * values$strength.ci[[5]], 4)
  held <- sprintf("holds if the cut-off is anywhere from %g%% to %g%%,", ends[[1]], ends[[2]])
  expect_text(shown(subset(values, estimand == "AOE")), "Total: high vs low", held)
  expect_equal(shown(rbind(values[1:2, ], values[3:5, ])), shown(values))
  other <- robustness_value(vaccine_fit)
  expect_equal(shown(rbind(values, other)), shown(as.data.frame(rbind(values, other))))
  expect_identical(class(as.data.frame(values)), "data.frame")
  values$strength <- 2 * values$strength
  expect_text(shown(values), "strength.ci")
})
