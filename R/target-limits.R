# Targets that keep the working cells, and limit how far their outcomes may be reweighted.

limited_target <- function(misspec, split, setting, bounded = FALSE, adjust = identity) {
  perturbation <- if (misspec$uses_law) perturb_propensities(split)
  release_memory(length(split$t), full = length(split$t) >= 5e6)
  limits <- ratio_limits(misspec, split$mechanism, setting)
  perturbed <- if (!is.null(perturbation)) {
    moved <- ratio_limits(misspec, perturbation$mechanism, setting)
    adjust(Map(function(all, some) `[<-`(all, perturbation$rows, , some), limits, moved))
  }
  revise(working_target(split, bounded), limits = adjust(limits), perturbed_limits = perturbed)
}

limited_targets <- function(misspec, split, setting) {
  list(limited_target(misspec, split, setting))
}

# Lets something unmeasured multiply the odds of being in each cell by up to `gamma`, either way:
# the marginal sensitivity model. `chance` is each node's of each cell, before any floor, and a
# smaller one only widens the bounds. `perturbed` is the same under perturb_propensities().
confound <- function(target, chance, gamma, perturbed = NULL) {
  cells <- ncol(target$weight)
  widen <- function(limits, chance) {
    odds <- .Call(C_ratio_odds, matrix(pmin(chance, 1), nrow(target$weight), cells), gamma)
    if (is.null(limits)) odds else Map(\(a, b) a * each_cell(b, cells), odds, limits[names(odds)])
  }
  moves <- !is.null(perturbed) || !is.null(target$perturbed_limits)
  revise(
    target,
    limits = widen(target$limits, chance),
    perturbed_limits = if (moves) {
      widen(target$perturbed_limits %||% target$limits, perturbed %||% chance)
    }
  )
}

# The paper's formula for weights lets b- be 0, and then only a known range bounds the mean.
interval_targets <- function(misspec, split, setting) {
  target <- limited_target(misspec, split, setting)
  list(revise(target, unbounded = target$limits$lower == 0))
}

# Trimming is a guarantee, so it leaves nothing to the outcome model where a weight is floored.
trimmed_targets <- function(misspec, split, setting) {
  adjust <- if (isTRUE(misspec$beyond_count)) \(limits) among_recorded(limits, split) else identity
  list(limited_target(misspec, split, setting, bounded = TRUE, adjust))
}

# The weights for missing outcomes see only the working count. If the true exposure is not a
# function of that, all who dropped out may have been classified correctly.
among_recorded <- function(limits, split) {
  known <- weighted(split$recording, split$censoring$weight)
  if (is.null(known)) {
    return(limits)
  }
  working <- working_target(split)
  limits <- lapply(limits, each_cell, length(split$arms))
  for (cell in which(working$count > 0)) {
    most <- max(stats::quantile(known[working$members[, cell]], 0.9, names = FALSE), 1)
    limits$lower[, cell] <- pmax(1 - (1 - limits$lower[, cell]) * most, 0)
  }
  limits
}

# For the same reason, such weights need not average one in a cell that depends on more than the
# count, however right the law is. So the law is judged by everyone's weights, recorded or not.
weigh_beyond_count <- function(misspec, split, weigh) {
  target <- weigh(split)
  if (is.null(split$recording) || !isTRUE(misspec$beyond_count)) {
    return(target)
  }
  revise(target, mean_weight = weigh(revise(split, recording = NULL))$mean_weight)
}

# A ratio from the law can allow for far less than the misclassification that trimming sees.
ratio_targets <- function(misspec, split, setting) {
  target <- limited_target(misspec, split, setting)
  if ("trim" %in% traits_of(misspec)$rivals(split$design)) {
    # If the true exposure is a function of the count, b- is already the chance of agreeing.
    trim <- with_model(misspec, "trim")
    agree <- if (isTRUE(misspec$beyond_count)) ratio_limits(trim, split$mechanism, setting)
    misclassified <- 1 - (agree %||% target$limits)$lower
    allowed <- (1 - target$limits$lower) * (target$limits$upper > 1)
    collapsed <- each_cell(allowed < misclassified / 10, length(split$arms))
    target <- revise(target, collapsed = rowSums(collapsed[, !target$closed, drop = FALSE]) > 0)
  }
  list(target)
}

# The limits depend on estimated propensities, and the scores are not orthogonal to that. Errors
# that vary with covariates average out over neighbours; what does not is the error in the overall
# level and in its trend with degree. So the propensities are moved along that direction, by a
# `step` of standard errors, for a sample of `rows`. That gives the bound's derivative, and the
# delta method adds it to the variance, times each node's `influence` on the estimated level.
perturb_propensities <- function(split) {
  study <- split$study
  design <- split$design
  if (!is.null(study$propensity) || !is_kind(design$exposure, "counted") || all(design$size == 0)) {
    return(NULL)
  }
  remember(split, "perturbation", {
    p <- split$mechanism$propensity
    tied <- tabulate(tied_members(study), length(p))
    information <- tied * p * (1 - p)
    named_by <- times_named(balls(study$graph, design$rows, 1, 1L), length(p))
    degree <- cbind(1, log1p(row_sizes(study$graph)))
    release_memory(length(p), full = FALSE)
    direction <- stats::lm.wfit(degree, named_by, information)$fitted.values
    release_memory(length(p), full = FALSE)
    direction <- direction / sqrt(sum(direction^2 * information))
    # A law over clusters pools close propensities, so would not feel a small step.
    step <- if (is.null(split$mechanism$law$block)) 0.01 else 1
    rows <- evenly_spaced(seq_along(design$rows), 2000)
    moved <- vary_mechanism(split$mechanism, design = take_nodes(design, rows))
    list(
      mechanism = revise(moved, propensity = stats::plogis(stats::qlogis(p) + step * direction)),
      rows = rows, step = step * length(rows) / length(design$rows),
      influence = tied * direction * (study$t - p)
    )
  })
}
