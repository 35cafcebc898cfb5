test_that("the table has the promised rows and columns", {
  expect_named(clean, c(
    "estimand", "t", "z", "t_ref", "z_ref", "strength", "estimate", "std.error", "lower", "upper",
    "lower.se", "upper.se", "conf.low", "conf.high", "n", "ess", "term", "among"
  ))
  expect_equal(do.call(paste, clean[clean$strength == 0, 1:5]), c(
    "APO 0 0 NA NA", "APO 0 1 NA NA", "APO 1 0 NA NA", "APO 1 1 NA NA", "ADE 1 0 0 0",
    "ADE 1 1 0 1", "ASE 0 1 0 0", "ASE 1 1 1 0", "AOE 1 1 0 0"
  ))
  expect_identical(as.data.frame(clean_fit), clean)
})

test_that("with no misspecification the bounds are a doubly robust estimate written by hand", {
  fit <- fit_toy(
    learners = learner_glm(), peer_covariates = FALSE, misspec = misspec_threshold(0), folds = 3,
    variance = "iid"
  )
  people <- transform(toy$people, z = (toy$treated / toy$size >= 0.5) + 0, size = log1p(toy$size))
  fold <- fit$parts[[1]]$nuisances[[1]]$fold
  out_of_fold <- function(formula, family, new = people) {
    each <- sapply(1:3, function(k) {
      predict(glm(formula, family, people[fold != k, ]), new, "response")
    })
    each[cbind(seq_along(fold), fold)]
  }
  p <- out_of_fold(t ~ x + size, binomial)
  high <- sapply(people$id, function(i) {
    near <- with(toy$ties, c(to[from == i], from[to == i]))
    sum(exp(log_law(p[near]))[at_least(0:length(near) / length(near), 0.5)])
  })
  scores <- mapply(t = c(0, 0, 1, 1), z = c(0, 1, 0, 1), function(t, z) {
    mean <- out_of_fold(y ~ t * z + x + size, gaussian, replace(people, c("t", "z"), list(t, z)))
    chance <- (if (t == 1) p else 1 - p) * (if (z == 1) high else 1 - high)
    w <- (people$t == t & people$z == z) / chance
    mean <- mean + weighted.mean(people$y - mean, w)
    mean + w / mean(w) * (people$y - mean)
  })
  scores <- cbind(scores, scores[, c(3, 4, 2, 4, 4)] - scores[, c(1, 2, 1, 3, 1)])
  table <- tidy(fit)
  expect_within(table$estimate, colMeans(scores), 1e-5)
  expect_identical(table$lower, table$estimate)
  expect_identical(table$upper, table$estimate)
  expect_within(table$std.error, apply(scores, 2, sd) / sqrt(300), 1e-5)
})

test_that("at 20,000 nodes the widths are within 5% of the closed form", {
  skip_on_cran()
  study <- simulate_spillover("threshold", 20000, cutoff = 0.5, seed = 1)
  table <- tidy(fit_simulated(study, misspec_higher_order(2)))
  half <- normal_half_width(0.5, 2) * ifelse(table$estimand == "APO", 1, 2)
  expect_within((table$upper - table$lower) / (2 * half), 1, 0.05)

  study <- simulate_spillover("weights", 20000, eps = 0, seed = 1)
  fit <- fit_simulated(study, misspec_weights(0.2))
  p <- lapply(igraph::as_adj_list(study$network), function(j) study$data$propensity[unclass(j)])
  half <- sapply(study$z, function(z) {
    mean(do.call(normal_half_width, ratio_bounds_weights(p[fit$study$id[fit$design$rows]], z, 0.2)))
  })
  means <- subset(tidy(fit), estimand == "APO")
  expect_within((means$upper - means$lower) / (2 * rep(half, 2)), 1, 0.05)
})

test_that("estimated bounds are near the oracle's in each design", {
  for (setting in 1:3) {
    for (outcome in c("continuous", "binary")) {
      # Weights that are further off leave tails too thin to learn, which widens the bounds.
      study <- simulate_spillover(setting, 3000, outcome = outcome, eps = 0.01, seed = setting)
      table <- tidy(fit_simulated(study))
      expect_within(table$lower, study$truth$lower, 4 * table$lower.se)
      expect_within(table$upper, study$truth$upper, 4 * table$upper.se)
    }
  }
})

test_that("thin tails widen the bounds for weights, and never narrow them", {
  study <- simulate_spillover("weights", 3000, seed = 1)
  table <- tidy(fit_simulated(study))
  expect_true(all(table$lower < study$truth$lower + 4 * table$lower.se))
  expect_true(all(table$upper > study$truth$upper - 4 * table$upper.se))
})

