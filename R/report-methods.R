# A paragraph to paste into a paper, with its references.
report_methods <- function(report) {
  fit <- report$fit
  ringed <- report$is_whole && !all(is.na(report_rings(report)$estimate))
  doubted <- report$mapped && states_error(fit$misspec)
  c(
    markdown_heading(report, "Methods"),
    markdown_paragraph(
      fit,
      sprintf(
        "We estimated the %s of %s among %s, as %s.", effect_kind_words(report$effects),
        subject_words(fit),
        n_of(nobs(fit), "participant"), measure_words(fit, report$scale, report$per, plural = TRUE)
      ),
      rate_words(fit), randomised_words(fit), arms_words(fit), offer_words(fit), subset_words(fit),
      neighbour_rule_words(fit), if (report$mapped) exposure_terms(fit$design$exposure)$rule,
      sprintf("We adjusted for %s.", adjustment_words(fit) %||% "no covariates"),
      missing_covariate_words(fit),
      period_method_words(fit), overlap_words(fit), estimator_words(fit),
      if (report$mapped) doubt_method_words(fit), inference_words(report),
      if (!is.null(report$coverage)) {
        paste(
          "Effects of coverage follow Hudgens and Halloran (2008). They weight participants by how",
          "likely their number of treated neighbours is at each coverage, and use no mapping."
        )
      },
      if (ringed) {
        paste(
          "Effects by distance compare the outcomes around treated and untreated units, much as in",
          "Wang et al. (2020), with a Bonferroni band over the distances."
        )
      },
      uptake_method_words(fit),
      sprintf("We used the R package spillbounds, version %s.", fit$version)
    ),
    markdown_list(fit, unname(references[c(
      "hudgens"[!is.null(report$coverage)], "imbens", "schroeder"[doubted], "wang"[ringed],
      "weinstein"[doubted && model_of(fit$misspec)$separate]
    )]))
  )
}

references <- c(
  hudgens = paste(
    "Hudgens MG, Halloran ME (2008). Toward causal inference with interference.",
    "Journal of the American Statistical Association 103, 832\u2013842."
  ),
  imbens = paste(
    "Imbens GW, Manski CF (2004). Confidence intervals for partially identified parameters.",
    "Econometrica 72(6), 1845\u20131857."
  ),
  schroeder = paste(
    "Schr\u00f6der M, Oprescu M, Feuerriegel S, Kallus N (2026). Causal inference on networks",
    "under misspecified exposure mappings: a partial identification framework. arXiv:2602.03459."
  ),
  wang = paste(
    "Wang Y, Samii C, Chang H, Aronow PM (2020). Design-based inference for spatial experiments",
    "under unknown interference. arXiv:2010.13599."
  ),
  weinstein = paste(
    "Weinstein B, Nevo D (2026). Causal inference with misspecified network interference",
    "structure. Biometrics, ujag023."
  )
)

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
      switch(settings$exposure_law,
        exact = "computed exactly from them",
        design = "computed from the design",
        learned = "estimated from the data"
      )
    ),
    kind_of(fit$design$exposure)$words$method,
    if (recorded_count(fit) < length(fit$design$rows)) {
      "Participants were also weighted by the inverse of their chance of a recorded outcome."
    },
    if (!is.null(fit$study$names[["weights"]])) {
      sprintf("Every estimate used the sampling weights `%s`.", fit$study$names$weights)
    },
    sprintf(
      "Probabilities under %s were raised to that value, and the weights were normalised.",
      short_number(settings$clip)
    )
  )
}

doubt_method_words <- function(fit) {
  misspec <- fit$misspec
  strengths <- if (states_error(misspec)) doubted_strengths(misspec)
  if (length(strengths) == 0) {
    sure <- is_all_or_none(fit$design$exposure)
    return(if (!sure) "The estimates take the exposure mapping to be right.")
  }
  c(
    "To allow for a wrong exposure mapping, we used the partial identification framework of",
    sprintf("Schr\u00f6der et al. (2026), with %s.", traits_of(misspec)$method),
    if (is_joint(misspec)) {
      sprintf("We allowed for %s.", joint_words(misspec, max(strengths)))
    } else {
      errors <- if (length(strengths) > 1) "errors" else "an error"
      listed <- and_list(short_number(strengths))
      c(sprintf("We allowed for %s of %s.", errors, listed), error_words(misspec))
    },
    core_method_words(fit)
  )
}

# The core model goes beyond the paper that is cited, so the paragraph must describe it.
core_method_words <- function(fit) {
  if (!model_of(fit$misspec)$separate) {
    return(NULL)
  }
  c(
    "Core bounds extend that framework, by an idea of Weinstein and Nevo (2026).",
    kind_of(fit$design$exposure)$words$core,
    "Where someone had almost no chance of such an exposure, we allowed any outcome in its range.",
    "The bounds at each error span the estimate and the bounds at the smaller errors."
  )
}

inference_words <- function(report) {
  fit <- report$fit
  freedom <- parts_of(fit)[[1]]$estimates[[1]]$freedom
  c(
    sprintf(
      "The %ss follow Imbens and Manski (2004), and %s.", interval_words(fit), variance_words(fit)
    ),
    if (isTRUE(is.finite(freedom$all))) {
      if (freedom$whole) {
        "Critical values came from a t distribution, to allow for the number of clusters."
      } else {
        "Critical values were raised to allow for that dependence being estimated."
      }
    },
    if (any(report_scales(report) != "difference")) "Limits for ratios are Fieller's."
  )
}
