# What tipping_points() says.

# The `heading`, the `notes`, the `reasons` why effects tip at once, a word on `trust`, and `rows`:
#   id, estimate    which effect it is, and its name with its estimate
#   hidden          the design rules it out
#   label           the error's name
#   interval, bounds   the verdicts in words, or NA if there is none
#   interval_verdict, bounds_verdict   the same as values: see read_steps()
#   shared          what the confounding that its interval survives amounts to, or NA
#   e_value         the effect's E-values, or NA
tipping_words <- function(fit, asked, search, effects, verdicts) {
  kinds <- lapply(rlang::set_names(unique(search$error)), error_of, fit)
  said <- lapply(search[c("interval", "bounds")], function(found) {
    unsplit(Map(verdict_words, split(found, search$error), kinds[sort(names(kinds))]), search$error)
  })
  confounded <- "confounding" %in% search$error[!effects$estimand %in% c("takers", "refusers")]
  e_values <- confounded & !is.na(effects$e.value) & !effects$void
  # Only the neighbours' treatments compound.
  compounds <- search$error == "confounding" & effects$mapping & effects$effect != "direct" &
    search$interval$verdict == "tips"
  shared <- rep(NA_character_, nrow(effects))
  shared[compounds] <- shift_words(fit, search$interval$held[compounds])
  rows <- data.frame(
    shared, id = effects$id, hidden = effects$closed & !all(effects$closed),
    estimate = estimate_words(effects, asked$hypothesis),
    label = vapply(kinds[search$error], `[[`, "", "label", USE.NAMES = FALSE), said,
    interval_verdict = search$interval$verdict, bounds_verdict = search$bounds$verdict,
    e_value = ifelse(e_values, sprintf(
      "%.2f for the interval, %.2f for the bounds", effects$e.value.ci, effects$e.value
    ), NA)
  )
  caveats <- Map(function(estimands, verdicts) {
    caveat_words(fit, estimands, verdicts$rows, joint_doubt(fit, list()))
  }, by_targets(asked$estimands), verdicts)
  list(
    trust = unique(unlist(lapply(verdicts, tipping_trust, length(verdicts) > 1))),
    heading = c(
      paste0("How large must each error be, alone,", aim_words(asked$hypothesis)),
      hypothesis_words(fit, asked$hypothesis)
    ),
    rows = rows, reasons = tipping_reasons(fit, search, effects$mapping, asked$chance),
    notes = c(
      if (all(effects$mapping)) coverage_pointer(fit),
      if (any(effects$mapping & search$error != "confounding")) other_model_words(fit),
      population_words(fit), left_out_words(asked$left_out), ruled_out_words(fit),
      if ("contacts" %in% search$error) chance_words(asked$chance),
      dependence_words(fit, search$error, search$interval$held),
      unbounded_words(search$interval$verdict), with_labels(unlist(caveats), fit$study$labels),
      if (any(e_values)) e_value_note(fit, search, effects)
    )
  )
}

# `named` says which effects are meant, where there are several kinds.
tipping_trust <- function(verdicts, named) {
  rows <- verdicts$rows
  failed <- voiding(verdicts$findings, rows$id)
  lost <- rows$term[rows$by_bounds & rows$clear %in% FALSE]
  c(
    if (length(failed) > 0) {
      which <- if (!all(rows$void)) "Some" else if (named) "The" else "These"
      noun <- if (named && all(rows$mapping)) "effects of exposure" else "effects"
      sprintf(
        "%s %s get no verdict, because %s. See diagnose().", which, noun, reason_words(failed)
      )
    },
    if (any(rows$by_bounds)) {
      "The data reject the mapping that each error starts from: see the fit's bounds."
    },
    if (length(lost) > 0) {
      sprintf("By those bounds, these are not clear: %s.", paste(lost, collapse = "; "))
    }
  )
}

# Where a fit leads with effects of coverage, their tipping points must be asked for.
coverage_pointer <- function(fit) {
  question <- choose_question(as_shown(fit))
  if (!all(question$estimands$mapping)) {
    sprintf(
      "For %s, add `coverage = c(%s)`.",
      if (is.null(question$because)) "the trial's own arms" else "effects that need no mapping",
      toString(short_number(unique(question$estimands$coverage)))
    )
  }
}

other_model_words <- function(fit) {
  misspec <- as_shown(fit)$misspec
  if (states_error(misspec) && !has_core(misspec) && !is_joint(misspec)) {
    sprintf("These use core bounds, so need not match the fit's %s.", traits_of(misspec)$method)
  }
}

unbounded_words <- function(verdicts) {
  if ("unbounded" %in% verdicts) {
    "There is no bound under hidden contacts: one who alone matters could explain anything."
  }
}

# A wider reach makes people depend on each other from further apart than intervals may allow for.
dependence_words <- function(fit, errors, held) {
  held <- max(held[errors == "reach" & is.finite(held)], 0)
  if (held == 0) {
    return(NULL)
  }
  misspec <- joint_doubt(fit, list(reach = held))
  hops <- scenario_population(parts_of(fit)[[1]]$context, misspec)$hops
  if (hops[["used"]] < hops[["wanted"]]) {
    sprintf(
      "Intervals allow for dependence only up to %s apart, so may be too narrow at a long reach.",
      n_of(hops[["used"]], "step")
    )
  }
}

left_out_words <- function(left_out) {
  vapply(unique(left_out), USE.NAMES = FALSE, FUN.VALUE = "", function(why) {
    sprintf(
      "Left out: %s (%s).", and_list(of_errors(names(left_out)[left_out == why], "topic")), why
    )
  })
}

confounding_note <- paste(
  "Confounding is the factor by which something unmeasured may multiply or divide the odds of a",
  "person's treatment and exposure."
)

chance_words <- function(chance) {
  if (all(chance == 0)) {
    "Hidden contacts are taken to be untreated."
  } else if (any(chance != 0:1)) {
    paste0("Hidden contacts are taken to be treated independently, with a chance of ", paste(
      unique(percent_words(chance)),
      collapse = " to "
    ), ".")
  }
}

e_value_note <- function(fit, search, effects) {
  misspec <- mapping_doubt(fit)
  if (states_error(misspec)) {
    spent <- any(effects$e.value.ci == 1 & search$interval$status != "already", na.rm = TRUE)
    paste0(
      "E-values allow for the fit's stated error in the mapping",
      if (any(!is.na(effects$coverage))) " (for effects of coverage, only a wider reach)",
      if (spent) ", and are 1 where that already loses the effect", "."
    )
  }
}
