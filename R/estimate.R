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

# One estimate from those of each split into folds.
combine_splits <- function(estimates) {
  if (length(estimates) == 1) {
    return(estimates[[1]])
  }
  numbers <- names(Filter(is.numeric, estimates[[1]]))
  averaged <- function(field) mean_of(estimates, field)
  revise(
    with_split_spread(replace(estimates[[1]], numbers, lapply(numbers, averaged)), estimates),
    thin = averaged("thin") > 0, unbounded = averaged("unbounded") > 0, off = averaged("off") > 0.5
  )
}

# The estimates behind a doubt's rows: the working mapping's first, then each scenario's in order
# of strength. There is such a list for each of the `groups` of analysed nodes.
estimate_scenarios <- function(context, misspec, groups = list(seq_along(context$design$rows)),
                               off_ladder = FALSE) {
  found <- for_scenarios(misspec, context$design, off_ladder = off_ladder, function(setting) {
    list(each = estimate_scenario(context, misspec, setting, groups))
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

# From a doubt to its targets, to their scores, to their average. `first` is the first split's
# targets, for a caller that has them already.
estimate_scenario <- function(context, misspec, setting, groups, first = NULL) {
  populations <- lapply(groups, \(rows) scenario_population(context, misspec, setting, rows))
  key <- scenario_key(context$settings, misspec, setting, populations)
  remember(context, key, {
    by_split <- Map(function(split, targets) {
      targets <- targets %||% scenario_targets(misspec, split, setting)
      lapply(populations, \(p) average(score_outermost(targets, split, p$rows), p))
    }, splits_of(context), list(first)[seq_along(context$nuisances)])
    lapply(do.call(Map, c(list(list), by_split)), \(each) revise(combine_splits(each), key = key))
  })
}

# Everything that an estimate depends on and that can differ for one set of nuisances. A doubt's
# other strengths do not matter, and the user's functions matter only by what they returned.
scenario_key <- function(settings, misspec, setting, populations) {
  ignored <- names(misspec) %in% c("strength", "model_given", "by_default", "live", "capsule")
  doubt <- list(class(misspec), Filter(Negate(is.function), unclass(misspec)[!ignored]))
  rlang::hash(list(
    getNamespaceVersion("spillbounds"), settings[c("estimator", "variance")],
    lapply(populations, `[[`, "key"),
    if (!is.null(setting)) list(as.double(setting), doubt)
  ))
}

for_scenarios <- function(misspec, design, compute, off_ladder = FALSE) {
  planned <- scenarios(misspec, design, off_ladder)
  settings <- c(list(NULL), as.list(planned$setting))
  results <- map_progress(settings, label = "Computing bounds", function(setting) {
    release_memory(length(design$rows), full = length(design$rows) >= 5e6)
    compute(setting)
  })
  working <- list(strength = misspec$none, setting = misspec$none, enveloped = TRUE)
  planned <- Map(c, working, planned)
  lapply(seq_along(results), function(j) c(results[[j]], lapply(planned, `[[`, j)))
}
