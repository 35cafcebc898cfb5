# Does an effect differ between subgroups? Their members are each other's neighbours and share
# clusters, so their estimates need one covariance.

# `scores_of(split, rows)` gives scores in which the effect is cell `a` against cell `b`. The value
# is the p-value of Wald's test that it is the same in all `groups`, or NA.
compare_groups <- function(context, scores_of, contrast, groups, scale) {
  population <- new_population(context)
  estimate <- combine_splits(lapply(splits_of(context), function(split) {
    groups <- lapply(groups, imputed_rows, split$imputation)
    each <- lapply(groups, \(rows) among_everyone(scores_of(split, rows), rows, split))
    average(Reduce(bind_scores, each), population)
  }))
  cells <- length(estimate$thin)
  first <- (seq_along(groups) - 1) * cells / length(groups)
  pairs <- data.frame(a = first + contrast$a, b = first + contrast$b)
  # A mean that has bounds stands at their middle.
  middle <- cbind(diag(cells), diag(cells)) / 2
  mean <- drop(middle %*% estimate$mean)
  if (scale == "ratio" && !all(mean[unlist(pairs)] > 0)) {
    return(NA_real_)
  }
  differences <- diff(diag(cells)[pairs$a, ] - diag(cells)[pairs$b, ])
  if (scale == "ratio") {
    used <- replace(rep(1, cells), unlist(pairs), mean[unlist(pairs)])
    middle <- middle / used
    mean <- log(used)
  }
  slope <- differences %*% middle
  covariance <- lapply(estimate[c("dependent", "independent")], \(v) slope %*% v %*% t(slope))
  statistic <- wald_statistic(differences %*% mean, covariance)
  freedom <- min(contrast_freedom(estimate, pairs)$df)
  stats::pf(statistic / nrow(slope), nrow(slope), freedom, lower.tail = FALSE)
}

# A subgroup's scores as those of a mean over everyone, to which the others add nothing.
among_everyone <- function(scores, rows, split) {
  nodes <- length(split$t)
  share <- mean(weighted(replace(numeric(nodes), rows, 1), split$sampling))
  own <- both_ends(scores)
  score <- matrix(0, nrow(own), nodes)
  score[, rows] <- (own - row_means(own, mean_one(split$sampling[rows]))) / share
  scores$weight[-rows, ] <- 0
  revise(scores, score = score + scores$mean, time = NULL)
}

# In no direction is the covariance taken to be less than it would be for independent nodes.
wald_statistic <- function(value, covariance) {
  base <- eigen(covariance$independent, symmetric = TRUE)
  if (!all(base$values > 1e-12 * max(base$values))) {
    return(NA_real_)
  }
  whiten <- t(base$vectors) / sqrt(base$values)
  excess <- eigen(whiten %*% covariance$dependent %*% t(whiten), symmetric = TRUE)
  sum(crossprod(excess$vectors, whiten %*% value)^2 / pmax(excess$values, 1))
}
