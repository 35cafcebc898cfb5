# A fit is plain data.
#   study, design, settings, misspec   what was given, who is analysed, how, and under what doubt
#   parts      what was learned and estimated: see parts.R
#   findings   its notes, warnings and failed checks. The mapping is among those once `checked`.
#   call, software   what would make it again
#   context    what is derived from these, while the fit is in use: see open_fit()
new_fit <- function(study, design, settings, misspec, parts, findings = list(), checked = FALSE,
                    call = NULL, software = NULL, context = NULL, format = fit_format,
                    version = as.character(utils::packageVersion("spillbounds"))) {
  structure(mget(names(formals())), class = "spillbounds")
}

# Who can be analysed, given what is known of how treatment was assigned.
plan_design <- function(study, exposure, z, settings, rows = which(study$analysable)) {
  population <- settings$population
  exposure$arms <- study[["arms"]]
  divided <- population != "common" || !is.null(study$graph$eligible)
  design <- observe_design(study, exposure, z, settings$threads, rows, divided) |>
    mark_all_or_none(study)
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
  check_sampled_neighbours(study, design)
  designs <- part_designs(design)
  each_part(
    lapply(Filter(supplies_rows, designs), \(design) list(design = design)),
    \(part) check_cells(study, part$design, settings$measured$y)
  )
  by_split <- fit_splits(study, designs, settings)
  parts <- lapply(seq_along(designs), function(j) {
    new_part(if (!is.null(by_split[[1]][[j]])) lapply(by_split, `[[`, j))
  })
  new_fit(study, design, settings, misspec, parts)
}

# A new fit's checks and bounds.
check_and_estimate <- function(fit) {
  release_memory(length(fit$design$rows))
  fit <- with_findings(change_parts(with_context(fit), check_nuisances))
  release_memory(length(fit$design$rows))
  fit <- with_bounds(fit, fit$misspec)
  release_memory(length(fit$design$rows))
  change_parts(fit, function(part) {
    revise(part, seed_spread = seed_spread(part$context, part$estimates[[1]]))
  })
}

check_nuisances <- function(part) {
  settings <- part$settings
  splits <- splits_of(part$context)
  summaries <- sum_over(splits, function(split) summarise_weights(working_target(split), split))
  part$cells <- cbind(cell_table(part$design$z), summaries / length(splits), row.names = NULL)
  mechanism <- splits[[1]]$mechanism
  release_memory(length(part$design$rows))
  check_overlap(part$study, part$design, mechanism$propensity, part$cells, settings$clip)
  check_balance(part$context)
  warn_short_follow_up(splits[[1]])
  check_shares(mechanism)
  if (is_kind(part$design$exposure, "counted") && settings$exposure_law != "design") {
    part$law_check <- with_seed(settings$seed, check_law(mechanism))
    warn_law(part$law_check, part)
  }
  part
}

with_bounds <- function(fit, misspec) {
  standing <- Filter(\(finding) finding$stage == "fit", fit$findings)
  fit <- revise(fit, misspec = misspec, findings = standing, checked = FALSE)
  with_findings(change_parts(fit, bound_part), "bounds")
}

bound_part <- function(part) {
  misspec <- part$misspec
  population <- scenario_population(part$context, misspec)
  warn_ball_share(population)
  warn_short_hops(part$settings, traits_of(misspec)$hops)
  warn_dependence(check_dependence(part$context, population), part$settings)
  planned <- planned_scenarios(misspec, part$design, off_ladder = TRUE)
  estimates <- estimate_scenarios(part$context, misspec, exposure_targets(), planned)[[1]]
  warn_scenarios(estimates, part$settings$outcome$declared)
  warn_mean_weights(estimates, part)
  revise(part, estimates = estimates, ball_share = population$share, hops = population$hops)
}

settle_doubt <- function(fit, misspec) {
  settle_misspec(misspec, fit$study, fit$design, fit$settings)
}

# The row of an error, as it applies to a fit.
error_of <- function(name, fit) {
  error_kind(name, working_mapping(fit$study, fit$design))
}
