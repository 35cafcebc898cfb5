# The second stage: everything that is learned, for one split into folds. Only
# out-of-fold predictions are kept, never a model.
fit_nuisances <- function(split, study, design, features, settings) {
  settings$threads <- usable_threads(settings$threads)
  fold <- assign_folds(study, settings$folds)
  propensity <- study$propensity %||% learn_propensity(study, features, fold, settings)
  features <- analysis_features(study, design, features)
  list(
    fold = fold,
    propensity = propensity,
    law = fit_law(study, design, features, fold[design$rows], propensity, settings),
    outcome = learn_outcome(study, design, features, fold[design$rows], settings)
  )
}

# Members are sorted by id, so the folds depend on nothing but the seed and the
# ids. Dealing the selected out first spreads them evenly.
assign_folds <- function(study, folds) {
  unit <- study$cluster %||% seq_along(study$t)
  analysed <- tabulate(unit[study$eligible], max(unit)) > 0
  if (sum(analysed) < folds) {
    abort(
      "folds",
      sprintf(
        "%d folds need as many %s, but the analysis has %d.",
        folds, if (is.null(study$cluster)) "participants" else "clusters", sum(analysed)
      ),
      i = if (sum(analysed) > 1) "Use fewer `folds`."
    )
  }
  place <- order(order(!analysed, sample.int(max(unit))))
  ((place - 1L) %% folds + 1L)[unit]
}

learn_propensity <- function(study, features, fold, settings) {
  # Those outside the analysis may have been treated by another rule.
  if (!all(study$selected)) {
    features$.selected <- as.double(study$selected)
  }
  fitted <- cross_fit(
    settings$learners$treatment, features, study$t, fold, "probability", settings$threads
  )
  # An estimate of exactly 0 or 1 would make what was observed impossible.
  clamp(fitted$mean[, 1], c(1e-6, 1 - 1e-6))
}
