# A confounder that a whole neighbourhood shares compounds over the neighbours, so a small one
# amounts to a large `gamma`. For each `gamma`, this is the factor on the odds of treatment of a
# node and of all its neighbours, up or down, at which the odds of no working cell move by more
# than `gamma`, for nine nodes in ten. It is NA where the law of the exposure does not follow from
# the propensities: under a known assignment, or for a weighted or observed exposure.
shared_shift <- function(fit, gamma) {
  fit <- open_fit(fit)
  if (!is_kind(fit$design$exposure, "counted") || !is.null(fit$study$assignment)) {
    return(rep(NA_real_, length(gamma)))
  }
  mechanisms <- remember(fit$context, "sampled mechanisms", sampled_mechanisms(fit, 1000))
  weight <- unlist(lapply(mechanisms, function(mechanism) {
    rows <- mechanism$design$rows
    mechanism$study[["sampling"]][rows] %||% rep(1, length(rows))
  }))
  moved <- function(shift) nine_in_ten(unlist(lapply(mechanisms, most_moved, shift)), weight)
  vapply(log(gamma), function(goal) {
    if (!is.finite(goal) || goal == 0) {
      return(exp(goal))
    }
    exp(reach_one(\(shift) moved(shift) / goal, start = min(goal / 2, 10), most = 20))
  }, 0)
}

# The fit's mechanisms, for about so `many` of its nodes in all.
sampled_mechanisms <- function(fit, many) {
  splits <- whole_splits(fit)
  share <- many / sum(vapply(splits, \(split) length(split$t), 0))
  lapply(splits, function(split) {
    some <- evenly_spaced(seq_along(split$t), ceiling(share * length(split$t)))
    vary_mechanism(split$mechanism, design = take_nodes(split$design, some))
  })
}

# For each node, how far the log-odds of any open cell move when `shift` is added to everyone's
# log-odds of treatment, or taken from them. A cell that it cannot have does not move.
most_moved <- function(mechanism, shift) {
  before <- cell_log_odds(mechanism)
  gaps <- do.call(cbind, lapply(exp(c(-shift, shift)), function(factor) {
    times <- function(p) if (!is.null(p)) factor * p / (factor * p + (1 - p))
    shifted <- vary_mechanism(
      mechanism, propensity = times(mechanism$propensity), own = times(mechanism[["own"]])
    )
    gap <- replace(abs(cell_log_odds(shifted) - before), !is.finite(before), 0)
    gap[, !mechanism$design$closed, drop = FALSE]
  }))
  gaps[cbind(seq_len(nrow(gaps)), max.col(gaps, "first"))]
}

# To stand beside each `gamma` that is given for an effect of exposure. NA where there is no shift.
shift_words <- function(fit, gamma) {
  shift <- shared_shift(fit, gamma)
  words <- "a cause that neighbours share needs only %s-fold on each one's odds of treatment"
  ifelse(is.finite(shift) & shift > 1, sprintf(words, fold_number(shift)), NA)
}
