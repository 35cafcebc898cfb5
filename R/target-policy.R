# The untreated, the treated and everyone, when neighbours follow a policy that treats the share
# `coverage`. With f the law of the count K under the policy, w = 1{T = t} f(K) / P(T = t, K).
policy_target <- function(split, coverage) {
  remember(split, c("policy", coverage), {
    with_policy_outcomes(split, coverage, lapply(split$outcomes, `[[`, "y"))
  })
}

# The `target` without its outcomes, each node's expected `share` of treated neighbours, and
# whether it may be `moved` toward that along a slope. An arm of the design speaks for itself.
weigh_policy <- function(split, coverage) {
  policy <- policy_law(split$mechanism$law, split$mechanism, coverage)
  source <- source_of(split, coverage)
  arms <- lapply(0:1, floor_policy, split, source, policy)
  across <- function(field) do.call(cbind, lapply(arms, `[[`, field))
  ratio <- exp(observed_count_logs(source$mechanism) - observed_count_logs(policy))
  ratio <- pmin(pmax(ratio, rep(across("floor"), each = nrow(ratio))), 1e300, na.rm = TRUE)
  target <- weigh(
    new_membership(source$among, ratio * source$chance, support = across("support")), split,
    list(arm = split$settings$clip, level = 0, cell = c(1e-300, 1e-300)), bounded = TRUE
  )
  # Normalising must not make members of those whom the policy all but rules out.
  scale <- pmin(target$mean_weight / pmax(target$expected_weight, 1e-300), 1)
  members <- target$weight * rep(scale, each = nrow(ratio)) > 0.1
  rows <- split$design$rows
  cluster <- assigned_clusters(split)[rows]
  # A sample may hold more than its share of the treated.
  sampled <- isTRUE(split$study$assignment$sampled)
  target <- revise(
    target,
    members = members, count = colSums(members),
    closed = !is.null(cluster) & apply(members, 2, \(is) length(unique(cluster[is])) < 2),
    least_variance = c(across("variance")),
    mixture = if (sampled) coverage * is_eligible(split$study, rows) else policy$propensity[rows]
  )
  # An arm's plain mean uses no law, and its weights add up only to the arm's share of the rows.
  if (source$recorded && all(source$by_rule)) {
    target$mean_weight <- target$expected_weight * (target$mean_weight > 0)
  }
  list(target = target, share = across("share"), moved = !source$by_rule)
}

source_of <- function(split, coverage) {
  remember(split, c("source", coverage), {
    policy_source(split$mechanism$law, split$mechanism, coverage)
  })
}

assigned_clusters <- function(split) {
  if (split$settings$exposure_law != "exact") split$study$cluster
}

# Floors the ratio of a count's chance in the study to its chance under the policy, as a core's
# chance is floored. Gives the `floor` and its `variance`, and each node's `support` and expected
# `share` of treated neighbours within it.
floor_policy <- function(arm, split, source, policy) {
  nodes <- length(split$t)
  observed <- by_arm(source$mechanism)[[arm + 1]]
  policy <- by_arm(policy)[[arm + 1]]
  among <- source$chance[, arm + 1]
  chance <- pmax(arm_chance(split, arm), split$settings$clip) * replace(among, among == 0, 1)
  noise <- weighted_noise(split)[split$arms == arm]
  # Nodes whose two laws are the same are computed once.
  kind <- seq_len(nodes)
  if (!is.null(observed$row) && !is.null(policy$row)) {
    kind <- combination(observed$row, observed$own %||% 0, policy$row, policy$own %||% 0)
  }
  first <- which(!duplicated(kind))
  mass <- group_sums(split$sampling %||% rep(1, nodes), kind)[1, ]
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
  best <- shortest_floor(
    bins, nodes, outcome_span(split), 5 / min(split$units * mean(among), sum(chance)),
    most = source$most[[arm + 1]]
  )
  kept <- at_floor(best$floor)
  # A sum of chances falls short of one by its rounding alone.
  support <- ifelse(kept$support > 1 - 1e-10, 1, kept$support)[kind]
  c(best, list(support = support * (among > 0), share = kept$share[kind] / pmax(support, 1e-300)))
}

# The target for the `values` of what was measured. An outcome model only lowers the variance
# here, and it is each arm's mean prediction with a line in the share.
with_policy_outcomes <- function(split, coverage, values) {
  weighed <- remember(split, c("policy weights", coverage), weigh_policy(split, coverage))
  revise(weighed$target, outcomes = Map(function(outcome, y) {
    less_trend(revise(outcome, y = y), split, weighed$target$weight, weighed$share, weighed$moved)
  }, arm_outcomes(split), values))
}

# With fewer clusters than this, a slope adds more error than it removes.
fewest_for_slope <- 15

# The line is taken out of the outcome, and put back at the policy's `expected` share. Each
# cluster gets the slope of the others, so that its residuals show the slope's error.
less_trend <- function(outcome, split, weight, expected, moved) {
  unit <- combination((split$study$cluster %||% seq_along(split$study$t))[split$design$rows])
  weight <- weighted(weight, split$sampling)
  for (arm in 1:2) {
    gap <- treated_share(split$design) - expected[, arm]
    residual <- outcome$y - outcome$mean[, arm]
    own <- t(group_sums(t(weight[, arm] * cbind(1, gap, gap^2, residual, gap * residual)), unit))
    if (effective_size(own[, 1, drop = FALSE]) >= fewest_for_slope) {
      rest <- rep(colSums(own), each = nrow(own)) - own
      spread <- rest[, 3] - rest[, 2]^2 / rest[, 1]
      slope <- (rest[, 5] - rest[, 2] * rest[, 4] / rest[, 1]) / spread
      slope[spread <= 1e-8 * rest[, 1]] <- 0
      outcome$y <- outcome$y - (moved & split$t == arm - 1) * gap * slope[unit]
    }
  }
  outcome
}
