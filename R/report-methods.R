# A paragraph to paste into a paper, with its references.
report_methods <- function(report) {
  fit <- report$fit
  misspec <- fit$misspec
  strengths <- doubted_strengths(misspec)
  c(
    markdown_heading(report, "Methods"),
    markdown_paragraph(
      fit,
      sprintf(
        "We estimated direct, spillover and total effects of %s among %s, as %s.",
        subject_words(fit), n_of(nobs(fit), "participant"),
        measure_words(fit, report$scale, report$per, plural = TRUE)
      ),
      rate_words(fit),
      sprintf("Exposure was %s.", exposure_words(fit$design$exposure)),
      sprintf("We adjusted for %s.", adjustment_words(fit)),
      estimator_words(fit),
      "To allow for a wrong exposure mapping, we used the partial identification framework of",
      sprintf("Schr\u00f6der et al. (2026), with %s.", misspec_words(misspec)$method),
      if (length(strengths) > 0) {
        sprintf(
          "We set the %s to %s.", uncapitalise(misspec_words(misspec)$axis),
          and_list(short_number(strengths))
        )
      },
      sprintf(
        "The %ss follow Imbens and Manski (2004), and %s.", interval_words(fit), variance_words(fit)
      ),
      sprintf("We used the R package spillbounds, version %s.", fit$version)
    ),
    markdown_list(fit, c(
      paste(
        "Imbens GW, Manski CF (2004). Confidence intervals for partially identified parameters.",
        "Econometrica 72(6), 1845\u20131857."
      ),
      paste(
        "Schr\u00f6der M, Oprescu M, Feuerriegel S, Kallus N (2026). Causal inference on networks",
        "under misspecified exposure mappings: a partial identification framework.",
        "arXiv:2602.03459."
      )
    ))
  )
}

estimator_words <- function(fit) {
  settings <- fit$settings
  c(
    sprintf(
      "The estimator was %s, cross-fitted in %d folds%s, with %s for the outcome.",
      if (settings$estimator == "orthogonal") "doubly robust" else "a plug-in", settings$folds,
      if (settings$repeats > 1) sprintf(" and averaged over %d splits", settings$repeats) else "",
      settings$learners$outcome$label
    ),
    sprintf(
      "Treatment probabilities were %s, and exposure probabilities were %s.",
      if (is.null(fit$study$propensity)) {
        paste("estimated by", settings$learners$treatment$label)
      } else {
        "known by design"
      },
      if (settings$exposure_law == "exact") "computed exactly from them" else "learned"
    ),
    sprintf(
      "In the weights, probabilities under %s were raised to that value.",
      short_number(settings$clip)
    )
  )
}
