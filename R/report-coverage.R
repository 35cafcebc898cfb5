# The report's section on policies that treat a given share.

# The coverages of the section, or NULL for none.
report_coverages <- function(report, sections) {
  usual <- setdiff(names(report_parts()), c("subgroups", "distance", "uptake"))
  named <- "coverage" %in% sections && !all(usual %in% sections)
  leading <- unique(report$question$estimands$coverage)
  coverage <- report$asked_coverage %||% (if (!anyNA(leading)) leading) %||%
    if (named) supported_coverages(report$fit)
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
  effects <- effects_among(coverage_estimands(fit, report$coverage))
  crude <- crude_effects(fit, effects, report$scale, report$per)
  measure <- measure_words(fit, report$scale, report$per, plural = TRUE)
  axis <- axis_words(fit, plot_view(effect_names, report$scale, report$per))
  c(
    markdown_heading(report, "Effects of coverage"),
    markdown_paragraph(
      fit, "These effects compare one coverage, or share treated, with another.",
      "They need no exposure mapping, and hold however the neighbours' treatments add up.",
      if (report$mapped) "The effects above compare other groups, so need not match these.",
      setdiff(attr(table, "notes"), report$cautions), if (!report$is_whole) attr(table, "caveat")
    ),
    if (shows_bounds(table) || !all(effects$id %in% report$tabled)) {
      shown <- coverage_display(table, measure, crude)
      markdown_table(fit, revise(shown, note = c(
        effect_terms(report, effects$effect), setdiff(shown$note, coverage_meanings)
      )))
    },
    markdown_figure(
      report, "coverage", plot_coverage(table, axis), "The effects at each coverage.",
      height = if (length(report$coverage) > 1) 5.4 else 2.8
    )
  )
}
