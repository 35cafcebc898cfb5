test_that("`term` comes last, and calls the AOE total", {
  expect_equal(utils::tail(names(clean), 3), c("ess", "term", "among"))
  expect_equal(unique(clean$term[clean$estimand == "AOE"]), "Total: high vs low exposure")
  groups <- quietly(predict(fit_toy(with_column("term", toy$people$group)), by = "term"))
  expect_equal(names(groups), c("term.1", names(clean)))
  expect_setequal(groups$term, clean$term)
})

test_that("labels and the event are printed", {
  fit <- vaccine_fit
  fit$study$labels <- c(vaccinated = "the `age` vaccine \\1", infected = "flu", age = "Age (y)")
  fit$study$names$event <- "ill"
  expect_text(capture.output(fit), "Effects of the `age` vaccine \\1 on flu being \"ill\"")
  expect_text(capture.output(summary(fit)), "beyond Age (y), `chronic`")
  expect_equal(
    covariate_labels(c("age", "neighbours' age", "age: old", "ages"), fit$study$labels),
    c("Age (y)", "neighbours' Age (y)", "Age (y): old", "ages")
  )
})

test_that("only events over person-time are called rates", {
  fit <- fit_toy(with_column("y", round(abs(toy$people$y))))
  expect_text(capture.output(print(fit, scale = "ratio")), "ratios of means")
  fit$study$time <- rep(2, 300)
  fit$study$names$time <- "years"
  expect_text(capture.output(print(fit, scale = "ratio")), "rate ratios", "not hazards")
  expect_text(
    capture.output(print(fit, per = 1000)), "rate differences per 1,000 units of `years`"
  )
})

test_that("a missing outcome does not change the measure", {
  fit <- vaccine_fit
  fit$study$y[[1]] <- NA
  expect_text(capture.output(print(fit, scale = "ratio")), "risk ratios")
})

test_that("rounding never contradicts the table", {
  expect_equal(ratio_format(c(0.998, 1, 0.001, NA)), c("0.998", "1.00", "<0.01", "NA"))
  expect_equal(effectiveness_format(c(0.002, 0.998, -Inf)), c("0.2%", "99.8%", "-Inf"))
})

test_that("a decimal comma changes nothing that is printed", {
  shown <- function() capture.output(summary(vaccine_fit, per = 1000), diagnose(vaccine_fit))
  expected <- shown()
  withr::local_options(OutDec = ",")
  expect_equal(expect_silent(shown()), expected)
})
