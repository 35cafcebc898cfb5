# Simulated couples, in whom the partner's treatment is the exposure. Sampling depends on `x`,
# which changes the effect, and on treatment.
couples <- withr::with_seed(1, {
  n <- 2400
  people <- data.frame(id = seq_len(n), home = rep(seq_len(n / 2), each = 2), x = rnorm(n))
  people$t <- rbinom(n, 1, 0.5)
  people$z <- ave(people$t, people$home, FUN = rev)
  people$y <- people$t * (1 + people$x) + 0.5 * people$z + people$x + rnorm(n)
  chance <- 0.15 + 0.8 * plogis(1.5 * people$x + people$t - 0.5)
  people$w <- ifelse(runif(n) < chance, 1 / chance, NA)
  people$y[is.na(people$w)] <- NA
  people
})

fit_couples <- function(formula = y ~ 1, data = couples, weights = "w", ..., variance = "iid") {
  fit_toy(
    data, network_groups("home"), formula,
    weights = weights, variance = variance, misspec = misspec_threshold(0), ...
  )
}

cell_means <- function(table) table[is.na(table$t_ref), ]

test_that("with no covariates, means and standard errors are those of svyglm()", {
  skip_if_not_installed("survey")
  sampled <- transform(couples[!is.na(couples$w), ], cell = factor(2 * t + z), old = x > 0)
  reference <- function(ids, data = sampled) {
    model <- survey::svyglm(y ~ 0 + cell, survey::svydesign(ids, weights = ~w, data = data))
    unname(summary(model)$coefficients)
  }
  # The outcome model differs a little by fold, which is all that keeps the two from being equal.
  fit <- fit_couples(data = transform(couples, old = x > 0), propensity = 0.5)
  means <- cell_means(tidy(fit))
  expect_within(means$estimate, reference(~1)[, 1], 0.1 * min(means$std.error))
  expect_within(means$std.error / reference(~1)[, 2], 1, 0.02)
  clustered <- cell_means(tidy(update(fit, variance = "cluster")))
  # Unlike svyglm(), the package never goes below the independent variance.
  expect_within(clustered$std.error / pmax(reference(~home), reference(~1))[, 2], 1, 0.02)

  groups <- quietly(predict(fit, by = "old", estimand = "CAPO"))
  share <- prop.table(tapply(sampled$w, sampled$old, sum))
  expect_equal(c(matrix(groups$estimate, 4) %*% share), means$estimate)
})

test_that("weights that are all but equal change nothing, and nor does their scale", {
  people <- with_column("w", 1 + 1e-9 * seq_len(nrow(toy$people)) %% 3)
  core <- misspec_threshold(0.1, "core")
  plain <- fit_toy(misspec = core)
  nearly <- fit_toy(people, misspec = core, weights = "w")
  expect_equal(tidy(nearly), tidy(plain), tolerance = 1e-3)
  policy <- function(fit) quietly(coverage_effects(fit, c(0.4, 0.6)))$estimate
  expect_equal(policy(nearly), policy(plain), tolerance = 1e-3)
  expect_same_table(fit_toy(with_column("w", 7), misspec = core, weights = "w"), plain)

  scaled <- function(by) tidy(fit_couples(y ~ x, transform(couples, w = w * by)))
  expect_equal(scaled(1e200), scaled(1e-200), tolerance = 1e-8)
})

test_that("every learner learns the population's mean, not the sample's", {
  x <- data.frame(x = rep(0:1, 500))
  y <- rep(c(0, 0, 1, 1), 250)
  weights <- 1 + 3 * y
  own <- learner_custom(
    function(x, y, weights) weighted.mean(y, weights), function(model, x) rep(model, nrow(x))
  )
  learners <- list(learner_gam(), learner_glm(), own)
  if (rlang::is_installed("ranger")) learners <- c(learners, list(learner_forest(50)))
  if (rlang::is_installed("lightgbm")) learners <- c(learners, list(learner_boost(20)))
  for (learner in learners) {
    for (task in c("probability", "distribution")) {
      fold <- rep(1:2, each = 500)
      fitted <- with_seed(1, cross_fit(learner, x, y, fold, task, 1L, weights = weights))
      expect_within(fitted$mean, 0.8, 0.03)
    }
  }
})

