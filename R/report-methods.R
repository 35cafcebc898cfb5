# The report's sections on how it was done.

report_assumptions <- function(report) {
  c(
    markdown_heading("What the bounds assume"),
    markdown_list(report$fit, assumption_words(report$fit))
  )
}

report_methods <- function(report) {
  fit <- report$fit
  misspec <- fit$misspec
  c(
    markdown_heading("Methods"),
    markdown_paragraph(
      fit,
      sprintf(
        "We estimated direct, spillover and overall effects of `%s` on `%s` among %s.",
        fit$study$names$treatment, fit$study$names$outcome, n_of(nobs(fit), "participant")
      ),
      sprintf("Exposure was %s.", exposure_words(fit$design$exposure)),
      sprintf("We adjusted for %s.", adjustment_words(fit)),
      estimator_words(fit),
      "To allow for a wrong exposure mapping, we used the partial identification framework of",
      sprintf(
        "Schr\u00f6der et al. (2026), with %s at %s = %s.", misspec_words(misspec)$method,
        misspec$symbol, and_list(short_number(misspec$strength))
      ),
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
    sprintf("In the weights, each was floored at %s.", short_number(settings$clip))
  )
}

report_reproduction <- function(report) {
  fit <- report$fit
  arguments <- paste0("  ", names(fit$call), " = ", fit$call, collapse = ",\n")
  c(
    markdown_heading("To reproduce it"),
    markdown_paragraph(
      fit, "With the same data, this call gives the same results.",
      sprintf("The fit used %s.", and_list(c(paste("spillbounds", fit$version), fit$software)))
    ),
    markdown_code(c("fit <- spill_bounds(", arguments, ")", "sensitivity_report(fit, file)"))
  )
}
