#' Built-in learners
#'
#' Methods of adjusting for covariates. For your own, see [learner_custom()].
#'
#' * `learner_gam()`, the default, needs no tuning. Numeric covariates with ten or more values get
#'   cubic splines. Large factors, neighbours' covariates and interactions with treatment and
#'   exposure are shrunk. Restricted maximum likelihood chooses how much. Past 200 columns, which is
#'   about 22 such covariates, each fold keeps a shrunk term only if a score test finds it at the
#'   10% level. Linear terms always stay.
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
    chunk <- new_chunk(terms, take_rows(x, rows))
    c(chunk, list(
      rows = rows, fold = fold[[rows[[1]]]], weights = weights[rows],
      gram = chunk_gram(chunk, weights[rows])
    ))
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
  blocks <- term_blocks(prepared$terms)
  # A fit to all rows gives intervals, which would be too narrow after screening.
  whole <- length(chunks) == length(prepared$chunks)
  keep <- if (whole) TRUE else screen_columns(chunks, response, blocks, ridge)
  if (!all(keep)) {
    chunks <- lapply(chunks, keep_columns, keep)
  }
  fit <- function(y, family, blocks) {
    # Tuning is slowest to settle for the terms that screening has dropped.
    found <- fit_penalised(chunks, y, family, blocks[keep], ridge, if (all(keep)) 5 else 3)
    found$beta <- replace(numeric(length(blocks)), keep, found$beta)
    found
  }
  location <- fit(response, family, blocks)
  location$inverse <- if (whole) location$solve(diag(length(blocks)))
  model <- list(terms = prepared$terms, location = location, family = family, task = task)
  if (task == "distribution" && learner$flexible) {
    size <- Map(function(y, eta) abs(y - eta) + 1e-8, response, location$eta)
    shrunk <- term_blocks(prepared$terms, shrink_all = TRUE)
    model$spread <- fit(size, additive_families$spread, shrunk)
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
  varying <- varying_parts(model$terms[varies], coefficients[column_varies, , drop = FALSE], x, at)
  chunks <- in_chunks(seq_len(nrow(x)), chunk_rows)
  sweep <- sweeper(length(chunks), 2)
  mean <- lapply(at, function(setting) numeric(nrow(x)))
  scale <- lapply(at, function(setting) if (model$task == "distribution") rep(1, nrow(x)))
  for (i in seq_along(chunks)) {
    sweep()
    rows <- chunks[[i]]
    some <- take_rows(x, rows)
    fixed <- if (is.null(model$chunks)) {
      chunk <- new_chunk(model$terms[!varies], some)
      chunk_times(chunk, coefficients[!column_varies, , drop = FALSE])
    } else {
      chunk_times(model$chunks[[i]], coefficients * !column_varies)
    }
    parts <- varying(some)
    for (j in seq_along(at)) {
      eta <- fixed + parts[[j]]
      mean[[j]][rows] <- model$family$mean(eta[, 1])
      if (!is.null(model$spread)) {
        # Extrapolation must not shrink or swell the spread without limit.
        scale[[j]][rows] <- exp(clamp(eta[, 2], model$spread$start + c(-3, 3)))
      }
    }
  }
  Map(list, mean = unname(mean), scale = scale)
}

# A function that gives, for some rows of `x`, what the varying `terms` add at each setting. Where
# a setting fixes treatment and exposure, only the covariates' slopes differ between rows.
varying_parts <- function(terms, coefficients, x, at) {
  sloped <- !vapply(terms, function(term) is.null(term$slopes), TRUE)
  columns <- rep(sloped, term_widths(terms))
  each <- lapply(at, function(setting) {
    if (!all(cell_columns(x) %in% names(setting))) {
      return(function(x, slopes) term_matrix(terms, set_columns(x, setting)) %*% coefficients)
    }
    row <- set_columns(take_rows(x, 1), setting)
    constant <- term_matrix(terms[!sloped], row) %*% coefficients[!columns, , drop = FALSE]
    kept <- rbind(constant, coefficients[columns, , drop = FALSE])
    modifiers <- lapply(terms[sloped], function(term) drop(term$modifier(row)))
    function(x, slopes) {
      do.call(cbind, c(list(rep(1, nrow(x))), lapply(modifiers, `*`, slopes))) %*% kept
    }
  })
  function(x) {
    slopes <- if (any(sloped)) terms[sloped][[1]]$slopes(x)
    lapply(each, function(part) part(x, slopes))
  }
}
