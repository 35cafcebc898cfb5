# The second stage: conditional bounds at the rows of `newdata`.
predict_rows <- function(fit, misspec, newdata, wanted) {
  recipe <- fit$study$recipe
  newdata <- if (is.null(newdata)) {
    take_rows(fit$study$data, fit$design$rows)
  } else {
    plain_table(newdata, "newdata")
  }
  check_newdata(newdata, fit)
  contrasts <- contrast_table(fit$design$z)
  all_ends <- contrast_ends(contrasts)
  keep <- which(contrasts$estimand %in% wanted)
  check_limit(
    nrow(newdata) * length(keep) * length(misspec$strength), "predictions",
    "The number of rows to return", "Ask for fewer rows, `estimand`s or `strength`s."
  )
  engine <- new_engine(fit)
  regress <- second_stage(engine, own_features(covariate_frame(recipe, newdata)))
  rows <- for_scenarios(misspec, fit$design, function(setting) {
    scored <- mean_scores(engine, misspec, setting)
    end <- function(positions) {
      fits <- lapply(keep, function(j) {
        against <- if (!is.na(contrasts$b[[j]])) positions$b[[j]]
        regress_end(scored, positions$a[[j]], against, regress, fit)
      })
      lapply(c(mean = "mean", se = "se"), function(field) unlist(lapply(fits, `[[`, field)))
    }
    lower <- end(all_ends$lower)
    identified <- is.null(setting) || (is_sweep(misspec) && !scored$uses_range)
    upper <- if (identified) lower else end(all_ends$upper)
    with_interval(lower$mean, upper$mean, lower$se, upper$se, fit$settings$level)
  })
  table <- assemble_table(
    rows, contrasts[keep, ], misspec$strength, nobs(fit), fit$cells$ess, fit$estimates[[1]]$thin,
    times = nrow(newdata)
  )
  row <- rep_len(rep(seq_len(nrow(newdata)), each = length(misspec$strength)), nrow(table))
  label_rows(c(list(.row = row), take_rows(newdata[recipe$columns], row)), table)
}

check_newdata <- function(newdata, fit) {
  is_outside <- function(name) {
    new <- column(newdata, name, "formula", "newdata")
    seen <- stats::na.omit(fit$study$data[[name]][fit$design$rows])
    is.numeric(new) && is.numeric(seen) && is.null(dim(new)) && length(seen) > 0 &&
      any(abs(new - mean(range(seen))) > 0.6 * diff(range(seen)), na.rm = TRUE)
  }
  outside <- Filter(is_outside, fit$study$recipe$columns)
  if (length(outside) > 0) {
    warn("extrapolation", sprintf(
      "`newdata` goes well beyond the values analysed in %s, so those rows are extrapolated.",
      and_list(code(outside))
    ))
  }
}

# Scores averaged over splits. Where the data say nothing of a cell, `fixed` holds
# the end of the range that stands in for its score.
mean_scores <- function(engine, misspec, setting) {
  fit <- engine$fit
  rows <- engine$everyone$rows
  parts <- lapply(engine$splits, function(split) {
    if (fit$settings$estimator == "plugin") {
      split$weight[] <- 0
    }
    score_split(split, fit, misspec, setting, rows)
  })
  flags <- scenario_flags(parts[[1]], misspec, setting, rows, engine$splits[[1]]$world)
  outcome <- fit$settings$outcome
  end <- function(flag, ends) ifelse(rep(flag, 2), rep(ends, each = length(flag)), NA)
  open <- end(flags$unbounded, ifelse(is.finite(outcome$declared), NA, outcome$declared))
  fixed <- if (is_sweep(misspec)) end(flags$thin & !is.null(setting), outcome$ends) else open
  list(
    score = sum_over(parts, `[[`, "score") / length(parts), fixed = fixed,
    uses_range = sum_over(parts, `[[`, "range_used") > 0 || !all(is.na(fixed))
  )
}

# One end of one contrast: score `a`, less score `b` if there is one.
regress_end <- function(scored, a, b, regress, fit) {
  sign <- c(1, -1)[seq_along(c(a, b))]
  fixed <- scored$fixed[c(a, b)]
  free <- is.na(fixed)
  fitted <- regress(colSums(sign[free] * scored$score[c(a, b)[free], , drop = FALSE]))
  range <- fit$settings$outcome$declared
  feasible <- if (is.null(b)) range else c(-1, 1) * diff(range)
  fitted$mean <- clamp(fitted$mean + sum((sign * fixed)[!free]), feasible)
  fitted
}

# A function that regresses a score on the covariates and predicts at `new`.
second_stage <- function(engine, new) {
  fit <- engine$fit
  x <- own_features(take_rows(fit$study$covariates, fit$design$rows))
  learner <- learner_for(fit$settings$learners$second_stage, ncol(x), nrow(x))
  prepared <- prepare_learner(learner, x, rep(1L, nrow(x)))
  has_errors <- inherits(learner, "learner_additive") && fit$settings$estimator == "orthogonal"
  errors <- if (has_errors) sandwich_errors(prepared, new, engine$everyone)
  function(score) {
    unit <- response_unit(learner, score, "mean")
    y <- (score - unit$centre) / unit$scale
    with_seed(fit$settings$seed, {
      model <- train_learner(learner, prepared, y, 0L, "mean", engine$threads)
      fitted <- predict_learner(learner, model, new, list(list()), engine$threads)[[1]]
    })
    list(
      mean = unit$centre + unit$scale * fitted$mean,
      se = if (has_errors) unit$scale * errors(model$location, y) else rep(NA_real_, nrow(new))
    )
  }
}

# The penalty's share of the Bayesian covariance allows for smoothing bias.
sandwich_errors <- function(prepared, new, population) {
  basis <- t(do.call(rbind, lapply(prepared$chunks, `[[`, "basis")))
  at <- term_matrix(prepared$terms, new)
  no_influence <- numeric(length(population$position))
  function(model, y) {
    terms <- basis * rep(y - unlist(model$eta), each = nrow(basis))
    covariance <- score_covariance(population, terms, numeric(nrow(basis)), no_influence)
    lever <- at %*% model$inverse
    variance <- function(meat) rowSums((lever %*% meat) * lever) * ncol(basis)^2
    smoothing <- model$dispersion * drop(lever^2 %*% model$penalty)
    sqrt(pmax(variance(covariance$dependent), variance(covariance$independent), 0) + smoothing)
  }
}
