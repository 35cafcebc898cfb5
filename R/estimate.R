# A scenario's estimate is the `mean` of every cell's lower and then upper score,
# with two covariance matrices: `dependent` and `independent`. Contrasts, ratios
# and intervals all follow from these few numbers.

estimate_scenario <- function(engine, misspec, setting, population = engine$everyone) {
  fit <- engine$fit
  parts <- lapply(engine$splits, function(split) {
    scored <- score_split(split, fit, misspec, setting, population$rows)
    score <- scored$score
    if (!is.null(split$slope_noise)) {
      score <- score + split$slope_noise[rep(seq_len(nrow(score) / 2), 2), population$rows]
    }
    covariance <- score_covariance(population, score, scored$drift, split$influence)
    if (fit$settings$outcome$binary) {
      covariance <- lapply(covariance, `+`, few_events_variance(scored, split, population$rows))
    }
    c(
      list(mean = scored[[fit$settings$estimator]], range_used = scored$range_used),
      covariance,
      scenario_flags(scored, misspec, setting, population$rows, split$world)
    )
  })
  combine_splits(parts)
}

# With hardly any events, or non-events, the scores hardly vary however few there are
# in the cell. Such a cell gets the variance of four more, at the bound's heavy weight.
few_events_variance <- function(scored, split, rows) {
  rare <- which(has_few_events(scored$members[rows, , drop = FALSE], split$y[rows]))
  se <- numeric(ncol(scored$members))
  for (cell in rare) {
    size <- effective_size(scored$weight[rows, cell, drop = FALSE])
    limit <- function(side) cell_column(as.matrix(scored$limits[[side]]), cell)[rows]
    heavy <- ifelse(limit("upper") > 1, 1 / limit("lower"), 1)
    se[[cell]] <- mean(pmin(2 * heavy / size, 0.5))
  }
  diag(rep((se * diff(split$outcome$range))^2, 2))
}

scenario_flags <- function(scored, misspec, setting, rows, world) {
  cells <- ncol(scored$members)
  pick <- function(x) as.matrix(x)[rows, , drop = FALSE]
  flags <- list(thin = logical(cells), unbounded = logical(cells), one_sided = 0)
  if (is.null(setting) || is_sweep(misspec)) {
    flags$thin <- colSums(pick(scored$members)) < smallest_cell
  } else if (isTRUE(misspec$needs_range)) {
    flags$unbounded <- rep_len(colSums(pick(scored$limits$lower) == 0) > 0, cells)
  } else if (misspec$uses_law && misspec$model == "ratio" && !world$design$exposure$continuous) {
    misclassified <- 1 - ratio_limits(with_model(misspec, "trim"), world, setting)$lower
    allowed <- (1 - scored$limits$lower) * (scored$limits$upper > 1)
    collapsed <- allowed < misclassified / 10
    flags$one_sided <- mean(rowSums(pick(collapsed)) > 0)
  }
  flags
}

# The spread between splits is added in full, so that the interval also covers
# the luck of the folds.
combine_splits <- function(parts) {
  if (length(parts) == 1) {
    return(parts[[1]])
  }
  average <- function(field) sum_over(parts, `[[`, field) / length(parts)
  between <- stats::cov(do.call(rbind, lapply(parts, `[[`, "mean")))
  list(
    mean = average("mean"), range_used = average("range_used"),
    dependent = average("dependent") + between, independent = average("independent") + between,
    thin = parts[[1]]$thin, unbounded = average("unbounded") > 0, one_sided = average("one_sided")
  )
}

# The working mapping first, then each scenario in order of strength. `cache`
# lets a search ask again for what it has seen.
estimate_scenarios <- function(engine, misspec, population = engine$everyone, cache = new.env()) {
  for_scenarios(misspec, engine$fit$design, function(setting) {
    key <- paste("at", format(setting, digits = 17))
    rlang::env_cache(cache, key, estimate_scenario(engine, misspec, setting, population))
  })
}

for_scenarios <- function(misspec, design, compute) {
  planned <- scenarios(misspec, design)
  settings <- c(list(NULL), as.list(planned$setting))
  results <- map_progress(settings, compute, label = "Computing bounds")
  Map(function(result, strength) c(result, strength = strength), results,
      c(misspec$none, planned$strength))
}

zero_width_share <- function(estimates) {
  max(vapply(estimates, `[[`, 0, "one_sided"))
}

zero_width_words <- function(share) {
  sprintf(
    "For %s of participants, who may be misclassified, the ratio model gives %s.",
    percent(share), "zero-width bounds, or nearly so"
  )
}

warn_scenarios <- function(estimates, declared) {
  if (zero_width_share(estimates) > 0) {
    warn(
      "zero_width", zero_width_words(zero_width_share(estimates)),
      i = "These bounds can exclude the truth. `model = \"trim\"` and `\"sweep\"` do not."
    )
  }
  if (!all(is.finite(declared)) && any(unlist(lapply(estimates, `[[`, "unbounded")))) {
    warn(
      "unbounded", "Some bounds are infinite, because this form needs the outcome's range.",
      i = "Give `outcome_range`, or use `form = \"kernel\"`."
    )
  }
}
