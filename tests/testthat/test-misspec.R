test_that("with a true cut-off of 0.55, trim and sweep hold the truth that the rest miss", {
  study <- simulate_spillover("threshold", 6000, cutoff = 0.55, sd = 0.2, confounding = 0, seed = 1)
  fit <- fit_simulated(study)
  spillover <- function(fit) subset(tidy(fit), estimand == "ASE" & t == 0)
  trim <- spillover(fit)
  expect_lt(trim$estimate + 5 * trim$std.error, 0.6)
  expect_true(trim$lower < 0.6 && 0.6 < trim$upper)
  # The true cut-off is the window's end, so the truth is the sweep's own upper bound.
  sweep <- spillover(update(fit, misspec_threshold(0.05, "sweep")))
  expect_within(sweep$upper, 0.6, 3 * sweep$upper.se)
  expect_true(sweep$conf.low < 0.6 && 0.6 < sweep$conf.high)
  ratio <- expect_warned(update(fit, misspec_threshold(0.05, "ratio")), "zero_width", "%")
  expect_lt(spillover(ratio)$conf.high, 0.6)
})

# With a constant outcome model, a refit under another mapping has the same nuisances.
nothing <- learner_custom(function(x, y) 0, function(model, x) rep(0.5, nrow(x)))

expect_envelope <- function(misspec, exposures) {
  fit <- function(...) {
    fit_larger(sick ~ x, propensity = 0.5, learners = nothing, variance = "iid", clip = 1e-9, ...)
  }
  sweep <- tidy(fit(misspec = misspec))
  each <- lapply(exposures, function(e) tidy(fit(exposure = e, misspec = misspec_higher_order(1))))
  across <- function(f, column) do.call(f, lapply(each, `[[`, column))
  expect_equal(sweep$lower, across(pmin, "estimate"))
  expect_equal(sweep$upper, across(pmax, "estimate"))
  expect_equal(sweep$conf.low, across(pmin, "conf.low"))
  expect_equal(sweep$conf.high, across(pmax, "conf.high"))
}

test_that("a sweep is the envelope of the estimates under each mapping", {
  shares <- unique(unlist(lapply(unique(larger$size), function(n) 0:n / n)))
  cutoffs <- c(0.46, shares[abs(shares - 0.5) < 0.04], 0.54)
  expect_envelope(misspec_threshold(0.04, "sweep"), lapply(cutoffs, exposure_threshold))
  expect_envelope(misspec_radius(3, "sweep"), lapply(1:3, exposure_threshold, cutoff = 0.5))
})

test_that("custom limits that match a strength give its bounds", {
  custom <- misspec_custom(function(z, data) 0.5, function(z, data) rep(2, nrow(data)))
  expect_equal(
    tidy(update(clean_fit, custom))[bound_columns],
    tidy(update(clean_fit, misspec_higher_order(2)))[bound_columns]
  )
  bad <- misspec_custom(function(z, data) 2, function(z, data) 2)
  expect_refused(update(clean_fit, bad), "argument", "`lower(z, data)`")
})

test_that("every form is ordered, and never narrows as the strength grows", {
  share <- fit_larger(sick ~ x, exposure = exposure_mean())
  threshold <- fit_larger()
  models <- c("trim", "ratio", "sweep")
  cases <- c(
    lapply(models, function(m) list(threshold, misspec_threshold(0:6 / 20, m))),
    lapply(models, function(m) list(threshold, misspec_radius(1:3, m))),
    lapply(models[-1], function(m) list(share, misspec_radius(1:2, m))),
    lapply(
      c("ratio", "odds"), function(f) list(threshold, misspec_higher_order(c(1, 2, 50, 1e9), f))
    ),
    lapply(c("kernel", "interval"), function(f) list(share, misspec_weights(0:4 / 4, form = f)))
  )
  for (case in cases) {
    table <- tidy(quietly(update(case[[1]], case[[2]])))
    expect_ordered(table)
    steps <- function(x) diff(matrix(x, length(case[[2]]$strength)))
    expect_true(all(steps(table$lower) <= 0 & steps(table$upper) >= 0))
    expect_true(all(steps(table$conf.low) <= 0 & steps(table$conf.high) >= 0))
    expect_gt(sum(steps(table$upper)), 0)
  }
})

