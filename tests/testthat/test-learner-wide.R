test_that("a large factor is fitted as its dummies would be", {
  withr::local_seed(1)
  x <- data.frame(a = rnorm(600), f = factor(sample(39, 600, TRUE), 1:40))
  signal <- sin(x$a) + rnorm(40)[x$f]
  weights <- runif(600, 0.5, 1.5)
  learner <- learner_gam()
  prepared <- prepare_learner(learner, x, rep(1:2, 300), weights)
  dense <- prepared
  dense$chunks <- lapply(prepared$chunks, function(chunk) {
    basis <- term_matrix(prepared$terms, x[chunk$rows, ])
    gram <- crossprod(basis, chunk$weights * basis)
    c(chunk[c("rows", "fold", "weights")], list(basis = basis, gram = gram))
  })
  responses <- list(
    distribution = signal + rnorm(600), probability = rbinom(600, 1, plogis(signal))
  )
  for (task in names(responses)) {
    models <- lapply(list(prepared, dense), function(prepared) {
      train_learner(learner, prepared, responses[[task]], 0, task, 1L)
    })
    fields <- c("beta", "inverse", "penalty")
    expect_equal(models[[1]]$location[fields], models[[2]]$location[fields])
    expect_equal(models[[1]]$spread$beta, models[[2]]$spread$beta)
    eta <- drop(term_matrix(prepared$terms, x) %*% models[[2]]$location$beta)
    predicted <- predict_learner(learner, models[[1]], x, list(list()), 1L)[[1]]$mean
    expect_equal(predicted, if (task == "probability") plogis(eta) else eta)
  }
})

test_that("among many covariates the curves are found, wherever they stand, and few others", {
  withr::local_seed(1)
  x <- as.data.frame(matrix(rnorm(1200 * 40), 1200))
  signal <- 3 * cos(x$V40) + 0.4 * abs(x$V17) + x$V1
  y <- signal + rnorm(1200, sd = 0.5)
  fold <- rep(1:3, 400)
  prepared <- prepare_learner(learner_gam(), x, fold)
  beta <- train_learner(learner_gam(), prepared, y, 1, "mean", 1L)$location$beta
  curved <- which(colSums(matrix(beta[-(1:41)] != 0, 5)) > 0)
  expect_true(all(c(17, 40) %in% curved) && all(beta[1:41] != 0))
  expect_lt(length(curved), 20)
  fitted <- cross_fit(learner_gam(), x, y, fold, "mean", 1L)$mean
  expect_lt(mean((fitted - signal)^2), 0.4^2 * var(abs(x$V17)))
})
