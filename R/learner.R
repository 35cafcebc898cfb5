# A learner is a plain list with methods for the generics below. Its tasks are
#   "probability"   of a 0/1 response
#   "mean"          of a response
#   "distribution"  a mean with a `scale`, or with `slices`: a matrix with a
#                   sorted column of equally likely values for each row
# Responses arrive standardised, unless the learner is `raw`.

new_learner <- function(class, label, ..., raw = FALSE) {
  structure(list(label = label, raw = raw, ...), class = c(class, "spillbounds_learner"))
}

# Whatever can be computed once for all folds. `weights` are those of learning_weights().
prepare_learner <- function(learner, x, fold, weights = NULL) {
  UseMethod("prepare_learner")
}

#' @export
prepare_learner.spillbounds_learner <- function(learner, x, fold, weights = NULL) {
  list(x = x, fold = fold, weights = weights)
}

# Scaled to add up to the effective number of rows, so that a penalty meets the evidence there is.
learning_weights <- function(weights) {
  if (any(weights != weights[1])) weights * sum(weights) / sum(weights^2)
}

# A model of `y`, trained on every fold but `held_out`.
train_learner <- function(learner, prepared, y, held_out, task, threads) {
  UseMethod("train_learner")
}

# One prediction for each setting in `at`, which fixes some columns of `x`.
predict_learner <- function(learner, model, x, at, threads) {
  UseMethod("predict_learner")
}

# The model, readied to predict just the prepared rows of the fold `held_out`.
recall_fold <- function(learner, model, prepared, held_out) {
  UseMethod("recall_fold")
}

#' @export
recall_fold.spillbounds_learner <- function(learner, model, prepared, held_out) {
  model
}

training_data <- function(prepared, y, held_out) {
  rows <- which(prepared$fold != held_out)
  list(x = take_rows(prepared$x, rows), y = y[rows], weights = prepared$weights[rows])
}

set_columns <- function(x, setting) {
  for (name in names(setting)) {
    x[[name]][] <- setting[[name]]
  }
  x
}

# Treatment and exposure: the columns that a setting may fix.
cell_columns <- function(x) {
  intersect(c(".treatment", ".exposure"), names(x))
}

learner_for <- function(learner, columns, rows) {
  too_few <- rows < (learner$fewest_rows %||% 0)
  if (too_few) {
    note(
      "With only %s to learn from, a linear model replaced %s.", n_of(rows, "row"), learner$label
    )
  }
  # With no columns, every learner is the mean.
  if (columns == 0 || too_few) learner_glm() else learner
}

response_unit <- function(learner, y, task) {
  if (learner$raw || task == "probability") {
    return(list(centre = 0, scale = 1))
  }
  list(centre = mean(y), scale = if (isTRUE(stats::sd(y) > 0)) stats::sd(y) else 1)
}

read_learners <- function(learners) {
  roles <- c("outcome", "treatment", "exposure", "second_stage")
  is_learner <- function(x) inherits(x, "spillbounds_learner")
  if (is_learner(learners)) {
    return(rlang::rep_named(roles, list(learners)))
  }
  named <- is.list(learners) && all(rlang::names2(learners) %in% roles)
  if (!named || anyDuplicated(names(learners)) || !all(vapply(learners, is_learner, TRUE))) {
    requirement <- "a learner such as `learner_gam()`, or a list of them named among"
    abort_argument("learners", paste(requirement, some(roles)), learners)
  }
  c(learners, rlang::rep_named(setdiff(roles, names(learners)), list(learner_gam())))[roles]
}

#' @export
print.spillbounds_learner <- function(x, ...) {
  writeLines(sprintf("Learner: %s.", x$label))
  invisible(x)
}
