# What robustness_value() prints.
robustness_words <- function(fit, values, question) {
  rows <- effect_rows(table_at(fit, fit$misspec$none, question$scale, question$per))
  verdicts <- function(strength, status) {
    unlist(Map(robustness_verdict, list(fit), strength, status, values$searched))
  }
  list(
    heading = c(
      distrust_words(fit),
      sprintf("How wrong would %s have to be%s", doubted_words(fit$misspec), aim_words(question)),
      question_words(fit, question)
    ),
    rows = data.frame(
      effect = estimate_words(fit, term_words(fit, rows), rows, question, is_ruled_out(fit, rows)),
      interval = verdicts(values$strength.ci, values$status.ci),
      bounds = verdicts(values$strength, values$status)
    ),
    notes = paste(
      holds_words(question, "the interval or the bounds stay"),
      "tipping_points() tries every kind of error."
    )
  )
}

robustness_verdict <- function(fit, strength, status, searched) {
  misspec <- fit$misspec
  traits <- traits_of(misspec)
  if (is.na(status) || status == "already") {
    return(if (is.na(status)) NA_character_ else already_words)
  }
  if (status == "never") {
    return(if (searched > misspec$none) {
      sprintf("holds if %s, the most that was tried", traits$allows(searched))
    } else {
      "holds, since no such error is possible here"
    })
  }
  passed <- signif(strength, 6)
  if (status == "found" && abs(strength - just_past - passed) < 1e-12) {
    return(sprintf("holds if %s, and no further", traits$allows(passed)))
  }
  stepped <- status == "any" && !is.null(traits$rungs) && traits$spacing != "whole"
  paste("lost if", traits$allows(if (stepped) traits$rungs(fit$design)[[1]] else strength))
}

already_words <- "not clear even with no error"

distrust_words <- function(fit) {
  failed <- failed_checks(fit)
  if (length(failed) > 0) {
    sprintf("These verdicts cannot be trusted, because %s. See diagnose().", and_list(failed))
  }
}

question_words <- function(fit, question) {
  with_labels(sprintf(
    "Effects of %s (%s), with %ss if the assumptions hold.", subject_words(fit),
    measure_words(fit, question$scale, question$per, plural = TRUE), interval_words(fit)
  ), fit$study$labels)
}

aim_words <- function(question) {
  if (question$null == no_effect(question$scale)) {
    " to overturn an effect?"
  } else {
    sprintf(" before an effect could be %s?", null_words(question))
  }
}

null_words <- function(question) {
  null <- question$null
  if (null == no_effect(question$scale)) {
    return("no effect")
  }
  switch(question$scale,
    effectiveness = paste(percent_words(null), "effectiveness"),
    paste("a", question$scale, "of", full_number(null))
  )
}

holds_words <- function(question, subject) {
  paste(
    sprintf("\"Holds\" means that %s clear of %s.", subject, null_words(question)),
    "\"Lost\" means that the data can no longer tell, not that the effect is absent."
  )
}

# Each effect with its estimate and interval if nothing is wrong.
estimate_words <- function(fit, terms, rows, question, ruled_out = FALSE) {
  format <- scale_format(question$scale, rows$std.error)
  value <- sprintf("%s (%s)", format(rows$estimate), span(rows$conf.low, rows$conf.high, format))
  why <- ifelse(ruled_out, "ruled out by the design", "too little data for an estimate")
  paste0(terms, ": ", ifelse(is.na(rows$estimate), why, value))
}

# The robustness values as a table, with no verdict on what is plausible.
robustness_display <- function(fit, values, scale, per) {
  misspec <- fit$misspec
  rows <- shown_effects(fit, table_at(fit, misspec$none, scale, per))
  values <- shown_effects(fit, values)
  tipping <- function(strength, status) tipping_words(misspec, strength, status, values$searched)
  statuses <- c(values$status, values$status.ci)
  display(
    sprintf(
      "The smallest %s at which the bounds and the interval reach no effect",
      error_name(misspec$symbol)
    ),
    rlang::set_names(
      list(
        term_words(fit, values), scale_format(scale, rows$std.error)(rows$estimate),
        tipping(values$strength, values$status), tipping(values$strength.ci, values$status.ci)
      ),
      c("Effect", "Estimate", "By bounds", "By interval")
    ),
    paste(c(
      error_words(misspec),
      if ("already" %in% statuses) "\"Already\" means even if the mapping is right.",
      if ("any" %in% statuses) "\"Any error\" means however small.",
      if ("never" %in% statuses) "\"Not by\" gives the largest error that was searched.",
      if (!traits_of(misspec)$confounded) e_value_words
    ), collapse = " ")
  )
}

e_value_words <- paste(
  "Like an E-value, each number says how much doubt a finding withstands, but it is about a wrong",
  "mapping, not confounding. It marks where these bounds reach no effect, and does not show that",
  "such an error would remove the effect."
)

tipping_words <- function(misspec, strength, status, searched) {
  # Rounding must not put a value at a strength where the table still excludes no effect.
  rounded <- signif(strength, 3)
  over <- strength > rounded + 1e-12 & rounded %in% signif(c(misspec$none, misspec$strength), 12)
  words <- cbind(
    found = paste0(ifelse(over, "just over ", ""), short_number(rounded)),
    already = "already", any = "any error",
    never = ifelse(searched > misspec$none, paste("not by", short_number(searched)), "never")
  )
  ifelse(is.na(status), "NA", words[cbind(seq_along(status), match(status, colnames(words)))])
}
