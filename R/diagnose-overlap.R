# Whom the overlap population favours. Each function gives NULL for any other population.

# A row for everyone analysed, and one for each effect. It has the weights' effective size `ess`,
# the periods `from` and `to` that hold the middle 80% of them, and each covariate's weighted mean.
overlap_table <- function(fit) {
  if (!is_overlap(fit)) {
    return(NULL)
  }
  study <- fit$study
  effects <- open_effects(exposure_estimands(fit))
  everyone <- list(study = study, design = fit$design)
  contexts <- c(list(everyone), fit$context$parts[effects$part])
  rows <- lapply(contexts, function(context) {
    some <- evenly_spaced(context$design$rows, 1e5)
    weight <- sampling_weights(context$study, some) %||% rep(1, length(some))
    columns <- dummy_columns(take_rows(Filter(Negate(is_period), study$covariates), some))
    middle <- if (has_periods(fit)) evenly_spaced(study$period[some], 5, weight)[c(1, 5)]
    c(
      list(ess = length(context$design$rows) / design_effect(weight)),
      if (has_periods(fit)) rlang::set_names(as.list(middle), c("from", "to")),
      lapply(columns, \(x) mean(x * weight))
    )
  })
  table <- bind_frames(rows)
  if (has_periods(fit)) {
    table[2:3] <- lapply(table[2:3], \(period) study$calendar$values[period])
  }
  table <- cbind(term = c("Everyone analysed", effects$term), table)
  covariates <- dummy_columns(take_rows(
    Filter(Negate(is_period), study$covariates), evenly_spaced(fit$design$rows, 1e5)
  ))
  means <- utils::tail(seq_along(table), length(covariates))
  shift <- vapply(table[means], \(x) diff(range(x)), 0) / vapply(covariates, stats::sd, 0)
  structure(table, shifted = means[order(-shift)], dated = has_periods(fit))
}

# Of the covariates, it shows the `most` whose means the weights move furthest.
overlap_display <- function(table, labels, most = 2) {
  if (is.null(table)) {
    return(NULL)
  }
  shown <- utils::head(attr(table, "shifted"), most)
  means <- lapply(table[shown], short_number)
  columns <- c(
    list(Effect = table$term, "Effective size" = big(round(table$ess))),
    if (attr(table, "dated")) list(Periods = paste(table[[3]], "to", table[[4]])),
    rlang::set_names(means, label_of(names(table)[shown], labels))
  )
  display("Whom each effect describes", columns, c(
    "Each effect gives more weight to those with a real chance of being in either of its groups.",
    if (attr(table, "dated")) "The periods shown hold at least the middle 80% of that weight.",
    if (length(shown) > 0) "Beside them are the means of the covariates that it shifts most."
  ))
}
