# A fit is plain data: the study, its design, the nuisances of each split, and the
# estimates for one misspecification. Changing its layout needs a new format
# version, a migration in open_fit(), and a saved fixture.
fit_format <- 1L

# Everything up to the bounds. Whatever can be refused is, before any learner runs.
fit_design <- function(study, design, misspec, settings) {
  settings$exposure_law <- resolve_exposure_law(settings$exposure_law, design$exposure)
  settings$outcome <- describe_outcome(
    study$y[design$rows], study$names$outcome, settings$outcome_range
  )
  misspec <- settle_misspec(misspec, study, design, settings)
  if (settings$variance == "network") {
    check_hops(both_ways(study), settings$hops, settings$threads)
  }
  check_cells(study, design, settings$outcome$binary)
  features <- member_features(study, settings$peer_covariates)
  nuisances <- with_seed(settings$seed, map_tasks(
    settings$repeats, fit_nuisances, study, design, features, settings,
    label = "Repeating the split"
  ))
  fit <- list(
    format = fit_format, version = as.character(utils::packageVersion("spillbounds")),
    study = study, design = design, settings = settings, nuisances = nuisances, misspec = misspec
  )
  structure(c(fit, check_nuisances(fit)), class = "spillbounds")
}

check_nuisances <- function(fit) {
  study <- fit$study
  design <- fit$design
  settings <- fit$settings
  summaries <- sum_over(fit$nuisances, function(nuisance) {
    probability <- nuisance$law$probability
    summarise_weights(cell_weights(study, design, nuisance$propensity, probability, settings$clip))
  })
  cells <- cbind(cell_table(design$z), summaries / settings$repeats, row.names = NULL)
  propensity <- fit$nuisances[[1]]$propensity
  check_overlap(study, design, propensity, cells, settings$clip)
  law <- if (design$exposure$counted) {
    with_seed(settings$seed, check_law(study, design, propensity, settings$threads))
  }
  if (settings$exposure_law == "exact") warn_law(law) else check_mean_weights(design, cells)
  list(cells = cells, law_check = law)
}

# The user's functions are made portable only now, so that they ran as written.
with_bounds <- function(fit, misspec) {
  engine <- new_engine(fit)
  bounded <- record({
    warn_ball_share(engine$everyone)
    estimates <- estimate_scenarios(engine, misspec)
    warn_scenarios(estimates, fit$settings$outcome$declared)
    estimates
  })
  fit$estimates <- bounded$value
  fit$bound_warnings <- bounded$warnings
  fit$ball_share <- engine$everyone$share
  fit$misspec <- misspec
  portable_fit(fit)
}

# Every function that takes a fit starts here.
open_fit <- function(fit, name = "fit") {
  check_class(fit, name, "spillbounds", "a fit from `spill_bounds()`")
  if (!identical(fit$format, fit_format)) {
    abort(
      "format",
      sprintf(
        "This fit has format %s, which this release cannot read.", describe_value(fit$format)
      ),
      i = "It was saved by a later spillbounds. Update the package."
    )
  }
  fit$settings$threads <- usable_threads(fit$settings$threads)
  fit
}
