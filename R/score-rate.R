# A rate is mean events over mean person-time. If follow-up differs by cell and covariates, cells
# would average different people's rates, so each is first given the study's own mix of time.

# The outcomes, each with the `factor` E[time | x] / E[time | cell, x] and the `slope` by which it
# moves with the time at risk. NULL unless there is a time that varies. A fit that was saved without
# `same_mix` keeps the rates that it reported.
with_same_mix <- function(outcomes, target, split) {
  time <- outcomes$time
  if (is.null(time) || !isTRUE(split$settings$measured$time[["same_mix"]])) {
    return(NULL)
  }
  cells <- seq_along(target$count)
  usual <- usual_time(split)
  # A model can predict next to no time, and mix_error() makes up for a factor that is too tame.
  least <- mean(usual) / 10
  expected <- pmax(time$mean[, cells, drop = FALSE], least)
  factor <- pmax(usual, least) / expected
  mixed <- list(
    y = c(outcomes$y, list(factor = factor, slope = outcomes$y$mean[, cells] / expected)),
    time = c(time, list(factor = factor, slope = 1))
  )
  own_models <- target$plugin || target$at_observed
  if (own_models || !is_revised(split)) mixed else centre_rates(mixed, target, split)
}

# The models were learned in the working cells. In a core, or under a policy, both the time and the
# rate differ from those, and the product of the two errors would be a bias. So each cell's time is
# scaled, and its rate shifted, to fit those whom the target weights.
centre_rates <- function(mixed, target, split) {
  events <- mixed$y
  time <- mixed$time
  cells <- seq_along(target$count)
  weight <- weighted(target$weight * time$factor, split$sampling)
  at_risk <- weight * split$outcomes$time$y
  total <- colSums(at_risk)
  scale <- total / colSums(weight * time$mean[, cells])
  shift <- colSums(weight * split$outcomes$y$y - at_risk * events$slope) / total
  known <- is.finite(scale) & scale > 0 & total > 0
  scale <- rep(replace(scale, !known, 1), each = nrow(weight))
  shift <- rep(replace(shift, !known, 0), each = nrow(weight))
  time$mean[, cells] <- scale * time$mean[, cells]
  events$mean[, cells] <- scale * events$mean[, cells] + shift * time$mean[, cells]
  events$slope <- events$slope + shift
  events$factor <- time$factor <- time$factor / scale
  list(y = events, time = time)
}

# E[time | x]: the cells' predictions, mixed as each node's arms and each arm's levels occur.
usual_time <- function(split) {
  remember(split, "usual time", {
    count <- colSums(weighted(working_target(split)$members, split$sampling)) + 1e-9
    share <- count / stats::ave(count, split$arms, FUN = sum)
    mean <- split$outcomes$time$mean[, seq_along(count)]
    sum_over(0:1, \(arm) arm_chance(split, arm) * drop(mean %*% (share * (split$arms == arm))))
  })
}

# The factor is estimated, and its error moves a rate at first order. This is the time, as nodes by
# cells, that its numerator missed less that which its denominator did. Added at each node's own
# rate, it makes the score orthogonal, so that a wrong model of time is forgiven by a right rate.
mix_error <- function(time, target, split) {
  seen <- split$outcomes$time$y
  expected <- time$mean[, if (target$at_observed) ncol(time$mean) else seq_along(target$count)]
  support <- if (target$bounded) target$support else 1
  support * weighted(seen - usual_time(split), split$recording) -
    target$weight * time$factor * (seen - expected)
}

# Adds a `term` of nodes by cells to both bounds of each cell.
add_to_scores <- function(scores, term, sampling, plugin) {
  term <- t(term)
  revise(
    scores,
    score = scores$score + term[rep_len(seq_len(nrow(term)), nrow(scores$score)), , drop = FALSE],
    mean = scores$mean + if (plugin) 0 else row_means(term, sampling)
  )
}

# A rate's upper bound is the events' upper end over the time's lower end, which under limits are
# those of one reweighting. Its score is the ratio's linear part, so that what follows treats it as
# any other mean.
as_rate <- function(events, time, outcomes, sampling) {
  opposite <- c(matrix(seq_along(events$mean), ncol = 2)[, 2:1])
  rows <- seq_len(nrow(events$score))
  at_risk <- both_ends(time)[opposite[rows], , drop = FALSE]
  mean_time <- clamp(time$mean[opposite], outcomes$time$range)
  rate <- rate_ends(events$mean, time$mean, outcomes)
  centred <- function(score) score - row_means(score, sampling)
  revise(
    events,
    score = rate[rows] + (centred(events$score) - rate[rows] * centred(at_risk)) / mean_time[rows],
    mean = rate, gradient = (events$gradient - rate * time$gradient[opposite]) / mean_time,
    influence = events$influence %||% time$influence, unseen = events$unseen / mean_time^2,
    time = at_risk / mean_time[rows], nodes = pmax(events$nodes, time$nodes),
    cells = revise(events$cells, centre = events$cells$centre / time$cells$centre)
  )
}

# Each argument, like the value, has every cell's lower end and then its upper.
rate_ends <- function(events, time, outcomes) {
  clamp(events, outcomes$y$range) / clamp(c(matrix(time, ncol = 2)[, 2:1]), outcomes$time$range)
}
