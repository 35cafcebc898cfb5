# Do the law and the weights fit the data? A fit that fails here loses its guarantee.

# What would help depends on the law that was used, and on what the fit was told.
law_remedy <- function(fit) {
  study <- fit$study
  known <- "If clusters were randomised, say how with `assignment`."
  if (is_kind(fit$design$exposure, "learned")) {
    return(c(
      "Try another learner for the exposure, or more central `z`.",
      if (!is.null(study$propensity) && is.null(study$assignment)) {
        "Check that `propensity` is each person's chance before any stage of assignment."
      }
    ))
  }
  switch(fit$settings$exposure_law,
    exact = c(
      sprintf(
        "If treatment spread in groups, use `exposure_law = \"learned\"`%s.",
        if (is.null(study$cluster)) " with `cluster`" else ""
      ),
      known,
      if (is.null(study$propensity)) {
        "Otherwise add the covariates that neighbours share."
      } else {
        too_few <- mean(study$t) < 0.8 * mean(study$propensity)
        c("Otherwise check `propensity`.", eligible_hint(too_few && all(is_eligible(study))))
      }
    ),
    learned = if (is.null(study$cluster)) {
      "Name the groups in which treatment went together, with `cluster`."
    } else {
      c(known, "Otherwise check that `cluster` names the groups in which treatment went together.")
    },
    design = "Check that `assignment` describes how treatment was assigned."
  )
}

warn_law <- function(check, fit) {
  failed <- check[!check$fits, ]
  if (nrow(failed) > 0) {
    found <- sprintf("%s is %.2f, not %g", failed$check, failed$observed, failed$expected)
    warn(
      "exposure_law",
      sprintf(
        "The numbers of treated neighbours do not fit %s, so estimates and bounds may be biased.",
        if (fit$settings$exposure_law == "exact") "independent treatments" else "the learned law"
      ),
      x = sprintf("On the standardised scale, their %s.", and_list(found)),
      i = paste(law_remedy(fit), collapse = " ")
    )
  }
}

warn_mean_weights <- function(estimates, fit) {
  off <- Reduce(`|`, lapply(estimates, `[[`, "off"))
  # A known design's weights stray only by chance, unless not everyone is analysed.
  sure <- fit$settings$exposure_law == "design" && all(fit$study$selected) && !anyNA(fit$study$y)
  if (!any(off) || sure || "exposure_law" %in% names(fit$warnings)) {
    return(invisible())
  }
  words <- cell_words(fit$design$exposure, fit$cells)
  working <- estimates[[1]]$off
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
    i = paste(remedy, collapse = " ")
  )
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
