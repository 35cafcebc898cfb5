# The report's section on the question's effect within subgroups.

most_subgroups <- 20

report_subgroups <- function(report) {
  fit <- report$fit
  row <- report$row
  if (is.null(report$by) || is.null(row)) {
    return(NULL)
  }
  found <- subgroup_effects(report)
  rows <- found$rows
  format <- scale_format(report$scale, rows$std.error)
  columns <- list(
    rows$name, big(rows$n), ifelse(is.na(rows$estimate), "NA", format(rows$estimate)),
    ifelse(is.na(rows$estimate), "NA", span(rows$conf.low, rows$conf.high, format))
  )
  by <- and_list(code(report$by))
  c(
    markdown_heading(report, "Subgroups"),
    markdown_paragraph(
      fit, difference_words(report, found$p_value, by),
      trust_words(revise(report$verdicts, rows = row))
    ),
    markdown_table(fit, display(
      sprintf(
        "%s (%s), by %s, if the assumptions hold", row$term,
        measure_words(fit, report$scale, report$per), by
      ),
      rlang::set_names(columns, c("Subgroup", "People", "Estimate", interval_words(fit))),
      c(
        "The test allows for dependence between subgroups, but for no error in the assumptions.",
        if (anyNA(rows$estimate)) "It leaves out subgroups with no estimate.",
        if (found$crowded) {
          "Some subgroups lie in a few neighbourhoods or clusters, so intervals may be too narrow."
        }
      )
    ))
  )
}

difference_words <- function(report, p_value, by) {
  if (is.na(p_value)) {
    return("The subgroups have too little data for a test of their difference.")
  }
  test <- if (p_value < 0.001) "P < 0.001" else paste("P =", short_number(signif(p_value, 2)))
  effect <- report$question$effect
  if (report$row$void) {
    sprintf("A test that the %s effect does not differ by %s gave %s.", effect, by, test)
  } else if (p_value < 1 - report$fit$settings$level) {
    sprintf("The %s effect differed by %s (%s).", effect, by, test)
  } else {
    sprintf("The %s effect did not clearly differ by %s (%s).", effect, by, test)
  }
}

subgroup_effects <- function(report) {
  fit <- report$fit
  asked <- keep_rows(report$effects, report$effects$id == report$question$id)
  within <- subgroup_estimands(fit, asked, report$by, most_subgroups)
  # A subgroup's estimate allows for the dependence of the working mapping, whatever the doubt.
  sound <- joint_doubt(fit, list())
  rows <- bound_estimands(fit, within, 0, report$scale, report$per, sound)
  rows$name <- subgroup_names(group_labels(fit, report$by, rows$member))
  groups <- within$rows[!is.na(rows$estimate)]
  context <- question_part(report)$context
  targets <- targets_of(asked)
  scores_of <- \(split, rows) targets$scorer(split, sound, NULL, targets$given)(rows)
  shares <- vapply(groups, \(rows) new_population(context, rows = rows)$share, 0)
  list(
    rows = rows, crowded = any(shares > large_share),
    p_value = if (length(groups) < 2 || !is.na(asked$over_a)) NA else
      compare_groups(context, scores_of, asked, groups, base_scale(report$scale))
  )
}
