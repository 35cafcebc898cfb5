# How far another seed would move the effects, as a share of their standard errors: the
# greatest over the effects, or NULL where it is not measured.
seed_spread <- function(context, estimate) {
  contrasts <- effect_rows(contrasts_of(context$design))
  contrasts <- contrasts[!estimate$thin[contrasts$a] & !estimate$thin[contrasts$b], ]
  between <- if (context$settings$repeats > 1) {
    estimate$between / context$settings$repeats
  } else if (seed_may_matter(context)) {
    split_covariance(context)
  }
  if (!is.null(between) && nrow(contrasts) > 0) {
    se <- function(estimate) std_error(estimate, contrasts$a, contrasts$b, wb = 1)
    max(se(list(dependent = between, independent = between)) / se(estimate), 0, na.rm = TRUE)
  }
}

# A second split costs little only with the built-in regressions, and is needed only where
# there are few units to learn from, and no known design.
seed_may_matter <- function(context) {
  rows <- context$design$rows
  study <- context$study
  units <- length(unique(study$cluster[rows] %||% rows))
  used <- context$settings$learners[c("outcome", "treatment", "exposure")]
  cheap <- all(vapply(used, inherits, TRUE, "learner_additive")) && length(rows) <= 20000
  few <- is.null(study$assignment) && units <= if (is.null(study$cluster)) 2000 else 150
  # Only a whole part has an outcome model of its own.
  cheap && few && !isFALSE(context$design$whole) &&
    isTRUE(getOption("spillbounds.seed_check", TRUE))
}

# Two splits give one difference of estimates, but a difference of scores for every unit. The
# folds' noise comes from pairs of units, so those differences hold half of each split's.
split_covariance <- function(context) {
  settings <- context$settings
  features <- member_features(context$study, settings$peer_covariates)
  again <- with_seed(settings$seed, run_task(
    2, fit_nuisances, draw_seeds(2), context$study, context$design, features, settings
  ))
  rows <- seq_along(context$design$rows)
  scores <- lapply(list(splits_of(context)[[1]], new_split(again, context)), function(split) {
    score(working_target(split), split)$score
  })
  unit <- combination(context$study$cluster[context$design$rows] %||% rows)
  moved <- weighted(t(scores[[1]] - scores[[2]]), splits_of(context)[[1]]$sampling)
  tcrossprod(group_sums(t(moved), unit)) / length(rows)^2
}
