# The scores of the untreated, the treated and everyone under a policy, in the form of
# score_sets(). `centre` leaves out the part that the study cannot reach.
policy_scores <- function(split, coverage, settings) {
  world <- split$world
  policy <- policy_law(world$law, world, coverage)
  under_policy <- other_world(world, law = policy$law, propensity = policy$propensity)
  arms <- lapply(0:1, function(arm) policy_weights(split, under_policy, arm))
  across <- function(field) do.call(cbind, lapply(arms, `[[`, field))
  cells <- list(
    weight = across("weight"), support = across("support"), size = c(1, 1), own = 0L
  )
  treated <- policy$propensity[world$design$rows]
  rows <- seq_along(treated)
  members <- cells$weight > 0.1
  parts <- lapply(split$outcomes, function(outcome) {
    model <- policy_outcome(outcome, split, cells, across("share"))
    scored <- score_outcome(model, cells, split, rows)
    everyone <- function(j) (1 - treated) * scored$score[j, ] + treated * scored$score[j + 1, ]
    score <- rbind(scored$score[1:2, ], everyone(1), scored$score[3:4, ], everyone(3))
    list(
      score = score, mean = rowMeans(score), drift = numeric(6), range_used = 0,
      noise = scored$noise
    )
  })
  extra <- pmax(
    c(across("least_noise")) - parts$y$noise[1:2],
    few_events_variance(cells, members, split, rows, settings$measured$y)
  )
  mix <- c(1 - mean(treated), mean(treated))
  parts$y$extra <- rep(c(extra, sum(mix^2 * extra)), 2)
  mixed <- function(x) cbind(x, (1 - treated) * x[, 1] + treated * x[, 2])
  unreached <- 1 - colMeans(mixed(cells$support))
  centre <- Map(function(part, described) {
    (part$mean[1:3] - unreached * described$ends[[1]]) / pmax(1 - unreached, 1e-12)
  }, parts, settings$measured)
  thin <- colSums(members) < smallest_cell
  c(
    if (is.null(parts$time)) parts$y else as_rate(parts, settings$measured),
    list(
      centre = centre$y / (centre$time %||% 1), range_share = unreached,
      thin = c(thin, any(thin & mix > 0)), weight = mixed(cells$weight)
    )
  )
}

# w = f(K) under the policy over P(T, K), with the second floored as in the core model.
policy_weights <- function(split, under_policy, arm) {
  world <- split$world
  sample <- split$sample
  study <- rep_len(world_counts(world), 2)[[arm + 1]]
  policy <- rep_len(world_counts(under_policy), 2)[[arm + 1]]
  nodes <- length(sample$t)
  chance <- pmax(arm_chance(sample, arm), sample$clip)
  noise <- sample$noise()[sample$arms == arm]
  variance <- Reduce(`+`, noise) / length(noise) / chance
  kind <- seq_len(nodes)
  if (!is.null(study$row) && !is.null(policy$row)) {
    kind <- combination(study$row, study$own %||% 0, policy$row, policy$own %||% 0)
  }
  first <- which(!duplicated(kind))
  mass <- tabulate(kind) + 0
  variance <- group_sums(variance, kind)[1, ]
  at_floor <- function(floor, kinds = seq_along(first)) {
    .Call(
      C_policy, counts_of(study, first[kinds]), counts_of(policy, first[kinds]), mass[kinds],
      variance[kinds], floor, world$threads
    )
  }
  # Any floor is valid, so where nodes are many and all differ, a sample of them chooses it.
  some <- if (length(first) == nodes) evenly_spaced(first, 10000) else seq_along(first)
  bins <- at_floor(0, some)$bins * (nodes / sum(mass[some]))
  best <- shortest_floor(bins, nodes, sample$range, 5 / min(sample$units, nodes * mean(chance)))
  kept <- at_floor(best$floor)
  ratio <- exp(own_count_logs(world)[[arm + 1]] - own_count_logs(under_policy)[[arm + 1]])
  weight <- arm_weight(sample, arm) / chance / pmax(replace(ratio, is.nan(ratio), Inf), best$floor)
  support <- kept$support[kind]
  list(
    weight = weight * if (sum(weight) > 0) sum(support) / sum(weight) else 0, support = support,
    share = kept$share[kind] / pmax(support, 1e-300), least_noise = best$variance
  )
}

# The log chance of each node's own count, for each arm.
own_count_logs <- function(world) {
  rlang::env_cache(world, "own_count", {
    count <- as.integer(world$design$treated)
    most <- max(count)
    levels <- list(
      count = 1L, start = 0:(most + 1L), from = 0:most, to = 0:most, level = integer(most + 1),
      row = count
    )
    logs <- function(counts) .Call(C_level_probabilities, counts, levels, world$threads)[, 1]
    rep_len(lapply(world_counts(world), logs), 2)
  })
}

# An outcome model only lowers the variance here. It is the arm's mean prediction, plus a line
# in the share that is taken from the outcome and put back at the policy's expected `share`.
policy_outcome <- function(outcome, split, cells, share) {
  design <- split$world$design
  own <- design$treated / design$size
  arms <- split$sample$arms
  mean <- matrix(0, length(own), 2)
  y <- outcome$y
  for (arm in 0:1) {
    open <- arms == arm & (!design$closed | all(design$closed[arms == arm]))
    base <- rowMeans(outcome$mean[, which(open), drop = FALSE])
    weight <- cells$weight[, arm + 1]
    gap <- own - share[, arm + 1]
    centred <- gap - sum(weight * gap) / sum(weight)
    slope <- sum(weight * centred * (outcome$y - base)) / sum(weight * centred^2)
    usable <- is.finite(slope) && sum(weight * centred^2) > 1e-8 * sum(weight)
    y <- y - (split$sample$t == arm) * gap * if (usable) slope else 0
    mean[, arm + 1] <- base
  }
  list(y = y, mean = mean, range = outcome$range)
}
