# A fit is plain data: the study, its design, the nuisances of each split, and the
# estimates for one misspecification.

# Who can be analysed, given what is known of how treatment was assigned.
plan_design <- function(study, exposure, z, settings, rows = which(study$eligible)) {
  design <- new_design(study, exposure, z, settings$threads, rows)
  if (!design$exposure$counted) {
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
  world <- new_world(study, design, law, propensity, settings$threads)
  restrict_design(design, possible_cells(world))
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

# A new fit's checks and bounds, which share one engine.
finish_fit <- function(fit) {
  release_memory(length(fit$design$rows))
  engine <- new_engine(fit)
  checked <- record(check_nuisances(engine))
  fit <- checked$value
  fit$warnings <- c(fit$warnings, checked$warnings)
  engine$fit <- fit
  release_memory(length(fit$design$rows))
  fit <- with_bounds(fit, fit$misspec, engine)
  fit$seed_spread <- seed_spread(engine, fit$estimates[[1]])
  fit
}

check_nuisances <- function(engine) {
  fit <- engine$fit
  settings <- fit$settings
  for (i in seq_along(engine$splits)) {
    fit$nuisances[[i]]$law$probability <- world_probability(engine$splits[[i]]$world)
  }
  summaries <- sum_over(engine$splits, function(split) summarise_weights(split$working))
  fit$cells <- cbind(cell_table(fit$design$z), summaries / settings$repeats, row.names = NULL)
  world <- engine$splits[[1]]$world
  check_overlap(fit$study, fit$design, world$propensity, fit$cells, settings$clip)
  check_balance(engine)
  if (fit$design$exposure$counted && settings$exposure_law != "design") {
    fit$law_check <- with_seed(settings$seed, check_law(world))
    warn_law(fit$law_check, fit)
  }
  fit
}

# The user's functions are made portable only now, so that they ran as written.
with_bounds <- function(fit, misspec, engine = NULL) {
  fit$estimates <- NULL
  fit$misspec <- misspec
  engine <- engine %||% new_engine(fit)
  population <- engine_population(engine, misspec)
  bounded <- record({
    warn_ball_share(population)
    warn_short_hops(fit$settings, dependence_hops(misspec))
    fit$estimates <- estimate_scenarios(engine, misspec)
    warn_scenarios(fit$estimates, fit$settings$outcome$declared)
    warn_mean_weights(fit$estimates, fit)
    fit["trend"] <- list(check_trend(engine, misspec))
    warn_trend(fit$trend, fit)
  })
  fit$bound_warnings <- bounded$warnings
  fit$ball_share <- population$share
  fit$hops <- c(
    wanted = wanted_hops(fit$settings, dependence_hops(misspec)), used = population$graph$hops
  )
  portable_fit(fit)
}
