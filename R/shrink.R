# A learner takes its rows as independent, so with few clusters it finds differences between
# them that are only chance. Its predictions are out of fold, so the clusters themselves show
# how much of that holds up, and the rest is shrunk to the mean.

has_few_clusters <- function(cluster) {
  !is.null(cluster) && max(cluster) < 500
}

cluster_means <- function(x, cluster) {
  group_means(x, cluster)[cluster]
}

# Beyond a few dozen members, the noise that a cluster shares outweighs theirs.
cluster_weights <- function(size) {
  size / (size + 20)
}

# The slope of `y` on `x` over clusters, from 0 to 1. It is pulled toward 0 by as much as
# chance could account for.
held_up <- function(x, y, cluster) {
  cluster <- combination(cluster)
  first <- !duplicated(cluster)
  weight <- cluster_weights(tabulate(cluster))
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

shrink_chance <- function(p, happened, cluster, level = mean(happened)) {
  if (!has_few_clusters(cluster)) {
    return(p)
  }
  cluster <- combination(cluster)
  odds <- stats::qlogis(p)
  between <- cluster_means(odds, cluster)
  odds <- odds - (1 - held_up(p, happened, cluster)) * (between - mean(between))
  chances_with_mean(odds, clamp(level, c(1e-6, 1 - 1e-6)))
}

# The part of each prediction that is its cluster's. `mean` has a column for each cell.
between_clusters <- function(mean, cluster) {
  between <- apply(mean, 2, function(x) cluster_means(x, cluster) - mean(x))
  if (ncol(mean) %% 2 == 1) {
    # At a node's own exposure, only what it shares with the cells is the covariates'.
    between[, ncol(mean)] <- rowMeans(between[, -ncol(mean), drop = FALSE])
  }
  between
}

# `at` gives the row and column of `mean` for each outcome `y` that was learned from.
shrink_means <- function(mean, y, at, cluster) {
  if (!has_few_clusters(cluster)) {
    return(mean)
  }
  between <- between_clusters(mean, combination(cluster))
  mean - (1 - held_up(between[at], y - (mean - between)[at], cluster[at[, 1]])) * between
}

# Where clusters were randomised, the outcome model only lowers the variance, and its part
# between clusters is most of what another draw of the folds would move. So that part is replaced
# by a ridge regression on the clusters that leaves out one at a time, and needs no folds.
steady_means <- function(mean, y, at, cluster, features) {
  cluster <- combination(cluster)
  mean <- mean - between_clusters(mean, cluster)
  covariates <- features[setdiff(names(features), cell_columns(features))]
  x <- as.matrix(cluster_features(covariates, cluster))
  seen <- cluster[at[, 1]]
  size <- tabulate(seen, max(cluster))
  residual <- .Call(C_group_sums, y - mean[at], seen, max(cluster))[1, ] / pmax(size, 1)
  mean + ridge_left_out(x, residual, cluster_weights(size))[cluster]
}

# Each row's prediction from the others, at the penalty that predicts best.
ridge_left_out <- function(x, y, weight) {
  x <- scale(x[, apply(x, 2, function(column) any(column != column[[1]])), drop = FALSE])
  if (ncol(x) == 0) {
    return(0 * y)
  }
  y <- y - stats::weighted.mean(y, weight)
  parts <- svd(sqrt(weight) * x, nu = 0)
  x <- x %*% parts$v
  fits <- lapply(sum(weight) * 2^seq(-8, 8, by = 0.25), function(penalty) {
    lever <- x / rep(parts$d^2 + penalty, each = nrow(x))
    own <- weight * rowSums(lever * x)
    (drop(lever %*% crossprod(x, weight * y)) - own * y) / (1 - own)
  })
  fits[[which.min(vapply(fits, function(fit) sum(weight * (y - fit)^2), 0))]]
}

# A row for each cluster. Its members' neighbours are mostly its members, so they add nothing.
cluster_features <- function(features, cluster) {
  columns <- dummy_columns(features[!startsWith(names(features), ".peer_")])
  means <- lapply(columns, function(x) signif(group_means(x, cluster), 12))
  new_frame(rlang::set_names(means, make.unique(make.names(names(means)))), max(cluster))
}
