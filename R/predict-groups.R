# Subgroup bounds: the means of the scores within each group.
predict_groups <- function(fit, misspec, by, wanted, scale) {
  labels <- group_labels(fit, by)
  engine <- new_engine(fit)
  populations <- lapply(group_rows(labels), new_population, graph = engine$graph, fit = fit)
  tables <- lapply(populations, function(population) {
    rows <- population$rows
    estimates <- estimate_scenarios(engine, misspec, population)
    ess <- sum_over(engine$splits, \(split) effective_size(split$weight[rows, , drop = FALSE]))
    table <- bounds_table(estimates, fit, misspec, length(rows), ess / length(engine$splits), scale)
    table <- take_rows(table, which(table$estimand %in% wanted))
    label_rows(lapply(labels, `[`, rep(rows[[1]], nrow(table))), table)
  })
  warn_groups(engine, populations, tables)
  table <- do.call(rbind, unname(tables))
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

group_rows <- function(labels) {
  codes <- lapply(labels, function(x) match(x, sort(unique(x), method = "radix", na.last = TRUE)))
  groups <- split(seq_along(codes[[1]]), Reduce(function(a, b) a * (max(b) + 1) + b, codes))
  if (length(groups) > 200) {
    abort(
      "limit", sprintf("`by` makes %s subgroups, and the limit is 200.", big(length(groups))),
      i = "Group the values with `cut()` before fitting, or use `newdata`."
    )
  }
  groups
}

warn_groups <- function(engine, populations, tables) {
  split <- engine$splits[[1]]
  warn_some <- function(kind, affected, problem) {
    if (any(affected)) {
      warn(kind, sprintf("In %d of %d subgroups, %s.", sum(affected), length(affected), problem))
    }
  }
  rare <- function(population) {
    any(has_few_events(split$members[population$rows, , drop = FALSE], split$y[population$rows]))
  }
  warn_some(
    "thin_cell", vapply(tables, function(table) anyNA(table$estimate), TRUE),
    sprintf("rows that need a cell with fewer than %d participants are NA", smallest_cell)
  )
  warn_some(
    "rare_outcome", engine$fit$settings$outcome$binary & vapply(populations, rare, TRUE),
    "a cell has under five events or non-events, so intervals are rough and were widened"
  )
  warn_some(
    "variance", vapply(populations, `[[`, 0, "share") > large_share,
    "members share a few neighbourhoods or clusters, so intervals may be too narrow"
  )
}
