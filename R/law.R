# The law of the exposure: how likely each level is, given the covariates. A fitted law
# is a plain list with methods for the generics below.

fit_law <- function(study, design, features, fold, propensity, settings) {
  UseMethod("fit_law", kind_of(design$exposure))
}

#' @export
fit_law.kind_counted <- function(study, design, features, fold, propensity, settings) {
  if (settings$exposure_law == "learned") {
    learn <- if (is.null(study[["period"]])) learn_law else learn_period_laws
    return(learn(new_mechanism(study, design, NULL, propensity, settings$threads)))
  }
  assignment_law(study) %||% exact_law()
}

resolve_exposure_law <- function(exposure_law, exposure, study) {
  laws <- kind_of(exposure)$laws
  exposure_law <- check_choice(exposure_law %||% laws[[1]], "exposure_law", c("exact", "learned"))
  if (!exposure_law %in% laws) {
    abort(
      "pair", "A weighted or observed exposure has no exact law.",
      i = "Leave `exposure_law` out, and it will be learned."
    )
  }
  if (exposure_law == "exact" && !is.null(study$assignment)) "design" else exposure_law
}

# The laws of the analysed nodes' counts, from new_counts(): one set, or one for each
# own treatment.
count_laws <- function(law, mechanism) {
  UseMethod("count_laws")
}

# Assignments from the law, as a logical matrix of `nodes` by `times`.
draw_treatments <- function(law, mechanism, nodes, times) {
  UseMethod("draw_treatments")
}

# The same for any members, of whom the law describes only the eligible.
draw_members <- function(mechanism, nodes, times) {
  eligible <- is_eligible(mechanism$study, nodes)
  treated <- matrix(FALSE, length(nodes), times)
  if (any(eligible)) {
    treated[eligible, ] <- draw_treatments(mechanism$law, mechanism, nodes[eligible], times)
  }
  treated
}

# The mechanism under a policy that treats the share `coverage`.
policy_law <- function(law, mechanism, coverage) {
  UseMethod("policy_law")
}

#' @export
policy_law.default <- function(law, mechanism, coverage) {
  vary_mechanism(mechanism, law = exact_law(), propensity = policy_propensity(mechanism, coverage))
}

# Who stands for a policy: those `among` the analysed nodes, with the `chance` of being so in each
# arm, and the `mechanism` given that. No weight's floor may exceed `most`. `by_rule` marks the
# nodes whose neighbours would all follow the policy if their cluster drew one arm of the design,
# and `recorded` says whether it is known which clusters did.
policy_source <- function(law, mechanism, coverage) {
  UseMethod("policy_source")
}

#' @export
policy_source.default <- function(law, mechanism, coverage) {
  nodes <- length(mechanism$design$rows)
  list(
    mechanism = mechanism, among = rep(TRUE, nodes), chance = matrix(1, nodes, 2), most = c(1, 1),
    by_rule = logical(nodes), recorded = FALSE
  )
}

# One factor multiplies the odds of the eligible, or one in each period. Where clusters are
# randomised, it is a coin.
policy_propensity <- function(mechanism, coverage) {
  eligible <- is_eligible(mechanism$study)
  p <- mechanism$propensity[eligible]
  if (!is.null(mechanism$study$assignment$profile) || coverage %in% 0:1 || all(p == p[[1]])) {
    return(coverage * eligible)
  }
  shift <- function(p) {
    chances_with_mean(stats::qlogis(p), coverage) %||% abort("argument", sprintf(
      "No policy reaches a `coverage` of %s, since `propensity` fixes some treatments.",
      short_number(coverage)
    ), i = eligible_hint(all(eligible) && any(p == 0)))
  }
  period <- mechanism$study[["period"]][eligible]
  p <- if (is.null(period)) shift(p) else stats::ave(p, period, FUN = function(p) {
    if (all(p == p[[1]])) coverage else shift(p)
  })
  replace(numeric(length(eligible)), eligible, p)
}

# What the neighbours' propensities say about the exposure's mean and spread.
law_features <- function(study, design, features, propensity) {
  near <- balls(study$graph, design$rows, 1, 1L)
  weights <- neighbour_weights(design$exposure, study, design$rows)
  sums <- neighbour_sums(near, cbind(propensity, 1), weights)
  total <- sums[, 2] + (sums[, 2] == 0)
  squared <- if (!is.null(weights)) weights^2
  variance <- neighbour_sums(near, propensity * (1 - propensity), squared)[, 1]
  features$.expected <- round(sums[, 1] / total, 10)
  spread <- log(sqrt(pmax(variance, 0)) / total + 1e-3)
  # The spread tells the number of neighbours.
  features$.log_spread <- if (adjusts_for_degree(study)) spread else rep(mean(spread), nrow(sums))
  features
}

each_arm <- list(list(.treatment = 0), list(.treatment = 1))
