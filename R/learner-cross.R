# Out-of-fold predictions, with a column for each setting in `at`. Only the
# `usable` rows are trained on.
cross_fit <- function(learner, x, y, fold, task, threads, at = list(list()),
                      usable = seq_along(y), weights = NULL) {
  folds <- sort(unique(fold))
  if (length(unique(fold[usable])) < 2) {
    abort(
      "folds", "Too few participants have the exposure levels in `z` to learn from.",
      i = "They must fall into at least two folds. Choose commoner levels."
    )
  }
  learner <- learner_for(learner, ncol(x), length(usable))
  usable <- evenly_spaced(usable, learner$most_rows %||% Inf)
  unit <- response_unit(learner, y[usable], task)
  release_memory(length(y))
  complete <- identical(usable, seq_along(y))
  job <- list(
    learner = learner, x = x, fold = fold, folds = folds, task = task, at = at,
    y = (y[usable] - unit$centre) / unit$scale, complete = complete,
    prepared = prepare_learner(
      learner, if (complete) x else take_rows(x, usable), fold[usable],
      learning_weights(weights[usable])
    )
  )
  parts <- map_tasks(length(folds), fit_fold, job, threads, label = "Fitting learners")
  rm(job)
  release_memory(length(y))
  gather_folds(parts, lapply(folds, function(k) which(fold == k)), unit, task)
}

# Each fold's predictions, written straight to its `rows`.
gather_folds <- function(parts, rows, unit, task) {
  n <- sum(lengths(rows))
  settings <- seq_along(parts[[1]])
  columns <- function(field, centre = 0, scale = 1) {
    result <- matrix(0, n, length(settings))
    for (k in seq_along(parts)) {
      for (j in settings) result[rows[[k]], j] <- centre + scale * parts[[k]][[j]][[field]]
    }
    result
  }
  fitted <- list(mean = columns("mean", unit$centre, unit$scale))
  if (task == "distribution" && is.null(parts[[1]][[1]]$slices)) {
    fitted$scale <- columns("scale")
  } else if (task == "distribution") {
    slices <- matrix(0, nrow(parts[[1]][[1]]$slices), n * length(settings))
    for (k in seq_along(parts)) {
      for (j in settings) {
        part <- parts[[k]][[j]]$slices
        part <- unit$scale * (part - rep(colMeans(part), each = nrow(part)))
        slices[, (j - 1) * n + rows[[k]]] <- part
      }
    }
    fitted$slices <- slices
  }
  fitted
}

fit_fold <- function(i, job, threads) {
  threads <- usable_threads(threads)
  held_out <- job$folds[[i]]
  model <- train_learner(job$learner, job$prepared, job$y, held_out, job$task, threads)
  if (job$complete) {
    model <- recall_fold(job$learner, model, job$prepared, held_out)
  }
  predict_learner(
    job$learner, model, take_rows(job$x, which(job$fold == held_out)), job$at, threads
  )
}
