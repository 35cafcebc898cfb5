# Subgroups and predictions depend on the covariates themselves, so each imputation has its own.

# A part of a fit, as if `imputation` were its only one.
imputed_part <- function(part, imputation) {
  context <- part$context
  own <- imputations_of(context$nuisances) == imputation
  part$study <- imputed_study(part$study, imputation)
  part$context <- revise(
    context,
    study = part$study, nuisances = unname(context$nuisances[own]),
    memo = new_memo(list(splits = unname(splits_of(context)[own])))
  )
  part
}

# The rows of each subgroup of `by`, as imputed_rows() reads them.
imputed_groups <- function(part, by, most) {
  imputed <- any(by %in% names(part$study[["imputed"]]$others[[1]]$data))
  each <- lapply(seq_len(if (imputed) imputation_count(part$study) else 1), function(imputation) {
    labels <- group_labels(revise(part, study = imputed_study(part$study, imputation)), by)
    groups <- unname(group_rows(labels, most))
    list(groups = groups, labels = lapply(labels, `[`, vapply(groups, `[[`, 0L, 1)))
  })
  if (!imputed) {
    return(each[[1]]$groups)
  }
  if (length(unique(lapply(each, `[[`, "labels"))) > 1) {
    abort(
      "imputed", "`by` makes other subgroups in some imputations than in others.",
      i = "Merge its rare values before fitting."
    )
  }
  by_group <- do.call(Map, c(list(list), lapply(each, `[[`, "groups")))
  lapply(by_group, \(rows) structure(rows[[1]], imputed = rows))
}

# `scenarios(part)` gives each scenario's bounds, for each of the `contrasts` so many `times`. Their
# ends are pooled by Rubin's rules.
pooled_predictions <- function(part, contrasts, times, scenarios) {
  m <- imputation_count(part$study)
  if (m == 1) {
    return(scenarios(part))
  }
  complete <- rep(complete_freedom(part$estimates[[1]], contrasts), each = times)
  pool <- function(...) {
    each <- list(...)
    ends <- lapply(rlang::set_names(bound_ends), function(end) {
      mean <- mean_of(each, end)
      between <- ifelse(is.finite(mean), sum_over(each, \(x) (x[[end]] - mean)^2) / (m - 1), 0)
      added <- imputation_variance(between, m)
      total <- sum_over(each, \(x) x[[paste0(end, ".se")]]^2) / m + added
      list(mean = mean, se = sqrt(total), df = imputation_freedom(added / total, m, complete))
    })
    bounds <- with_interval(
      ends$lower$mean, ends$upper$mean, ends$lower$se, ends$upper$se, part$settings$level,
      list(df = pmin(ends$lower$df, ends$upper$df), share = 1)
    )
    is_mean <- rep(is.na(contrasts$b), each = times)
    replace(each[[1]], names(bounds), within_range(bounds, is_mean, part$settings$outcome$declared))
  }
  do.call(Map, c(list(pool), lapply(seq_len(m), \(j) scenarios(imputed_part(part, j)))))
}
