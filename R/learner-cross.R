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
