# The checks that failed, what each leaves to conclude, and which verdicts it removes.

# For each failure: what was `found`, what is `left`, and the `sources` of effects that it voids.
# If it voids only some `effects`, it names them.
report_failures <- function(fit) {
  trend <- failed_trend(fit)
  kinds <- union(rep("trend", nrow(trend)), as.character(names(failed_checks(fit))))
  lapply(rlang::set_names(kinds), function(kind) {
    switch(kind,
      trend = new_failure(
        "The data contradict the exposure mapping.", trend_failure_words(fit), "mapping"
      ),
      sample = new_failure(
        "The rows are only a sample of each cluster.",
        "Exposure counted from them is not the cluster's, so its effects get no verdict.", "mapping"
      ),
      shares = new_failure(
        "The direct effects may include spillover.", paste(
          "A direct effect should compare people with like neighbours. Here, even at one level of",
          "exposure, the treated and the untreated differ greatly in the share of their neighbours",
          "who are treated. So direct effects get no verdict. The others make no such comparison."
        ), "mapping", "direct"
      ),
      new_failure(weighting_failures[[kind]][[1]], weighting_failures[[kind]][[2]])
    )
  })
}

new_failure <- function(found, left, sources = c("mapping", "coverage"),
                        effects = names(effect_codes)) {
  as.list(environment())
}

weighting_failures <- list(
  exposure_law = c(
    "Neighbours were not treated in the pattern that the analysis assumes.",
    "Participants are weighted by their chance of each exposure, so those weights are wrong."
  ),
  design_fit = c(
    "The treatments do not fit the stated design.",
    "The design was used to weight participants, and could hardly have given these treatments."
  ),
  balance = c(
    "Weighting did not balance the groups.", "Those compared still differ in their covariates."
  ),
  overlap = c(
    "The groups overlap poorly.",
    "Many participants had almost no chance of being in a group that is compared."
  )
)

# The failures that remove the verdict on an effect from this source.
voiding <- function(failures, source, effect) {
  Filter(\(failure) source %in% failure$sources && effect %in% failure$effects, failures)
}

# The cells in which the outcome follows the share treated, under the working mapping. The page's
# estimate rests on that mapping, so it is checked whatever the fit's doubt.
failed_trend <- function(fit) {
  trends <- lapply(diagnosed_parts(fit), function(part) {
    trend <- working_trend(part$context) %||% trend_table()
    trend[!trend$fits, ]
  })
  do.call(rbind, trends)
}

trend_failure_words <- function(fit) {
  own <- unlist(lapply(diagnosed_parts(fit), \(part) part$trend$fits))
  paste(c(
    sprintf("That is the rule that exposure is %s.", exposure_words(fit$design$exposure)),
    "Even within one of its levels, the outcome changes with the share of neighbours treated, as",
    "it would if the response were gradual. So the effects of exposure get no verdict.",
    if (length(own) > 0 && all(own)) {
      sprintf(
        "Their bounds if %s, which follow this page, passed the same check.",
        strength_words(fit$misspec, max(fit$misspec$strength))
      )
    }
  ), collapse = " ")
}

failure_blocks <- function(report) {
  fit <- report$fit
  failures <- report$failures
  if (length(failures) == 0) {
    return(NULL)
  }
  question <- report$question
  c(
    markdown_heading(report, if (length(failures) > 1) "Checks that failed" else "A check failed"),
    vapply(failures, \(x) markdown_lead(fit, x$found, x$left), "", USE.NAMES = FALSE),
    if (length(voiding(failures, "coverage", question$effect)) > 0) {
      markdown_lead(
        fit, "What is left:", "the estimates describe these data, but any of them may be biased.",
        "No effect is established or ruled out until the analysis passes its checks."
      )
    } else if (question$source$name == "coverage") {
      markdown_lead(
        fit, "What is left:", "the effects of coverage, which is the share treated.",
        "They need no such rule, so the finding below uses them."
      )
    } else if (!is_trusted(report)) {
      markdown_lead(fit, "What is left:", "the estimate below only describes these data.")
    }
  )
}

is_trusted <- function(report, effect = report$question$effect) {
  length(voiding(report$failures, report$question$source$name, effect)) == 0
}

# For a later section, which may be read alone.
failure_words <- function(report, source) {
  found <- vapply(Filter(\(x) source %in% x$sources, report$failures), `[[`, "", "found")
  if (length(found) > 0) paste("Read these with caution.", paste(found, collapse = " "))
}
