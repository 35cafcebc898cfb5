# spill_power() beside the textbook's formulas, and with no effect to find.

planned_trial <- function(clusters, size, icc, outcome, coverage = NULL, fixed = FALSE, ...) {
  assignment <- if (is.null(coverage)) {
    spillbounds::assign_clusters("cluster")
  } else {
    spillbounds::assign_two_stage("cluster", coverage, fixed = fixed, arm = "arm")
  }
  list(outcome = outcome, clusters = clusters, size = size, icc = icc, assignment = assignment, ...)
}

planned_trials <- function() {
  flat <- function(t, share) 0.3
  list(
    "Cluster trial, risk" = planned_trial(40, 30, 0.05, \(t, share) 0.3 - 0.12 * t),
    "Cluster trial, mean" = planned_trial(80, 10, 0.1, \(t, share) 0.25 * t, sd = 1),
    "Two stages, coins, risk" = planned_trial(
      60, 30, 0.02, \(t, share) 0.35 - 0.06 * t - 0.15 * share, c(0.3, 0.7)
    ),
    "Two stages, fixed numbers, mean" = planned_trial(
      60, 20, 0.1, \(t, share) 0.15 * t + 0.4 * share, c(0.25, 0.75), fixed = TRUE, sd = 1
    ),
    "No effect, cluster trial" = planned_trial(20, 30, 0.05, flat),
    "No effect, two stages" = planned_trial(30, 20, 0.05, flat, c(0.3, 0.7)),
    "No effect, two stages, levels of exposure" = planned_trial(
      40, 30, 0.02, flat, c(0.3, 0.7), misspec = spillbounds::misspec_all(cutoff = 0.1)
    )
  )
}

# The variance of an effect when the arms have `low` and `high` clusters. The mean of m people in
# a cluster has the design effect 1 + (m - 1) icc.
textbook_variance <- function(trial, effect, low, high) {
  coverage <- if (is.null(trial$assignment$coverage)) c(0, 1) else trial$assignment$coverage
  group <- function(arm, t = NULL) {
    a <- coverage[[arm]]
    share <- if (is.null(t)) 1 else dbinom(t, 1, a)
    p <- weighted.mean(trial$outcome(0:1, a) + c(0, 0), if (is.null(t)) c(1 - a, a) else 0:1 == t)
    variance <- if (is.null(trial$sd)) p * (1 - p) else trial$sd^2
    list(shared = variance * trial$icc, own = variance * (1 - trial$icc) / (share * trial$size))
  }
  between <- function(first, second) sum(unlist(first)) / low + sum(unlist(second)) / high
  switch(effect,
    direct = (group(1, 0)$own + group(1, 1)$own) / low,
    spillover = between(group(1, 0), group(2, 0)),
    total = between(group(1, 0), group(2, 1)),
    overall = between(group(1), group(2))
  )
}

# `normal` takes equal arms and a known variance. `student` takes the arms as they are drawn, and
# a t test.
textbook_power <- function(trial, effect, truth) {
  clusters <- trial$clusters
  shift <- function(low) abs(truth) / sqrt(textbook_variance(trial, effect, low, clusters - low))
  low <- 2:(clusters - 2)
  df <- if (effect == "direct") low - 1 else clusters - 2
  t_test <- pf(qf(0.95, 1, df), 1, df, shift(low)^2, lower.tail = FALSE)
  data.frame(
    normal = pchisq(qchisq(0.95, 1), 1, shift(clusters / 2)^2, lower.tail = FALSE),
    student = sum(dbinom(low, clusters, 0.5) * t_test)
  )
}

study_power <- function() {
  trials <- planned_trials()
  runs <- as.integer(option("runs", 400))
  workers <- as.integer(option("workers", 2))
  if (workers > 1) {
    old <- future::plan(future::multisession, workers = workers)
    on.exit(future::plan(old))
  }
  do.call(rbind, lapply(grep(option("designs", ""), names(trials)), function(i) {
    trial <- trials[[i]]
    rows <- as.data.frame(do.call(spillbounds::spill_power, c(trial, runs = runs, seed = i)))
    textbook <- do.call(rbind, Map(textbook_power, list(trial), rows$effect, rows$truth))
    columns <- c("clusters", "effect", "truth", "power", "power.bounds", "power.se", "covered")
    cbind(design = names(trials)[[i]], runs, rows[c(columns, "missed")], textbook, row.names = NULL)
  }))
}
