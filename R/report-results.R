# The report's sections on what was found. Each takes the report and gives blocks
# of Markdown.

report_parts <- function() {
  list(
    question = report_question, participants = report_participants, results = report_results,
    robustness = report_robustness, models = report_models, diagnostics = report_diagnostics,
    assumptions = report_assumptions, methods = report_methods, reproduction = report_reproduction
  )
}

report_question <- function(report) {
  fit <- report$fit
  names <- fit$study$names
  largest <- max(fit$misspec$strength)
  warnings <- length(fit_warnings(fit))
  c(
    markdown_heading("The question"),
    markdown_paragraph(
      fit,
      sprintf(
        "How does `%s` affect `%s`, for the participant who has it and for their neighbours?",
        names$treatment, names$outcome
      ),
      "Answering needs an exposure mapping, which says how neighbours' treatments add up.",
      sprintf("Here exposure is %s.", exposure_words(fit$design$exposure)),
      "That is an assumption, and this report shows how far the effects can move",
      if (largest > fit$misspec$none) {
        sprintf("if %s.", strength_words(fit$misspec, largest))
      } else {
        "if it is wrong."
      }
    ),
    markdown_paragraph(
      fit,
      "A direct effect compares treated with untreated participants at the same exposure.",
      "A spillover effect compares two exposures at the same treatment.",
      "An overall effect changes both.",
      if (warnings > 0) sprintf("The diagnostics list %s.", n_of(warnings, "warning"))
    )
  )
}

report_participants <- function(report) {
  fit <- report$fit
  displays <- diagnosis_displays(report$diagnosis)
  c(
    markdown_heading("Participants"),
    markdown_paragraph(
      fit, analysed_words(fit), direction_words(fit),
      if (any(exclusions(fit) > 0)) {
        "Those left out still count as neighbours if their treatment is known."
      }
    ),
    markdown_table(fit, displays$nodes), markdown_table(fit, displays$ties),
    markdown_list(fit, fit$notes)
  )
}

direction_words <- function(fit) {
  switch(fit$study$direction,
    both = "Any tie makes two participants neighbours.",
    out = "A participant's neighbours are those whom they name.",
    "in" = "A participant's neighbours are those who name them."
  )
}

report_results <- function(report) {
  fit <- report$fit
  counts <- has_ratios(fit) && measure_words(fit, "ratio") != "ratio of means"
  scales <- c("difference", if (counts) "ratio")
  strengths <- shown_strengths(fit$misspec, 4)
  table <- effect_rows(table_at(fit, strengths))
  blocks <- lapply(scales, function(scale) {
    c(
      markdown_table(fit, effects_display(fit, strengths, scale)),
      if (!all(is.na(table$estimate))) {
        markdown_figure(
          report, paste0("forest-", scale), plot_forest(fit, effect_names, strengths, scale),
          sprintf("%ss with their bounds and intervals.", capitalise(measure_words(fit, scale))),
          height = min(1.2 + 0.2 * nrow(table) + 0.3 * nrow(table) / length(strengths)^2, 9)
        )
      }
    )
  })
  c(
    markdown_heading("Effects and bounds"),
    markdown_paragraph(
      fit, "Bounds show how far an effect can move under the stated error in the mapping.",
      "Intervals add sampling error, and are for the effect itself."
    ),
    unlist(blocks),
    if (fit$design$exposure$continuous && !all(is.na(table$estimate))) {
      plot <- plot_exposure(fit, c("APO", "ADE"), max(strengths), "difference")
      markdown_figure(report, "exposure", plot, "Means and direct effects by exposure.", 3.6)
    }
  )
}

