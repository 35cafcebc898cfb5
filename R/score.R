# An engine turns a fit's nuisances into bounds, at any strength, with no learner.
new_engine <- function(fit) {
  threads <- fit$settings$threads
  graph <- variance_graph(fit$study, fit$settings, threads)
  list(
    fit = fit, threads = threads, graph = graph,
    splits = lapply(fit$nuisances, new_split, fit, threads),
    everyone = new_population(graph, fit, seq_along(fit$design$rows))
  )
}

new_split <- function(nuisance, fit, threads) {
  study <- fit$study
  design <- fit$design
  weights <- cell_weights(
    study, design, nuisance$propensity, nuisance$law$probability, fit$settings$clip
  )
  split <- list(
    world = new_world(study, design, nuisance$law, nuisance$propensity, threads),
    y = study$y[design$rows], weight = weights$weight, members = weights$members,
    outcome = complete_outcome(nuisance$outcome, fit$settings$outcome$ends),
    influence = numeric(length(study$t))
  )
  if (design$exposure$continuous) {
    split$slope_noise <- slope_noise(split, design, study$t[design$rows])
  }
  if (is.null(study$propensity) && design$exposure$counted) {
    split[c("nudged", "influence")] <- nudge_world(split$world)
  }
  split
}

# A kernel's weights lean toward common exposures, and the outcome model's slope carries
# the estimate the rest of the way to z. The score is not orthogonal to that slope, so
# each node's least-squares influence on it joins the variance: cells by nodes.
slope_noise <- function(split, design, t) {
  residual <- split$y - split$outcome$mean[, ncol(split$outcome$mean)]
  cells <- cell_table(design$z)
  do.call(rbind, Map(function(cell, arm, z) {
    weight <- split$weight[, cell]
    spread <- (t == arm) * (design$value - mean(design$value[t == arm]))
    noise <- mean(weight * (z - design$value)) * spread * residual / mean(spread^2)
    replace(noise, !is.finite(noise), 0)
  }, seq_len(nrow(cells)), cells$t, cells$z))
}

# The limits depend on estimated propensities, and the scores are not orthogonal
# to that. Errors that vary with covariates average out over neighbours; what
# does not is the error in the overall level and in its trend with degree. So the
# propensities are nudged along that direction, by `nudge_size` standard errors,
# and the bound's response joins the variance through each node's `influence`.
nudge_size <- 0.01

nudge_world <- function(world) {
  study <- world$study
  p <- world$propensity
  information <- p * (1 - p)
  named_by <- tabulate(balls(study$graph, world$design$rows, 1, 1L)$node + 1L, length(p))
  degree <- cbind(1, log1p(row_sizes(study$graph)))
  direction <- stats::lm.wfit(degree, named_by, information)$fitted.values
  direction <- direction / sqrt(sum(direction^2 * information))
  law <- world$law
  law$probability <- NULL
  nudged <- stats::plogis(stats::qlogis(p) + nudge_size * direction)
  list(new_world(study, world$design, law, nudged, world$threads), direction * (study$t - p))
}

# The scores of the nodes in `rows` under one scenario. A NULL setting means
# that the mapping is right.
score_split <- function(split, fit, misspec, setting, rows) {
  if (is.null(setting)) {
    return(score_limits(split, rows))
  }
  if (is_sweep(misspec)) {
    return(score_remapped(split, fit, remap_exposure(misspec, split$world, setting), rows))
  }
  limits <- ratio_limits(misspec, split$world, setting)
  moves <- misspec$uses_law && !is.null(split$nudged)
  score_limits(split, rows, limits, if (moves) ratio_limits(misspec, split$nudged, setting))
}

score_limits <- function(split, rows, limits = NULL, nudged = NULL) {
  limits <- limits %||% rlang::rep_named(c("lower", "upper"), list(rep(1, length(split$y))))
  result <- .Call(
    C_scores, split$y, split$weight, split$outcome, limits, nudged %||% limits, rows - 1L,
    split$world$threads
  )
  total <- matrix(result$total[-length(result$total)], ncol = 3)
  list(
    score = result$score, orthogonal = total[, 1] / length(rows),
    plugin = total[, 2] / length(rows), drift = total[, 3] / nudge_size,
    range_used = result$total[[length(result$total)]], limits = limits, members = split$members,
    weight = split$weight
  )
}

# The outcome model belongs to the working mapping, so only the weights can move the
# estimate to another. Hence there is no plug-in, and what a floored weight leaves
# uncorrected may lie anywhere in the outcome's range.
score_remapped <- function(split, fit, other, rows) {
  weights <- cell_weights(
    fit$study, fit$design, split$world$propensity, other$probability, fit$settings$clip, other$value
  )
  split[c("weight", "members")] <- weights[c("weight", "members")]
  cells <- seq_along(split$weight)
  for (field in intersect(c("mean", "scale", "pool"), names(split$outcome))) {
    split$outcome[[field]] <- split$outcome[[field]][cells]
  }
  scored <- score_limits(split, rows)
  unknown <- t(1 - weights$support[rows, , drop = FALSE])
  mean <- t(matrix(split$outcome$mean, length(split$y))[rows, , drop = FALSE])
  ends <- split$outcome$range
  scored$score <- scored$score + rbind(unknown * (ends[[1]] - mean), unknown * (ends[[2]] - mean))
  scored$orthogonal <- scored$plugin <- rowMeans(scored$score)
  scored$range_used <- sum(colSums(unknown) > 0)
  scored
}
