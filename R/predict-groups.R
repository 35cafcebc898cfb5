# Subgroup bounds: the means of the scores within each group.
predict_groups <- function(fit, misspec, by, wanted, scale) {
  labels <- group_labels(fit, by)
  groups <- unname(group_rows(labels))
  tables <- Map(function(rows, estimates) {
    table <- bounds_table(estimates, fit, misspec, scale, rows = fit$design$rows[rows])
    table <- take_rows(table, which(table$estimand %in% wanted))
    label_rows(lapply(labels, `[`, rep(rows[[1]], nrow(table))), table)
  }, groups, estimate_scenarios(fit$context, misspec, groups))
  populations <- lapply(groups, \(rows) scenario_population(fit$context, misspec, rows = rows))
  warn_groups(fit, populations, tables)
  table <- do.call(rbind, tables)
  new_frame(table, nrow(table))
}

group_labels <- function(fit, by) {
  if (!is.character(by) || length(by) == 0) {
    abort_argument("by", "the names of one or more columns", by)
  }
  lapply(rlang::set_names(by), function(name) {
    x <- column(fit$study$data, name, "by")[fit$design$rows]
    if (is.character(x)) clean_text(x) else x
  })
}

group_rows <- function(labels, most = 200) {
  labels <- Map(read_quantity, labels, names(labels))
  codes <- lapply(labels, function(x) match(x, sort(unique(x), method = "radix", na.last = TRUE)))
  groups <- split(seq_along(codes[[1]]), Reduce(function(a, b) a * (max(b) + 1) + b, codes))
  if (length(groups) > most) {
    abort(
      "limit",
      sprintf("`by` makes %s subgroups, and the limit is %d.", big(length(groups)), most),
      i = "Group the values with `cut()` before fitting, or use `newdata` in `predict()`."
    )
  }
  groups
}

warn_groups <- function(fit, populations, tables) {
  split <- splits_of(fit$context)[[1]]
  warn_some <- function(kind, affected, problem) {
    if (any(affected)) {
      warn(kind, sprintf("In %d of %d subgroups, %s.", sum(affected), length(affected), problem))
    }
  }
  rare <- function(population) {
    members <- working_target(split)$members[population$rows, , drop = FALSE]
    binary <- fit$settings$measured$y$binary
    !is.null(split$events) && any(has_few_events(members, split$events[population$rows], binary))
  }
  # Rows that the design rules out are NA in every subgroup, and the fit has said so.
  thin <- function(table) any(is.na(table$estimate) & !is_ruled_out(fit, table))
  warn_some(
    "thin_cell", vapply(tables, thin, TRUE),
    sprintf("rows that need a group of fewer than %d participants are NA", smallest_cell)
  )
  warn_some(
    "rare_outcome", vapply(populations, rare, TRUE),
    "a group has under five events or non-events, so intervals are rough and were widened"
  )
  warn_some(
    "variance", vapply(populations, `[[`, 0, "share") > large_share,
    "members share a few neighbourhoods or clusters, so intervals may be too narrow"
  )
}