effects_display <- function(fit, strengths, scale) {
  table <- effect_rows(table_at(fit, strengths, scale))
  format <- if (scale == "ratio") ratio_format else number_format(table$std.error)
  right <- table$strength == fit$misspec$none
  columns <- list(
    ifelse(right, effect_words(fit$design$exposure, table), ""),
    ifelse(right, "none", short_number(table$strength)),
    ifelse(right, format(table$estimate), span(table$lower, table$upper, format)),
    span(table$conf.low, table$conf.high, format)
  )
  error <- sprintf("Error (%s)", fit$misspec$symbol)
  display(
    sprintf("%ss in `%s`", capitalise(measure_words(fit, scale)), fit$study$names$outcome),
    rlang::set_names(columns, c("Effect", error, "Estimate or bounds", interval_words(fit)))
  )
}

report_robustness <- function(report) {
  fit <- report$fit
  values <- report$robustness
  effects <- sum(!is.na(values$estimate))
  c(
    markdown_heading("How wrong would the mapping have to be?"),
    markdown_list(fit, robustness_words(fit, values)),
    if (effects > 0) {
      markdown_figure(
        report, "curve", plot_curve(report$engine, effect_names, NULL, "difference", values),
        "Bounds and intervals as the error in the mapping grows.",
        height = min(1.2 + 2 * ceiling(effects / 3), 9)
      )
    },
    markdown_table(fit, reclassified_display(fit)),
    unlist(lapply(mapping_displays(fit, report$mappings), markdown_table, fit = fit))
  )
}

reclassified_display <- function(fit) {
  eps <- shown_strengths(fit$misspec, 4)[-1]
  if (inherits(fit$misspec, "misspec_threshold") && length(eps) > 0) {
    moved <- reclassified(fit, eps)
    display("Participants whose exposure would change if the cut-off moved", list(
      "Error (eps)" = short_number(eps), "Become high if it falls" = big(moved$up),
      "Become low if it rises" = big(moved$down), "Share in either group" = percent(moved$share)
    ))
  }
}

mapping_displays <- function(fit, mappings) {
  if (length(mappings) == 0) {
    return(NULL)
  }
  benchmarks <- benchmark_mappings(fit, !!!mappings)
  compared <- compare_mappings(fit, !!!mappings)
  format <- number_format(compared$std.error)
  effects <- nrow(compared) / (length(mappings) + 1)
  working <- compared[seq_len(effects), ]
  estimates <- split(format(compared$estimate), rep(0:length(mappings), each = effects))
  list(
    display("What other mappings amount to", list(
      Mapping = benchmarks$mapping,
      Reclassified = ifelse(is.na(benchmarks$reclassified), "", percent(benchmarks$reclassified)),
      "Median gamma" = ratio_format(benchmarks$gamma),
      "95th percentile" = ratio_format(benchmarks$gamma.95)
    ), "Gamma is the factor by which the chance of an exposure differs between the mappings."),
    display(
      sprintf(
        "Estimates under other mappings, beside the bounds if %s",
        strength_words(fit$misspec, working$strength[[1]])
      ),
      c(
        list(Effect = effect_words(fit$design$exposure, working)),
        rlang::set_names(estimates, c("Working", names(mappings))),
        list(Bounds = span(working$lower, working$upper, format))
      )
    )
  )
}

report_models <- function(report) {
  fit <- report$fit
  models <- compare_models(report$engine)
  if (!is.null(models)) {
    c(
      markdown_heading("The models side by side"), markdown_table(fit, models_display(fit, models)),
      markdown_list(fit, model_words(fit$misspec, unique(models$model)))
    )
  }
}

report_diagnostics <- function(report) {
  fit <- report$fit
  displays <- diagnosis_displays(report$diagnosis)
  warnings <- report$diagnosis$warnings
  c(
    markdown_heading("Diagnostics"),
    if (length(warnings) == 0) "The analysis raised no warning." else "The analysis warned:",
    markdown_list(fit, warnings),
    unlist(lapply(displays[!names(displays) %in% c("nodes", "ties")], markdown_table, fit = fit)),
    markdown_figure(
      report, "overlap", plot_overlap(fit),
      "Overlap. Where the grey bars have no blue above them, estimates rest on the outcome model.",
      height = min(1.2 + 1.6 * max(2, ceiling(nrow(fit$cells) / 3)), 9)
    )
  )
}
