# How far another seed would move the effects, as a share of their standard errors: the
# greatest over the effects, or NULL where it is not measured.
seed_spread <- function(engine, estimate) {
  fit <- engine$fit
  contrasts <- effect_rows(contrast_table(fit$design$z))
  contrasts <- contrasts[!estimate$thin[contrasts$a] & !estimate$thin[contrasts$b], ]
  between <- if (fit$settings$repeats > 1) {
    estimate$between / fit$settings$repeats
  } else if (seed_may_matter(fit)) {
    split_covariance(engine)
  }
  if (!is.null(between) && nrow(contrasts) > 0) {
    spread <- pair_se(list(dependent = between, independent = between), contrasts$a, contrasts$b)
    max(spread / pair_se(estimate, contrasts$a, contrasts$b), 0, na.rm = TRUE)
  }
}

# A second split costs little only with the built-in regressions, and is needed only where
# there are few units to learn from, and no known design.
seed_may_matter <- function(fit) {
  rows <- fit$design$rows
  units <- length(unique(fit$study$cluster[rows] %||% rows))
  used <- fit$settings$learners[c("outcome", "treatment", "exposure")]
  cheap <- all(vapply(used, inherits, TRUE, "learner_additive")) && length(rows) <= 20000
  cheap && is.null(fit$study$assignment) && units <= if (is.null(fit$study$cluster)) 2000 else 150
}

# Two splits give one difference of estimates, but a difference of scores for every unit. The
# folds' noise comes from pairs of units, so those differences hold half of each split's.
split_covariance <- function(engine) {
  fit <- engine$fit
  settings <- fit$settings
  features <- member_features(fit$study, settings$peer_covariates)
  again <- with_seed(settings$seed, run_task(
    2, fit_nuisances, draw_seeds(2), fit$study, fit$design, features, settings
  ))
  rows <- seq_along(fit$design$rows)
  scores <- lapply(list(engine$splits[[1]], new_split(again, fit)), function(split) {
    score_sets(list(split$working), split, rows, settings)$score
  })
  unit <- combination(fit$study$cluster[fit$design$rows] %||% rows)
  tcrossprod(group_sums(scores[[1]] - scores[[2]], unit)) / length(rows)^2
}

seed_words <- function(fit) {
  if (isTRUE(fit$seed_spread > 0.2)) {
    sprintf(
      "Another `seed` would move an effect by about %s of its standard error. Use `repeats = %d`.",
      percent(fit$seed_spread), min(ceiling(fit$settings$repeats * (fit$seed_spread / 0.1)^2), 100)
    )
  }
}
