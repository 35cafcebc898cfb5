learn_propensity <- function(study, features, fold, settings) {
  eligible <- study$graph$eligible
  if (!is.null(eligible)) {
    features <- take_rows(features, which(eligible))
    p <- learn_propensity(eligible_columns(study), features, fold[eligible], settings)
    return(replace(numeric(length(eligible)), eligible, p))
  }
  # Those outside the analysis may have been treated by another rule.
  if (!all(study$selected)) {
    features$.selected <- as.double(study$selected)
  }
  learn <- function(x, t, fold, usable = seq_along(t)) {
    learner <- settings$learners$treatment
    cross_fit(learner, x, t, fold, "probability", settings$threads, usable = usable)$mean[, 1]
  }
  cluster <- study$cluster
  p <- if (!is.null(cluster) && assigns_whole(treatment_blocks(study))) {
    first <- which(!duplicated(cluster))
    learn(cluster_features(features, cluster), study$t[first], fold[first])[cluster]
  } else {
    learn(features, study$t, fold, tied_members(study))
  }
  # An estimate of exactly 0 or 1 would make what was observed impossible.
  clamp(shrink_chance(clamp(p, c(1e-6, 1 - 1e-6)), study$t, cluster), c(1e-6, 1 - 1e-6))
}