test_that("the interval form needs the outcome's range", {
  fit <- function(...) {
    fit_aloud(exposure = exposure_mean(), misspec = misspec_weights(0.1, form = "interval"), ...)
  }
  expect_true(all(tidy(expect_warned(fit(), "unbounded", "`outcome_range`"))$upper == Inf))
  expect_true(all(is.finite(tidy(quietly(fit(outcome_range = c(-9, 9))))$upper)))
})

test_that("a pair that makes no sense is refused, with the pairs that do", {
  expect_refused(update(clean_fit, misspec_weights(0.1)), "pair", "goes with `exposure_mean()`")
  share <- fit_toy(exposure = exposure_mean())
  expect_refused(update(share, misspec_threshold(0.1)), "pair", "threshold")
  expect_refused(update(share, misspec_higher_order(2, "odds")), "pair", "discrete")
  expect_refused(update(share, misspec_radius(2, "trim")), "pair", "discrete")
  expect_refused(misspec_higher_order(0.5), "argument", "`gamma`")
  expect_refused(update(clean_fit, 0.1), "argument", "`misspec`")
  expect_output(print(misspec_radius(1:2)), "radius = 1, 2")
})

# Everyone names `degree` others, and the outcome jumps by 1 at the true cut-off.
nomination_trial <- function(degree, p, cutoff, n = 6000) {
  withr::local_seed(1)
  from <- rep(seq_len(n), rep_len(degree, n))
  to <- (from + sequence(rep_len(degree, n)) * 37 - 1) %% n + 1
  t <- rbinom(n, 1, p)
  y <- c(tapply(t[to], from, mean) >= cutoff) + rnorm(n, sd = 0.1)
  list(people = data.frame(id = seq_len(n), t, y), ties = data.frame(from, to))
}

swept_spillover <- function(trial, eps, ...) {
  misspec <- misspec_threshold(eps, "sweep")
  fit <- fit_toy(trial$people, trial$ties, y ~ 1, misspec = misspec, direction = "out", ...)
  tidy(fit)[7:8, ]
}

test_that("a sweep holds the truth where the true mapping has poor overlap", {
  effects <- swept_spillover(nomination_trial(c(4, 40), 0.4, 0.65), 0.15, propensity = 0.4)
  expect_true(all(effects$conf.high > 1))
})

test_that("a sweep holds the truth when one arm loses more outcomes, and under the plug-in", {
  trial <- nomination_trial(4, 0.5, 0.6)
  expect_true(all(swept_spillover(trial, 0.1, estimator = "plugin")$conf.high > 1))
  trial$people$y[trial$people$t == 1 & trial$people$id %% 3 > 0] <- NA
  effects <- swept_spillover(trial, 0.1, propensity = 0.5)
  expect_within(effects$upper, 1, 3 * effects$upper.se)
})

test_that("a radius ratio of one draws the warning too", {
  graph <- withr::with_seed(1, igraph::sample_k_regular(300, 3))
  misspec <- misspec_radius(2, "ratio")
  expect_warned(fit_aloud(network = graph, propensity = 0.5, misspec = misspec), "zero_width", "%")
})

test_that("a sweep in coarse steps sets aside the shares between them, and tries fewer cut-offs", {
  design <- list(exposure = exposure_threshold(0.5), size = 1:30, treated = 0, z = c(0, 1))
  fine <- misspec_threshold(0.1, "sweep")
  coarse <- replace(fine, "steps", 20)
  expect_equal(scenarios(coarse, design)$setting, c(NA, 8:12 / 20))
  expect_gt(nrow(scenarios(fine, design)), 50)
  fit <- withr::with_seed(1, fit_toy(toy$people, igraph::sample_gnp(300, 0.07), propensity = 0.5))
  share <- treated_share(fit$design)
  kept <- remap_exposure(coarse, mechanism_of(fit), 0.55)$membership$in_level
  expect_equal(kept, cbind(share <= 0.5, share >= 0.55 - 1e-9))
})
