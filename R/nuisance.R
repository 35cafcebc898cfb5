# Everything that is learned, for one split into folds. Only out-of-fold predictions
# are kept, never a model. Another part of the fit may have `shared` its folds and propensities.
fit_nuisances <- function(split, study, design, features, settings, shared = NULL) {
  settings$threads <- usable_threads(settings$threads)
  study$overlap <- NULL
  fold <- shared$fold %||% assign_folds(study, settings$folds)
  propensity <- study$propensity %||% shared$propensity %||%
    learn_propensity(study, features, fold, settings)
  # Neighbours are treated as the rows are, but oneself as the population is, and the two differ
  # if sampling depends on treatment.
  eligible <- design$rows[is_eligible(study, design$rows)]
  own <- if (is.null(study$propensity) && !is.null(sampling_weights(study, eligible))) {
    learn_propensity(study, features, fold, settings, study$sampling)[design$rows]
  }
  features <- analysis_features(study, design, features)
  strata <- censoring_strata(study, design, features, settings)
  known <- over_strata(strata, length(design$rows), uncensored_weight)
  learn <- function(name) {
    learn_outcome(name, study, design, features, fold[design$rows], settings, known)
  }
  learned <- list(
    fold = fold,
    propensity = propensity, own_propensity = own,
    law = fit_law(study, design, features, fold[design$rows], propensity, settings),
    outcome = learn("y"),
    time = if (!is.null(study$time)) learn("time"),
    recorded = learn_recording(study, design, features, fold[design$rows], settings)
  )
  if (settings$population == "overlap") {
    mechanism <- new_mechanism(study, design, learned$law, propensity, settings$threads, own)
    learned$cell_density <- density_of_cells(mechanism)
  }
  uptake <- learn_uptake(study, design, features, fold[design$rows], settings)
  c(learned, list(censoring = censoring_terms(strata, learned$outcome$mean)), uptake)
}

# The outcomes' models under another mapping, with the same folds.
refit_outcomes <- function(fold, study, design, settings, known = NULL) {
  note("The outcome model was refitted for the share within %d steps.", design$exposure$radius)
  features <- analysis_features(study, design, member_features(study, settings$peer_covariates))
  with_seed(settings$seed, lapply(rlang::set_names(names(settings$measured)), function(name) {
    learn_outcome(name, study, design, features, fold[design$rows], settings, known)
  }))
}

# Members are sorted by id, so the folds never depend on the order of the rows. Dealing the
# analysed out first spreads them evenly. A fold's neighbours stay in training, since leaving out
# everyone within two steps would leave almost nobody.
assign_folds <- function(study, folds) {
  unit <- independent_units(study)
  analysed <- tabulate(unit[study$analysable], max(unit)) > 0
  if (sum(analysed) < folds) {
    abort(
      "folds",
      sprintf(
        "%d folds need as many %s, but the analysis has %d.",
        folds, if (is.null(study$cluster)) "participants" else "clusters", sum(analysed)
      ),
      i = if (sum(analysed) > 1) "Use fewer `folds`."
    )
  }
  drawn <- max(unit[tied_members(study)], unit[study$analysable])
  shuffle <- c(sample.int(drawn), drawn + seq_len(max(unit) - drawn))
  if (is.null(study$cluster)) {
    return(((order(order(!analysed, shuffle)) - 1L) %% folds + 1L)[unit])
  }
  # Each fold takes one of every run of clusters that were treated alike. Otherwise a fold's
  # treatment would run against that of the clusters that its models were trained on.
  share <- tabulate(unit[study$t == 1], max(unit)) / tabulate(unit)
  run <- (order(order(!analysed, share, shuffle)) - 1L) %/% folds
  ((order(order(run, !analysed, shuffle)) - 1L) %% folds + 1L)[unit]
}

# Those from whom the propensity is learned. A network also keeps some who have no neighbour, in
# case the reach is longer.
tied_members <- function(study) {
  if (!is.null(study$graph$eligible)) {
    return(which(study$graph$eligible))
  }
  tied <- seq_len(study$graph$tied %||% length(study$t))
  if (is.null(study$space)) tied else which(row_sizes(study$graph) > 0)
}
