# A learner takes its rows as independent, so with few clusters it finds differences between
# them that are only chance. Its predictions are out of fold, so the clusters themselves show
# how much of that holds up, and the rest is shrunk to the mean.

has_few_clusters <- function(cluster) {
  !is.null(cluster) && max(cluster) < 500
}

cluster_means <- function(x, cluster) {
  (group_sums(as.double(x), cluster)[1, ] / tabulate(cluster))[cluster]
}

# The slope of `y` on `x` over clusters, from 0 to 1. It is pulled toward 0 by as much as
# chance could account for.
held_up <- function(x, y, cluster) {
  cluster <- combination(cluster)
  first <- !duplicated(cluster)
  size <- tabulate(cluster)
  # Beyond a few dozen members, a cluster's own luck outweighs theirs.
  weight <- size / (size + 20)
  centred <- function(v) {
    v <- cluster_means(v, cluster)[first]
    sqrt(weight) * (v - stats::weighted.mean(v, weight))
  }
  x <- centred(x)
  y <- centred(y)
  slope <- sum(x * y) / sum(x^2)
  variance <- sum((y - slope * x)^2) / max(length(x) - 2, 1) / sum(x^2)
  if (isTRUE(slope > 0)) clamp(slope - variance / slope, 0:1) else 0
}

shrink_chance <- function(p, happened, cluster) {
  if (!has_few_clusters(cluster)) {
    return(p)
  }
  cluster <- combination(cluster)
  odds <- stats::qlogis(p)
  between <- cluster_means(odds, cluster)
  odds <- odds - (1 - held_up(p, happened, cluster)) * (between - mean(between))
  sample <- evenly_spaced(sort(odds), 5000)
  gap <- function(shift) mean(stats::plogis(sample + shift)) - clamp(mean(happened), c(1e-6, 1 - 1e-6))
  stats::plogis(odds + stats::uniroot(gap, c(-50, 50), tol = 1e-10)$root)
}

# `mean` has a column for each cell, and `own` gives the column of each `usable` row.
shrink_means <- function(mean, y, usable, own, cluster) {
  if (!has_few_clusters(cluster)) {
    return(mean)
  }
  cluster <- combination(cluster)
  between <- apply(mean, 2, function(x) cluster_means(x, cluster) - mean(x))
  if (ncol(mean) %% 2 == 1) {
    # At a node's own exposure, only what it shares with its arm's cells is the covariates'.
    between[, ncol(mean)] <- rowMeans(between[, -ncol(mean), drop = FALSE])
  }
  at <- cbind(usable, own)
  kept <- held_up(between[at], y[usable] - (mean - between)[at], cluster[usable])
  mean - (1 - kept) * between
}
