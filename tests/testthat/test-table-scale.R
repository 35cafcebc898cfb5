test_that("effectiveness is one minus the ratio, with its ends swapped", {
  ratio <- tidy(vaccine_fit, "ratio")
  shown <- tidy(vaccine_fit, "effectiveness")
  effect <- ratio$estimand != "APO"
  expect_equal(
    shown[effect, c("estimate", "lower", "upper", "conf.low", "conf.high")],
    1 - ratio[effect, c("estimate", "upper", "lower", "conf.high", "conf.low")],
    ignore_attr = TRUE
  )
  expect_equal(shown$lower.se[effect], ratio$upper.se[effect])
  expect_equal(shown[!effect, ], ratio[!effect, ])
  expect_ordered(shown)
})

test_that("`per` multiplies differences and means, and no ratio", {
  columns <- c("estimate", "std.error", bound_columns)
  expect_equal(tidy(vaccine_fit, per = 1000)[columns], 1000 * tidy(vaccine_fit)[columns])
  ratio <- tidy(vaccine_fit, "ratio")
  expect_equal(
    tidy(vaccine_fit, "ratio", per = 100)$upper,
    ratio$upper * ifelse(ratio$estimand == "APO", 100, 1)
  )
})

test_that("any table with some of the columns can be rescaled", {
  table <- data.frame(estimate = 0.4, conf.low = 0, conf.high = Inf, ess = 7)
  expected <- data.frame(estimate = 0.6, conf.low = -Inf, conf.high = 1, ess = 7)
  expect_equal(rescale_table(table, "effectiveness", 10), expected)
  expect_equal(rescale_table(table, "effectiveness", 10, is_effect = FALSE)$estimate, 4)
  expect_equal(rescale_table(table[0, ], "effectiveness", 10), expected[0, ])
})

test_that("everything that shows effects takes `scale` and `per`", {
  fit <- fit_toy(formula = sick ~ x)
  table <- tidy(fit, "effectiveness", per = 100)
  expect_equal(as.data.frame(fit, scale = "effectiveness", per = 100), table)
  expect_equal(unname(confint(fit, scale = "effectiveness", per = 100)[, 1]), table$conf.low)
  summary <- summary(fit, scale = "effectiveness", per = 100)
  expect_equal(summary$table, table)
  expect_equal(summary$robustness$estimate, unique(effect_rows(table)$estimate))
  expect_text(capture.output(print(fit, per = 1000)), "risk differences per 1,000")
  expect_text(
    capture.output(print(fit, scale = "effectiveness")),
    sprintf("%.0f%%", 100 * effect_rows(table)$estimate[[1]])
  )
  by <- function(...) quietly(predict(fit, by = "group", estimand = "IDE", ...))
  expect_equal(by(scale = "effectiveness")$lower, 1 - by(scale = "ratio")$upper)
  at <- function(...) predict(fit, data.frame(x = 0), ...)$upper
  expect_equal(at(per = 10), 10 * at())
  compare <- function(...) quietly(compare_mappings(fit, exposure_threshold(0.6), ...))
  expect_equal(compare(scale = "effectiveness")$upper, 1 - compare(scale = "ratio")$lower)
  expect_equal(compare(per = 10)$estimate, 10 * compare()$estimate)
})

test_that("a bad scale or `per` is refused, and no argument is ignored silently", {
  for (per in list(0, -1, NA, Inf, "1000", 1:2, NULL)) {
    expect_refused(tidy(clean_fit, per = per), "argument", "`per`")
  }
  expect_refused(print(clean_fit, scale = "effectiveness"), "scale", "never negative")
  expect_refused(summary(clean_fit, scale = "odds"), "argument", "`scale`")
  expect_refused(predict(vaccine_fit, scale = "effectiveness"), "scale", "`by`")
  expect_warned(capture.output(print(clean_fit, digits = 2)), "argument", "`digits`")
  summary <- expect_warned(summary(clean_fit, "ratio"), "argument", "without a name")
  expect_warned(capture.output(print(summary, per = 10)), "argument", "`summary()` itself")
  expect_equal(tidy(clean_fit, c("difference", "ratio")), clean)
})
