# Under confounding a policy's limits depend on P(T = t, K), which differs from count to count, so
# they cannot be a target's. Each outcome is replaced by its term in the sharp bound, whose mean
# given the count is that bound. The policy's bounds are the outermost of these targets' means.
confounded_policy <- function(split, coverage, gamma) {
  source <- source_of(split, coverage)
  own <- cbind(seq_along(split$t), split$t + 1L)
  chance <- cbind(1 - split$propensity, split$propensity) * source$chance *
    exp(observed_count_logs(source$mechanism))
  limits <- .Call(C_ratio_odds, as.matrix(pmin(chance[own], 1, na.rm = TRUE)), gamma)
  target <- policy_target(split, coverage)
  mixed <- with_same_mix(target$outcomes, target, split)
  terms <- if (is.null(mixed) || !is_revised(split)) {
    list(bound_terms(split$outcomes, split, limits))
  } else {
    rate_terms(split, limits, target, mixed$time$factor)
  }
  unlist(recursive = FALSE, lapply(terms, function(ends) {
    lapply(ends, \(values) with_policy_outcomes(split, coverage, values))
  }))
}

# q + u (Y - q)+ - l (q - Y)+ and its mirror: the `outcomes`' values for the lower end, and for the
# upper. Any cut-off q is valid, and that of the node's own cell is sharp if the outcome model is
# right.
bound_terms <- function(outcomes, split, limits) {
  nodes <- length(split$t)
  column <- remember(split, "own column", own_column(split))
  at <- (column - 1) * nodes + seq_len(nodes)
  everyone <- new_target(matrix(1, nodes), NULL, nodes + 0, NULL, FALSE, 1, 1, limits = limits)
  terms <- lapply(outcomes, function(outcome) {
    outcome$mean <- as.matrix(outcome$mean[at])
    if (!is.null(outcome$pairs)) {
      cell <- ifelse(column > length(split$arms), match(split$t, split$arms), column)
      outcome$pairs$pool <- outcome$pairs$pool[cbind(seq_len(nodes), cell)]
      outcome$pairs$y$centre <- outcome$pairs$y$centre[at]
      outcome$pairs$time$centre <- outcome$pairs$time$centre[at]
    } else if (!is.null(outcome$pools)) {
      outcome[c("scale", "pool")] <- list(outcome$scale[at], outcome$pool[at])
    }
    native_scores(outcome, everyone, split, shift = c(0, 0))$score
  })
  # A rate is least where its person-time is greatest.
  lapply(1:2, \(end) Map(\(x, name) x[if (name == "y") end else 3 - end, ], terms, names(terms)))
}

# The reweighting that bounds a rate depends on that rate. So there are two sets of terms: one for
# the untreated and the treated, and one for everyone, who share a rate.
rate_terms <- function(split, limits, target, factor) {
  pairs <- residual_pairs(split)
  terms_at <- function(rate) {
    by_cell <- c(rate[split$arms + 1], rate[split$arms + 3])
    bound_terms(paired_at(split$outcomes, pairs, by_cell), split, limits)
  }
  # The rate in each arm at each end, where the range stands in for those not reached.
  rates_of <- function(terms, share, pool) {
    mass <- weighted(share * factor, split$sampling) / length(split$t)
    reached <- mass * target$weight
    rest <- colSums(mass * (1 - target$support))
    mean <- function(name, ends) {
      unlist(Map(function(values, limit) {
        pool(colSums(reached * values[[name]]) + rest * limit)
      }, terms[ends], split$outcomes[[name]]$range))
    }
    rate_ends(mean("y", 1:2), mean("time", 2:1), split$outcomes)
  }
  solved <- function(share, pool) {
    observed <- rep(list(lapply(split$outcomes, `[[`, "y")), 2)
    start <- rates_of(observed, share, pool)
    terms_at(solve_rates(start, \(rate) rates_of(terms_at(rate), share, pool)))
  }
  list(solved(1, identity), solved(cbind(1 - target$mixture, target$mixture), \(x) rep(sum(x), 2)))
}
