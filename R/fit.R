# A fit is plain data: the study, its design, the nuisances of each split, and the
# estimates for one misspecification. While in use it also holds a `context`: see open_fit().

# Who can be analysed, given what is known of how treatment was assigned.
plan_design <- function(study, exposure, z, settings, rows = which(study$analysable)) {
  population <- settings$population %||% "common"
  divided <- population == "each" || !is.null(study$graph$eligible)
  design <- new_design(study, exposure, z, settings$threads, rows, divided)
  law <- if (is_kind(design$exposure, "counted")) limiting_law(study, settings)
  propensity <- study$propensity %||% (0.5 * is_eligible(study))
  allowed <- if (!is.null(law)) {
    possible_cells(new_mechanism(study, design, law, propensity, settings$threads))
  }
  if (!divided) {
    return(if (is.null(law)) design else restrict_design(design, allowed))
  }
  levels <- reachable_levels(
    design$exposure, study, design$rows, design$value, design$size, design$z, settings$threads
  )
  p <- propensity[design$rows]
  possible <- cbind(levels & p < 1, levels & p > 0)
  if (!is.null(law)) {
    possible <- possible & each_cell(allowed, ncol(possible))
  }
  divide_design(study, design, possible, population)
}

# The law of treatment, if it is known before any learner runs and can rule cells out.
limiting_law <- function(study, settings) {
  if (!identical(settings$exposure_law, "learned")) {
    return(assignment_law(study))
  }
  blocks <- treatment_blocks(study)
  if (assigns_whole(blocks)) whole_cluster_law(blocks$block)
}

# Whatever can be refused is, before any learner runs.
fit_design <- function(study, design, misspec, settings) {
  check_horizon(study, design$rows)
  settings <- settle_settings(settings, study, design)
  misspec <- settle_misspec(misspec, study, design, settings)
  if (settings$variance == "network") {
    check_hops(both_ways(study), settings$hops, settings$threads)
  }
  check_propensity_precedes(study, design)
  settings$learners <- with_probes(study, design, settings)
  check_sampling(study, design$rows)
  designs <- part_designs(design)
  each_part(
    lapply(Filter(supplies_rows, designs), \(design) list(design = design)),
    \(part) check_cells(study, part$design, settings$measured$y)
  )
  by_split <- with_seed(settings$seed, map_tasks(
    settings$repeats, fit_part_nuisances, study, designs,
    member_features(study, settings$peer_covariates), settings,
    label = "Repeating the split"
  ))
  parts <- lapply(seq_along(designs), function(j) {
    list(nuisances = if (!is.null(by_split[[1]][[j]])) lapply(by_split, `[[`, j))
  })
  fit <- list(
    format = fit_format, version = as.character(utils::packageVersion("spillbounds")),
    study = study, design = design, settings = settings, misspec = misspec
  )
  learned <- if (length(parts) == 1) parts[[1]] else list(parts = parts)
  structure(c(fit, learned), class = "spillbounds")
}

# A new fit's checks and bounds.
check_and_estimate <- function(fit) {
  release_memory(length(fit$design$rows))
  checked <- record(change_parts(with_context(fit), check_nuisances))
  fit <- checked$value
  fit$warnings <- c(fit$warnings, checked$warnings)
  release_memory(length(fit$design$rows))
  fit <- with_bounds(fit, fit$misspec)
  change_parts(fit, function(part) {
    part$seed_spread <- seed_spread(part$context, part$estimates[[1]])
    part
  })
}

check_nuisances <- function(fit) {
  settings <- fit$settings
  splits <- splits_of(fit$context)
  summaries <- sum_over(splits, function(split) summarise_weights(working_target(split), split))
  fit$cells <- cbind(cell_table(fit$design$z), summaries / settings$repeats, row.names = NULL)
  mechanism <- splits[[1]]$mechanism
  check_overlap(fit$study, fit$design, mechanism$propensity, fit$cells, settings$clip)
  check_balance(fit$context)
  warn_short_follow_up(splits[[1]])
  check_shares(mechanism)
  if (is_kind(fit$design$exposure, "counted") && settings$exposure_law != "design") {
    fit$law_check <- with_seed(settings$seed, check_law(mechanism))
    warn_law(fit$law_check, fit)
  }
  fit
}

with_bounds <- function(fit, misspec) {
  fit$misspec <- misspec
  bounded <- record(change_parts(fit, bound_part))
  fit <- bounded$value
  fit$bound_warnings <- bounded$warnings
  fit
}

bound_part <- function(fit) {
  misspec <- fit$misspec
  population <- scenario_population(fit$context, misspec)
  warn_ball_share(population)
  warn_short_hops(fit$settings, traits_of(misspec)$hops)
  # The check computes the strongest scenario on its way, and the context remembers it.
  fit["trend"] <- list(check_trend(fit$context, misspec))
  fit$estimates <- estimate_scenarios(fit$context, misspec, off_ladder = TRUE)[[1]]
  warn_scenarios(fit$estimates, fit$settings$outcome$declared)
  warn_mean_weights(fit$estimates, fit)
  warn_trend(fit$trend, fit)
  fit$ball_share <- population$share
  fit$hops <- population$hops
  fit
}
