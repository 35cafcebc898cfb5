skip_if_not_installed("ggplot2")

expect_draws <- function(plot) {
  expect_s3_class(plot, "ggplot")
  withr::local_pdf(NULL)
  expect_silent(print(plot))
}

test_that("every plot draws without a word, on both scales", {
  share <- fit_larger(sick ~ x + group, exposure = exposure_mean(), z = c(0.4, 0.5, 0.6))
  for (type in c("curve", "forest", "exposure", "conditional", "overlap")) {
    expect_draws(plot(vaccine_fit, type))
    expect_draws(ggplot2::autoplot(share, type))
  }
  expect_draws(plot(vaccine_fit, scale = "ratio", strength = 0.5))
  expect_draws(plot(vaccine_fit, "forest", scale = "ratio"))
  expect_draws(plot(share, "conditional", covariate = "group", estimand = "IDE"))
  expect_draws(plot(quietly(update(clean_fit, misspec_radius(2)))))
  expect_draws(plot(quietly(update(clean_fit, misspec_threshold(0)))))
})

test_that("the curve holds the table's numbers and the tipping point", {
  plot <- plot(vaccine_fit, estimand = "AOE")
  table <- subset(tidy(update(vaccine_fit, misspec_threshold(plot$data$x))), estimand == "AOE")
  expect_equal(plot$data[bound_columns], table[bound_columns])
  expect_equal(range(plot$data$x), c(0, 0.11))
  marks <- ggplot2::layer_data(plot, length(plot$layers))
  expect_equal(marks$x, unlist(robustness_value(vaccine_fit)[5, 7:8]), ignore_attr = TRUE)
})

test_that("bad requests are named", {
  expect_refused(plot(clean_fit, "pie"), "argument", "`type`")
  expect_refused(plot(clean_fit, estimand = "ATE"), "argument", "`estimand`")
  expect_refused(plot(clean_fit, "conditional", covariate = "age"), "argument", "`covariate`")
})
