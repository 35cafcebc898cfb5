# What a fit assumes, in sentences for the summary and the report.

assumption_words <- function(fit) {
  c(
    if (needs_mapping(fit)) mapping_assumptions(fit),
    assignment_words(fit), present_treatment_words(fit),
    if (anyNA(fit$study$y[fit$design$rows]) || sum(exclusions(fit)["outcome not recorded"]) > 0) {
      "Whether an outcome is missing depends only on treatment, exposure and the covariates."
    },
    if (any(fit$study[["horizon"]]$censored[fit$design$rows])) {
      "Censoring depends only on treatment, exposure and the covariates."
    },
    if (!traits_of(fit$misspec)$hidden_ties) outsider_words(fit),
    membership_words(fit),
    sprintf("Intervals %s.", variance_words(fit)), outbreak_caveat(fit)
  )
}

mapping_assumptions <- function(fit) {
  doubted <- states_error(fit$misspec)
  c(
    if (doubted) guarantee_words(fit),
    if (doubted && !doubt_is_moot(fit)) traits_of(fit$misspec)$remark(fit$design),
    if (!doubted && !is_all_or_none(fit$design$exposure)) {
      "The estimates assume that the mapping is right."
    },
    if (!doubted) {
      sprintf("Estimates may miss the truth, because %s.", reason_words(failed_checks(fit)))
    },
    kind_of(fit$design$exposure)$words$assumes
  )
}

failed_checks <- function(fit) {
  voiding(findings_of(fit), exposure_estimands(fit)$id)
}

outsider_words <- function(fit) {
  sprintf("Nobody is affected by the treatment of people %s.", if (has_ties(fit)) {
    "outside the recorded network"
  } else if (is.null(fit$study[["space"]])) {
    "who are not their neighbours"
  } else {
    "who are not in the data, or are further away than the analysis allows"
  })
}

# An exposure that is counted from a sample of a group is not the group's.
membership_words <- function(fit) {
  if (!is.null(fit$study$graph$group) && is_kind(fit$design$exposure, "counted")) {
    paste(
      "Every neighbour is in the data. If they are only a sample, spillover is understated, unless",
      "it is estimated from each group's true coverage or from its arm in a trial."
    )
  }
}

guarantee_words <- function(fit) {
  assumes <- traits_of(fit$misspec)$assumes
  failed <- failed_checks(fit)
  on_range <- any(vapply(parts_of(fit), \(part) rests_on_range(part$estimates), TRUE))
  if (on_range && !range_is_known(fit) && !doubt_is_moot(fit)) {
    assumes <- paste0(assumes, ", provided that no outcome could lie outside the observed range")
  }
  if (length(failed) > 0) {
    return(sprintf(
      "The bounds assume that %s. They may miss the truth even so, because %s.",
      assumes, reason_words(failed)
    ))
  }
  if (model_of(fit$misspec)$guaranteed && fit$settings$estimator == "orthogonal") {
    sprintf("Apart from sampling error, the bounds are guaranteed to hold if %s.", assumes)
  } else {
    sprintf("The bounds hold if %s.", assumes)
  }
}

assignment_words <- function(fit) {
  unprotected <- if (!treatment_is_randomised(fit$study)) {
    "one's own treatment or the neighbours'"
  } else if (!exposure_is_randomised(fit$study, fit$design)) {
    "the exposure"
  }
  c(
    if (treatment_is_randomised(fit$study)) randomised_words(fit),
    sprintf(
      if (traits_of(fit$misspec)$confounded) {
        "Only the bounds allow for confounding of %s%s. The estimates assume none."
      } else {
        "There is no confounding of %s%s."
      },
      unprotected, beyond_words(fit)
    ),
    switch(fit$settings$exposure_law,
      exact = "Participants' treatments are independent, given the covariates.",
      learned = "The chances of each exposure, which were estimated from the data, are right."
    )
  )
}

beyond_words <- function(fit) {
  adjusted <- adjustment_words(fit)
  if (is.null(adjusted)) "" else paste(" beyond", adjusted)
}

# NULL if nothing was adjusted for.
adjustment_words <- function(fit) {
  period <- fit$study$names[["period"]]
  labels <- setdiff(vapply(fit$study$recipe$steps, `[[`, "", "label"), period)
  peers <- fit$settings$peer_covariates && length(labels) > 0
  and_list(c(
    if (length(labels) > 0) code(labels),
    if (peers) paste(if (length(labels) > 1) "their means" else "its mean", "among neighbours"),
    if (adjusts_for_degree(fit$study)) "the number of neighbours",
    if (!is.null(period)) code(period)
  ))
}

variance_words <- function(fit) {
  variance <- if (most_of(fit, "ball_share") > largest_share) "iid" else fit$settings$variance
  hops <- most_of(fit, "hops")[["used"]]
  steps <- n_of(hops, "step")
  along_ties <- if (!is.null(fit$study$graph$group)) {
    "between neighbours"
  } else if (has_ties(fit)) {
    sprintf("between participants up to %s apart", n_of(hops, "tie"))
  } else {
    sprintf("between participants up to %s apart (a step joins two within reach)", steps)
  }
  among <- c(
    if (has_periods(fit) && variance != "cluster") "between one person's periods",
    if (variance == "cluster") {
      # A design has named its clusters already.
      named <- if (is.null(fit$study$assignment)) sprintf(" (`%s`)", fit$study$names$cluster)
      paste0("within clusters", named)
    },
    if (variance != "iid" && hops > 0) along_ties
  )
  if (is.null(among)) {
    return("treat participants as independent")
  }
  paste("allow for dependence", and_list(among))
}
