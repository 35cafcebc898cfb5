# A learner takes its rows as independent, so with few clusters it finds differences between
# them that are only chance. Its predictions are out of fold, so the clusters themselves show
# how much of that holds up, and the rest is shrunk to the mean.

has_few_clusters <- function(cluster, many = 500) {
  !is.null(cluster) && max(cluster) < many
}

cluster_means <- function(x, cluster) {
  group_means(x, cluster)[cluster]
}

# Beyond a few dozen members, the noise that a cluster shares outweighs theirs.
cluster_weights <- function(size) {
  size / (size + 20)
}

# The slope of `y` on `x` beside the columns `given`, from 0 to 1. It is pulled toward 0 by as
# much as chance could account for.
slope_held_up <- function(x, y, weight, given = matrix(1, length(x))) {
  others <- qr(sqrt(weight) * given)
  x <- qr.resid(others, sqrt(weight) * x)
  y <- qr.resid(others, sqrt(weight) * y)
  slope <- sum(x * y) / sum(x^2)
  variance <- sum((y - slope * x)^2) / max(sum(weight > 0) - others$rank - 1, 1) / sum(x^2)
  if (isTRUE(slope > 0)) clamp(slope - variance / slope, 0:1) else 0
}

held_up <- function(x, y, cluster) {
  cluster <- combination(cluster)
  weight <- cluster_weights(tabulate(cluster))
  slope_held_up(group_means(x, cluster), group_means(y, cluster), weight)
}

# The same for log-odds, by the likelihood of the `share` in each cluster. A cluster that was
# wrongly called all but impossible would carry a whole cell. So the slope is also lowered until
# none weighs more than a fifth of its cell, or twice what it would with no slope.
# A cluster's members stand for `typical` people each, which averages one.
odds_held_up <- function(odds, share, size, typical = 1) {
  weight <- cluster_weights(size) * typical
  x <- cbind(1, odds - mean(odds))
  fit <- suppressWarnings(stats::glm.fit(x, share, weight, family = stats::quasibinomial()))
  slope <- fit$coefficients[[2]]
  if (!isTRUE(slope > 0)) {
    return(0)
  }
  dispersion <- sum(fit$weights * fit$residuals^2) / max(fit$df.residual, 1)
  spread <- sum(fit$weights * (odds - stats::weighted.mean(odds, fit$weights))^2)
  load <- function(slope) {
    p <- stats::plogis(log_odds(mean(typical * share)) + slope * x[, 2])
    typical * pmax(share / p, (1 - share) / (1 - p)) / length(share)
  }
  slopes <- clamp(slope - dispersion / spread / slope, 0:1) * (20:0) / 20
  Find(function(slope) isTRUE(all(load(slope) <= pmax(0.2, 2 * load(0)))), slopes)
}

