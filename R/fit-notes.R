# What a fit did, in sentences.

recorded_count <- function(fit) {
  sum(!is.na(fit$study$y[fit$design$rows]))
}

analysed_words <- function(fit) {
  if (has_periods(fit)) {
    return(sprintf("Analysed %s.", period_count_words(fit)))
  }
  study <- fit$study
  sprintf(
    "Analysed %s of %s, %s.", big(recorded_count(fit)), n_of(study$flow$rows, "participant"),
    if (has_ties(fit)) {
      paste("using", n_of(study$flow$ties, "tie"))
    } else if (is.null(study[["space"]])) {
      paste("in", n_of(max(study$graph$group), "group"))
    } else {
      paste("with neighbours within", reach_words(study$space))
    }
  )
}

exclusions <- function(fit) {
  counts <- c(fit$study$flow$excluded, fit$design$excluded)
  missing <- c("outcome not recorded" = length(fit$design$rows) - recorded_count(fit))
  if (names(missing) %in% names(counts)) counts else c(counts, missing)
}

# What was done with the data, less what the print-out says.
fit_notes <- function(fit) {
  dropped <- fit$study$flow$dropped
  alone <- if (is.null(fit$design$exposure$column)) sum(fit$design$size == 0) else 0
  hops <- most_of(fit, "hops")
  clipped <- max(vapply(parts_of(fit), \(part) sum(part$cells$clipped[!part$design$closed]), 0))
  c(
    if (any(exclusions(fit) > 0)) paste("Left out:", flow_words(exclusions(fit))),
    unrecorded_outcome_words(fit),
    if (any(dropped > 0)) {
      if (has_ties(fit)) {
        paste("Ties dropped:", flow_words(dropped))
      } else if (lost_ties(dropped) > 0) {
        "Those with no recorded treatment do not count as neighbours."
      }
    },
    if (alone > 0) {
      sprintf("The %s with no eligible neighbour are at the lowest exposure.", big(alone))
    },
    finding_text(data_notes(fit)),
    if (clipped > 0) {
      sprintf("The floor on propensities capped %s.", n_of(ceiling(clipped), "weight"))
    },
    seed_words(fit),
    if (hops[["used"]] < hops[["wanted"]]) {
      sprintf(
        "Too much of the network lies within %s to estimate dependence, so intervals allow for %d.",
        n_of(hops[["wanted"]], if (has_ties(fit)) "tie" else "step"), hops[["used"]]
      )
    },
    rung_words(fit$misspec, fit$design), character()
  )
}

# What the design rules out is said beside the effects.
data_notes <- function(fit) {
  Filter(\(note) note$kind != "closed_cells", at_level_of(fit$findings, "note"))
}

unrecorded_outcome_words <- function(fit) {
  weights <- fit$study$names[["weights"]]
  censored <- sum(fit$study[["horizon"]]$censored[fit$design$rows])
  c(
    if (censored > 0) {
      sprintf(
        "Follow-up ended before %s for %s, and weights make up for that.",
        fit$study$horizon$words, n_of(censored, "participant")
      )
    },
    if (!is.null(weights)) {
      sprintf("The effects describe the population that was sampled, by the weights `%s`.", weights)
    },
    if (recorded_count(fit) < length(fit$design$rows)) {
      "Weights make up for the missing outcomes, so the effects describe those people too."
    }
  )
}

hint_words <- function(fit) {
  if (needs_mapping(fit) && !doubt_is_moot(fit)) model_hint(fit$misspec, fit$study, fit$design)
}

seed_words <- function(fit, advice = TRUE) {
  spread <- most_of(fit, "seed_spread")
  if (isTRUE(spread > 0.2)) {
    repeats <- min(ceiling(fit$settings$repeats * (spread / 0.1)^2), 100)
    paste0(
      "Another random split of the data would move an effect by about ", percent(spread),
      " of its standard error.",
      if (advice && repeats > fit$settings$repeats) sprintf(" Use `repeats = %d`.", repeats)
    )
  }
}
