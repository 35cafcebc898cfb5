# If the true mapping is of the stated kind, outcomes do not vary with the share inside a
# core. Each share is centred on its mean in the core under the node's own law, so a wrong
# outcome model cannot make a trend. NULL if the model implies no such thing.
check_trend <- function(context, misspec) {
  strongest <- max(misspec$strength)
  # A hidden confounder can make a trend under the right mapping.
  if (!model_of(misspec)$separate || strongest == misspec$none || traits_of(misspec)$confounded) {
    return(NULL)
  }
  split <- splits_of(context)[[1]]
  population <- scenario_population(context, misspec)
  targets <- scenario_targets(misspec, split, strongest)
  # The table needs these targets too, and a core can be costly to find.
  estimate_scenario(context, misspec, strongest, list(population$rows), targets)
  core <- targets[[1]]$membership
  if (!is.null(core$mean_share)) trend_within(core, split, population, strongest)
}

# The same check of the working mapping itself, whatever the doubt.
working_trend <- function(context) {
  design <- context$design
  if (is_kind(design$exposure, "count")) {
    split <- splits_of(context)[[1]]
    levels <- rule_membership(split$mechanism, grid_levels(design, grid_of(split$mechanism)))
    trend_within(levels, split, new_population(context), 0)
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

warn_trend <- function(trend, fit) {
  if (!all(trend$fits)) {
    warn(
      "trend", "The data contradict the exposure mapping, even with the errors allowed for.",
      x = sprintf(
        "The outcome still changes with the share of neighbours treated, in: %s.",
        paste(cell_words(fit$design$exposure, trend[!trend$fits, ]), collapse = "; ")
      ),
      x = "So there is no single effect of exposure to bound. Effects of coverage still hold.",
      i = "Use `coverage_effects()`, or `exposure_mean()` for a gradual response."
    )
  }
}

trend_table <- function(cells = cell_table(numeric()), strength = numeric(), count = numeric(),
                        slope = numeric(), statistic = numeric(), p_value = numeric()) {
  fits <- !(p_value * sum(!is.na(p_value)) < 0.01) %in% TRUE
  data.frame(cells, strength, count, slope, statistic, p.value = p_value, fits)
}
