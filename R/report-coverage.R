# The report's section on policies that treat a share of everyone.

# A two-stage trial's own coverages. A cluster trial's two would only repeat its total effect.
design_coverages <- function(fit) {
  arms <- sort(unique(fit$study$assignment[["arm"]]))
  if (fit$settings$exposure_law == "design" && any(arms > 0 & arms < 1) && length(arms) > 1) arms
}

# The coverages of the section, or NULL for none.
report_coverages <- function(report, sections) {
  usual <- setdiff(names(report_parts()), "subgroups")
  named <- "coverage" %in% sections && !all(usual %in% sections)
  coverage <- report$asked_coverage %||% design_coverages(report$fit) %||%
    if (named || report$question$source$name == "coverage") report$supported
  if (named && is.null(coverage)) {
    abort_argument("coverage", "the shares to compare, such as `c(0.3, 0.6)`", coverage)
  }
  coverage
}

report_coverage <- function(report) {
  fit <- report$fit
  if (is.null(report$coverage)) {
    return(NULL)
  }
  table <- coverage_table(report$fit, report$coverage, report$scale, report$per)
  measure <- measure_words(fit, report$scale, report$per, plural = TRUE)
  axis <- axis_words(fit, plot_view(effect_names, report$scale, report$per))
  c(
    markdown_heading(report, "Effects of coverage"),
    markdown_paragraph(
      fit, "Coverage is the share of people who are treated, and spillover is the indirect effect.",
      "These effects compare one coverage with another, as if it applied to everyone.",
      "They need no exposure mapping, and hold however the neighbours' treatments add up.",
      "The other sections compare levels of exposure, so their numbers need not match these.",
      recorded_text(attr(table, "notes"), advice = FALSE)
    ),
    markdown_table(fit, coverage_display(table, measure)),
    markdown_figure(
      report, "coverage", plot_coverage(table, axis), "The effects at each coverage.",
      height = if (length(report$coverage) > 1) 4.2 else 2.8
    )
  )
}
