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
  expect_equal(confounding_yardstick(fit)[1:2], list(covariate = "x", gamma = found$gamma[[1]]))
  expect_text(capture.output(print(found)), "nine people in ten", "-fold")
})

test_that("a rare, strong confounder is seen by what it does to the effects", {
  people <- withr::with_seed(1, {
    frail <- rbinom(20000, 1, 0.04)
    data.frame(
      id = 1:20000, home = rep(1:10000, 2), frail, t = rbinom(20000, 1, 0.4 + 0.5 * frail),
      y = rbinom(20000, 1, 0.1 + 0.8 * frail)
    )
  })
  fit <- fit_toy(
    people, network_groups("home"), y ~ frail, misspec = misspec_all(),
    exposure = exposure_any(), learners = learner_glm(), labels = c(frail = "being frail")
  )
  # Without the covariate, each cell has its crude risk and one chance, and a risk under a half has
  # the bounds risk * (chance + (1 - chance) * gamma^(-1 or 1)).
  cell <- 1 + people$t[c(10001:20000, 1:10000)] + 2 * people$t
  risk <- tapply(people$y, cell, mean)
  chance <- tabulate(cell) / 20000
  effects <- subset(tidy(fit), estimand != "APO" & strength == 0)
  needed <- with(effects, mapply(function(a, b, estimate) {
    side <- sign(estimate - risk[[a]] + risk[[b]])
    end <- function(j, gamma) risk[[j]] * (chance[[j]] + (1 - chance[[j]]) * gamma)
    uniroot(\(gamma) end(a, gamma^side) - end(b, gamma^-side) - estimate, c(1, 3))$root
  }, 1 + z + 2 * t, 1 + z_ref + 2 * t_ref, estimate))
  found <- benchmark_confounding(fit)
  expect_named(found, c("covariate", "gamma", "gamma.effect"))
  expect_within(found$gamma.effect, max(needed), 0.02)
  expect_gt(found$gamma.effect, found$gamma + 0.1)
  expect_equal(
    confounding_yardstick(fit)[1:2], list(covariate = "frail", gamma = found$gamma.effect)
  )
  expect_text(capture.output(print(found)), "being frail")
})

test_that("the search finds where a rising function reaches one, or says that it never does", {
  expect_within(reach_one(\(x) x^2 / 9, 0.2, 10), 3, 0.02)
  expect_within(reach_one(\(x) 20 * x, 0.2, 10), 0.05, 0.001)
  expect_equal(reach_one(\(x) x / (1 + x), 0.2, 10), Inf)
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
  expect_null(confounding_yardstick(fit_toy(propensity = 0.5)))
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
  found <- benchmark_confounding(fit)
  expect_within(found$gamma, 1.6, 0.45)
  expect_gt(found$gamma.effect, 1)
  expect_within(shared_shift(fit, 2), 1.5, 0.5)
  expect_ordered(tidy(fit)[!is.na(tidy(fit)$estimate), ])
})
