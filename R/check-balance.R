# Beside the covariates' own, these name the columns that are balanced.
peer_prefix <- "neighbours' "
degree_column <- "number of neighbours (log)"

# What the weights should balance, for the analysed nodes `index`, in standard deviations.
balance_columns <- function(context, index) {
  study <- context$study
  peers <- if (context$settings$peer_covariates) peer_means(study$covariates, study$graph)
  rows <- context$design$rows[index]
  columns <- c(
    dummy_columns(take_rows(study$covariates, rows)),
    rlang::set_names(lapply(peers, `[`, rows), sprintf("%s%s", peer_prefix, names(peers))),
    if (adjusts_for_degree(study)) {
      rlang::set_names(list(log1p(row_sizes(study$graph)[rows])), degree_column)
    }
  )
  sampling <- sampling_weights(study, rows)
  lapply(Filter(function(x) any(x != x[[1]]), columns), function(x) {
    x <- x - mean(weighted(x, sampling))
    x / sqrt(sum(weighted(x^2, sampling)) / (length(x) - 1))
  })
}

# A gap that is large, and more than chance would leave.
check_balance <- function(context) {
  index <- evenly_spaced(seq_along(context$design$rows), 20000)
  weight <- working_weights(context)[index, , drop = FALSE]
  usable <- effective_size(weight) >= smallest_cell & !context$design$closed
  weight <- t(weight[, usable, drop = FALSE]) / colSums(weight)[usable]
  unit <- combination(independent_units(context$study)[context$design$rows[index]])
  gaps <- vapply(balance_columns(context, index), function(x) {
    terms <- weight * rep(x, each = nrow(weight))
    gap <- abs(rowSums(terms))
    chance <- sqrt(pmax(rowSums(weight^2), if (any(usable)) rowSums(group_sums(terms, unit)^2)))
    max(gap[gap > 0.25 & gap > 4 * chance], 0)
  }, 0)
  if (any(gaps > 0)) {
    worst <- utils::head(sort(gaps[gaps > 0], decreasing = TRUE), 3)
    warn(
      "balance", "After weighting, the groups still differ, so estimates may be biased.",
      x = sprintf(
        "Largest gaps from everyone's mean, in standard deviations: %s.",
        labelled_list(code(names(worst)), sprintf("%.2f", worst))
      ),
      x = described_only,
      i = if (names(worst)[[1]] == degree_column) {
        subset_advice(context$study, "whose number of neighbours makes every exposure likely")
      } else if (is.null(context$study$propensity)) {
        paste(
          subset_advice(context$study, "with better overlap"),
          "Another learner for the treatment may help too."
        )
      } else {
        "Check that the stated chances of treatment are right for everyone analysed."
      },
      numbers = list(gaps = worst)
    )
  }
}

# Those of the first imputation, whose covariates the study holds.
working_weights <- function(context) {
  splits <- splits_of(context)[imputations_of(context$nuisances) == 1]
  weighted(mean_of(lapply(splits, working_target), "weight"), splits[[1]]$sampling)
}