test_that("the effects, a policy's and a prediction are the population's", {
  fit <- fit_couples(y ~ x)
  direct <- subset(tidy(fit), estimand == "ADE")
  expect_within(direct$estimate, 1 + mean(couples$x), 2.5 * max(direct$std.error))
  expect_false(any(c("balance", "exposure_law") %in% names(warnings_of(fit))))
  policy <- quietly(coverage_effects(fit, c(0.3, 0.6)))
  policy <- policy[policy$effect == "direct", ]
  expect_within(policy$estimate, 1 + mean(couples$x), 2.5 * max(policy$std.error))

  # With nothing to regress on, the second stage is the table's mean.
  flat <- fit_couples()
  one <- quietly(predict(flat, data.frame(x = 0), estimand = "CAPO"))
  expect_equal(one$estimate, cell_means(tidy(flat))$estimate, tolerance = 1e-6)
  expect_equal(one$std.error, cell_means(tidy(flat))$std.error, tolerance = 1e-3)
})

test_that("a custom learner without weights keeps working, with a note", {
  plain <- learner_custom(function(x, y) mean(y), function(model, x) rep(model, nrow(x)))
  expect_text(
    diagnose(fit_couples(learners = list(outcome = plain)))$notes, "no argument `weights`"
  )
})

test_that("bad weights are named, and `.` leaves the column out", {
  weigh_toy <- function(w, ...) fit_aloud(with_column("w", w), weights = "w", ...)
  w <- rep_len(1:3, nrow(toy$people))
  expect_refused(weigh_toy(replace(w, 4, -1)), "weights", "negative", "row 4")
  expect_refused(weigh_toy(replace(w, 5, NA)), "weights", "missing", "row 5")
  expect_refused(weigh_toy(letters[w]), "weights", "must be numbers")
  expect_refused(weigh_toy(0 * w), "population", "no sampling weight")
  expect_warned(weigh_toy(replace(w, 6, 400)), "weights", "very uneven")
  zero <- quietly(weigh_toy(replace(w, 7, 0), formula = y ~ .))
  expect_text(fit_notes(open_fit(zero)), "is 0 in 1 row", "no sampling weight (1)")
  expect_false("w" %in% names(zero$study$covariates))
  expect_equal(zero$study$graph, fit_toy()$study$graph)
})

test_that("a sample that hides a village's propensity gets it back from the weights", {
  withr::local_seed(1)
  people <- data.frame(id = 1:1800, village = rep(1:60, each = 30), t = rbinom(1800, 1, 0.5))
  people <- transform(people, x = rnorm(60)[village], y = rnorm(1800))
  chance <- plogis(-1.5 + people$x)
  people$w <- ifelse(people$t == 1, chance, 1 - chance)
  pairs <- data.frame(from = seq(1, 1800, 2), to = seq(2, 1800, 2))
  fit <- fit_toy(
    people, pairs, weights = "w", cluster = "village", exposure = exposure_any(),
    learners = learner_glm()
  )
  expect_lt(mean(abs(split_of(fit)$propensity - chance)), 0.04)
})

test_that("confounding acts on the population's chances, not the sample's", {
  people <- transform(larger$people, t = withr::with_seed(1, rbinom(1500, 1, 0.5)))
  people$w <- ifelse(people$t == 1, 0.1, 0.9)
  fit <- fit_toy(
    people, larger$ties, sick ~ 1, weights = "w", misspec = misspec_all(confounding = 2)
  )
  mechanism <- split_of(fit)$mechanism
  treated <- rowSums(cell_chance(mechanism)[, cell_table(0:1)$t == 1])
  expect_within(mean(treated), weighted.mean(people$t, people$w), 0.01)
})

test_that("with cases and controls, a core that is the whole cell has that cell's interval", {
  expect_within(draw_design(case_control(12000))$rows$relative, 1, 0.15)
})
