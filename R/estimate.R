# A scenario's estimate is the `mean` of every cell's lower and then upper score,
# with two covariance matrices, `dependent` and `independent`, and their degrees of
# `freedom`. Contrasts, ratios and intervals all follow from these few numbers.

# An estimate for each of the `populations`.
estimate_scenario <- function(engine, misspec, setting, populations) {
  parts <- lapply(engine$splits, function(split) {
    sets <- scenario_cells(misspec, split, setting)
    lapply(populations, function(population) {
      scored <- score_sets(sets, split, population$rows, engine$fit$settings)
      summarise_scores(scored, sets, split, population)
    })
  })
  lapply(seq_along(populations), function(j) combine_splits(lapply(parts, `[[`, j)))
}

summarise_scores <- function(scored, sets, split, population) {
  influence <- if (any(scored$drift != 0)) split$nudge$influence
  covariance <- score_covariance(population, scored$score, scored$drift, influence)
  few <- few_units(population, scored$weight)
  inflation <- rep(few$inflation, 2)
  extra <- diag(scored$extra, length(inflation))
  count <- function(field) sum(unlist(lapply(sets, function(set) set[[field]][population$rows])))
  usable <- !scored$thin & !few$alone
  list(
    mean = scored$mean, dependent = covariance$dependent * outer(inflation, inflation) + extra,
    independent = covariance$independent + extra, freedom = few$freedom,
    thin = !usable, unbounded = scored$open, range_used = scored$range_used,
    range_share = max(scored$range_share[usable], 0), set_aside = count("aside") + 0,
    one_sided = count("collapsed") / length(population$rows),
    off = usable & Reduce(`|`, lapply(sets, weights_are_off, population), FALSE)
  )
}

# Under the right law a cell's weights average what is due, but for chance.
weights_are_off <- function(cells, population) {
  gap <- abs(log(pmax(cells$average, 1e-12) / cells$due))
  suspect <- (gap > 0.2) %in% TRUE
  if (!any(suspect) || length(population$rows) < nrow(cells$weight)) {
    return(logical(length(gap)))
  }
  relative <- t(cells$weight) / pmax(colMeans(cells$weight), 1e-300)
  covariance <- score_covariance(population, relative)
  suspect & gap > 4 * sqrt(pmax(diag(covariance$dependent), diag(covariance$independent)))
}

# The spread between splits is added in full, so that the interval also covers
# the luck of the folds.
combine_splits <- function(parts) {
  if (length(parts) == 1) {
    return(parts[[1]])
  }
  average <- function(field) sum_over(parts, `[[`, field) / length(parts)
  combined <- parts[[1]]
  numbers <- c("mean", "range_used", "range_share", "set_aside", "one_sided")
  combined[numbers] <- lapply(numbers, average)
  combined$between <- stats::cov(do.call(rbind, lapply(parts, `[[`, "mean")))
  for (field in c("dependent", "independent")) {
    combined[[field]] <- average(field) + combined$between
  }
  combined[c("thin", "unbounded", "off")] <- list(
    average("thin") > 0, average("unbounded") > 0, average("off") > 0.5
  )
  combined
}

# The working mapping first, then each scenario in order of strength.
estimate_scenarios <- function(engine, misspec) {
  population <- engine_population(engine, misspec)
  for_scenarios(misspec, engine$fit$design, function(setting) {
    doubt <- if (!is.null(setting)) c(class(misspec)[[1]], misspec$model, sprintf("%a", setting))
    key <- paste(c(population$graph$hops, doubt), collapse = " ")
    rlang::env_cache(engine$estimates, key, {
      c(estimate_scenario(engine, misspec, setting, list(population))[[1]], key = key)
    })
  })
}

for_scenarios <- function(misspec, design, compute) {
  planned <- scenarios(misspec, design)
  settings <- c(list(NULL), as.list(planned$setting))
  results <- map_progress(settings, label = "Computing bounds", function(setting) {
    release_memory(length(design$rows), full = FALSE)
    compute(setting)
  })
  Map(function(result, strength) replace(result, "strength", strength), results,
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
      i = "These bounds can exclude the truth. Those of `model = \"core\"` cannot."
    )
  }
  if (!all(is.finite(declared)) && any(unlist(lapply(estimates, `[[`, "unbounded")))) {
    warn(
      "unbounded", "Some bounds are infinite, because this form needs the outcome's range.",
      i = "Give `outcome_range`, or use `form = \"core\"`."
    )
  }
}
