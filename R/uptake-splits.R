# A split with another outcome in place of its own, to be weighed and scored as any other.

with_outcome <- function(split, study, settings, models, recording, censoring = NULL) {
  split <- revise(
    split,
    study = study, settings = settings, recording = recording, censoring = censoring,
    events = outcome_events(study$y[split$design$rows], settings$measured$y), non_events = NULL,
    memo = new_memo()
  )
  revise(split, outcomes = with_observed(models, split, censoring))
}

# Who received the treatment.
receipt_split <- function(split) {
  remember(split, "receipt", {
    study <- receipt_study(split$study)
    recorded <- split$uptake_recorded
    with_outcome(
      split, study, receipt_settings(split$settings), list(y = split$uptake),
      recording = if (!is.null(recorded)) (!is.na(study$y[split$design$rows])) / recorded
    )
  })
}

# What a complier effect is divided by. A rate is per unit of time, so its divisor is the share of
# person-time that belongs to those who received the treatment.
divisor_split <- function(split) {
  time <- split$outcomes$time
  if (is.null(time)) {
    return(receipt_split(split))
  }
  remember(split, "time received", {
    settings <- split$settings
    settings$measured$y <- list(declared = c(0, Inf), ends = c(0, time$range[[2]]), binary = FALSE)
    models <- list(y = list(mean = split$uptake$mean * time$mean, revised = TRUE), time = time)
    study <- revise(split$study, y = split$study$received * split$study$time)
    with_outcome(split, study, settings, models, weighted(split$recording, receipt_known(split)))
  })
}

# The weight for a recorded receipt among those with a recorded outcome, or NULL if all have one.
# The two often go missing together, so it is scaled to average one among them in each arm.
receipt_known <- function(split) {
  known <- receipt_split(split)$recording
  if (!is.null(known)) {
    mass <- weighted(split$recording, split$sampling) %||% rep(1, length(known))
    by_arm <- function(x) stats::ave(x, split$t)
    known * by_arm(mass) / pmax(by_arm(mass * known), 1e-300)
  }
}

# The outcome less `effect` for those who received the treatment. Its cut-offs are read off the
# residuals of people at like risk, since its shape changes with the risk.
net_split <- function(split, effect) {
  rows <- split$design$rows
  outcome <- split$outcomes$y
  y <- outcome$y - effect * receipt_split(split)$outcomes$y$y
  ends <- outcome$range - rev(range(0, effect))
  mean <- outcome$mean - effect * split$uptake$mean
  residual <- y - mean[cbind(seq_along(y), own_column(split))]
  pooled <- risk_pools(split)
  pools <- lapply(pooled$drawn, \(drawn) sort(residual[drawn] - mean(residual[drawn])))
  own <- pooled$pool[cbind(seq_along(y), match(split$t, split$arms))]
  model <- c(outcome[intersect("slopes", names(outcome))], list(
    mean = mean, revised = TRUE, scale = rep(1, length(mean)),
    pool = c(pooled$pool, own)[seq_along(mean)],
    pools = list(start = offsets(lengths(pools)), value = unlist(pools))
  ))
  settings <- split$settings
  settings$measured$y <- list(declared = c(-Inf, Inf), ends = ends, binary = FALSE)
  censoring <- if (!is.null(split$censoring)) revise(split$censoring, y = y)
  study <- revise(split$study, y = replace(split$study$y, rows, y))
  net <- with_outcome(split, study, settings, list(y = model), split$recording, censoring)
  revise(net, events = split$events)
}
