# The law of the exposure: how likely each level is, given the covariates. A fitted law
# is a plain list with methods for the generics below. It also keeps `probability`, the
# chance of each level, with a column for each cell if that depends on the own treatment.

fit_law <- function(study, design, features, fold, propensity, settings) {
  exposure <- design$exposure
  if (!exposure$counted) {
    features <- law_features(study, design, features, propensity)
    if (exposure$continuous) {
      return(fit_density(design, features, fold, settings))
    }
    return(fit_classifier(design, features, fold, settings, study$cluster[design$rows]))
  }
  if (settings$exposure_law == "learned") {
    return(learn_cluster_law(study, design, propensity, settings$threads))
  }
  assignment_law(study) %||% exact_law()
}

resolve_exposure_law <- function(exposure_law, exposure, study) {
  known <- if (is.null(study$assignment)) "exact" else "design"
  if (is.null(exposure_law)) {
    return(if (exposure$counted) known else "learned")
  }
  exposure_law <- check_choice(exposure_law, "exposure_law", c("exact", "learned"))
  if (exposure_law == "exact" && !exposure$counted) {
    abort(
      "pair", "A weighted or observed exposure has no exact law.",
      i = "Leave `exposure_law` out, and it will be learned."
    )
  }
  if (exposure_law == "exact") known else exposure_law
}

# The laws of the analysed nodes' counts, from new_counts(): one set, or one for each
# own treatment.
count_laws <- function(law, world) {
  UseMethod("count_laws")
}

# Assignments from the law, as a logical matrix of `nodes` by `times`.
draw_treatments <- function(law, world, nodes, times) {
  UseMethod("draw_treatments")
}

# The `law` and `propensity` under a policy that treats the share `coverage`.
policy_law <- function(law, world, coverage) {
  UseMethod("policy_law")
}

#' @export
policy_law.default <- function(law, world, coverage) {
  list(law = exact_law(), propensity = policy_propensity(world, coverage))
}

# Everyone's odds are multiplied by one factor. Where clusters are randomised, it is a coin.
policy_propensity <- function(world, coverage) {
  p <- world$propensity
  if (!is.null(world$study$assignment$profile) || coverage %in% 0:1 || all(p == p[[1]])) {
    return(rep(coverage, length(p)))
  }
  chances_with_mean(stats::qlogis(p), coverage) %||% abort("argument", sprintf(
    "No policy reaches a `coverage` of %s, since `propensity` fixes some treatments.",
    short_number(coverage)
  ))
}

# What the neighbours' propensities say about the exposure's mean and spread.
law_features <- function(study, design, features, propensity) {
  near <- balls(study$graph, design$rows, 1, 1L)
  weights <- neighbour_weights(design$exposure, study, design$rows)
  sums <- neighbour_sums(near, cbind(propensity, 1), weights)
  squared <- if (!is.null(weights)) weights^2
  variance <- neighbour_sums(near, propensity * (1 - propensity), squared)[, 1]
  features$.expected <- round(sums[, 1] / sums[, 2], 10)
  features$.log_spread <- log(sqrt(pmax(variance, 0)) / sums[, 2] + 1e-3)
  features
}

each_arm <- list(list(.treatment = 0), list(.treatment = 1))
