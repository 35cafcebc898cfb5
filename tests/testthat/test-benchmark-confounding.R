test_that("in pairs, a covariate's benchmark has a closed form", {
  people <- withr::with_seed(1, {
    x <- rbinom(20000, 1, 0.5)
    data.frame(
      id = 1:20000, home = rep(1:10000, 2), x, noise = rnorm(20000), y = rnorm(20000),
      t = rbinom(20000, 1, 0.25 + 0.5 * x)
    )
  })
  fit <- fit_toy(
    people, network_groups("home"), y ~ noise + x,
    exposure = exposure_any(), learners = learner_glm()
  )
  # Without x every cell has the chance 1/4. With it, one person in 16 is in a cell of chance 1/16,
  # whose odds move most, and nine in 16 are in one of 9/16, whose odds move next most.
  found <- benchmark_confounding(fit)
  expect_equal(found$covariate, c("x", "noise"))
  expect_within(log(found$gamma), log(c((9 / 7) / (1 / 3), 1)), 0.1)
  expect_text(capture.output(print(found)), "nine people in ten", "-fold")
})

test_that("every term that uses a covariate goes with it", {
  people <- with_column("w", seq_len(300) %% 7)
  study <- fit_toy(people, formula = y ~ x * w + I(x^2))$study
  expect_named(keep_covariates(study, c(FALSE, TRUE, FALSE))$covariates, "w")
  found <- benchmark_confounding(fit_toy(people, formula = y ~ x * w + I(x^2)))
  expect_setequal(found$covariate, c("x", "w"))
})

test_that("with known chances or no covariates, it says why there is nothing to benchmark", {
  known <- benchmark_confounding(fit_toy(propensity = 0.5))
  expect_equal(nrow(known), 0)
  expect_text(capture.output(print(known)), "chances of treatment are known")
  expect_text(capture.output(benchmark_confounding(fit_toy(formula = y ~ 1))), "no covariates")
})

test_that("it serves a fit with ineligible people and sampling weights", {
  people <- within(larger$people, {
    can <- t == 1 | seq_along(t) %% 2 == 0
    sampled <- 1 + seq_along(t) %% 3
  })
  misspec <- misspec_all(cutoff = 0.05, contacts = 1, confounding = 1.2)
  fit <- fit_toy(people, larger$ties, eligible = "can", weights = "sampled", misspec = misspec)
  expect_within(benchmark_confounding(fit)$gamma, 1.6, 0.45)
  expect_ordered(tidy(fit)[!is.na(tidy(fit)$estimate), ])
})
