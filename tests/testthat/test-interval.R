test_that("the interval is Imbens and Manski's", {
  fit <- update(clean_fit, misspec_higher_order(1.05), level = 0.9, variance = "iid")
  table <- tidy(fit)
  critical <- mapply(
    function(gap) uniroot(function(c) pnorm(c + gap) - pnorm(-c) - 0.9, c(0, 5), tol = 1e-12)$root,
    (table$upper - table$lower) / pmax(table$lower.se, table$upper.se)
  )
  expect_equal(table$conf.low, table$lower - critical * table$lower.se)
  expect_equal(table$conf.high, table$upper + critical * table$upper.se)
  expect_equal(critical_value(c(0, 1e6, Inf), 1, 0.95), qnorm(c(0.975, 0.95, 0.95)))
  few <- list(df = c(1, 4), share = 1)
  expect_equal(critical_value(c(0, Inf), 1, 0.99, few), c(qt(0.995, 1), qt(0.99, 4)))
})

test_that("ratios divide opposite ends", {
  ratios <- subset(tidy(vaccine_fit, scale = "ratio"), strength == 0.05)
  means <- subset(tidy(vaccine_fit), strength == 0.05 & estimand == "APO")
  expect_equal(ratios[1:4, ], means)
  expect_equal(ratios$estimate[[9]], means$estimate[[4]] / means$estimate[[1]])
  expect_equal(ratios$lower[[9]], means$lower[[4]] / means$upper[[1]])
  expect_equal(ratios$upper[[9]], means$upper[[4]] / means$lower[[1]])
  expect_ordered(ratios)
  expect_refused(tidy(clean_fit, scale = "ratio"), "scale", "negative")
})

test_that("a ratio's limits are where a test of that ratio just rejects", {
  fit <- quietly(update(vaccine_fit, misspec_threshold(0), variance = "iid"))
  score <- working_scores(fit)
  statistic <- function(r) unname(t.test(score[4, ] - r * score[1, ])$statistic)
  overall <- tidy(fit, scale = "ratio")[9, ]
  expect_equal(c(statistic(overall$conf.low), statistic(overall$conf.high)), qnorm(c(0.975, 0.025)))
})

test_that("a denominator that could be zero gives an infinite limit, not NaN", {
  anything <- misspec_custom(function(z, data) 0, function(z, data) Inf)
  table <- effect_rows(tidy(quietly(update(vaccine_fit, anything)), scale = "ratio"))
  expect_true(all(table$conf.high == Inf & table$conf.low == 0))
})

test_that("a cell with no events gets an interval no shorter than the exact binomial one", {
  people <- transform(toy$people, sick = sick * (1 - t))
  fit <- expect_warned(fit_aloud(people, formula = sick ~ x), "rare_outcome", "0 of")
  exact <- 1 - 0.025^(1 / diagnose(fit)$cells$count[3:4])
  expect_within(table_at(open_fit(fit), 0)$conf.high[3:4] / exact, 1.25, 0.25)
  expect_equal(table_at(open_fit(fit), 0, "ratio")$conf.high[[8]], Inf)
})
