# The report's section on the question's effect within subgroups.

most_subgroups <- 20

report_subgroups <- function(report) {
  fit <- report$fit
  row <- report$question$row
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
      failure_words(report, report$question$source$name)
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
  if (!is_trusted(report)) {
    sprintf("A test that the %s effect does not differ by %s gave %s.", effect, by, test)
  } else if (p_value < 1 - report$fit$settings$level) {
    sprintf("The %s effect differed by %s (%s).", effect, by, test)
  } else {
    sprintf("The %s effect did not clearly differ by %s (%s).", effect, by, test)
  }
}

subgroup_effects <- function(report) {
  source <- report$question$source
  row <- report$question$row
  part <- source$part(row)
  context <- part$context
  labels <- group_labels(part, report$by)
  groups <- unname(group_rows(labels, most_subgroups))
  scores_of <- \(split, rows) source$scores(row, split, rows)
  populations <- lapply(groups, \(rows) new_population(context, rows = rows))
  rows <- do.call(rbind, lapply(populations, function(population) {
    each <- lapply(splits_of(context), function(split) {
      average(scores_of(split, population$rows), population)
    })
    source$effect(part, row, combine_splits(each))[c("estimate", "std.error", interval_ends)]
  }))
  rows <- rescale_table(rows, report$scale, report$per, is_effect = TRUE)
  rows$name <- subgroup_names(lapply(labels, `[`, vapply(groups, `[[`, 0L, 1)))
  rows$n <- vapply(groups, \(rows) sum(!is.na(part$study$y[part$design$rows[rows]])), 0L)
  known <- !is.na(rows$estimate)
  contrast <- source$contrast(part, row)
  list(
    rows = rows, crowded = any(vapply(populations[known], `[[`, 0, "share") > large_share),
    p_value = if (sum(known) < 2) NA else
      compare_groups(context, scores_of, contrast, groups[known], base_scale(report$scale))
  )
}
