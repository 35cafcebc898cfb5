# The report's section on how far the effect reaches.

# The effects in the default rings, or NULL if the study has no distances or too many pairs.
report_rings <- function(report) {
  none <- function(cnd) NULL
  rlang::env_cache(report, "rings", tryCatch(
    distance_table(report$fit, NULL, report$scale, report$per),
    spillbounds_error_distance = none, spillbounds_error_limit = none
  ))
}

report_distance <- function(report) {
  fit <- report$fit
  table <- report_rings(report)
  if (all(is.na(table$estimate))) {
    return(NULL)
  }
  about <- attr(table, "about")
  c(
    markdown_heading(report, "How far it reaches"),
    markdown_paragraph(
      fit, distance_setting(fit), "These effects need no exposure mapping.", reach_verdict(table),
      finding_text(about$findings, advice = FALSE)
    ),
    markdown_table(fit, distance_display(table)), markdown_paragraph(fit, about$notes),
    markdown_figure(report, "distance", plot_distance(table), "The effect at each distance.", 3.4)
  )
}

# For the first page, whose effect may rest on a reach that the rings contradict.
reach_caution <- function(report) {
  findings <- attr(report_rings(report), "about")$findings
  finding_text(findings[kinds_of(findings) == "reach"], advice = FALSE)
}
