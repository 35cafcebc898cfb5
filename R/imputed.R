# An imputation is one more split: its own covariates and nuisances, on the same graph, treatments
# and people. A study is its first imputation, and holds the others as `imputed`:
#   others    for each, its `recipe` and `covariates`, and the columns of `data` that differ
#   counts    for each imputed covariate, the number of rows. Unless they are `exact`, those that
#             were imputed alike in every table are not among them.
#   methods   mice's names for how those were imputed, if known
# Splits are named after their imputation, so whatever is computed from each can be pooled.

imputation_count <- function(study) {
  length(study[["imputed"]]$others) + 1L
}

imputed_study <- function(study, imputation) {
  if (imputation == 1) {
    return(study)
  }
  own <- study$imputed$others[[imputation - 1]]
  study$data[names(own$data)] <- own$data
  revise(study, recipe = own$recipe, covariates = own$covariates)
}

# The imputation of each element of a list that has one for each split.
imputations_of <- function(by_split) {
  as.integer(names(by_split) %||% rep(1, length(by_split)))
}

# A subgroup by an imputed column has other `rows` in each imputation.
imputed_rows <- function(rows, imputation) {
  attr(rows, "imputed")[[imputation]] %||% rows
}

# What Rubin's rules add to the mean covariance. `between` is that of the `m` estimates.
imputation_variance <- function(between, m) {
  (1 + 1 / m) * between
}

# Barnard and Rubin's degrees of freedom, from those that `complete` data would have, and the share
# of the variance that is due to what is `missing`.
imputation_freedom <- function(missing, m, complete) {
  missing <- clamp(replace(missing, is.na(missing), 0), c(0, 1))
  observed <- ifelse(is.finite(complete), (complete + 1) / (complete + 3) * complete, Inf)
  pmax(1 / (missing^2 / (m - 1) + 1 / (observed * pmax(1 - missing, 1e-9))), 1)
}

# As never_below_independence(), for a pooled estimate: the floor applies within each imputation.
pooled_width <- function(estimate, width) {
  floor <- width(estimate$independent)
  added <- lapply(estimate$imputed$dependence, among_uncertain, estimate)
  sum_over(added, \(v) pmax(width(estimate$independent + v), floor)) / length(added)
}

# A pooled estimate, without the covariance between its imputations.
within_imputations <- function(estimate) {
  both <- c("dependent", "independent")
  added <- among_uncertain(estimate$imputed$added, estimate)
  replace(estimate, both, lapply(estimate[both], `-`, added))
}

# A mean that the outcome's range has since replaced varies in no imputation.
among_uncertain <- function(covariance, estimate) {
  uncertain <- diag(estimate$independent) > 0
  covariance * outer(uncertain, uncertain)
}
