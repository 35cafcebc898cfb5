# The split with everyone within the widest reach as a neighbour.
widest_split <- function(split, errors) {
  study <- split$study
  if (errors$reach == 0 || !can_reach_further(study)) {
    return(split)
  }
  remember(split, c("widest", errors$reach, errors$within), {
    radius <- split$design$exposure$radius
    if (is.null(errors$within)) {
      radius <- radius + errors$reach
    } else {
      found <- neighbours_within(study$space$points, errors$within + errors$reach)
      study$graph[c("start", "node")] <- found[c("start", "node")]
    }
    design <- wider_design(study, split$design, radius, split$settings$threads)
    # A prediction at the working exposure is not one at the wider.
    cells <- seq_along(split$arms)
    revise(
      split,
      mechanism = vary_mechanism(split$mechanism, study = study, design = design),
      outcomes = lapply(split$outcomes, \(x) revise(x, mean = x$mean[, cells, drop = FALSE])),
      study = study, design = design, memo = new_memo()
    )
  })
}

# Under confounding the limits depend on P(T = t, K), which differs from count to count, so they
# cannot be a target's. Each outcome is replaced by its term in the sharp bound, whose mean given
# the count is that bound. These are the targets for the lower ends and for the upper.
confounded_policy <- function(split, coverage, gamma) {
  source <- source_of(split, coverage)
  own <- cbind(seq_along(split$t), split$t + 1L)
  chance <- cbind(1 - split$propensity, split$propensity) * source$chance *
    exp(observed_count_logs(source$mechanism))
  limits <- .Call(C_ratio_odds, as.matrix(pmin(chance[own], 1, na.rm = TRUE)), gamma)
  terms <- lapply(split$outcomes, bound_terms, split, limits)
  lapply(1:2, function(end) {
    # A rate is least where its person-time is greatest.
    values <- Map(function(x, name) x[if (name == "y") end else 3 - end, ], terms, names(terms))
    with_policy_outcomes(split, coverage, values)
  })
}

# q + u (Y - q)+ - l (q - Y)+ and its mirror, as two rows. Any cut-off q is valid, and that of
# the node's own cell is sharp if the outcome model is right.
bound_terms <- function(outcome, split, limits) {
  nodes <- length(split$t)
  cell <- code_exposure(split$design, split$t)$column
  unmodelled <- !cell %in% seq_len(ncol(outcome$mean))
  cell[unmodelled] <- match(split$t[unmodelled], split$arms)
  at <- (cell - 1) * nodes + seq_len(nodes)
  outcome$mean <- as.matrix(outcome$mean[at])
  if (!is.null(outcome$pools)) {
    outcome[c("scale", "pool")] <- list(outcome$scale[at], outcome$pool[at])
  }
  everyone <- new_target(matrix(1, nodes), NULL, nodes + 0, NULL, FALSE, 1, 1, limits = limits)
  native_scores(outcome, everyone, split, shift = c(0, 0))$score
}
