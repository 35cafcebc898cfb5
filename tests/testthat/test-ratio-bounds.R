expect_limits <- function(limits, expected, tolerance = 1e-8) {
  expect_named(limits, c("b_lower", "b_upper"))
  # As ratios, so that a tiny limit is held to the same standard.
  actual <- unname(unlist(limits))
  expect_equal(ifelse(actual == expected, 1, actual / expected), rep(1, 2), tolerance = tolerance)
}

test_that("the known answers hold", {
  expect_limits(ratio_bounds_threshold(eight, 1, 0.05), c(0.54173476, 1))
  expect_limits(ratio_bounds_threshold(eight, 0, 0.15), c(0.352655245, 2.493266549))
  expect_limits(ratio_bounds_weights(eight, 0.5, 0.2), c(0.4320651407, 1.559961612))
  radius <- function(p, p_far, form) ratio_bounds_higher_order(NULL, form, p, 1, p_far)
  expect_limits(radius(eight[1:4], eight[5:8], "trim"), c(0.9108858447, Inf))
  expect_limits(radius(eight[1:4], eight[5:8], "ratio"), 1.48086758^c(-1, 1))
  expect_limits(radius(rep(0.5, 3), rep(0.5, 8), "trim"), c(0.69140625, Inf))
  expect_limits(radius(rep(0.5, 3), rep(0.5, 8), "ratio"), c(1, 1))
})

test_that("threshold limits match enumeration", {
  withr::local_seed(1)
  for (case in 1:40) {
    p <- runif(sample(1:8, 1))
    cutoff <- sample(c(0.3, 0.5, 0.75), 1)
    eps <- sample(c(runif(1, 0, 0.24), 0.125, 0.1), 1)
    high <- function(cutoff) enumerate(p, function(share) at_least(share, cutoff))
    low <- function(cutoff) enumerate(p, function(share) !at_least(share, cutoff))
    expect_limits(
      ratio_bounds_threshold(p, 1, eps, cutoff),
      c(high(cutoff + eps), high(cutoff - eps)) / high(cutoff)
    )
    expect_limits(
      ratio_bounds_threshold(p, 0, eps, cutoff),
      c(low(cutoff - eps), low(cutoff + eps)) / low(cutoff)
    )
  }
})

test_that("a share on the cut-off counts, despite rounding", {
  above <- function(k) pbinom(k - 1, 10, 0.5, lower.tail = FALSE)
  expect_limits(ratio_bounds_threshold(rep(0.5, 10), 1, 0.1, 0.2), above(c(3, 1)) / above(2))
})

test_that("kernel limits match enumeration", {
  withr::local_seed(2)
  for (kernel in rep(names(reference_kernels), 8)) {
    p <- runif(sample(4:8, 1))
    z <- runif(1)
    delta <- runif(1)
    smooth <- function(sign) {
      enumerate(p, function(s) {
        reference_kernels[[kernel]](pmax(abs(s - z) + sign * delta * s, 0) / 0.3)
      })
    }
    expect_limits(
      ratio_bounds_weights(p, z, delta, 0.3, kernel), c(smooth(1), smooth(-1)) / smooth(0)
    )
  }
  expect_limits(ratio_bounds_weights(eight, 0.4, 0), c(1, 1))
  expect_equal(
    ratio_bounds_weights(eight, 0.5, c(0.025, 0.5), scale = "absolute"),
    ratio_bounds_weights(eight, 0.5, c(0.2, 1))
  )
})

test_that("interval limits are the worst over all windows", {
  withr::local_seed(3)
  for (case in 1:20) {
    p <- runif(sample(2:8, 1))
    z <- runif(1)
    delta <- runif(1, 0, 0.9)
    within <- function(from, to) enumerate(p, function(s) at_least(s, from) & at_least(to, s))
    starts <- Filter(function(s) s <= z, 0:length(p) / length(p))
    ratios <- function(d) {
      sapply(starts, function(s) within(s / (1 - d), z / (1 + d)) / within(s, z))
    }
    expect_limits(
      ratio_bounds_weights(p, z, delta, form = "interval"),
      c(min(ratios(delta)), max(ratios(-delta)))
    )
  }
  expect_equal(ratio_bounds_weights(eight, 0.5, 0.01, form = "interval")$b_lower, 0)
})

