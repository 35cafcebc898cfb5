# The second stage. `regress(score, se)` predicts a score at the covariates `new`, given the
# standard error that the table has for its mean. `smooth(score)` predicts it for everyone.
second_stage <- function(fit, new, population) {
  x <- own_features(take_rows(fit$study$covariates, fit$design$rows))
  learner <- learner_for(fit$settings$learners$second_stage, ncol(x), nrow(x))
  prepared <- prepare_learner(learner, x, rep(1L, nrow(x)), learning_weights(population$sampling))
  has_errors <- inherits(learner, "learner_additive") && fit$settings$estimator == "orthogonal"
  errors <- if (has_errors) sandwich_errors(prepared, x, new, population)
  learn <- function(score, at) {
    unit <- response_unit(learner, score, "mean")
    y <- (score - unit$centre) / unit$scale
    with_seed(fit$settings$seed, {
      model <- train_learner(learner, prepared, y, 0L, "mean", fit$settings$threads)
      fitted <- predict_learner(learner, model, at, list(list()), fit$settings$threads)[[1]]
    })
    list(mean = unit$centre + unit$scale * fitted$mean, model = model, y = y, scale = unit$scale)
  }
  list(
    smooth = function(score) learn(score, x)$mean,
    regress = function(score, se) {
      fitted <- learn(score, new)
      se <- if (has_errors) errors(fitted$model$location, fitted$y, se / fitted$scale)
      list(mean = fitted$mean, se = fitted$scale * (se %||% rep(NA_real_, nrow(new))))
    }
  )
}

# The penalty's share of the Bayesian covariance allows for smoothing bias. What the table adds
# to the variance of the mean, as for few events, is added in proportion to a row's leverage.
sandwich_errors <- function(prepared, x, new, population) {
  basis <- t(term_matrix(prepared$terms, x))
  at <- term_matrix(prepared$terms, new)
  size <- nrow(x) / design_effect(population$sampling)
  function(model, y, se) {
    terms <- basis * rep(y - drop(crossprod(basis, model$beta)), each = nrow(basis))
    lever <- at %*% model$inverse
    sandwich <- never_below_independence(score_covariance(population, terms), function(meat) {
      rowSums((lever %*% meat) * lever) * size^2
    })
    smoothing <- model$dispersion * drop(lever^2 %*% model$penalty)
    allowance <- max(se^2 - std_error(score_covariance(population, rbind(y)))^2, 0)
    sqrt(pmax(sandwich, 0) + smoothing + allowance * rowSums(lever * at) * size)
  }
}
