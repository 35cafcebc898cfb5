# The whole variance of a mean of scores. Its base is sum(e_i e_j) / N^2 over the pairs of nodes
# that may depend on each other (see pairs.R), with e the centred scores times any sampling
# weights. These are the adjustments to it, each with its reason.
#
# In score_covariance():
#   1. Centring by degree. Scores' means vary with degree, and left in, that reads as dependence.
#      So they are centred within groups of like degree, and the spread between the groups is
#      added back as if independent.
#   2. Centring bias. Centring removes about the `share` of everyone who lies within reach of a
#      node, so the sum is divided by one minus that. With nearly everyone within reach nothing is
#      left to estimate from, and independence is assumed, with a warning.
#   3. Estimated propensities. Limits that depend on them add their derivative times each node's
#      influence on the propensities: the delta method.
#   Where a network's people have several periods, their scores are summed first.
# In unseen_variance():
#   4. A thin core shows too little spread, so has at least what the outcome model expects.
#   5. Few events. Scores hardly vary however few there are, so such a cell gets the variance of
#      four more events. Likewise, the few who reach a horizon speak for all who were censored,
#      so one more event among them is allowed for, and lost_risk() where none like them does.
# In few_clusters():
#   6. A cell that lies in few clusters was centred on them, which shrinks its sum further than
#      2 allows for. One that lies in a single cluster has no variance, and so no estimate.
#   7. Degrees of freedom. Few clusters or neighbourhoods make the sum itself imprecise, so
#      interval.R uses a t distribution.
# In with_split_spread():
#   8. Repeated splits. The spread between them is added, so that intervals cover the choice of
#      folds too.
# In never_below_independence():
#   9. The sum is noisy, and can even be negative. No variance is taken to be less than it would
#      be for independent nodes.

# The covariance matrices of the means, `dependent` and `independent`, with their `freedom`, and
# the cells that lie in `one_cluster`.
covariance_of_means <- function(scores, population) {
  held <- seq_len(nrow(scores$score))
  covariance <- score_covariance(population, scores$score, scores$gradient[held], scores$influence)
  both <- rep_len(held, length(scores$mean))
  few <- few_clusters(population, scores$weight)
  inflation <- rep(few$inflation, 2)
  unseen <- diag(scores$unseen, length(inflation))
  list(
    dependent = covariance$dependent[both, both] * outer(inflation, inflation) + unseen,
    independent = covariance$independent[both, both] + unseen,
    freedom = few$freedom, one_cluster = few$one_cluster
  )
}

# Only `dependent` includes the propensities' term, which can offset the scores' own noise.
score_covariance <- function(population, score, gradient = numeric(nrow(score)), influence = NULL) {
  graph <- population$graph
  if (!is.null(population$sampling %||% population[["unit"]])) {
    weight <- if (!is.null(population$sampling)) outer(rep(1, nrow(score)), population$sampling)
    score <- weighted(score - row_means(score, population$sampling), weight)
  }
  if (!is.null(population[["unit"]])) {
    each <- max(population$unit) / ncol(score)
    score <- each * group_sums(score, population$unit)
    influence <- if (!is.null(influence)) each * sum_by_person(influence, graph)
  }
  influence <- influence %||% numeric(length(population$position))
  n <- ncol(score)
  estimable <- population$share <= largest_share
  sums <- centred_sums(population, score, influence, gradient, if (estimable) graph$hops else 0L)
  size <- population$group_size
  gaps <- sums$group_mean - drop(sums$group_mean %*% size) / n
  between <- gaps %*% (size * t(gaps))
  unbiased <- function(sum) (sum + between) / (n * max(n - 1, 1))
  shared <- outer(sums$with_influence - gradient * crossprod(influence)[[1]] / 2, gradient)
  independent <- unbiased(sums$squares - shared - t(shared))
  if (!estimable || population$share == 0) {
    return(list(dependent = unbiased(sums$squares), independent = independent))
  }
  list(dependent = (sums$pairs / (1 - population$share) + between) / n^2, independent = independent)
}

