# The verdicts of a search in words, for robustness_value(), tipping_points() and the report.

# `found` is one end of search_path(). `terms` says that an effect `holds` or is `lost` with an
# error of some size, and has the size that is `none`.
verdict_words <- function(found, terms) {
  unlist(Map(function(verdict, held, lost) {
    switch(verdict,
      holds = paste0(terms$holds(held), ", the most tried"),
      tips = if (is.na(lost)) paste0(terms$holds(held), ", and no further") else terms$lost(lost),
      plain_verdicts[[verdict]]
    )
  }, found$verdict, found$held, found$lost), use.names = FALSE)
}

plain_verdicts <- c(
  unknown = NA, void = "no verdict, since a check failed", unclear = "not clear even with no error",
  independent = "does not depend on it", unbounded = "cannot be judged",
  untried = "not tried, since it is too large to compute"
)

# Each effect with its estimate and interval if nothing is wrong.
estimate_words <- function(rows, hypothesis) {
  format <- scale_format(hypothesis$scale, rows$std.error)
  value <- sprintf("%s (%s)", format(rows$estimate), span(rows$conf.low, rows$conf.high, format))
  why <- ifelse(rows$closed, "ruled out by the design", "too little data for an estimate")
  paste0(rows$term, ": ", ifelse(is.na(rows$estimate), why, value))
}

hypothesis_words <- function(fit, hypothesis) {
  with_labels(sprintf(
    "Effects of %s (%s), with %ss if the assumptions hold.", subject_words(fit),
    measure_words(fit, hypothesis$scale, hypothesis$per, plural = TRUE), interval_words(fit)
  ), fit$study$labels)
}

aim_words <- function(hypothesis) {
  if (hypothesis$null == no_effect(hypothesis$scale)) {
    " to overturn an effect?"
  } else {
    sprintf(" before an effect could be %s?", null_words(hypothesis))
  }
}

holds_words <- function(hypothesis, subject) {
  paste(
    sprintf("\"Holds\" means that %s clear of %s.", subject, null_words(hypothesis)),
    "Beyond that the data can no longer tell, which does not show that the effect is absent."
  )
}

# For each effect of search_robustness(), what is said of its `interval` and its `bounds`.
robustness_verdicts <- function(fit, search) {
  allows <- traits_of(fit$misspec)$allows
  terms <- list(holds = \(x) paste("holds if", allows(x)), lost = \(x) paste("lost if", allows(x)))
  lapply(search[c("interval", "bounds")], verdict_words, terms)
}

robustness_words <- function(fit, search, hypothesis) {
  list(
    heading = c(
      trust_words(search$verdicts),
      sprintf("How wrong would %s have to be%s", doubted_words(fit$misspec), aim_words(hypothesis)),
      hypothesis_words(fit, hypothesis)
    ),
    rows = data.frame(
      effect = estimate_words(search$verdicts$rows, hypothesis), robustness_verdicts(fit, search)
    ),
    notes = paste(
      holds_words(hypothesis, "the interval or the bounds stay"),
      "tipping_points() tries every kind of error."
    )
  )
}

# The same as a table of the intervals' verdicts, with no word on what is plausible.
robustness_display <- function(fit, search, hypothesis) {
  rows <- search$verdicts$rows
  said <- robustness_verdicts(fit, search)$interval
  display(
    "How far the stated error can grow before each effect is lost",
    list(Effect = rows$term[!is.na(said)], Finding = said[!is.na(said)]),
    c(
      holds_words(hypothesis, "the interval stays"),
      if (search$rough) "These errors were found only to within about 5%."
    )
  )
}
