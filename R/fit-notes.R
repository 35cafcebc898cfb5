# What a fit did, in sentences.

recorded_count <- function(fit) {
  sum(!is.na(fit$study$y[fit$design$rows]))
}

analysed_words <- function(fit) {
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

fit_notes <- function(fit) {
  dropped <- fit$study$flow$dropped
  clipped <- max(vapply(parts_of(fit), \(part) sum(part$cells$clipped[!part$design$closed]), 0))
  c(
    if (any(exclusions(fit) > 0)) paste("Left out:", flow_words(exclusions(fit))),
    unrecorded_outcome_words(fit),
    if (any(dropped > 0)) {
      if (has_ties(fit)) {
        paste("Ties dropped:", flow_words(dropped))
      } else {
        "Those with no recorded treatment do not count as neighbours."
      }
    },
    recorded_text(fit$notes),
    if (clipped > 0) {
      sprintf("The floor on propensities capped %s.", n_of(ceiling(clipped), "weight"))
    },
    seed_words(fit), bound_notes(fit)
  )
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
  if (!doubt_is_moot(fit)) model_hint(fit$misspec, fit$study, fit$design)
}

# What update() can change.
bound_notes <- function(fit) {
  c(
    set_aside_words(fit), range_words_of(fit),
    if (fit$hops[["used"]] < fit$hops[["wanted"]]) {
      sprintf(
        "Too much of the network lies within %s to estimate dependence, so intervals allow for %d.",
        n_of(fit$hops[["wanted"]], if (has_ties(fit)) "tie" else "step"), fit$hops[["used"]]
      )
    },
    rung_words(fit$misspec, fit$design), hint_words(fit), character()
  )
}

# The greatest of a scenario's counts, over the strengths up to `strength`.
most_over <- function(estimates, field, strength = Inf) {
  max(vapply(Filter(function(x) x$strength <= strength, estimates), `[[`, 0, field))
}

# What `words(part)` says of the largest part of each `among` of which it says anything.
part_sentences <- function(fit, words, size = \(part) length(part$design$rows)) {
  parts <- parts_of(fit)
  parts <- parts[order(-vapply(parts, size, 0))]
  among <- vapply(parts, \(part) part$design$among %||% "all", "")
  said <- Filter(length, rlang::set_names(lapply(parts, words), among))
  unlist(lapply(intersect(among_names, names(said)), function(among) {
    text <- said[[among]]
    if (among == "all") text else sprintf("Among the %s, %s", among, uncapitalise(text))
  }))
}

# The part that rests most on the outcome's range speaks for all, so that none is understated.
range_sentences <- function(fit, words) {
  part_sentences(fit, words, \(part) most_over(part$estimates, "range_share"))
}

set_aside_words <- function(fit, estimates = fit$estimates, strength = max(fit$misspec$strength)) {
  if (!is.null(fit[["parts"]])) {
    return(part_sentences(fit, set_aside_words))
  }
  aside <- most_over(estimates, "set_aside", strength)
  if (aside > 0) {
    sprintf(
      "If %s, %s (%s) could be at another exposure, so the bounds are estimated from the rest.",
      strength_words(fit$misspec, strength), n_of(round(aside), "participant"),
      percent(aside / recorded_count(fit))
    )
  }
}

# Who was set aside at these strengths, and for whom the range stood in. NULL for a model that
# keeps everyone.
core_words <- function(fit, strength = fit$misspec$strength) {
  of_part <- function(words) {
    function(part) {
      misspec <- replace(part$misspec, "strength", list(strength))
      words(part, estimates_under(part, misspec), max(strength))
    }
  }
  if (model_of(fit$misspec)$separate) {
    c(part_sentences(fit, of_part(set_aside_words)), range_sentences(fit, of_part(range_words_of)))
  }
}

# Is the range of everything measured known, and not only observed?
range_is_known <- function(fit) {
  all(is.finite(unlist(lapply(fit$settings$measured, `[[`, "declared"))))
}

# Did the range stand in for anyone, or for a whole cell that was too thin?
rests_on_range <- function(estimates) {
  lost <- vapply(estimates, function(x) any(x$thin & !estimates[[1]]$thin), TRUE)
  most_over(estimates, "range_used") > 0 || any(lost)
}

range_words_of <- function(fit, estimates = fit$estimates, strength = Inf) {
  if (!is.null(fit[["parts"]])) {
    return(range_sentences(fit, range_words_of))
  }
  if (identical(estimates, fit$estimates) && doubt_is_moot(fit)) {
    return(NULL)
  }
  used <- ceiling(most_over(estimates, "range_used", strength))
  share <- most_over(estimates, "range_share", strength)
  thin <- Reduce(`|`, lapply(Filter(\(x) x$strength <= strength, estimates), `[[`, "thin"))
  lost <- thin & !estimates[[1]]$thin
  most <- sub("^at most under", "under", paste("at most", percent(share)))
  extremes <- sprintf("best and worst outcome %s", if (range_is_known(fit)) "possible" else "seen")
  c(
    if (used > 0) {
      sprintf(
        "For %s there is almost nobody comparable, so the bounds assume the %s%s.",
        n_of(used, "participant"), extremes,
        if (share > 0) sprintf(" (%s of any group)", most) else ""
      )
    },
    if (any(lost)) {
      sprintf(
        "Too few participants remain, so the bounds assume the %s, for: %s.", extremes,
        paste(cell_words(fit$design$exposure, fit$cells[lost, ]), collapse = "; ")
      )
    }
  )
}