# For each bound of each cell, given the variance that the residuals have `shown`.
unseen_variance <- function(target, split, rows, shown) {
  expected <- rep_len(target$least_variance, length(shown)) * length(split$t) / length(rows)
  outcome <- split$settings$measured$y
  sampling <- mean_one(split$sampling[rows])
  known <- weighted(sampling, split$censoring$weight[rows])
  se <- numeric(length(target$count))
  rare <- if (!is.null(split$events)) {
    members <- target$members[rows, , drop = FALSE]
    has_few_events(members, split$events[rows], outcome$binary) |
      has_few_events(members, split$non_events[rows] %||% TRUE, FALSE)
  }
  for (cell in which(as.logical(rare))) {
    size <- effective_size(weighted(target$weight[rows, cell, drop = FALSE], known))
    limit <- function(side) cell_column(as.matrix(target$limits[[side]]), cell)[rows]
    # Under limits, an event may carry the bound's heavy weight, 1 / b-.
    heavy <- if (is.null(target$limits)) 1 else ifelse(limit("upper") > 1, 1 / limit("lower"), 1)
    support <- if (target$bounded) target$support[rows, cell] else 1
    se[[cell]] <- mean(weighted(support * pmin(2 * heavy / size, 0.5), sampling))
  }
  pmax(expected - shown, (se * if (outcome$binary) diff(outcome$ends) else 1)^2) +
    unseen_risk(target, split, rows)^2
}

# For each cell, the standard error that is allowed for late events among the censored.
unseen_risk <- function(target, split, rows = seq_along(split$t)) {
  if (is.null(split$censoring)) {
    return(0)
  }
  weight <- weighted(abs(target$weight[rows, , drop = FALSE]), split$sampling[rows])
  share <- function(who) colSums(weight * who[rows]) / pmax(colSums(weight), 1e-300)
  reached <- colSums(target$members[rows, , drop = FALSE] & split$censoring$reached[rows])
  pmax(share(split$censoring$censored) / pmax(reached, 1), share(split$censoring$lost) / 2)
}

# `freedom` gives the degrees of freedom of `all` and of each of the `cells`. They apply to the
# `whole` of a cluster variance, but only to what dependence adds to a network's.
few_clusters <- function(population, weight) {
  cluster <- population$cluster
  share <- population$share
  cells <- ncol(weight)
  estimable <- share > 0 && share <= largest_share
  all <- if (!estimable) Inf else if (is.null(cluster)) max(1 / share, 3) else max(1 / share - 1, 1)
  few <- list(
    freedom = list(all = all, cells = rep(all, cells), whole = !is.null(cluster)),
    inflation = rep(1, cells), one_cluster = logical(cells)
  )
  if (!is.null(cluster) && all < 2000) {
    weight <- weighted(weight[population$rows, , drop = FALSE], population$sampling)
    sums <- group_sums(t(abs(weight)), cluster)
    units <- effective_size(t(sums))
    few$one_cluster <- rowSums(sums > 0) == 1
    few$freedom$cells <- pmax(units - 1, 1)
    few$inflation <- sqrt(pmax((1 - share) / (1 - 1 / pmax(units, 1.5)), 1))
  }
  few
}

# `mean` is the mean of the `estimates`, of which each split gave one.
with_split_spread <- function(mean, estimates) {
  between <- stats::cov(do.call(rbind, lapply(estimates, `[[`, "mean")))
  both <- c("dependent", "independent")
  revise(replace(mean, both, lapply(mean[both], `+`, between)), between = between)
}

# `width` is anything that grows with the covariance, such as a contrast's variance.
never_below_independence <- function(estimate, width) {
  if (!is.null(estimate[["imputed"]])) {
    return(pooled_width(estimate, width))
  }
  pmax(width(estimate$dependent), width(estimate$independent))
}

# The standard error of wa * mean[a] - wb * mean[b].
std_error <- function(estimate, a = seq_len(nrow(estimate$dependent)), b = a, wa = 1, wb = 0) {
  sqrt(pmax(0, never_below_independence(estimate, function(v) {
    wa^2 * v[cbind(a, a)] - 2 * wa * wb * v[cbind(a, b)] + wb^2 * v[cbind(b, b)]
  })))
}
