# The report's supporting sections.

# Written only when it is named, since the first page says as much.
report_question <- function(report) {
  fit <- report$fit
  if (report$is_whole || !report$mapped || is_all_or_none(fit$design$exposure)) {
    return(NULL)
  }
  largest <- max(fit$misspec$strength)
  c(
    markdown_heading(report, "The question"),
    markdown_paragraph(
      fit,
      sprintf(
        "What is the effect of %s, for those who have it and for their neighbours?",
        subject_words(fit)
      ),
      "Answering needs an exposure mapping, which says how neighbours' treatments add up.",
      sprintf("Here exposure is %s.", exposure_words(fit$design$exposure)),
      "That is an assumption, and this report shows how far the effects can move",
      if (!is.null(report$mapping$misspec)) {
        sprintf("if %s.", strength_words(fit$misspec, largest))
      } else {
        "if it is wrong."
      },
      effect_terms(report)
    )
  )
}

report_assumptions <- function(report) {
  fit <- report$fit
  c(markdown_heading(report, "What is assumed"), markdown_list(fit, assumption_words(fit)))
}

# Written only when it is named, since models that disagree alarm more than they inform.
report_models <- function(report) {
  fit <- report$fit
  if (report$is_whole || is.null(report$mapping$misspec)) {
    return(NULL)
  }
  models <- compare_models(report$fit)
  if (!is.null(models)) {
    c(
      markdown_heading(report, "The models side by side"),
      markdown_paragraph(
        fit, "The same error can be modelled in several ways, each with its own assumption.",
        sprintf("The rest of this report uses %s.", traits_of(fit$misspec)$method),
        "Models that assume the same can still differ in width, because they use the data",
        "differently. Wider bounds then say less, and do not contradict narrower ones."
      ),
      markdown_list(fit, model_words(fit$misspec, model_order(fit$misspec, models))),
      unlist(lapply(models_displays(fit, models, report$per), markdown_table, fit = fit))
    )
  }
}

report_diagnostics <- function(report) {
  fit <- report$fit
  diagnosis <- report$diagnosis
  warnings <- fit_warnings(fit, advice = FALSE)
  notes <- c(
    finding_text(data_notes(fit), FALSE), seed_words(fit, FALSE),
    if (report$mapped) {
      c(setdiff(doubt_notes(fit), report$said), widened_words(diagnosis$adjustments))
    }
  )
  # The limits behind the bounds are for those who know the method, and stay in diagnose().
  hidden <- c(
    "nodes", "limits", "aside", "population",
    if (!has_ties(fit) || all(diagnosis$ties$removed == 0)) "ties",
    if (!report$mapped) c("cells", "balance", "trend")
  )
  displays <- report$displays[!names(report$displays) %in% hidden]
  c(
    markdown_heading(report, "Diagnostics"),
    if (length(warnings) == 0) "The analysis raised no warning." else "The analysis warned:",
    markdown_list(fit, warnings),
    if (length(notes) > 0) "Notes on the data:",
    markdown_list(fit, notes),
    markdown_paragraph(fit, unname(glossary[names(glossary) %in% kinds_of(fit$findings)])),
    unlist(lapply(displays, markdown_table, fit = fit)),
    # A known design's chances do not depend on the covariates, so there is no overlap to judge.
    if (is.null(fit$study$assignment)) {
      markdown_figure(
        report, "overlap", plot_overlap(fit),
        paste(
          "Overlap between each group and everyone else. Where grey bars have no blue above them,",
          "the estimates rest on the model for the outcome."
        ),
        height = min(1 + 1.4 * max(2, ceiling(nrow(diagnosis$cells) / 3)), 8)
      )
    }
  )
}

# Warnings are written for the analyst. A reviewer needs the terms that these kinds use.
glossary <- c(
  exposure_law = "The exposure law is each participant's chance of each exposure.",
  overlap = "A propensity is the chance of a treatment or exposure, given the covariates."
)

report_reproduction <- function(report) {
  fit <- report$fit
  call <- fit$call
  attached <- c("stats", "utils", "methods", "graphics", "grDevices", "datasets")
  objects <- attr(call, "objects")
  shown <- c(
    if (report$scale != "difference") sprintf("scale = \"%s\"", report$scale),
    if (report$per != 1) paste("per =", code_text(report$per))
  )
  asked <- list(coverage = report$asked_coverage, effect = report$effect, by = report$by)
  asked <- vapply(Filter(Negate(is.null), asked), code_text, "")
  asked <- sprintf("%s = %s", names(asked), asked)
  c(
    markdown_heading(report, "To reproduce it"),
    markdown_paragraph(
      fit, "With the same data, this code gives the same results.",
      if (is.null(objects)) "Any other variable in it must be as it was when the fit was made.",
      if (length(objects) > 0) sprintf("It also needs the analyst's own %s.", and_list(objects)),
      sprintf("The fit used %s.", and_list(c(paste("spillbounds", fit$version), fit$software)))
    ),
    markdown_code(c(
      sprintf("library(%s)", c(setdiff(attr(call, "packages"), attached), "spillbounds")),
      "fit <- spill_bounds(", paste0("  ", names(call), " = ", call, collapse = ",\n"), ")",
      sprintf("tidy(%s)", toString(c("fit", shown))),
      if (!is.null(report$coverage)) {
        sprintf("coverage_effects(%s)", toString(c("fit", code_text(report$coverage), shown)))
      },
      sprintf("sensitivity_report(%s)", toString(c("fit", "\"report.html\"", shown, asked)))
    ))
  )
}
