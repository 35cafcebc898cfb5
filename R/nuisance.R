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

# Out-of-fold predictions, with a column for each setting in `at`. Only the
# `usable` rows are trained on.
cross_fit <- function(learner, x, y, fold, task, threads, at = list(list()),
                      usable = seq_along(y)) {
  folds <- sort(unique(fold))
  if (length(unique(fold[usable])) < 2) {
    abort(
      "folds", "Too few participants have the exposure levels in `z` to learn from.",
      i = "They must fall into at least two folds. Choose commoner levels."
    )
  }
  learner <- learner_for(learner, ncol(x), length(usable))
  unit <- response_unit(learner, y[usable], task)
  job <- list(
    learner = learner, x = x, fold = fold, folds = folds, task = task, at = at,
    y = (y[usable] - unit$centre) / unit$scale,
    prepared = prepare_learner(learner, take_rows(x, usable), fold[usable])
  )
  parts <- map_tasks(length(folds), fit_fold, job, threads, label = "Fitting learners")
  position <- order(order(fold))
  collect <- function(field, bind) {
    lapply(seq_along(at), function(j) {
      do.call(bind, lapply(parts, function(part) part[[j]][[field]]))
    })
  }
  as_columns <- function(field) {
    column_matrix(collect(field, c), length(y))[position, , drop = FALSE]
  }
  fitted <- list(mean = unit$centre + unit$scale * as_columns("mean"))
  if (task == "distribution" && is.null(parts[[1]][[1]]$slices)) {
    fitted$scale <- as_columns("scale")
  } else if (task == "distribution") {
    slices <- do.call(cbind, lapply(collect("slices", cbind), function(x) x[, position]))
    fitted$slices <- unit$scale * (slices - rep(colMeans(slices), each = nrow(slices)))
  }
  fitted
}

fit_fold <- function(i, job, threads) {
  threads <- usable_threads(threads)
  held_out <- job$folds[[i]]
  model <- train_learner(job$learner, job$prepared, job$y, held_out, job$task, threads)
  predict_learner(
    job$learner, model, take_rows(job$x, which(job$fold == held_out)), job$at, threads
  )
}
