# What a reader must know of the effects of coverage.

coverage_setting <- function(fit, estimands) {
  if (all(estimands$arms)) {
    "Coverage is the share of a cluster who are treated, and the effects compare the trial's arms."
  } else if (any(estimands$held)) {
    "Coverage is the share treated among one's neighbours."
  } else {
    "Coverage is the share who are treated."
  }
}

# `rows` are the estimands' under the doubt `misspec`, at its largest strength.
coverage_caveats <- function(fit, estimands, rows, misspec) {
  split <- splits_of(wholes_of(fit)[[1]]$context)[[1]]
  cluster <- assigned_clusters(split)
  errors <- if (max(misspec$strength) > misspec$none) policy_errors(misspec, max(misspec$strength))
  split <- widest_split(split, errors %||% new_errors())
  spanning <- !is.null(cluster) && remember(split, "spanning", anyDuplicated(
    block_pieces(neighbours_of(split$mechanism), split$design$rows, cluster, split$study$t + 0)$node
  ) > 0)
  c(
    if (!all(is_eligible(fit$study))) "Coverage is of the eligible.",
    overlap_coverage_words(fit),
    if (any(estimands$held)) {
      held_words
    } else if (counts_events(fit)) {
      "A programme for all groups may have a far larger effect, if infection crosses between them."
    },
    coverage_doubt_words(misspec),
    if (spanning) {
      paste(
        "Some participants have neighbours in several clusters,",
        "so this assumes that only the number treated matters."
      )
    },
    sample_words(fit$study, unique(rows$coverage)), unreached_words(fit, rows)
  )
}

held_words <- paste(
  "Coverage changes only among one's neighbours, and everyone else is as in the study.",
  "A programme that changes it for everyone may have a far larger effect, since an infection",
  "travels further than any neighbourhood."
)

coverage_doubt_words <- function(misspec) {
  if (!states_error(misspec) || isTRUE(misspec$by_default)) {
    return(NULL)
  }
  errors <- errors_at(misspec, max(misspec$strength))
  if (is.null(errors)) {
    return("The fit's doubt has no counterpart for these effects, so they do not allow for it.")
  }
  stated <- stated_errors(errors)
  ignored <- of_errors(stated[of_errors(stated, "touches") == "rule"], "topic")
  c(
    if ("confounding" %in% stated) {
      sprintf(
        "Bounds and intervals allow for unmeasured confounding up to %s-fold.",
        short_number(errors$confounding)
      )
    },
    if ("reach" %in% stated) "Everyone within the widest reach in doubt counts as a neighbour.",
    if (length(ignored) > 0) {
      sprintf("Doubt about %s does not touch these effects.", and_list(ignored, "or"))
    },
    if ("contacts" %in% stated) {
      paste(
        "Hidden contacts keep the study's coverage under every policy, and no bound allows for",
        "them. If their treatment acts in the same direction as the others', the spillover effect",
        "of treating everyone is at least the one shown."
      )
    }
  )
}

# Only an arm's own coverage can do without a row for everyone.
sample_words <- function(study, coverage) {
  assignment <- study$assignment
  other <- Filter(function(share) !any(arm_components(assignment, share)), coverage)
  if (is.null(assignment[["drawn"]]) || length(other) == 0 || !is.null(assignment$size)) {
    return(NULL)
  }
  so <- if (isTRUE(assignment$sampled)) {
    "and a sample of each cluster cannot show it"
  } else {
    "so effects there hold only if every member of each cluster is in the data"
  }
  sprintf("No arm had a coverage of %s, %s.", and_list(percent(other), "or"), so)
}

unreached_words <- function(fit, rows) {
  if (!is.null(fit$settings$measured$time) && anyNA(rows$estimate)) {
    "The study says little of some coverages, so the rate there may be anything from zero upward."
  } else if (any(rows$unreached > 0.05)) {
    sprintf(
      "The study says little of some coverages, so up to %s of outcomes may be anywhere in %s.",
      percent(max(rows$unreached)), if (range_is_known(fit)) "their range" else "the range seen"
    )
  }
}
