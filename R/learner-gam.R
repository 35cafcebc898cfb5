#' Built-in learners
#'
#' Methods of adjusting for covariates. For your own, see [learner_custom()].
#'
#' * `learner_gam()`, the default, needs no tuning. Numeric covariates with ten or more values get
#'   cubic splines. Large factors, neighbours' covariates and interactions with treatment and
#'   exposure are shrunk. Restricted maximum likelihood chooses how much.
#' * `learner_glm()` suits small studies. It is linear or logistic, with an interaction of treatment
#'   and exposure, and shrinks only factors with over ten levels. Both train on at most a million
#'   rows.
#' * `learner_forest()` needs ranger. It suits interactions, and outcomes whose shape changes with
#'   the covariates, given several thousand people. It takes about 4 kB for each person and pair of
#'   exposure levels, and does not resolve tails under 1%.
#' * `learner_boost()` needs lightgbm, and suits interactions in large studies. It runs on one
#'   thread, so that results do not depend on the machine.
#'
#' All but forests give a numeric outcome one residual distribution, shifted and scaled. That suits
#' skewed or zero-heavy outcomes less well. If the chances of treatment are right, the cost is wider
#' bounds. Only the first two give pointwise intervals in [predict()][predict.spillbounds].
#'
#' @return A learner for [spill_bounds()].
#' @examples
#' list(outcome = learner_gam(), treatment = learner_glm())
#' @name learners
#' @order 1
#' @export
learner_gam <- function() {
  new_learner("learner_additive", "generalised additive models", flexible = TRUE, most_rows = 1e6)
}

#' @rdname learners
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
