#' Learners: additive and linear models
#'
#' `learner_gam()`, the default, needs no tuning. Each numeric covariate with ten
#' or more values gets a cubic regression spline from mgcv. Factors with many
#' levels, the neighbours' covariates, and the interactions of treatment and
#' exposure with covariates are shrunk like random effects. The amounts of
#' smoothing and shrinkage are chosen by restricted maximum likelihood, with the
#' Fellner-Schall update. The spline basis is built once for all folds.
#'
#' `learner_glm()` is linear, or logistic, in the covariates, with an interaction
#' of treatment and exposure and a constant spread. It shrinks only factors with
#' more than ten levels. Both have few coefficients, so in a register they learn from a million
#' evenly spaced rows.
#'
#' @section The outcome's distribution:
#' A binary outcome is described by its probability. Any other is described by
#' a location, a scale and one residual distribution, which is taken from the
#' other folds. That suits counts and skewed or zero-heavy outcomes, such as days
#' in hospital, less well than bell-shaped ones. As long as the propensities are
#' right, the cost is bounds that are wider than they could be, never narrower.
#' [learner_forest()] is tighter when the *shape* of the distribution changes
#' with the covariates, as when the share of zeros does, and there are several
#' thousand participants to learn that from.
#'
#' @return A learner for the `learners` argument of [spill_bounds()].
#' @references Wood, S. N. and Fasiolo, M. (2017). A generalized Fellner-Schall
#'   method for smoothing parameter optimization. *Biometrics*, 73, 1071-1081.
#' @family learners
#' @examples
#' spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts,
#'   treatment = "vaccinated", id = "id",
#'   learners = list(outcome = learner_gam(), treatment = learner_glm()), seed = 1
#' )
#' @export
learner_gam <- function() {
  new_learner("learner_additive", "generalised additive models", flexible = TRUE, most_rows = 1e6)
}

#' @rdname learner_gam
#' @export
learner_glm <- function() {
  new_learner("learner_additive", "generalised linear models", flexible = FALSE, most_rows = 1e6)
}

# The model matrix is kept in small chunks, each within one fold, so that
# training never copies it.
#' @export
prepare_learner.learner_additive <- function(learner, x, fold, weights = NULL) {
  terms <- additive_terms(x, learner$flexible)
  rows <- lapply(split(seq_along(fold), fold), in_chunks, size = chunk_rows)
  rows <- unname(unlist(rows, recursive = FALSE))
  sweep <- sweeper(length(rows), 20)
  chunks <- map_progress(rows, label = "Preparing learners", function(rows) {
    sweep()
    basis <- term_matrix(terms, take_rows(x, rows))
    root <- if (!is.null(weights)) sqrt(weights[rows])
    list(
      rows = rows, fold = fold[[rows[[1]]]], basis = basis, weights = weights[rows],
      gram = crossprod(weighted(basis, root))
    )
  })
  list(terms = terms, chunks = chunks)
}

#' @export
train_learner.learner_additive <- function(learner, prepared, y, held_out, task, threads) {
  chunks <- Filter(function(chunk) chunk$fold != held_out, prepared$chunks)
  response <- lapply(chunks, function(chunk) y[chunk$rows])
  family <- additive_families[[if (task == "probability") "probability" else "mean"]]
  # A weak prior keeps a rare indicator from sending a probability to 0 or 1.
  ridge <- if (learner$flexible) 0.16 else 1e-6
  location <- fit_penalised(chunks, response, family, term_blocks(prepared$terms), ridge)
  model <- list(terms = prepared$terms, location = location, family = family, task = task)
  if (task == "distribution" && learner$flexible) {
    size <- Map(function(y, eta) abs(y - eta) + 1e-8, response, location$eta)
    blocks <- term_blocks(prepared$terms, shrink_all = TRUE)
    model$spread <- fit_penalised(chunks, size, additive_families$spread, blocks, ridge)
  }
  model
}

#' @export
recall_fold.learner_additive <- function(learner, model, prepared, held_out) {
  model$chunks <- Filter(function(chunk) chunk$fold == held_out, prepared$chunks)
  model
}

#' @export
predict_learner.learner_additive <- function(learner, model, x, at, threads) {
  coefficients <- cbind(model$location$beta, model$spread$beta)
  varies <- vapply(model$terms, `[[`, TRUE, "varies")
  column_varies <- rep(varies, term_widths(model$terms))
  chunks <- in_chunks(seq_len(nrow(x)), chunk_rows)
  sweep <- sweeper(length(chunks), 2)
  parts <- lapply(seq_along(chunks), function(i) {
    sweep()
    x <- take_rows(x, chunks[[i]])
    fixed <- if (is.null(model$chunks)) {
      term_matrix(model$terms[!varies], x) %*% coefficients[!column_varies, , drop = FALSE]
    } else {
      model$chunks[[i]]$basis %*% (coefficients * !column_varies)
    }
    lapply(at, function(setting) {
      basis <- term_matrix(model$terms[varies], set_columns(x, setting))
      fixed + basis %*% coefficients[column_varies, , drop = FALSE]
    })
  })
  lapply(seq_along(at), function(j) {
    eta <- do.call(rbind, lapply(parts, `[[`, j))
    scale <- if (is.null(model$spread)) {
      rep(1, nrow(x))
    } else {
      # Extrapolation must not shrink or swell the spread without limit.
      exp(clamp(eta[, 2], model$spread$start + c(-3, 3)))
    }
    list(mean = model$family$mean(eta[, 1]), scale = if (model$task == "distribution") scale)
  })
}
