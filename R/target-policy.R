# The untreated, the treated and everyone, when neighbours follow a policy that treats the share
# `coverage`. With f the law of the count K under the policy, w = 1{T = t} f(K) / P(T = t, K).
policy_target <- function(split, coverage) {
  mechanism <- split$mechanism
  policy <- policy_law(mechanism$law, mechanism, coverage)
  arms <- Map(floor_policy, list(split), 0:1, by_arm(mechanism), by_arm(policy))
  across <- function(field) do.call(cbind, lapply(arms, `[[`, field))
  ratio <- exp(observed_count_logs(mechanism) - observed_count_logs(policy))
  ratio <- pmin(pmax(ratio, rep(across("floor"), each = nrow(ratio))), 1e300, na.rm = TRUE)
  target <- weigh(
    new_membership(rep(TRUE, nrow(ratio)), ratio, support = across("support")), split,
    list(arm = split$settings$clip, level = 0, cell = c(1e-300, 1e-300)), bounded = TRUE
  )
  members <- target$weight > 0.1
  revise(
    target,
    members = members, count = colSums(members), closed = FALSE,
    least_variance = c(across("variance")), mixture = policy$propensity[split$design$rows],
    outcomes = lapply(arm_outcomes(split), less_trend, split, target$weight, across("share"))
  )
}

# Floors the ratio of a count's chance in the study to its chance under the policy, as a core's
# chance is floored. Gives the `floor` and its `variance`, and each node's `support` and expected
# `share` of treated neighbours within it.
floor_policy <- function(split, arm, observed, policy) {
  nodes <- length(split$t)
  chance <- pmax(arm_chance(split, arm), split$settings$clip)
  noise <- expected_noise(split)[split$arms == arm]
  # Nodes whose two laws are the same are computed once.
  kind <- seq_len(nodes)
  if (!is.null(observed$row) && !is.null(policy$row)) {
    kind <- combination(observed$row, observed$own %||% 0, policy$row, policy$own %||% 0)
  }
  first <- which(!duplicated(kind))
  mass <- tabulate(kind) + 0
  variance <- group_sums(Reduce(`+`, noise) / length(noise) / chance, kind)[1, ]
  at_floor <- function(floor, kinds = seq_along(first)) {
    .Call(
      C_policy, counts_of(observed, first[kinds]), counts_of(policy, first[kinds]), mass[kinds],
      variance[kinds], floor, split$settings$threads
    )
  }
  # Any floor is valid, so where nodes are many and all differ, a sample of them chooses it.
  some <- if (length(first) == nodes) evenly_spaced(first, 10000) else seq_along(first)
  bins <- at_floor(0, some)$bins * (nodes / sum(mass[some]))
  best <- shortest_floor(bins, nodes, outcome_span(split), 5 / min(split$units, sum(chance)))
  kept <- at_floor(best$floor)
  support <- kept$support[kind]
  c(best, list(support = support, share = kept$share[kind] / pmax(support, 1e-300)))
}

# The log chance of the count that each node had, with a column for each arm.
observed_count_logs <- function(mechanism) {
  remember(mechanism, "observed count", {
    count <- as.integer(mechanism$design$treated)
    most <- max(count)
    levels <- list(
      count = 1L, start = 0:(most + 1L), from = 0:most, to = 0:most, level = integer(most + 1),
      row = count
    )
    logs <- function(counts) .Call(C_level_probabilities, counts, levels, mechanism$threads)
    do.call(cbind, by_arm(mechanism, logs))
  })
}

# An outcome model only lowers the variance here. Beside the arm's mean prediction, a line in the
# share is taken out of the outcome, and put back at the policy's `expected` share.
less_trend <- function(outcome, split, weight, expected) {
  y <- outcome$y
  for (arm in 1:2) {
    w <- weight[, arm]
    gap <- split$design$treated / split$design$size - expected[, arm]
    centred <- gap - sum(w * gap) / sum(w)
    slope <- sum(w * centred * (outcome$y - outcome$mean[, arm])) / sum(w * centred^2)
    if (is.finite(slope) && sum(w * centred^2) > 1e-8 * sum(w)) {
      y <- y - (split$t == arm - 1) * gap * slope
    }
  }
  revise(outcome, y = y)
}
