# If the true mapping is the working one, or is within a core doubt's errors, outcomes do not vary
# with the share inside a level, or its core. Each share is centred on its mean there under the
# node's own law, so a wrong outcome model cannot make a trend. NULL if there is nothing to check.
check_trend <- function(context, misspec = NULL) {
  design <- context$design
  strength <- if (is.null(misspec)) 0 else max(misspec$strength)
  errors <- if (!is.null(misspec)) revise(errors_at(misspec, strength), confounding = 1)
  if (!is_kind(design$exposure, "count") || isTRUE(strength == misspec$none) ||
        identical(errors, new_errors())) {
    return(NULL)
  }
  split <- splits_of(context)[[1]]
  if (is.null(misspec)) {
    levels <- rule_membership(split$mechanism, grid_levels(design, grid_of(split$mechanism)))
    return(trend_within(levels, split, new_population(context), 0))
  }
  core <- core_under(split$mechanism, errors)[[1]]
  if (!is.null(core$mean_share)) {
    trend_within(core, split, scenario_population(context, misspec), strength)
  }
}

trend_within <- function(core, split, population, strength) {
  design <- split$design
  cells <- seq_along(split$arms)
  members <- each_cell(core$in_level, length(cells)) & outer(split$t, split$arms, "==")
  target <- group_target(members, cells, split, list(y = outcome_residuals(split, members)))
  gap <- treated_share(design) - each_cell(core$mean_share(), length(cells))
  gap <- gap * (abs(gap) > 1e-8)
  # Each score less its mean is a weighted residual. Times the gap, it averages their covariance.
  scores <- score(target, split)
  terms <- (scores$score - scores$mean[cells]) * t(gap)
  # A few events, all at one end by chance, would hardly vary among themselves.
  weight <- weighted(target$weight, split$sampling)
  expected <- colMeans((weight * gap)^2 * do.call(cbind, expected_noise(split)))
  unseen <- pmax(expected - colMeans(weighted(t(terms), split$sampling)^2), 0) / ncol(terms)
  mean <- row_means(terms, split$sampling)
  trend <- revise(scores, score = terms, mean = rep(mean, 2), unseen = rep(unseen, 2))
  estimate <- average(trend, population)
  spread <- colMeans(weight * gap^2)
  error <- std_error(estimate, cells)
  untestable <- target$count < 2 * smallest_cell | !error > 0 | !spread > 0 | design$closed
  covariance <- replace(estimate$mean[cells], untestable, NA)
  freedom <- if (estimate$freedom$whole) estimate$freedom$cells else Inf
  trend_table(
    cell_table(design$z), strength, target$count, covariance / spread, covariance / error,
    2 * stats::pt(-abs(covariance / error), freedom)
  )
}

# Each member's outcome less the model's mean for their cell, as an outcome whose model is zero.
# For a rate, events less those that the time at risk would lead one to expect.
outcome_residuals <- function(split, members) {
  cells <- seq_along(split$arms)
  events <- split$outcomes$y
  time <- split$outcomes$time
  expected <- events$mean[, cells] * if (is.null(time)) 1 else time$y / time$mean[, cells]
  list(y = rowSums(members * (events$y - expected)), mean = 0 * expected, range = events$range)
}

# `stated` says that the check was of the stated errors, and not of the working mapping alone.
trend_words <- function(trend, part, stated) {
  c(
    paste0(
      "The data contradict the exposure mapping", if (stated) ", even with the errors allowed for",
      "."
    ),
    x = sprintf(
      "The outcome still changes with the share of neighbours treated, in: %s.",
      paste(cell_words(part$design$exposure, trend[!trend$fits, ]), collapse = "; ")
    ),
    x = if (!stated && states_error(part$misspec)) {
      "The data cannot show that the fit's bounds allow for that."
    },
    x = if (traits_of(part$misspec)$confounded) "A confounder could cause that too.",
    x = "So there is no single effect of exposure to bound. Effects of coverage need no mapping.",
    i = paste(
      "Use `coverage_effects()`,", if (!stated) "state errors in the mapping with `misspec_all()`,",
      "or use `exposure_mean()` for a gradual response."
    )
  )
}

trend_table <- function(cells = cell_table(numeric()), strength = numeric(), count = numeric(),
                        slope = numeric(), statistic = numeric(), p_value = numeric()) {
  fits <- !(p_value * sum(!is.na(p_value)) < 0.01) %in% TRUE
  data.frame(cells, strength, count, slope, statistic, p.value = p_value, fits)
}
