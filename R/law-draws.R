# Any design, given as draws of the assignment: the law comes from counting them.

reach_draws <- 1000

check_reach_draws <- function(study, settings) {
  if (isTRUE(settings$exposure_law != "exact") && is.null(study$assignment$draws)) {
    check_limit(
      length(study$t) * reach_draws, "draws", "The number of participants times draws",
      "Doubt the cut-off or the weights instead, which needs no draws."
    )
  }
}

# A raw matrix of draws by members. A law that has none is drawn from under a seed of its
# own, so that the user's seed moves no probability.
draws_under <- function(mechanism) {
  mechanism$study$assignment$draws %||% remember(mechanism, "draws", {
    nodes <- seq_along(mechanism$propensity)
    draws <- matrix(as.raw(0), reach_draws, length(nodes))
    with_seed(1, for (some in in_chunks(seq_len(reach_draws), ceiling(2e6 / length(nodes)))) {
      draws[some, ] <- as.raw(t(draw_members(mechanism, nodes, length(some))))
    })
    draws
  })
}

#' @export
draw_treatments.law_draws <- function(law, mechanism, nodes, times) {
  draws <- mechanism$study$assignment$draws
  t(draws[sample.int(nrow(draws), times, TRUE), nodes, drop = FALSE] == 1)
}

#' @export
count_laws.law_draws <- function(law, mechanism) {
  draws <- mechanism$study$assignment$draws
  design <- mechanism$design
  check_limit(
    2 * sum(design$size + 1), "law_entries", "The number of counts to tally over the draws",
    "Describe the design with `assign_clusters()` or `assign_two_stage()`."
  )
  start <- offsets(design$size + 1L)
  entries <- start[[length(start)]]
  near <- neighbours_of(mechanism)
  # What happened is one more draw, unless it is listed, so that it is never taken as impossible.
  own <- mechanism$study$t[design$rows]
  tally <- tabulate(start[-length(start)] + design$treated + 1 + entries * own, 2 * entries)
  tally <- tally * !isTRUE(mechanism$study$assignment$listed)
  for (some in in_chunks(seq_len(nrow(draws)), ceiling(max(entries, 4e6) / ncol(draws)))) {
    treated <- t(draws[some, , drop = FALSE] == 1)
    place <- neighbour_sums(near, treated) + start[-length(start)] + 1
    tally <- tally + tabulate(place + entries * treated[design$rows, , drop = FALSE], 2 * entries)
  }
  node <- rep(seq_along(design$rows), design$size + 1L)
  lapply(0:1, function(t) {
    seen <- as.double(tally[t * entries + seq_len(entries)])
    logs <- log(seen / pmax(group_sums(seen, node)[node], 1))
    new_counts(list(start = start, value = logs), mechanism$threads)
  })
}

# Draws can show that people are assigned together, which the folds and the variance must know.
with_draw_clusters <- function(study) {
  draws <- study$assignment$draws
  if (is.null(draws) || !is.null(study$cluster)) {
    return(study)
  }
  token <- with_seed(1, sample.int(2^30, nrow(draws)))
  same <- combination(unlist(lapply(in_chunks(seq_len(ncol(draws)), 2000), function(people) {
    colSums((draws[, people, drop = FALSE] == 1) * as.double(token))
  })))
  # Those whose treatment is fixed have alike draws without being assigned together.
  same <- combination(ifelse(study$propensity %in% 0:1, -seq_along(same), same))
  if (length(same) - max(same) > 0.1 * sum(is_eligible(study))) {
    sets <- n_of(max(same) - sum(!is_eligible(study)), "set")
    note("`draws` treats %s as wholes, so they are the clusters.", sets)
    study$cluster <- same
    study$names$cluster <- "draws"
  } else if (draws_go_together(draws)) {
    warn(
      "assignment", "`draws` assigns some people together, so intervals may be too narrow.",
      i = "Name their clusters, as in `assign_draws(draws, cluster = \"village\")`."
    )
  }
  study
}

# Are some treatments more alike than they are once each person's draws are rotated?
draws_go_together <- function(draws) {
  draws <- draws[evenly_spaced(seq_len(nrow(draws)), 1000), , drop = FALSE]
  people <- with_seed(1, sample.int(ncol(draws), min(ncol(draws), 600)))
  x <- scale(draws[, people, drop = FALSE] == 1)
  x <- x[, is.finite(x[1, ]), drop = FALSE]
  rotated <- matrix(x[cbind(c((row(x) + col(x)) %% nrow(x) + 1), c(col(x)))], nrow(x))
  alike <- lapply(list(x, rotated), function(x) {
    correlation <- (crossprod(x) / (nrow(x) - 1))[upper.tri(diag(ncol(x)))]
    pmax(correlation, 0)^2
  })
  isTRUE(mean(alike[[1]] - alike[[2]]) > 8 * stats::sd(alike[[2]]) / sqrt(length(alike[[2]])))
}
