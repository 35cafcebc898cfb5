# All that the estimator reads: the study, who is analysed, the settings, and the out-of-fold
# predictions of each split into folds. None of it changes, so what is derived from it is kept
# in a `memo`, and a search, a plot and a report share their work. The memo starts with any
# `estimates` that are known already. The parts of a fit have a memo in `common` for the graph.
new_context <- function(study, design, settings, nuisances, estimates = NULL, common = NULL) {
  known <- Filter(function(estimate) !is.null(estimate$key), as.list(estimates))
  names(known) <- vapply(known, `[[`, "", "key")
  study$overlap <- overlap_weights(study, design, nuisances)
  list(
    study = study, design = design, settings = settings, nuisances = nuisances, common = common,
    dependence = TRUE, memo = new_memo(lapply(known, \(x) list(x[seq_len(match("key", names(x)))])))
  )
}

splits_of <- function(context) {
  nuisances <- context$nuisances
  remember(context, "splits", {
    share_mechanisms(Map(new_split, nuisances, list(context), imputations_of(nuisances)), context)
  })
}

# One split's predictions for the analysed nodes, ready to weigh and score.
#   mechanism   gives the chance of each exposure
#   outcomes    what was measured and its model: `y` and, for a rate, `time`
#   t, arms     each node's treatment, and each cell's
#   propensity  each node's chance of treatment
#   recording   one over the chance of a recorded outcome, or 0 if it is missing; NULL if none is
#   censoring   the columns of censoring_terms() with follow_up_of(); NULL if nobody is censored
#   sampling    the sampling weights, which average one; NULL if there are none
#   events      who had an event, if the outcome counts such
#   non_events  who had anyone without one, if it counts cases among those tested
#   units       how many independent draws of the exposure the nodes amount to
#   study       the study, with the covariates of this split's `imputation`
new_split <- function(nuisance, context, imputation = 1L) {
  study <- imputed_study(context$study, imputation)
  design <- context$design
  settings <- context$settings
  y <- study$y[design$rows]
  sampling <- sampling_weights(study, design$rows)
  censoring <- if (!is.null(nuisance[["censoring"]])) {
    c(as.data.frame(nuisance$censoring), follow_up_of(study, design$rows)[c("censored", "reached")])
  }
  list(
    mechanism = new_mechanism(
      study, design, nuisance$law, nuisance$propensity, settings$threads,
      nuisance[["own_propensity"]]
    ),
    outcomes = with_observed(list(y = nuisance$outcome, time = nuisance$time), context, censoring),
    t = as.integer(study$t[design$rows]), arms = cell_table(design$z)$t,
    propensity = nuisance[["own_propensity"]] %||% nuisance$propensity[design$rows],
    recording = if (!is.null(nuisance$recorded)) (!is.na(y)) / nuisance$recorded,
    censoring = censoring, sampling = sampling, events = outcome_events(y, settings$measured$y),
    non_events = if (isTRUE(settings$measured$time$tested)) (study$time[design$rows] > y) %in% TRUE,
    units = remember(context, "units", exposure_units(study, design$rows, settings)) /
      design_effect(sampling),
    uptake = nuisance[["uptake"]], uptake_recorded = nuisance[["uptake_recorded"]],
    fold = nuisance$fold, study = study, design = design, settings = settings,
    imputation = imputation, memo = new_memo()
  )
}

# Joins each outcome model to the values that were observed, or that stand in for them.
with_observed <- function(models, context, censoring = NULL) {
  measured <- context$settings$measured
  Map(function(name, described) {
    outcome <- complete_outcome(models[[name]], described$ends)
    y <- censoring$y %||% context$study[[name]][context$design$rows]
    # A missing outcome has no weight, so any value will do.
    outcome$y <- if (anyNA(y)) replace(y, is.na(y), described$ends[[1]]) else y
    outcome
  }, names(measured), measured)
}

# For each cell, the variance that the outcome model expects of each node's residual.
expected_noise <- function(split) {
  remember(split, "noise", {
    factor <- mean((split$recording %||% 1)^2) * sampling_deflation(split)
    lapply(seq_along(split$arms), function(cell) {
      outcome_variance(split$outcomes$y, cell) * factor *
        censoring_inflation(split, split$arms[[cell]])
    })
  })
}

# Sampling on the outcome, as of cases and controls, gives the large residuals small weights. This
# is the typical weight of the squared residuals over that of their expected values, if it is
# clearly under one. It is pulled toward one by as much as four more large residuals would.
sampling_deflation <- function(split) {
  s <- split$sampling
  if (is.null(s) || !is_revised(split)) {
    return(1)
  }
  outcome <- split$outcomes$y
  own <- cbind(seq_along(s), own_column(split))
  mass <- s * (split$recording %||% 1) * !is.na(code_exposure(split$design, split$t)$column)
  variances <- vapply(seq_len(ncol(outcome$mean)), \(j) outcome_variance(outcome, j), s)
  relative <- s / stats::weighted.mean(s, mass * variances[own])
  shown <- mass * (outcome$y - outcome$mean[own])^2
  ratio <- stats::weighted.mean(relative, shown)
  error <- sqrt(sum((shown * (relative - ratio))^2)) / sum(shown)
  size <- sum(shown)^2 / sum(shown^2)
  if (isTRUE(ratio + 3 * error < 1)) (size * ratio + 4) / (size + 4) else 1
}

# What stands in for a censored 0/1 outcome has its mean, and this many times its variance.
censoring_inflation <- function(split, arm) {
  if (is.null(split$censoring)) {
    return(1)
  }
  y <- split$censoring$y[split$t == arm & (split$recording %||% 1) > 0]
  ratio <- stats::var(y) / (mean(y) * (1 - mean(y)))
  if (is.finite(ratio)) max(ratio, 1) else 1
}

# The same, as it enters a mean under the sampling weights. Any node might have been in the cell,
# and would then have been sampled as that arm was.
weighted_noise <- function(split) {
  s <- split$sampling
  if (is.null(s)) {
    return(expected_noise(split))
  }
  Map(function(noise, arm) {
    typical <- sum(s[split$t == arm]^2) / max(sum(s[split$t == arm]), 1e-300)
    noise * s^2 * typical / design_effect(s)
  }, expected_noise(split), split$arms)
}

# Each outcome's prediction in one arm, averaged over the exposures, as a matrix of nodes by arms.
arm_outcomes <- function(split) {
  lapply(split$outcomes, function(outcome) {
    mean <- vapply(0:1, function(arm) {
      closed <- split$design$closed[split$arms == arm]
      rowMeans(outcome$mean[, which(split$arms == arm)[!closed | all(closed)], drop = FALSE])
    }, outcome$y + 0)
    list(y = outcome$y, mean = mean, range = outcome$range, slopes = outcome$slopes)
  })
}

# Clusters that are assigned together are one draw, and so are nodes that have all their
# neighbours in common, which a sum of arbitrary numbers over each neighbourhood finds.
exposure_units <- function(study, rows, settings) {
  if (settings$exposure_law != "exact" && !is.null(study$cluster)) {
    # Unless it was assigned, a cluster's exposure is drawn anew in each period.
    unit <- if (is.null(study$assignment)) assigned_blocks(study) else study$cluster
    return(sum(tabulate(unit[rows]) > 0))
  }
  token <- as.double(seq_along(study$t))^2 %% 2147483647
  token <- token * is_eligible(study)
  length(unique(token[rows] + neighbour_sums(balls(study$graph, rows, 1, 1L), token)[, 1]))
}
