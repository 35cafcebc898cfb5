# Subgroup bounds: the means of the scores within each group.
predict_groups <- function(fit, misspec, by, wanted, scale) {
  labels <- group_labels(fit, by)
  engine <- new_engine(fit)
  graph <- engine_population(engine, misspec)$graph
  populations <- lapply(group_rows(labels), new_population, graph = graph, fit = fit)
  found <- for_scenarios(misspec, fit$design, function(setting) {
    list(groups = estimate_scenario(engine, misspec, setting, populations))
  })
  tables <- Map(function(population, j) {
    rows <- population$rows
    estimates <- lapply(found, function(x) c(x$groups[[j]], strength = x$strength))
    ess <- sum_over(engine$splits, function(split) {
      effective_size(split$working$weight[rows, , drop = FALSE]) / length(engine$splits)
    })
    n <- sum(!is.na(fit$study$y[fit$design$rows[rows]]))
    table <- bounds_table(estimates, fit, misspec, n, ess, scale)
    table <- take_rows(table, which(table$estimand %in% wanted))
    label_rows(lapply(labels, `[`, rep(rows[[1]], nrow(table))), table)
  }, populations, seq_along(populations))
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
  labels <- Map(read_quantity, labels, names(labels))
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
    members <- split$working$members[population$rows, , drop = FALSE]
    binary <- engine$fit$settings$measured$y$binary
    !is.null(split$event) && any(has_few_events(members, split$event[population$rows], binary))
  }
  # Rows that the design rules out are NA in every subgroup, and the fit has said so.
  contrasts <- contrast_table(engine$fit$design$z)
  closed <- engine$fit$design$closed
  closed <- contrasts[closed[contrasts$a] | closed[contrasts$b] %in% TRUE, effect_columns]
  ruled_out <- nrow(merge(closed, tables[[1]][effect_columns]))
  warn_some(
    "thin_cell", vapply(tables, function(table) sum(is.na(table$estimate)), 0) > ruled_out,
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
