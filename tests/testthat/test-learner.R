test_that("the additive learner agrees with mgcv's own fit", {
  withr::local_seed(1)
  x <- data.frame(a = runif(3000, -2, 2), b = runif(3000, -2, 2))
  signal <- sin(1.5 * x$a) + 0.5 * x$b
  fitted <- function(y, task) {
    learner <- learner_gam()
    model <- train_learner(learner, prepare_learner(learner, x, rep(1, 3000)), y, 0, task, 1L)
    predict_learner(learner, model, x, list(list()), 1L)[[1]]
  }
  reference <- function(y, family) {
    formula <- y ~ s(a, bs = "cr", k = 7) + s(b, bs = "cr", k = 7)
    unname(fitted.values(mgcv::gam(formula, family, cbind(x, y), method = "REML")))
  }
  y <- signal + rnorm(3000)
  expect_within(fitted(y, "mean")$mean, reference(y, gaussian), 0.02)
  y <- rbinom(3000, 1, plogis(signal))
  expect_within(fitted(y, "probability")$mean, reference(y, binomial), 0.01)
  scale <- fitted(signal + exp(0.4 * x$b) * rnorm(3000), "distribution")$scale
  expect_within(unname(coef(lm(log(scale) ~ x$b))[2]), 0.4, 0.05)
})

test_that("forest slices are the means of equal parts of the leaf-weighted outcomes", {
  y <- c(1, 2, 4, 8, 16, 32)
  leaves <- list(start = c(0L, 2L, 6L, 9L, 12L), member = c(0:5, 0L, 2L, 5L, 1L, 3L, 4L))
  slices <- .Call(C_forest_slices, y, leaves, c(0L, 2L, 1L, 3L), 2L, 4L, 1L)
  by_hand <- function(a, b) {
    colMeans(matrix(sort(c(rep(a, 12 / length(a)), rep(b, 12 / length(b)))), ncol = 4))
  }
  expect_equal(slices, cbind(by_hand(y[1:2], y[c(1, 3, 6)]), by_hand(y[3:6], y[c(2, 4, 5)])))
})

expect_near_oracle <- function(learner) {
  for (outcome in c("continuous", "binary")) {
    study <- simulate_spillover("threshold", 2000, outcome = outcome, seed = 1)
    fit <- fit_simulated(study, learners = learner)
    table <- tidy(fit)
    expect_within(table$lower, study$truth$lower, 4 * table$lower.se)
    expect_within(table$upper, study$truth$upper, 4 * table$upper.se)
  }
  expect_identical(tidy(fit_simulated(study, learners = learner, threads = 1)), table)
  each <- predict(fit, data.frame(x1 = c(-0.8, 0.8)), estimand = "CAPO")[1:2, ]
  expect_gt(diff(each$estimate), 0.2)
  expect_true(all(each$lower <= each$upper & is.na(each$conf.low)))
}

test_that("forests find the oracle bounds", {
  skip_if_not_installed("ranger")
  expect_near_oracle(learner_forest(trees = 60))
})

test_that("boosting finds the oracle bounds", {
  skip_if_not_installed("lightgbm")
  expect_near_oracle(learner_boost())
})

test_that("zero-heavy counts get valid bounds, and tighter ones from a forest", {
  skip_if_not_installed("ranger")
  study <- toy_study(8000, seed = 6)
  ill <- ifelse(study$people$x > 0, 0.9, 0.1)
  days <- withr::with_seed(1, rbinom(8000, 1, ill) * (10 + rpois(8000, 2)))
  sharp <- rowMeans(sapply(c(0.9, 0.1), function(p) {
    unlist(sharp_bounds(c(0, 10 + 0:30), 0.5, 2, c(1 - p, p * dpois(0:30, 2)))[1:2])
  }))
  width <- function(learner) {
    people <- with_column("y", days, study$people)
    fit <- fit_toy(
      people, study$ties, misspec = misspec_higher_order(2), learners = list(outcome = learner)
    )
    means <- tidy(fit)[1:4, ]
    expect_true(all(means$lower < sharp[[1]] + 3.5 * means$lower.se))
    expect_true(all(means$upper > sharp[[2]] - 3.5 * means$upper.se))
    mean(means$upper - means$lower)
  }
  expect_lt(width(learner_forest(trees = 50)), width(learner_gam()))
})

