# The limitations, for the first page.

# Smaller losses of ties or of people are left to the diagnostics.
large_loss <- 0.05

caution_words <- function(report) {
  fit <- report$fit
  row <- report$row %||% report$verdicts$rows
  c(
    if (isFALSE(report$row$void)) {
      failed <- voiding(report$verdicts$findings, report$effects$id)
      sprintf("Some of the other effects get no verdict, because %s.", reason_words(failed))
    },
    dropped_tie_words(fit), left_out_people_words(report), present_treatment_words(fit),
    if (!all(row$randomised)) {
      sprintf("Without randomisation, the estimate assumes no confounding%s.", beyond_words(fit))
    },
    if (all(row$mapping) && !shares_are_whole(fit$study, fit$design)) {
      "The size of the effect depends on how the neighbours' treatments are assumed to add up."
    },
    if (!any(row$held)) paste("The estimate assumes that", uncapitalise(outsider_words(fit))),
    caveat_words(fit, report$effects, row), reach_caution(report),
    if (report$scale == "difference") outbreak_caveat(fit), other_warning_words(report)
  )
}

dropped_tie_words <- function(fit) {
  flow <- fit$study$flow
  lost <- lost_ties(flow$dropped)
  share <- lost / (flow$ties + sum(flow$dropped))
  if (isTRUE(share >= large_loss) && has_ties(fit)) {
    sprintf(
      "%s of the ties (%s) were dropped, because they lead to people with no data. %s %s",
      percent(share), big(lost), "Only the rest count as neighbours, which can hide spillover.",
      if (traits_of(fit$misspec)$hidden_ties) {
        "The bounds allow for this, but the estimate does not."
      } else {
        "The estimate does not allow for this."
      }
    )
  }
}

# Those whom the study never meant to analyse are no loss to it.
by_design <- c(
  "the row is empty", "outside the chosen subset", "no sampling weight", "not at risk",
  "in a period with all or none treated"
)

left_out_people_words <- function(report) {
  fit <- report$fit
  part <- question_part(report)
  among <- report$row$among %||% "all"
  counts <- exclusions(fit)
  counts[["not among those who can have this effect"]] <-
    length(fit$design$rows) - length(part$design$rows)
  meant <- names(counts) %in% c(by_design, arm_reason(names(fit$study$flow[["other_arms"]])))
  all <- fit$study$flow$rows - sum(counts[meant])
  # The eligible are no loss to an effect among the ineligible, nor the other way round.
  if (among != "all") {
    all <- sum((is_eligible(fit$study) == (among == "eligible"))[fit$study$selected %||% TRUE])
  }
  lost <- 1 - recorded_count(part) / all
  if (lost >= large_loss) {
    paste(c(
      sprintf(
        "%s of the %s were not analysed, and may differ from the rest%s", percent(lost),
        n_of(all, paste(c(setdiff(among, "all"), "participant"), collapse = " ")),
        if (among == "all") paste(":", flow_words(counts[!meant])) else "."
      ),
      if (recorded_count(part) < length(part$design$rows)) {
        "The estimate assumes that missing outcomes are like the recorded ones of similar people."
      }
    ), collapse = " ")
  }
}

# The first sentence of each warning that the page has not covered.
other_warning_words <- function(report, most = 3) {
  warnings <- at_level_of(report$verdicts$findings, "warning")
  covered <- kinds_of(warnings) %in% c(names(checks), "population", "dropped_ties")
  first <- vapply(warnings[!covered], `[[`, "", "lead")
  if (length(first) <= most) {
    return(first)
  }
  more <- sprintf("The diagnostics give %d more warnings.", length(first) - most + 1)
  c(first[seq_len(most - 1)], more)
}
