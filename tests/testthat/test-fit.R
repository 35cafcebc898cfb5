test_that("print() fits one screen, and summary() says what is assumed", {
  expect_snapshot(vaccine_fit)
  expect_snapshot(summary(vaccine_fit))
  many <- fit_larger(exposure = exposure_mean(), z = 2:8 / 10, misspec = misspec_weights(0:9 / 20))
  for (fit in list(vaccine_fit, many)) {
    lines <- capture.output(print(fit))
    expect_lte(length(lines), 32)
    expect_lte(max(nchar(lines)), 80)
  }
  expect_text(
    capture.output(summary(quietly(update(clean_fit, misspec_higher_order(2))))), "of its own"
  )
})

test_that("the usual generics work", {
  expect_equal(nobs(clean_fit), 300)
  expect_equal(glance(clean_fit)[c("nobs", "model")], data.frame(nobs = 300L, model = "trim"))
  expect_equal(unname(confint(clean_fit)), cbind(clean$conf.low, clean$conf.high))
  expect_equal(colnames(confint(clean_fit, "ADE", level = 0.9)), c("5 %", "95 %"))
  expect_warned(tidy(clean_fit, exponentiate = TRUE), "argument", "`exponentiate`")
  expect_refused(confint(clean_fit, "ATE"), "argument", "`parm`")
})

test_that("update() gives what a new fit would", {
  misspec <- misspec_radius(1:2, "ratio")
  expect_identical(tidy(quietly(update(clean_fit, misspec))), tidy(fit_toy(misspec = misspec)))
  expect_refused(update(clean_fit, folds = 3), "argument", "`spill_bounds()`")
})

fit_in_a_crowded_place <- function() {
  ballast <- runif(1e6)
  limit <- 0.5
  quietly(spill_bounds(
    y ~ I(x > limit), toy$people, toy$ties, "t", "id",
    exposure = exposure_custom(function(treated, degree) treated >= limit * degree),
    misspec = misspec_custom(function(z, data) limit, function(z, data) 1 / limit),
    subset = ballast[1:300] >= 0, seed = 1
  ))
}

answers <- function(fit) {
  suppressWarnings(list(
    tidy = spillbounds::tidy(fit), predict = predict(fit, data.frame(x = 0:1, group = "a")),
    by = predict(fit, by = "group", estimand = "IDE"), again = spillbounds::tidy(update(fit)),
    update = spillbounds::tidy(update(fit, spillbounds::misspec_radius(2)))
  ))
}

test_that("a fit does not carry the caller's environment", {
  expect_lt(length(serialize(fit_in_a_crowded_place(), NULL)), 3e5)
})

test_that("a saved fit gives the same answers in a new process", {
  skip_if_not_installed_self()
  fit <- fit_in_a_crowded_place()
  file <- withr::local_tempfile()
  saveRDS(fit, file)
  environment(answers) <- globalenv()
  expect_identical(callr::r(function(f, file) f(readRDS(file)), list(answers, file)), answers(fit))
})

test_that("a fit from a later format is refused", {
  expect_refused(tidy(replace(clean_fit, "format", 99L)), "format", "Update the package")
  expect_refused(diagnose(lm(y ~ x, toy$people)), "argument", "`fit`")
})
