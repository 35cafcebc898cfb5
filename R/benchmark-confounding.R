#' How strong is each measured confounder?
#'
#' A yardstick for `confounding` in [misspec_all()]. Each covariate, with its mean among
#' neighbours, is left out in turn, and the chances of treatment and exposure are learned again.
#' Its `gamma` is the factor within which the odds of each person's own treatment and exposure then
#' move, for nine people in ten. A covariate that others stand in for looks weak, and an
#' unmeasured one may be stronger than any here.
#'
#' @inheritParams compare_mappings
#' @return A data frame with columns `covariate` and `gamma`, strongest first, that prints in
#'   words. It has no rows if the chances of treatment are known.
#' @family benchmarks
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts,
#'   treatment = "vaccinated", id = "id", misspec = misspec_all(confounding = 1.2), seed = 1
#' )
#' benchmark_confounding(fit)
#' @export
benchmark_confounding <- function(fit) {
  fit <- open_fit(fit)
  study <- fit$study
  uses <- lapply(study$recipe$steps, \(step) intersect(all.vars(step$call), names(study$data)))
  known <- !is.null(study$assignment %||% study$propensity)
  covariate <- as.character(if (!known) unique(unlist(uses)))
  splits <- lapply(wholes_of(fit), \(whole) splits_of(whole$context)[[1]])
  gamma <- map_progress(covariate, label = "Leaving out covariates", function(name) {
    kept <- !vapply(uses, \(columns) name %in% columns, TRUE)
    odds_moved(splits, keep_covariates(study, kept))
  })
  table <- data.frame(covariate, gamma = as.double(unlist(gamma)))
  structure(
    take_rows(table, order(-table$gamma)),
    class = c("spillbounds_benchmark", "data.frame"),
    caveat = if (has_few_clusters(study$cluster, 100)) {
      "With so few clusters, a covariate that a cluster shares may be much stronger than this."
    },
    empty = if (known) {
      "the chances of treatment are known, so leaving out a covariate cannot change them"
    } else if (length(covariate) == 0) {
      "the fit has no covariates"
    }
  )
}

# The study with only the `kept` terms of its formula, and their interactions.
keep_covariates <- function(study, kept) {
  recipe <- study$recipe
  recipe$steps <- recipe$steps[kept]
  whole <- Filter(\(term) all(kept[term]), recipe$interactions)
  recipe$interactions <- lapply(whole, \(term) cumsum(kept)[term])
  revise(study, covariates = covariate_frame(recipe, study$data))
}

# The factor within which the odds of being in one's own cell move, for nine nodes in ten, when
# they are learned from a `reduced` study. The `splits` share their folds, and hold different nodes.
odds_moved <- function(splits, reduced) {
  settings <- splits[[1]]$settings
  features <- member_features(reduced, settings$peer_covariates)
  moved <- with_seed(settings$seed, {
    propensity <- learn_propensity(reduced, features, splits[[1]]$fold, settings)
    do.call(rbind, lapply(splits, log_odds_moved, reduced, features, propensity))
  })
  moved <- take_rows(moved, order(moved$gap, na.last = NA))
  exp(moved$gap[which.max(cumsum(moved$weight) >= 0.9 * sum(moved$weight))][1])
}

# The `gap` in log-odds for each node that is in a cell, with its sampling `weight`.
log_odds_moved <- function(split, reduced, features, propensity) {
  design <- split$design
  weighed <- if (!is.null(split$mechanism[["own"]])) {
    learn_propensity(reduced, features, split$fold, split$settings, reduced$sampling)
  }
  features <- analysis_features(reduced, design, features)
  law <- fit_law(reduced, design, features, split$fold[design$rows], propensity, split$settings)
  own <- cell_members(design$exposure, design$value, design$z, split$t)
  # For a continuous exposure the second term is 0, and this compares densities.
  odds <- function(mechanism) (log(cell_density(mechanism)) - log1p(-cell_chance(mechanism)))[own]
  without <- vary_mechanism(split$mechanism, law = law, propensity = propensity, own = weighed)
  data.frame(
    gap = abs(odds(split$mechanism) - odds(without)),
    weight = ((reduced[["sampling"]][design$rows] %||% 1) * own)[own]
  )
}

#' @export
print.spillbounds_benchmark <- function(x, ...) {
  if (!is.null(attr(x, "empty"))) {
    writeLines(wrap(sprintf("There is nothing to benchmark, since %s.", attr(x, "empty"))))
  } else if (nrow(x) == 0 || !identical(names(x), c("covariate", "gamma"))) {
    NextMethod()
  } else {
    writeLines(display_lines(display(
      "If a covariate had not been measured, it would amount to this much confounding.",
      data.frame(Covariate = x$covariate, Confounding = paste0(fold_number(x$gamma), "-fold")),
      paste(
        "For nine people in ten, leaving it out moves the odds of their treatment and exposure by",
        "no more than that. It is the scale of `misspec_all(confounding = )`.", attr(x, "caveat")
      )
    )))
  }
  invisible(x)
}
