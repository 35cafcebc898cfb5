learn_propensity <- function(study, features, fold, settings, weights = NULL) {
  eligible <- study$graph$eligible
  if (!is.null(eligible)) {
    features <- take_rows(features, which(eligible))
    p <- learn_propensity(
      eligible_columns(study), features, fold[eligible], settings, weights[eligible]
    )
    return(replace(numeric(length(eligible)), eligible, p))
  }
  # Those outside the analysis may have been treated by another rule.
  if (!all(study$selected)) {
    features$.selected <- as.double(study$selected)
  }
  # So may those who are no longer at risk, and treatment decides in part who they are.
  if (!is.null(study[["period"]]) && anyNA(study$y)) {
    features$.at_risk <- as.double(!is.na(study$y))
    features$.peer_at_risk <- peer_means(features[".at_risk"], study$graph)[[1]]
  }
  learn <- function(x, t, fold, weights, usable = seq_along(t)) {
    cross_fit(
      settings$learners$treatment, x, t, fold, "probability", settings$threads,
      usable = if (is.null(weights)) usable else usable[weights[usable] > 0], weights = weights
    )$mean[, 1]
  }
  cluster <- study$cluster
  p <- if (!is.null(cluster) && assigns_whole(treatment_blocks(study))) {
    block <- combination(assigned_blocks(study))
    first <- which(!duplicated(block))
    typical <- if (!is.null(weights)) group_means(weights, block)
    learn(cluster_features(features, block), study$t[first], fold[first], typical)[block]
  } else {
    learn(features, study$t, fold, weights, tied_members(study))
  }
  # An estimate of exactly 0 or 1 would make what was observed impossible.
  open <- function(p) clamp(p, c(1e-6, 1 - 1e-6))
  # Under weights, the rows' own share of treated is not the level to keep.
  level <- mean(p) + mean(weighted(study$t - p, mean_one(weights)))
  open(shrink_chance(open(p), study$t, cluster, weights, level))
}
