# The second stage: conditional bounds at the rows of `newdata`.
predict_rows <- function(fit, misspec, newdata, wanted) {
  recipe <- fit$study$recipe
  newdata <- if (is.null(newdata)) {
    take_rows(fit$study$data, fit$design$rows[!is.na(fit$study$y[fit$design$rows])])
  } else {
    plain_table(newdata, "newdata")
  }
  check_newdata(newdata, fit)
  contrasts <- contrast_table(fit$design$z)
  keep <- which(contrasts$estimand %in% wanted)
  check_limit(
    nrow(newdata) * length(keep) * length(misspec$strength), "predictions",
    "The number of rows to return", "Ask for fewer rows, `estimand`s or `strength`s."
  )
  engine <- new_engine(fit)
  population <- engine_population(engine, misspec)
  stage <- second_stage(engine, own_features(covariate_frame(recipe, newdata)), population)
  contrasts <- contrasts[keep, ]
  rows <- for_scenarios(misspec, fit$design, function(setting) {
    scored <- mean_scores(engine, misspec, setting, population, stage)
    conditional_bounds(scored, contrasts, stage, fit, nrow(newdata))
  })
  table <- assemble_table(
    envelopes(rows), contrasts, misspec$strength, nobs(fit), fit$cells$ess, fit$estimates[[1]]$thin,
    times = nrow(newdata)
  )
  row <- rep_len(rep(seq_len(nrow(newdata)), each = length(misspec$strength)), nrow(table))
  label_rows(c(list(.row = row), take_rows(newdata[recipe$columns], row)), table)
}

check_newdata <- function(newdata, fit) {
  is_outside <- function(name) {
    new <- column(newdata, name, "formula", "newdata")
    seen <- stats::na.omit(fit$study$data[[name]][fit$design$rows])
    is.numeric(new) && is.numeric(seen) && is.null(dim(new)) && length(seen) > 0 &&
      any(abs(new - mean(range(seen))) > 0.6 * diff(range(seen)), na.rm = TRUE)
  }
  outside <- Filter(is_outside, fit$study$recipe$columns)
  if (length(outside) > 0) {
    warn("extrapolation", sprintf(
      "`newdata` goes well beyond the values analysed in %s, so those rows are extrapolated.",
      and_list(code(outside))
    ))
  }
}

# Scores averaged over splits, with the table's own `estimate`. Where the data say nothing
# of a cell, `fixed` holds the end of the range that stands in for its score.
mean_scores <- function(engine, misspec, setting, population, stage) {
  settings <- engine$fit$settings
  parts <- lapply(engine$splits, function(split) {
    sets <- scenario_cells(misspec, split, setting)
    if (settings$estimator == "plugin" && is.null(sets[[1]]$support)) {
      sets[[1]]$weight[] <- 0
    }
    scored <- score_sets(sets, split, population$rows, settings)
    list(
      score = conditional_scores(scored, stage),
      estimate = summarise_scores(scored, sets, split, population)
    )
  })
  estimate <- combine_splits(lapply(parts, `[[`, "estimate"))
  unknown <- estimate$thin & !is.null(setting)
  settled <- settle_estimate(estimate, settings$outcome, "difference", unknown)
  list(
    score = sum_over(parts, `[[`, "score") / length(parts), estimate = settled,
    fixed = ifelse(rep(unknown, 2) | is.infinite(settled$mean), settled$mean, NA)
  )
}

# A rate given covariates divides by the time at risk given them, and not by everyone's.
conditional_scores <- function(scored, stage) {
  score <- scored$score
  for (j in seq_len(NROW(scored$time))) {
    time <- pmax(stage$smooth(scored$time[j, ]), 0.05)
    score[j, ] <- scored$mean[[j]] + (score[j, ] - scored$mean[[j]]) / time
  }
  score
}

conditional_bounds <- function(scored, contrasts, stage, fit, times) {
  estimate <- scored$estimate
  ends <- contrast_ends(contrasts, estimate)
  regress <- function(end) {
    fits <- Map(function(a, b, paired) {
      regress_end(scored, a, if (paired) b, stage, fit)
    }, end$a, end$b, !is.na(contrasts$b))
    lapply(c(mean = "mean", se = "se"), function(field) unlist(lapply(fits, `[[`, field)))
  }
  cells <- seq_along(estimate$thin)
  identified <- identical(scored$score[cells, ], scored$score[-cells, ]) && all(is.na(scored$fixed))
  lower <- regress(ends$lower)
  upper <- if (identified) lower else regress(ends$upper)
  # Two regressions can cross, and then each end takes the other's place.
  crossed <- lower$mean > upper$mean
  either <- function(field, a, b) ifelse(crossed, b[[field]], a[[field]])
  freedom <- lapply(contrast_freedom(estimate, contrasts), function(x) {
    rep(rep_len(x, nrow(contrasts)), each = times)
  })
  bounds <- with_interval(
    either("mean", lower, upper), either("mean", upper, lower), either("se", lower, upper),
    either("se", upper, lower), fit$settings$level, freedom
  )
  within_range(bounds, rep(is.na(contrasts$b), each = times), fit$settings$outcome$declared)
}

# One end of one contrast: score `a`, less score `b` if there is one.
regress_end <- function(scored, a, b, stage, fit) {
  sign <- c(1, -1)[seq_along(c(a, b))]
  fixed <- scored$fixed[c(a, b)]
  free <- is.na(fixed)
  average <- pair_se(scored$estimate, a, b %||% a, wb = length(b))
  fitted <- stage$regress(colSums(sign[free] * scored$score[c(a, b)[free], , drop = FALSE]), average)
  range <- fit$settings$outcome$ends
  feasible <- if (is.null(b)) range else c(-1, 1) * diff(range)
  fitted$mean <- fitted$mean + sum((sign * fixed)[!free])
  fitted$mean <- ifelse(is.finite(fitted$mean), clamp(fitted$mean, feasible), fitted$mean)
  fitted
}