test_that("learners are fitted once for each fold, and never again", {
  fits <- new.env()
  fits$count <- 0
  counting <- learner_custom(
    function(x, y) {
      fits$count <- fits$count + 1
      mean(y)
    },
    function(model, x) rep(model, nrow(x))
  )
  fit <- fit_toy(learners = counting, folds = 3, misspec = misspec_threshold(0:9 / 50))
  expect_equal(fits$count, 6)
  quietly(
    list(update(fit, misspec_radius(2)), summary(fit), diagnose(fit), benchmark_mappings(fit))
  )
  expect_equal(fits$count, 6)
})

test_that("a custom learner may give a spread or quantiles", {
  fit <- function(shape) {
    learner <- learner_custom(
      function(x, y) lm(y ~ ., cbind(x, y)), function(m, x) shape(predict(m, x))
    )
    tidy(fit_larger(learners = list(outcome = learner), misspec = misspec_higher_order(2)))
  }
  plain <- fit(identity)
  expect_equal(fit(function(mean) list(mean = mean, sd = rep(3, length(mean)))), plain)
  expect_within(fit(function(mean) outer(mean, qnorm(ppoints(200)), "+"))$upper, plain$upper, 0.02)
})

test_that("a custom learner's output is checked", {
  giving <- function(f) {
    fit_toy(learners = learner_custom(function(x, y) 0, function(m, x) f(nrow(x))))
  }
  expect_refused(giving(function(n) 0.5), "learner", "1 value")
  expect_refused(giving(function(n) rep(2, n)), "learner", "probabilities")
  expect_refused(giving(function(n) rep(NaN, n)), "learner", "NaN")
  expect_refused(giving(function(n) stop("broken")), "learner", "broken")
  expect_refused(fit_toy(learners = list(outcomes = learner_gam())), "argument", "`learners`")
  expect_output(print(learner_glm()), "linear")
})

test_that("too few rows for a forest get a linear model, with a word", {
  skip_if_not_installed("ranger")
  people <- with_column("y", replace(toy$people$y, -(1:20), NA))
  expect_text(fit_message(people, learners = learner_forest(10)), "replaced random forests")
})

expect_same_under_options <- function(learner) {
  x <- larger$people[c("x", "t")]
  run <- function() {
    with_seed(1, cross_fit(learner, x, larger$people$y, rep_len(1:2, 1500), "distribution", 1L))
  }
  expected <- run()
  withr::local_options(OutDec = ",", digits = 3, scipen = -9)
  expect_identical(expect_silent(run()), expected)
}

test_that("options for printing numbers do not reach the additive learner", {
  expect_same_under_options(learner_gam())
})

test_that("options for printing numbers do not reach ranger", {
  skip_if_not_installed("ranger")
  expect_same_under_options(learner_forest(10))
})

test_that("options for printing numbers do not reach lightgbm", {
  skip_if_not_installed("lightgbm")
  expect_same_under_options(learner_boost(20, rate = 0.12345))
})

test_that("each row is predicted from the other folds, at every setting", {
  x <- data.frame(a = larger$people$x, .treatment = as.double(larger$people$t))
  y <- larger$people$y
  fold <- withr::with_seed(1, sample(c(2, 5, 7), 1500, replace = TRUE))
  usable <- which(larger$people$group != "a")
  at <- list(list(.treatment = 0), list(.treatment = 1))
  fitted <- cross_fit(learner_glm(), x, y, fold, "mean", 1L, at, usable)$mean
  for (k in unique(fold)) {
    model <- lm(y ~ ., cbind(x, y), subset = intersect(usable, which(fold != k)))
    expected <- sapply(0:1, function(t) predict(model, transform(x[fold == k, ], .treatment = t)))
    expect_equal(fitted[fold == k, ], unname(expected), tolerance = 1e-6)
  }
})

test_that("predictions from the stored model matrix are those from a rebuilt one", {
  withr::local_seed(1)
  x <- data.frame(a = runif(9000), .treatment = as.double(rbinom(9000, 1, 0.5)))
  y <- sin(4 * x$a) + x$.treatment + rnorm(9000)
  fold <- sample(rep(1:2, 4500))
  learner <- learner_gam()
  prepared <- prepare_learner(learner, x, fold)
  model <- train_learner(learner, prepared, y, 2L, "distribution", 1L)
  at <- list(list(.treatment = 0), list())
  expect_equal(
    predict_learner(learner, recall_fold(learner, model, prepared, 2L), x[fold == 2, ], at, 1L),
    predict_learner(learner, model, x[fold == 2, ], at, 1L),
    tolerance = 1e-12
  )
})