shrink_chance <- function(p, happened, cluster, weights = NULL,
                          level = mean(weighted(happened, mean_one(weights)))) {
  if (!has_few_clusters(cluster)) {
    return(p)
  }
  cluster <- combination(cluster)
  odds <- stats::qlogis(p)
  between <- cluster_means(odds, cluster)
  first <- !duplicated(cluster)
  typical <- if (is.null(weights)) 1 else group_means(weights, cluster)
  share <- pmin(group_means(weighted(happened, weights), cluster) / pmax(typical, 1e-300), 1)
  kept <- odds_held_up(between[first], share, tabulate(cluster), mean_one(typical))
  odds <- odds - (1 - kept) * (between - mean(between))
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

# The outcome model's part between clusters. A learner estimates it badly, and another draw of the
# folds would move it, so it is replaced by a regression on the clusters that leaves out one at a
# time. Treatment and exposure are in that regression, and are never penalised. If clusters were
# `randomised` it only lowers the variance, so all covariates are. Otherwise it must remove
# confounding, which shrinking would leave in, and it keeps what else of the learner's holds up.
steady_means <- function(mean, y, at, cluster, features, randomised, weights = NULL) {
  cluster <- combination(cluster)
  seen <- cluster[at[, 1]]
  size <- tabulate(seen, max(cluster))
  weight <- cluster_weights(size)
  # Once whole clusters are lost, the rest are no longer as they were randomised.
  randomised <- randomised && all(size > 0)
  total <- function(x) .Call(C_group_sums, weighted(x, weights), seen, max(cluster))[1, ]
  of_seen <- function(x) total(x) / pmax(total(0 * x + 1), 1e-300)
  cells <- names(features) %in% cell_columns(features)
  assigned <- cbind(1, standard_columns(cluster_features(features[cells], cluster)))
  x <- standard_columns(cluster_features(features[!cells], cluster))
  free <- !randomised & likely_confounders(x, features, cluster, sum(size > 0) %/% 5)
  between <- between_clusters(mean, cluster)
  mean <- mean - between
  if (!randomised) {
    given <- cbind(assigned, x[, free, drop = FALSE])
    kept <- slope_held_up(of_seen(between[at]), of_seen(y - mean[at]), weight, given)
    mean <- mean + kept * between
  }
  fitted <- left_out(of_seen(y - mean[at]), weight, assigned, x, free)
  list(
    mean = mean + fitted$part[cluster],
    slopes = if (!randomised && ncol(x) > 0) c(fitted[c("x", "pull")], list(cluster = cluster))
  )
}

# Where weights leave the clusters' covariates unbalanced, an estimate leans on the regression's
# `slopes`, and so shares their error. This adds each cluster's part in that to its `score`s.
with_slope_error <- function(score, slopes, weight, rows, sampling) {
  if (is.null(slopes)) {
    return(score)
  }
  cluster <- slopes$cluster[rows]
  weight <- weighted(cbind(1, weight[rows, , drop = FALSE]), sampling[rows])
  sums <- .Call(C_group_sums, t(weight), cluster, nrow(slopes$x))
  size <- sums[1, ]
  sums <- sums[-1, , drop = FALSE]
  imbalance <- (outer(rowSums(sums), size / sum(size)) - sums) %*% slopes$x
  error <- imbalance %*% t(slopes$pull / replace(size, size == 0, Inf))
  error <- error - drop(error %*% size) / sum(size)
  score + error[rep_len(seq_len(nrow(error)), nrow(score)), cluster, drop = FALSE]
}

standard_columns <- function(frame) {
  x <- as.matrix(frame)
  scale(x[, vapply(frame, function(column) any(column != column[[1]]), NA), drop = FALSE])
}

# Of the columns of `x` that vary mostly between clusters, the `most` that go with treatment most.
likely_confounders <- function(x, features, cluster, most) {
  columns <- cluster_columns(features)[colnames(x)]
  shared <- vapply(columns, \(v) stats::var(cluster_means(v, cluster)) > stats::var(v) / 2, NA)
  lean <- abs(drop(crossprod(x, group_means(features$.treatment, cluster))))
  shared & rank(-lean * shared, ties.method = "first") <= most
}

# The `part` of each row's prediction from the others that is due to `x`, with `given` in the
# model, and how far the row `pull`s each slope. The columns of `x` that are not `free` take the
# ridge penalty that predicts best.
left_out <- function(y, weight, given, x, free) {
  if (ncol(x) == 0) {
    return(list(part = 0 * y))
  }
  rest <- x[, !free, drop = FALSE]
  if (ncol(rest) > 30) {
    rest <- rest %*% svd(sqrt(weight) * rest, nu = 0, nv = min(30, nrow(rest)))$v
  }
  all <- cbind(given, x[, free, drop = FALSE], rest)
  kind <- rep(1:3, c(ncol(given), sum(free), ncol(rest)))
  gram <- crossprod(all, weight * all)
  fits <- lapply(if (ncol(rest) > 0) 2^seq(-8, 8, by = 0.5) else 1, function(penalty) {
    # A trace of a penalty settles columns that repeat each other, in favour of `given`.
    lever <- all %*% solve(gram + diag(sum(weight) * c(1e-7, 1e-4, penalty)[kind]))
    slope <- crossprod(lever, weight * y)
    residual <- drop(y - all %*% slope) / (1 - weight * rowSums(lever * all))
    list(loss = sum(weight * residual^2), slope = slope, pull = lever * weight * residual)
  })
  best <- fits[[which.min(vapply(fits, `[[`, 0, "loss"))]]
  x <- unname(all[, kind > 1, drop = FALSE])
  pull <- unname(best$pull[, kind > 1, drop = FALSE])
  list(part = drop(x %*% best$slope[kind > 1]) - rowSums(x * pull), x = x, pull = pull)
}

# A cluster's members' neighbours are mostly its members, so they add nothing.
cluster_columns <- function(features) {
  columns <- dummy_columns(features[!startsWith(names(features), ".peer_")])
  rlang::set_names(columns, make.unique(make.names(names(columns))))
}

# A row for each cluster.
cluster_features <- function(features, cluster) {
  means <- lapply(cluster_columns(features), \(x) signif(group_means(x, cluster), 12))
  new_frame(means, max(cluster))
}
