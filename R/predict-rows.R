# The second stage: conditional bounds at the rows of `newdata`.
predict_rows <- function(part, misspec, newdata, wanted) {
  recipe <- part$study$recipe
  newdata <- if (is.null(newdata)) {
    take_rows(part$study$data, part$design$rows[!is.na(part$study$y[part$design$rows])])
  } else {
    plain_table(newdata, "newdata")
  }
  newdata <- read_newdata(newdata, part)
  contrasts <- contrasts_of(part$design)
  keep <- which(contrasts$estimand %in% wanted)
  check_limit(
    nrow(newdata) * length(keep) * length(misspec$strength), "predictions",
    "The number of rows to return", "Ask for fewer rows, `estimand`s or `strength`s."
  )
  contrasts <- contrasts[keep, ]
  rows <- pooled_predictions(part, contrasts, nrow(newdata), function(part) {
    predict_scenarios(part, misspec, newdata, contrasts)
  })
  table <- assemble_table(
    envelopes(rows), contrasts, misspec$strength, part$estimates[[1]], nrow(newdata)
  )
  table <- cbind(take_rows(contrasts, table$contrast), table, n = recorded_count(part))
  table <- table[tidy_columns]
  row <- rep_len(rep(seq_len(nrow(newdata)), each = length(misspec$strength)), nrow(table))
  label_rows(c(list(.row = row), take_rows(newdata[recipe$columns], row)), table)
}

predict_scenarios <- function(part, misspec, newdata, contrasts) {
  new <- own_features(covariate_frame(part$study$recipe, newdata))
  stages <- list(memo = new_memo())
  planned <- planned_scenarios(misspec, part$design)
  for_scenarios(misspec, planned, part$design, function(misspec, setting) {
    population <- scenario_population(part$context, misspec, setting)
    stage <- remember(stages, population$key, second_stage(part, new, population))
    targets <- mean_scores(part$context, misspec, setting, population, stage)
    # Which target is the outermost can differ from row to row.
    pairs <- expand.grid(a = seq_along(targets), b = seq_along(targets))
    each <- Map(function(a, b) {
      conditional_bounds(targets[c(a, b)], contrasts, stage, part, nrow(newdata))
    }, pairs$a, pairs$b)
    Reduce(envelope, each)
  })
}

read_newdata <- function(newdata, part) {
  for (name in part$study$recipe$columns) {
    new <- column(newdata, name, "formula", "newdata")
    newdata[[name]] <- quantity_like(new, part$study$data[[name]], name)
  }
  is_outside <- function(name) {
    new <- read_quantity(newdata[[name]], name)
    seen <- stats::na.omit(read_quantity(part$study$data[[name]], name)[part$design$rows])
    is.numeric(new) && is.numeric(seen) && is.null(dim(new)) && length(seen) > 0 &&
      any(abs(new - mean(range(seen))) > 0.6 * diff(range(seen)), na.rm = TRUE)
  }
  outside <- Filter(is_outside, part$study$recipe$columns)
  if (length(outside) > 0) {
    warn("extrapolation", sprintf(
      "`newdata` goes well beyond the values analysed in %s, so those rows are extrapolated.",
      and_list(code(outside))
    ))
  }
  newdata
}

# For each of a scenario's targets, the scores averaged over splits, with their own
# `estimate`. Where the data say nothing of a cell, `fixed` holds the end of the range that
# stands in for its score.
mean_scores <- function(context, misspec, setting, population, stage) {
  by_split <- lapply(splits_of(context), function(split) {
    lapply(scenario_targets(misspec, split, setting), function(target) {
      if (uses_plugin(target, split)) {
        target <- revise(target, weight = 0 * target$weight)
      }
      scores <- score(target, split, apart = TRUE)
      list(score = conditional_scores(scores, stage), estimate = average(scores, population))
    })
  })
  lapply(do.call(Map, c(list(list), by_split)), function(parts) {
    estimate <- combine_splits(lapply(parts, `[[`, "estimate"))
    unknown <- estimate$thin & !is.null(setting)
    settled <- settle_estimate(estimate, context$settings$outcome, "difference", unknown)
    list(
      score = mean_of(parts, "score"), estimate = settled,
      fixed = ifelse(rep(unknown, 2) | is.infinite(settled$mean), settled$mean, NA)
    )
  })
}

# A rate given covariates divides by the time at risk given them, and not by everyone's.
conditional_scores <- function(scores, stage) {
  score <- scores$score
  for (j in seq_len(NROW(scores$time))) {
    time <- pmax(stage$smooth(scores$time[j, ]), 0.05)
    score[j, ] <- scores$mean[[j]] + (score[j, ] - scores$mean[[j]]) / time
  }
  both_ends(revise(scores, score = score))
}

# A contrast's first cell comes from the first of `targets`, and its second from the second.
conditional_bounds <- function(targets, contrasts, stage, part, times) {
  estimate <- targets[[1]]$estimate
  ends <- contrast_ends(contrasts, estimate)
  regress <- function(end) {
    fits <- Map(function(a, b, paired) {
      regress_end(targets, a, if (paired) b, stage, part)
    }, end$a, end$b, !is.na(contrasts$b))
    lapply(c(mean = "mean", se = "se"), function(field) unlist(lapply(fits, `[[`, field)))
  }
  cells <- seq_along(estimate$thin)
  identified <- all(vapply(targets, function(target) {
    identical(target$score[cells, ], target$score[-cells, ]) && all(is.na(target$fixed))
  }, TRUE))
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
    either("se", upper, lower), part$settings$level, freedom
  )
  within_range(bounds, rep(is.na(contrasts$b), each = times), part$settings$outcome$declared)
}

# One end of one contrast: score `a`, less score `b` if there is one.
regress_end <- function(targets, a, b, stage, part) {
  sign <- c(1, -1)[seq_along(c(a, b))]
  fixed <- c(targets[[1]]$fixed[a], targets[[2]]$fixed[b])
  free <- is.na(fixed)
  scores <- rbind(targets[[1]]$score[a, ], targets[[2]]$score[b, ])
  average <- std_error(targets[[1]]$estimate, a, b %||% a, wb = length(b))
  fitted <- stage$regress(colSums(sign[free] * scores[free, , drop = FALSE]), average)
  range <- part$settings$outcome$ends
  feasible <- if (is.null(b)) range else c(-1, 1) * diff(range)
  fitted$mean <- fitted$mean + sum((sign * fixed)[!free])
  fitted$mean <- ifelse(is.finite(fitted$mean), clamp(fitted$mean, feasible), fitted$mean)
  fitted
}
