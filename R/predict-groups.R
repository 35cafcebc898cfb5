# The estimands within each subgroup of `by`, the first subgroup's first. `member` is a row of the
# study that lies in it.
subgroup_estimands <- function(fit, estimands, by, most = 200) {
  bind_frames(lapply(all_parts(fit)[unique(estimands$part)], function(part) {
    groups <- imputed_groups(part, by, most)
    own <- which(estimands$part == part$number)
    group <- rep(seq_along(groups), each = length(own))
    within <- take_rows(estimands, rep(own, length(groups)))
    within$member <- part$design$rows[vapply(groups, `[[`, 0L, 1)][group]
    revise(within, subgroup = group, rows = groups[group])
  }))
}

# Subgroup bounds: the means of the scores within each group.
predict_groups <- function(fit, misspec, by, wanted, scale) {
  estimands <- exposure_estimands(fit)
  within <- subgroup_estimands(fit, keep_rows(estimands, estimands$estimand %in% wanted), by)
  if (length(fit$parts) > 1) {
    within <- take_rows(within, order(match(within$id, estimands$id)))
  }
  table <- bound_estimands(fit, within, scale = scale, misspec = misspec)
  each_part(all_parts(fit)[unique(within$part)], function(part) {
    warn_groups(part, misspec, keep_rows(within, within$part == part$number), table)
  })
  label_rows(group_labels(fit, by, table$member), table[tidy_columns])
}

group_labels <- function(fit, by, rows = fit$design$rows) {
  if (!is.character(by) || length(by) == 0) {
    abort_argument("by", "the names of one or more columns", by)
  }
  lapply(rlang::set_names(by), function(name) {
    x <- column(fit$study$data, name, "by")[rows]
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

warn_groups <- function(part, misspec, estimands, table) {
  split <- splits_of(part$context)[[1]]
  groups <- estimands$rows[!duplicated(estimands$subgroup)]
  populations <- lapply(groups, \(rows) scenario_population(part$context, misspec, rows = rows))
  warn_some <- function(kind, affected, problem) {
    if (any(affected)) {
      warn(kind, sprintf("In %d of %d subgroups, %s.", sum(affected), length(affected), problem))
    }
  }
  rare <- function(population) {
    members <- working_target(split)$members[population$rows, , drop = FALSE]
    binary <- part$settings$measured$y$binary
    !is.null(split$events) && any(has_few_events(members, split$events[population$rows], binary))
  }
  # Rows that the design rules out are NA in every subgroup, and the fit has said so.
  thin <- table$subgroup[table$part == part$number & is.na(table$estimate) & !table$closed]
  warn_some(
    "thin_cell", seq_along(groups) %in% thin,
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
