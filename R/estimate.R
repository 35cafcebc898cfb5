# The mean of some scores over a population, which score() has summed, with its covariance.
# Contrasts, ratios and intervals all follow from these few numbers.
#   mean         each cell's lower and then upper bound
#   dependent, independent, between, freedom   their covariance: see variance.R
#   thin, unbounded, ess, centre, unreached    as in the scores' `cells`, where the last is
#                `range_share`; here that is the greatest over the cells that are used
#   off          cells whose weights do not average what they should
#   range_used, set_aside, one_sided   the scores' `nodes`, the last as a share
#   key          its name in a context's memo. In a fit, the columns of scenarios() follow.
average <- function(scores, population) {
  # Scores of other units than the analysed nodes bring their own population.
  population <- scores[["population"]] %||% population
  covariance <- covariance_of_means(scores, population)
  cells <- scores$cells
  thin <- cells$thin | covariance$one_cluster
  list(
    mean = scores$mean, dependent = covariance$dependent, independent = covariance$independent,
    between = NULL, freedom = covariance$freedom, thin = thin, unbounded = cells$unbounded,
    ess = cells$ess, centre = cells$centre, off = !thin & weights_are_off(scores, population),
    unreached = cells$range_share, range_share = max(cells$range_share[!thin], 0),
    range_used = scores$nodes[["range_used"]], set_aside = scores$nodes[["set_aside"]],
    one_sided = scores$nodes[["collapsed"]] / length(population$rows), key = NULL
  )
}

# Under the right law a cell's weights average what they should, but for chance.
weights_are_off <- function(scores, population) {
  gap <- abs(log(scores$cells$weight_ratio))
  suspect <- (gap > 0.2) %in% TRUE
  if (!any(suspect) || length(population$rows) < nrow(scores$weight)) {
    return(logical(length(gap)))
  }
  relative <- t(scores$weight)
  relative <- relative / pmax(row_means(relative, population$sampling), 1e-300)
  suspect & gap > 4 * std_error(score_covariance(population, relative))
}

# One estimate from those of each split. Repeats are combined within an imputation, and imputations
# by Rubin's rules. The result then has `imputed`: the covariance that they `added`, and what
# `dependence` added in each.
combine_splits <- function(estimates) {
  each <- lapply(split(unname(estimates), imputations_of(estimates)), function(repeats) {
    if (length(repeats) == 1) repeats[[1]] else with_split_spread(mean_estimate(repeats), repeats)
  })
  if (length(each) == 1) {
    return(each[[1]])
  }
  pooled <- mean_estimate(each)
  between <- stats::cov(do.call(rbind, lapply(each, `[[`, "mean")))
  added <- imputation_variance(between, length(each))
  both <- c("dependent", "independent")
  dependence <- lapply(each, \(estimate) estimate$dependent - estimate$independent)
  c(
    list(imputed = list(added = added, dependence = dependence)),
    replace(pooled, both, lapply(pooled[both], `+`, added))
  )
}

mean_estimate <- function(estimates) {
  numbers <- names(Filter(is.numeric, estimates[[1]]))
  averaged <- function(field) mean_of(estimates, field)
  revise(
    replace(estimates[[1]], numbers, lapply(numbers, averaged)),
    thin = averaged("thin") > 0, unbounded = averaged("unbounded") > 0, off = averaged("off") > 0.5
  )
}

# The estimates of the `planned` scenarios. There is a list of them for each of the `groups` of
# analysed nodes.
estimate_scenarios <- function(context, misspec, targets, planned,
                               groups = list(seq_along(context$design$rows))) {
  found <- for_scenarios(misspec, planned, context$design, function(misspec, setting) {
    list(each = estimate_scenario(context, misspec, setting, targets, groups))
  })
  lapply(seq_along(groups), function(j) {
    lapply(found, function(scenario) c(scenario$each[[j]], scenario[names(scenario) != "each"]))
  })
}

# A core's scenarios are each a result of their own, so each allows for its own dependence.
scenario_population <- function(context, misspec, setting = max(misspec$strength),
                                rows = seq_along(context$design$rows)) {
  if (model_of(misspec)$separate) {
    misspec$strength <- setting %||% misspec$none
  }
  new_population(context, traits_of(misspec), rows)
}

# From a doubt to its targets, to their scores, to their average.
estimate_scenario <- function(context, misspec, setting, targets, groups) {
  populations <- lapply(seq_len(imputation_count(context$study)), function(imputation) {
    rows <- lapply(groups, imputed_rows, imputation)
    lapply(rows, \(rows) scenario_population(context, misspec, setting, rows))
  })
  felt <- if (!is.null(setting)) targets$feels(misspec, setting)
  # All that an estimate depends on, and that can differ for one set of nuisances.
  key <- rlang::hash(list(
    getNamespaceVersion("spillbounds"), context$settings[c("estimator", "variance")],
    lapply(do.call(c, populations), `[[`, "key"), targets[c("name", "given")], felt
  ))
  remember(context, key, {
    by_split <- lapply(splits_of(context), function(split) {
      scores_of <- targets$scorer(split, misspec, if (!is.null(felt)) setting, targets$given)
      lapply(populations[[split$imputation]], \(own) average(scores_of(own$rows), own))
    })
    lapply(do.call(Map, c(list(list), by_split)), \(each) revise(combine_splits(each), key = key))
  })
}

# A scenario, as far as its targets can tell. A core knows only the errors, whichever doubt states
# them. A doubt's other strengths do not matter, and the user's functions only by what they gave.
scenario_value <- function(misspec, setting) {
  if (model_of(misspec)$separate || is_joint(misspec)) {
    errors <- errors_at(misspec, setting)
    some <- length(stated_errors(errors)) > 0
    return(if (some) list(misspec$model, errors, isTRUE(misspec$beyond_count)))
  }
  ignored <- names(misspec) %in% c("strength", "model_given", "by_default", "live", "capsule")
  list(as.double(setting), class(misspec), Filter(Negate(is.function), unclass(misspec)[!ignored]))
}

# The working mapping's scenario, then those that a doubt needs, in order of strength.
planned_scenarios <- function(misspec, design, off_ladder = FALSE) {
  rbind(new_scenarios(misspec$none), scenarios(misspec, design, off_ladder))
}

# `compute(misspec, setting)` for each planned scenario, with that scenario's columns.
for_scenarios <- function(misspec, planned, design, compute) {
  map_progress(seq_len(nrow(planned)), label = "Computing bounds", function(j) {
    release_memory(length(design$rows), full = length(design$rows) >= 5e6)
    scenario <- lapply(planned, `[[`, j)
    setting <- if (scenario$strength > misspec$none) scenario$setting
    c(compute(error_alone(misspec, scenario$alone), setting), scenario)
  })
}
