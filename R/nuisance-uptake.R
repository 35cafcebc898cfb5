# What was received is learned as a second outcome, on the same folds.

receipt_study <- function(study) {
  revise(study, y = as.double(study$received), time = NULL, horizon = NULL)
}

receipt_settings <- function(settings) {
  receipt <- list(declared = c(0, 1), ends = c(0, 1), binary = TRUE)
  revise(settings, outcome = receipt, measured = list(y = receipt))
}

# The model of `uptake` in every cell, and the chance that it is recorded. The random stream is left
# as it was, so that the offer's effects are those of a fit without `received`.
learn_uptake <- function(study, design, features, fold, settings) {
  if (is.null(study[["received"]]) || !any(is_eligible(study, design$rows))) {
    return(NULL)
  }
  study <- receipt_study(study)
  settings <- receipt_settings(settings)
  withr::with_preserve_seed(list(
    uptake = learn_receipt(study, design, features, fold, settings),
    uptake_recorded = learn_recording(study, design, features, fold, settings)
  ))
}

# In an arm where nobody received it, or everybody did, there is nothing to learn.
learn_receipt <- function(study, design, features, fold, settings) {
  t <- study$t[design$rows]
  fixed <- vapply(0:1, FUN.VALUE = 0, function(arm) {
    seen <- distinct_values(study$y[design$rows[t == arm]])
    if (length(seen) > 1) NA else max(seen, 0)
  })
  # A column with no treatment of its own is at each node's.
  known <- vapply(code_exposure(design, t)$at, FUN.VALUE = t + 0, function(cell) {
    rep_len(fixed[(cell$.treatment %||% t) + 1], length(t))
  })
  if (!anyNA(fixed)) {
    return(list(mean = known, revised = TRUE))
  }
  # Here the model can only lower a trial's variance, which is not worth a second costly learner.
  if (treatment_is_randomised(study) && is.na(fixed[[1]])) {
    settings$learners$outcome <- learner_glm()
  }
  study$y[!is.na(fixed[study$t + 1])] <- NA
  model <- learn_outcome("y", study, design, features, fold, settings)
  model$mean <- ifelse(is.na(known), model$mean, known)
  # The clusters of an arm that was set aside here were not lost to the trial.
  if (!is.null(study$assignment)) {
    model$slopes <- NULL
  }
  model
}