test_that("radius limits match enumeration, for every kind of count", {
  withr::local_seed(4)
  mappings <- list(
    list(exposure_threshold(0.4), function(k, n) at_least(k / n, 0.4) + 0),
    list(exposure_any(), function(k, n) (k > 0) + 0), list(exposure_count(), function(k, n) k),
    list(exposure_custom(function(treated, degree) treated %% 2), function(k, n) k %% 2)
  )
  for (mapping in rep(mappings, 6)) {
    p <- runif(sample(4:9, 1))
    near <- seq_len(sample(1:4, 1))
    z <- sample(0:1, 1)
    all <- patterns(p)
    working <- mapping[[2]](rowSums(all$treated[, near, drop = FALSE]), length(near)) == z
    true <- mapping[[2]](rowSums(all$treated), length(p)) == z
    chance <- function(event) sum(all$chance[event]) / sum(all$chance[working])
    limits <- function(form) {
      ratio_bounds_higher_order(NULL, form, p[near], z, p[-near], mapping[[1]])
    }
    expect_limits(limits("trim"), c(chance(working & true), Inf))
    expect_limits(limits("ratio"), sort(chance(true)^c(-1, 1)))
  }
  smooth <- function(p) enumerate(p, function(s) dnorm(s, 0.4, 0.1))
  expect_limits(
    ratio_bounds_higher_order(NULL, "ratio", eight[1:3], 0.4, eight[4:8], exposure_mean()),
    sort((smooth(eight) / smooth(eight[1:3]))^c(-1, 1))
  )
})

test_that("a strength gives the ratio and the odds form", {
  expect_limits(ratio_bounds_higher_order(2), c(0.5, 2))
  high <- enumerate(eight, function(s) at_least(s, 0.5))
  expect_limits(
    ratio_bounds_higher_order(3, "odds", eight, 1), 1 / (high + (1 - high) * c(3, 1 / 3))
  )
})

test_that("hubs stay accurate where their tails underflow", {
  tail <- function(k) pbinom(k - 1, 20000, 0.1, lower.tail = FALSE, log.p = TRUE)
  expect_lt(tail(10000), log(1e-320))
  expect_limits(
    ratio_bounds_threshold(rep(0.1, 20000), 1, 0.001), exp(tail(c(10020, 9980)) - tail(10000))
  )
  p <- withr::with_seed(5, runif(3000, 0.01, 0.2))
  law <- log_law(p)
  tail <- function(k) log_total(law[-seq_len(k)])
  expect_limits(ratio_bounds_threshold(p, 1, 0.01), exp(c(tail(1530), tail(1470)) - tail(1500)))
})

test_that("a large ball matches the sum over its two binomials", {
  both <- sum(dbinom(15:30, 30, 0.5) * pbinom(2514 - 15:30, 5000, 0.48, lower.tail = FALSE))
  expect_limits(
    ratio_bounds_higher_order(NULL, "trim", rep(0.5, 30), 1, rep(0.48, 5000)),
    c(both / pbinom(14, 30, 0.5, lower.tail = FALSE), Inf)
  )
})

test_that("a list gives a row for each node", {
  expect_equal(
    ratio_bounds_threshold(list(eight, eight[1:3]), c(1, 0), 0.2),
    rbind(ratio_bounds_threshold(eight, 1, 0.2), ratio_bounds_threshold(eight[1:3], 0, 0.2))
  )
})

test_that("a level that cannot occur gets the widest limits", {
  expect_limits(ratio_bounds_threshold(c(0, 0, 1), 1, 0.1), c(0, Inf))
})

test_that("bad arguments are named", {
  expect_refused(ratio_bounds_threshold(c(0.5, 1.2), 1, 0.1), "argument", "`p`")
  expect_refused(ratio_bounds_threshold(c(0.5, NA), 1, 0.1), "argument", "`p`")
  expect_refused(ratio_bounds_threshold(numeric(), 1, 0.1), "argument", "`p`")
  expect_refused(ratio_bounds_threshold(eight, 2, 0.1), "argument", "`z`")
  expect_refused(ratio_bounds_threshold(eight, 1, 0.6), "strength", "at most 0.5")
  expect_refused(ratio_bounds_higher_order(2, "trim"), "argument", "`p_far`")
})
