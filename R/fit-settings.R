# How a study is analysed: the arguments of spill_bounds() of these names, and
#   hops_given   the user chose `hops`, so no doubt may change it
#   measured, outcome   see settle_settings()
#   law_ignores_clusters   its law was learned by the first release, which knew no clusters
new_settings <- function(estimator, variance, hops, level, hops_given, peer_covariates, learners,
                         exposure_law = NULL, outcome_range = NULL, folds, repeats, clip, threads,
                         seed, population = "common", measured = NULL, outcome = NULL,
                         law_ignores_clusters = FALSE) {
  mget(names(formals()))
}

read_inference <- function(estimator, variance, hops, level, has_cluster) {
  variance <- variance %||% if (has_cluster) "cluster" else "network"
  variance <- check_choice(variance, "variance", c("network", "cluster", "iid"))
  if (variance == "cluster" && !has_cluster) {
    abort("argument", "`variance = \"cluster\"` needs the fit to have a `cluster` column.")
  }
  list(
    estimator = check_choice(estimator, "estimator", c("orthogonal", "plugin")),
    variance = variance, hops = check_count(hops, "hops", min = 0, max = 1000),
    level = check_level(level)
  )
}

read_population <- function(population, study) {
  default <- if (all(is_eligible(study))) "common" else "each"
  default <- if (is.null(study[["period"]])) default else "overlap"
  population <- check_choice(population %||% default, "population", c("common", "each", "overlap"))
  # Imputations are drawn given the outcome, so weights that they shared would depend on it.
  if (population == "overlap" && !is.null(study[["imputed"]])) {
    abort(
      "pair", "The overlap population does not go with imputed covariates.",
      i = "Use `population = \"each\"` or `\"common\"`."
    )
  }
  population
}

check_level <- function(level) {
  check_fraction(check_number(level, "level", min = 0.5, max = 1), "level")
}

# `measured` describes the outcome and any person-time, and `outcome` what is reported.
settle_settings <- function(settings, study, design) {
  settings$exposure_law <- resolve_exposure_law(settings$exposure_law, design$exposure, study)
  recorded <- design$rows[!is.na(study$y[design$rows])]
  if (length(recorded) == 0) {
    abort_nobody(c("outcome not recorded" = length(design$rows)))
  }
  y <- study$y[recorded]
  settings$outcome <- describe_outcome(y, study$names$outcome, settings$outcome_range)
  settings$measured <- list(y = settings$outcome)
  if (!is.null(study$time)) {
    events <- replace(settings$outcome, "counts", TRUE)
    events$declared[[1]] <- events$ends[[1]] <- max(events$declared[[1]], 0)
    ends <- range(study$time[recorded])
    time <- list(declared = if (diff(ends) == 0) ends else c(0, Inf), ends = ends, binary = FALSE)
    time$same_mix <- diff(ends) > 0
    settings$measured <- list(y = events, time = time)
    settings$outcome <- list(declared = c(0, Inf), ends = events$ends / rev(ends), binary = FALSE)
    if (!is.null(study$names[["others"]])) {
      settings$measured$time$tested <- TRUE
      settings$outcome[c("declared", "ends")] <- list(c(0, 1), c(0, 1))
    }
  }
  settings
}
