# If the true mapping is of the stated kind, outcomes do not vary with the share inside a
# core. Each share is centred on its mean in the core under the node's own law, so a wrong
# outcome model cannot make a trend. NULL if the model implies no such thing.
check_trend <- function(engine, misspec) {
  planned <- scenarios(misspec, engine$fit$design)
  split <- engine$splits[[1]]
  design <- engine$fit$design
  if (!model_of(misspec)$trend || nrow(planned) == 0 || design$exposure$continuous) {
    return(NULL)
  }
  cells <- scenario_cells(misspec, split, planned$setting[[nrow(planned)]])[[1]]
  expected <- cells$mean_share()
  residuals <- outcome_residuals(split)
  parts <- lapply(seq_along(cells$due), function(cell) {
    weight <- cells$core[, cell] * arm_weight(split$sample, split$sample$arms[[cell]])
    gap <- design$treated / design$size - cell_column(expected, cell)
    gap <- weight * gap * (abs(gap) > 1e-8)
    residual <- residuals[, cell] - sum(weight * residuals[, cell]) / max(sum(weight), 1)
    list(term = gap * residual, spread = mean(gap^2 / pmax(weight, 1e-12)), gap = gap)
  })
  terms <- do.call(rbind, lapply(parts, `[[`, "term"))
  spread <- vapply(parts, `[[`, 0, "spread")
  population <- engine_population(engine, misspec)
  covariance <- score_covariance(population, terms)
  # A few events, all at one end by chance, would hardly vary among themselves.
  noise <- split$sample$noise()
  least <- unlist(Map(function(part, noise) mean(part$gap^2 * noise), parts, noise)) / ncol(terms)
  error <- sqrt(pmax(diag(covariance$dependent), diag(covariance$independent), least))
  count <- colSums(cells$core)
  tested <- count >= 2 * smallest_cell & spread > 0 & error > 0
  freedom <- few_units(population, cells$weight)$freedom
  statistic <- ifelse(tested, rowMeans(terms) / error, NA)
  p_value <- 2 * stats::pt(-abs(statistic), if (freedom$whole) freedom$cells else Inf)
  slope <- ifelse(tested, rowMeans(terms) / spread, NA)
  trend_table(cell_table(design$z), max(planned$strength), count, slope, statistic, p_value)
}

# Outcomes less the model's means, with a column for each cell. For a rate, events less those
# that the time at risk would lead one to expect.
outcome_residuals <- function(split) {
  cells <- seq_along(split$sample$arms)
  events <- split$outcomes$y
  time <- split$outcomes$time
  expected <- events$mean[, cells, drop = FALSE]
  events$y - if (is.null(time)) expected else expected * time$y / time$mean[, cells]
}

warn_trend <- function(trend, fit) {
  if (!all(trend$fits)) {
    warn(
      "trend", "No mapping of the stated kind fits these data.",
      x = sprintf(
        "Outcomes still vary with the share of treated neighbours where exposure is sure: %s.",
        paste(cell_words(fit$design$exposure, trend[!trend$fits, ]), collapse = "; ")
      ),
      x = "The rows then compare more and more distant exposures, and bound no one effect.",
      i = "Use `exposure_mean()` for a gradual response, or else `coverage_effects()`."
    )
  }
}

trend_table <- function(cells = cell_table(numeric()), strength = numeric(), count = numeric(),
                        slope = numeric(), statistic = numeric(), p_value = numeric()) {
  fits <- !(p_value * sum(!is.na(p_value)) < 0.01) %in% TRUE
  data.frame(cells, strength, count, slope, statistic, p.value = p_value, fits)
}
