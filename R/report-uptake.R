# The report's section on who took the treatment. It follows the effects of the offer.

report_uptake <- function(report) {
  fit <- report$fit
  if (is.null(fit$study[["received"]]) || nrow(uptake_offers(fit, NULL)) == 0) {
    return(NULL)
  }
  one_by_one <- uptake_kind(fit) == "compliers"
  hypothesis <- if (one_by_one) {
    new_hypothesis(per = if (report$scale == "difference") report$per else 1)
  }
  table <- uptake_table(
    fit, if (one_by_one) report$asked_coverage, hypothesis %||% report$hypothesis
  )
  words <- words_of(table)
  effects <- sum(table$effect != "uptake") * (1 + (words$kind == "strata"))
  c(
    markdown_heading(report, "Those who took the treatment, and those who did not"),
    markdown_paragraph(
      fit, "The other sections give the effects of being offered the treatment, taken or not.",
      words$trust, words$notes
    ),
    unlist(lapply(uptake_displays(table, words), markdown_table, fit = fit)),
    if (effects > 0) {
      markdown_figure(
        report, "uptake", plot(table), "The effects, by who would take the treatment.",
        height = min(1.4 + 0.45 * effects, 8)
      )
    },
    if (words$kind == "strata") markdown_table(fit, refusal_display(report), words = TRUE)
  )
}

refusal_display <- function(report) {
  fit <- report$fit
  tipping <- find_tipping(fit, stratum_estimands(fit), report$hypothesis, "confounding")
  finding <- words_of(tipping)$rows$interval
  finding[is.na(finding)] <- "too little data for an estimate"
  display(
    "How much confounding of who refuses would overturn each effect",
    list(Effect = tipping$term, Finding = finding),
    c(
      holds_words(report$hypothesis, "the interval stays"),
      if (!traits_of(fit$misspec)$confounded) refusal_words, yardstick_words(fit, "refusal")
    )
  )
}

# For the Methods.
uptake_method_words <- function(fit) {
  if (!is.null(fit$study[["received"]])) {
    switch(uptake_kind(fit),
      compliers = paste(
        "The effect on compliers is the offer's direct effect on the outcome over its direct",
        "effect on receipt, with Fieller's interval."
      ),
      strata = paste(
        "For the effects on takers and refusers, we weighted each control by their chance of being",
        "one, which we estimated from the covariates in the offered clusters."
      )
    )
  }
}
