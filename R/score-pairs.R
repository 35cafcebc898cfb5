# Under limits, one reweighting applies to both a node's events and its time. So a bound on a rate
# is the r at which the bound on the mean of events - r * time is zero. The cut-offs for that are
# read off pools of pairs of residuals, which are sorted anew for each r. See src/rate.h.

# The `outcomes`, ready to be scored under the reweightings that bound each cell's rate.
reweighted_together <- function(outcomes, target, split, rows) {
  pairs <- residual_pairs(split)
  weight <- weighted(target$weight * outcomes$y$factor, split$sampling)[rows, , drop = FALSE]
  size <- sum(split$sampling[rows] %||% length(rows))
  crude <- lapply(outcomes, \(x) rep(drop(x$y[rows] %*% weight) / size, 2))
  target$perturbed_limits <- NULL
  rate <- solve_rates(rate_ends(crude$y, crude$time, outcomes), function(rate) {
    means <- lapply(paired_at(outcomes, pairs, rate), function(outcome) {
      native_scores(outcome, target, split, rows)$total$score / size
    })
    rate_ends(means$y, means$time, outcomes)
  })
  paired_at(outcomes, pairs, rate)
}

# `reweighted(r)` is the rate under the reweighting that is extreme for events - r * time, which is
# Newton's step toward the bound (Dinkelbach, 1967). Scoring takes one more step, so this can stop
# once the steps are small beside the way that they have come.
solve_rates <- function(start, reweighted) {
  rate <- start
  for (step in 1:8) {
    last <- rate
    rate <- reweighted(last)
    if (all(abs(rate - last) <= 0.1 * abs(rate - start))) {
      break
    }
  }
  rate
}

# `rate` has each cell's lower end and then its upper. The pairs replace each outcome's own pools.
paired_at <- function(outcomes, pairs, rate) {
  size <- rep(pairs$size, 2)
  pool <- rep.int(seq_along(size), size)
  rate <- rate[c(pairs$cell, pairs$cell + length(rate) / 2)]
  outward <- rep(c(1, -1), each = length(pairs$y$residual))
  sorted <- order(pool, outward * (pairs$y$residual - rate[pool] * pairs$time$residual))
  both <- lapply(pairs[c("y", "time")], function(x) {
    list(y = x$y, centre = x$centre, residual = rep(x$residual, 2)[sorted])
  })
  shared <- c(both, list(pool = pairs$pool, pools = list(start = offsets(size)), rate = rate))
  Map(function(outcome, name) {
    own <- list(is_time = name == "time", prefix = c(0, cumsum(both[[name]]$residual)))
    outcome$scale <- NULL
    c(outcome, list(pairs = c(shared, own)))
  }, outcomes, names(outcomes))
}

# For the events `y` and the `time`: the values, their `centre` in each cell, and the `residual`s
# from it, pool after pool. Each pool has a `size`, and the rest is as in risk_pools().
residual_pairs <- function(split) {
  remember(split, "pairs", {
    outcomes <- split$outcomes
    # Most of a count's quantiles stay at zero until its mean is about one.
    centres <- list(y = pmax(outcomes$y$mean - 1, 0), time = outcomes$time$mean)
    pools <- risk_pools(split)
    own <- cbind(seq_along(split$t), own_column(split))[unlist(pools$drawn), , drop = FALSE]
    c(
      Map(function(centre, outcome) {
        list(y = outcome$y, centre = centre, residual = outcome$y[own[, 1]] - centre[own])
      }, centres, outcomes[names(centres)]),
      list(size = lengths(pools$drawn), cell = pools$cell, pool = pools$pool)
    )
  })
}

# The nodes who are `drawn` into each pool, its `cell`, and each node's `pool` in each cell.
risk_pools <- function(split) {
  remember(split, "risk pools", {
    cells <- seq_along(split$arms)
    column <- code_exposure(split$design, split$t)$column
    recorded <- !is.na(column) & weighted(split$recording %||% 1, split$sampling) > 0
    fold <- combination(split$fold[split$design$rows])
    # Each fold has a model of its own, so predictions are comparable only within one.
    risk <- stats::ave(rowSums(split$outcomes$y$mean[, cells]), fold, FUN = function(x) {
      (rank(signif(x, 10)) - 0.5) / length(x)
    })
    pooled <- lapply(cells, function(cell) {
      seen <- recorded & split$t == split$arms[[cell]] & (column == cell | column > length(cells))
      pools_by_risk(which(seen), risk, fold, split$sampling)
    })
    drawn <- lapply(pooled, `[[`, "drawn")
    before <- offsets(lengths(drawn))
    list(
      drawn = do.call(c, drawn), cell = rep(cells, lengths(drawn)),
      pool = vapply(cells, \(cell) pooled[[cell]]$pool + before[[cell]] - 1L, fold)
    )
  })
}

# Counts change their shape with their mean, so nodes are cut into up to eight bands by their rank
# in `risk`. Each band of each fold is a `pool`, which is `drawn` from the cell's `members` in the
# other folds who are nearest to it.
pools_by_risk <- function(members, risk, fold, sampling) {
  bands <- clamp(length(members) %/% 60, c(1, 8))
  pool <- combination(floor(risk * bands), fold)
  drawn <- Map(function(node, typical) {
    # Any cut-off is valid, so a pool that would be empty may be filled with anyone.
    others <- Find(length, list(members[fold[members] != fold[[node]]], members, node))
    gap <- abs(risk[others] - typical)
    last <- ceiling(length(others) / bands)
    nearest <- others[gap <= sort(gap, partial = last)[[last]]]
    evenly_spaced(nearest, 2000, sampling[nearest])
  }, which(!duplicated(pool)), group_means(risk, pool))
  list(pool = pool, drawn = drawn)
}
