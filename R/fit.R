# A fit is plain data: the study, its design, the nuisances of each split, and the
# estimates for one misspecification. While in use it also holds a `context`: see open_fit().

# Who can be analysed, given what is known of how treatment was assigned.
plan_design <- function(study, exposure, z, settings, rows = which(study$eligible)) {
  design <- new_design(study, exposure, z, settings$threads, rows)
  if (!is_kind(design$exposure, "counted")) {
    return(design)
  }
  law <- assignment_law(study)
  if (identical(settings$exposure_law, "learned")) {
    blocks <- treatment_blocks(study)
    law <- if (assigns_whole(blocks)) whole_cluster_law(blocks$block)
  }
  if (is.null(law)) {
    return(design)
  }
  propensity <- study$propensity %||% rep(0.5, length(study$t))
  mechanism <- new_mechanism(study, design, law, propensity, settings$threads)
  restrict_design(design, possible_cells(mechanism))
}

# Whatever can be refused is, before any learner runs.
fit_design <- function(study, design, misspec, settings) {
  settings <- settle_settings(settings, study, design)
  misspec <- settle_misspec(misspec, study, design, settings)
  if (settings$variance == "network") {
    check_hops(both_ways(study), settings$hops, settings$threads)
  }
  check_propensity_precedes(study, design)
  settings$learners <- with_probes(study, design, settings)
  check_cells(study, design, settings$measured$y)
  nuisances <- with_seed(settings$seed, map_tasks(
    settings$repeats, fit_nuisances, study, design,
    member_features(study, settings$peer_covariates), settings,
    label = "Repeating the split"
  ))
  fit <- list(
    format = fit_format, version = as.character(utils::packageVersion("spillbounds")),
    study = study, design = design, settings = settings, nuisances = nuisances, misspec = misspec
  )
  structure(fit, class = "spillbounds")
}

# A new fit's checks and bounds.
finish_fit <- function(fit) {
  release_memory(length(fit$design$rows))
  checked <- record(check_nuisances(with_context(fit)))
  fit <- checked$value
  fit$warnings <- c(fit$warnings, checked$warnings)
  release_memory(length(fit$design$rows))
  fit <- with_bounds(fit, fit$misspec)
  fit$seed_spread <- seed_spread(fit$context, fit$estimates[[1]])
  fit
}

check_nuisances <- function(fit) {
  settings <- fit$settings
  splits <- splits_of(fit$context)
  summaries <- sum_over(splits, function(split) summarise_weights(working_target(split)))
  fit$cells <- cbind(cell_table(fit$design$z), summaries / settings$repeats, row.names = NULL)
  mechanism <- splits[[1]]$mechanism
  check_overlap(fit$study, fit$design, mechanism$propensity, fit$cells, settings$clip)
  check_balance(fit$context)
  if (is_kind(fit$design$exposure, "counted") && settings$exposure_law != "design") {
    fit$law_check <- with_seed(settings$seed, check_law(mechanism))
    warn_law(fit$law_check, fit)
  }
  fit
}

with_bounds <- function(fit, misspec) {
  fit$misspec <- misspec
  population <- scenario_population(fit$context, misspec)
  bounded <- record({
    warn_ball_share(population)
    warn_short_hops(fit$settings, traits_of(misspec)$hops)
    fit["trend"] <- list(check_trend(fit$context, misspec))
    fit$estimates <- estimate_scenarios(fit$context, misspec, alone = TRUE)[[1]]
    warn_scenarios(fit$estimates, fit$settings$outcome$declared)
    warn_mean_weights(fit$estimates, fit)
    warn_trend(fit$trend, fit)
  })
  fit$bound_warnings <- bounded$warnings
  fit$ball_share <- population$share
  fit$hops <- c(
    wanted = wanted_hops(fit$context, traits_of(misspec)$hops), used = population$graph$hops
  )
  fit
}
