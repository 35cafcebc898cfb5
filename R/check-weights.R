# Do the law and the weights fit the data? A fit that fails here loses its guarantee.

# What would help depends on the law that was used, and on what the fit was told.
law_remedy <- function(fit) {
  UseMethod("law_remedy", kind_of(fit$design$exposure))
}

#' @export
law_remedy.kind_learned <- function(fit) {
  study <- fit$study
  c(
    "Try another learner for the exposure, or more central `z`.",
    if (!is.null(study$propensity) && is.null(study$assignment)) {
      "Check that `propensity` is each person's chance before any stage of assignment."
    }
  )
}

#' @export
law_remedy.kind_counted <- function(fit) {
  study <- fit$study
  grouped <- !is.null(study$cluster) || !is.null(study$graph$group)
  own_clusters <- length(setdiff(study$names[["cluster"]], study$names[["group"]])) > 0
  c(
    switch(fit$settings$exposure_law,
      exact = "If neighbours tend to be treated together, use `exposure_law = \"learned\"`.",
      learned = if (!grouped) {
        "Name the groups in which treatment went together, with `cluster`."
      } else if (is.null(study$assignment) && own_clusters) {
        "If treatment follows neighbours more than clusters, leave `cluster` out."
      },
      design = "Check that `assignment` describes how treatment was assigned."
    ),
    if (is.null(study$assignment)) "If clusters were randomised, say how with `assignment`.",
    if (is.null(study$assignment %||% study$propensity)) {
      "Otherwise add any covariates that neighbours share."
    } else if (is.null(study$assignment)) {
      eligible_hint(all(is_eligible(study)) && mean(study$t) < 0.8 * mean(study$propensity))
    }
  )
}

# What a failed check of the weights leaves.
described_only <- "As they stand, the estimates describe these data, and establish no effect."

subset_advice <- function(study, whom) {
  sprintf(if (all(study$selected)) "Analyse a `subset` %s." else "Narrow `subset` to one %s.", whom)
}

warn_law <- function(check, fit) {
  failed <- check[!check$fits, ]
  if (nrow(failed) > 0) {
    found <- sprintf("%s is %.2f, not %g", failed$check, failed$observed, failed$expected)
    remedy <- law_remedy(fit)
    warn(
      "exposure_law",
      sprintf(
        "The numbers of treated neighbours do not fit %s, so estimates and bounds may be biased.",
        if (fit$settings$exposure_law == "exact") "independent treatments" else "the learned law"
      ),
      x = sprintf("On the standardised scale, their %s.", and_list(found)),
      x = described_only, i = if (length(remedy) > 0) paste(remedy, collapse = " "),
      numbers = list(check = failed)
    )
  }
}

warn_mean_weights <- function(estimates, fit) {
  off <- Reduce(`|`, lapply(estimates, `[[`, "off"))
  # A known design's weights stray only by chance, unless not everyone is analysed.
  sure <- fit$settings$exposure_law == "design" && all(fit$study$selected) && !anyNA(fit$study$y)
  if (!any(off) || sure || "exposure_law" %in% kinds_of(fit$findings)) {
    return(invisible())
  }
  working <- estimates[[1]]$off
  if (!any(working) && strays_by_chance(fit)) {
    return(invisible())
  }
  words <- cell_words(fit$design$exposure, fit$cells)
  remedy <- c(
    law_remedy(fit),
    if (!all(fit$study$selected)) "Check that `subset` does not depend on treatment or exposure.",
    if (anyNA(fit$study$y[fit$design$rows])) "Check that every exposure has recorded outcomes."
  )
  warn(
    "exposure_law", "The weights do not add up as they should, so estimates may be biased.",
    x = if (any(working)) {
      sprintf(
        "They should average 1, but average: %s.",
        labelled_list(words[working], short_number(fit$cells$mean_weight[working]))
      )
    } else {
      sprintf("They fail under other mappings, for: %s.", paste(words[off], collapse = "; "))
    },
    x = described_only, i = if (length(remedy) > 0) paste(remedy, collapse = " ")
  )
}

# At a wide reach nearly everyone shares neighbours, and the variance stops short of that. It then
# understates how far the weights' mean can stray, so redrawn treatments are the judge.
strays_by_chance <- function(fit) {
  if (!falls_short_of_reach(fit, fit$misspec)) {
    return(FALSE)
  }
  mechanism <- splits_of(fit$context)[[1]]$mechanism
  radius <- traits_of(fit$misspec)$hops %/% 2
  # A sample whose neighbours can all be listed.
  some <- evenly_spaced(which(sizes_within(mechanism, radius) <= limits$stored_pairs / 1000), 1000)
  wider <- wider_mechanism(vary_mechanism(mechanism, design = take_nodes(fit$design, some)), radius)
  all(with_seed(fit$settings$seed, check_law(wider, expected = NULL))$fits)
}

falls_short_of_reach <- function(fit, misspec) {
  traits <- traits_of(misspec)
  population <- new_population(fit$context, traits)
  hops <- population$hops[["used"]]
  is_kind(fit$design$exposure, "counted") && can_reach_further(fit$study) &&
    hops > 0 && hops < traits$hops && traits$hops > 2 * fit$design$exposure$radius
}

# A chance that follows the exposure is the second stage's, and not a propensity.
check_propensity_precedes <- function(study, design) {
  p <- study$propensity[design$rows]
  if (is_kind(design$exposure, "counted") || !is.null(study$assignment) || all(p == p[1])) {
    return(invisible())
  }
  level <- combination(design$value)
  if (max(level) <= length(level) / smallest_cell && max(combination(level, p)) == max(level)) {
    abort(
      "propensity", "`propensity` follows the exposure, as each arm's coverage does in two stages.",
      x = "It must be the chance of treatment before the arm was drawn.",
      i = "Leave `propensity` out, and give `assignment = assign_two_stage(cluster, coverage)`."
    )
  }
}