test_that("effects are differences of opposite ends", {
  rows <- clean[clean$strength == 0.1, ]
  a <- c(3, 4, 2, 4, 4)
  b <- c(1, 2, 1, 3, 1)
  expect_equal(rows$upper[5:9], rows$upper[a] - rows$lower[b])
  expect_equal(rows$lower[5:9], rows$lower[a] - rows$upper[b])
})

test_that("a tail too thin to learn moves to the end of the range", {
  fit <- function(...) fit_toy(misspec = misspec_higher_order(1e12), ...)
  observed <- fit()
  expect_equal(
    unlist(tidy(observed)[1, c("lower", "upper")]), range(toy$people$y), ignore_attr = TRUE
  )
  expect_equal(diagnose(observed)$adjustments$range_used, c(0, 300))
  expect_equal(tidy(fit(outcome_range = c(-20, 30)))$upper[[1]], 30)
})

test_that("a seed fixes the result and leaves the user's stream alone", {
  withr::local_seed(9, .rng_kind = "L'Ecuyer-CMRG")
  before <- .Random.seed
  expect_identical(tidy(fit_toy()), clean)
  expect_identical(.Random.seed, before)
  expect_false(identical(tidy(fit_toy(seed = 2)), clean))
  drawn <- fit_toy(seed = NULL)
  expect_identical(tidy(fit_toy(seed = glance(drawn)$seed)), tidy(drawn))
})

test_that("those outside a subset still count as neighbours", {
  fit <- quietly(
    spill_bounds(y ~ x, toy$people, toy$ties, "t", "id", subset = group != "a", seed = 1)
  )
  inside <- toy$people$group != "a"
  expect_equal(fit$design$value, (toy$treated / toy$size >= 0.5)[inside] + 0)
  expect_equal(removed(fit, "nodes", "Outside the chosen subset"), sum(!inside))
})

test_that("clusters stay whole in folds", {
  fit <- fit_toy(with_column("village", toy$people$id %/% 10), cluster = "village")
  expect_true(
    all(
      tapply(
        fit$parts[[1]]$nuisances[[1]]$fold, toy$people$id %/% 10, var, na.rm = TRUE
      ) %in% c(0, NA)
    )
  )
  expect_equal(glance(fit)$variance, "cluster")
})

test_that("the neighbours' covariates are adjusted for", {
  study <- toy_study(4000, seed = 5)
  withr::local_seed(1)
  ends <- with(study$ties, list(ego = c(from, to), alter = c(to, from)))
  people <- transform(study$people, t = rbinom(4000, 1, plogis(2 * x)))
  people$y <- 4 * c(tapply(people$x[ends$alter], ends$ego, mean)) + rnorm(4000)
  spillover <- function(...) {
    subset(table_at(open_fit(fit_toy(people, study$ties, ...)), 0), estimand == "ASE")
  }
  adjusted <- spillover()
  expect_within(adjusted$estimate, 0, 3.5 * adjusted$std.error)
  expect_true(all(adjusted$std.error < spillover(peer_covariates = FALSE)$std.error))
})

test_that("repeats add the spread between splits to the variance", {
  fit <- fit_toy(repeats = 3, misspec = misspec_threshold(0), variance = "iid")
  each <- sapply(1:3, function(split) {
    single <- revise(fit, parts = list(new_part(fit$parts[[1]]$nuisances[split])))
    unlist(tidy(update(single))[9, c("estimate", "std.error")])
  })
  expect_equal(tidy(fit)$estimate[[9]], mean(each[1, ]))
  expect_equal(tidy(fit)$std.error[[9]]^2, mean(each[2, ]^2) + var(each[1, ]))
})

test_that("the plug-in estimator is the outcome model's mean", {
  fit <- fit_toy(estimator = "plugin")
  expect_equal(
    table_at(open_fit(fit), 0)$estimate[1:4], colMeans(fit$parts[[1]]$nuisances[[1]]$outcome$mean)
  )
})

test_that("a fit's one message leaves out what it prints, and errors come from the user's call", {
  said <- fit_message(larger$people, larger$ties, misspec = misspec_threshold(0), folds = 5)
  expect_length(said, 0)
  said <- fit_message(transform(larger$people, y = replace(y, 1:5, NA)), larger$ties)
  expect_length(said, 1)
  expect_text(said, "outcome not recorded (5)")
  expect_no_match(said, "Analysed|We read|Instead of defaults")
  error <- expect_error(fit_toy(folds = 1), class = "spillbounds_error")
  expect_equal(conditionCall(error), quote(spill_bounds()))
  expect_refused(fit_toy(clusters = "group"), "argument", "`clusters`")
  expect_refused(fit_toy(variance = "cluster"), "argument", "`cluster`")
  expect_refused(fit_toy(propensity = 1), "argument", "`propensity`")
  expect_refused(fit_toy(outcome_range = 0:1), "outcome", "`outcome_range`")
  expect_refused(fit_toy(cluster = "group", folds = 5), "folds", "3")
})
