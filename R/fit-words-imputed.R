# What was done about missing covariates.

pooled_words <- function(fit) {
  m <- imputation_count(fit$study)
  if (m > 1) sprintf("The results are pooled over %d imputations.", m)
}

# For a paper's Methods.
missing_covariate_words <- function(fit) {
  gaps <- Filter(\(step) step$missing > 0, fit$study$recipe$steps)
  c(
    imputation_words(fit$study),
    if (length(gaps) > 0) {
      counts <- vapply(gaps, \(step) gap_words(step$label, step$missing), "")
      c(
        sprintf(
          "Missing values of %s were not multiply imputed. %s", and_list(counts),
          "Numbers were set to their median, beside an indicator, and categories got a new level."
        ),
        if (!exposure_is_randomised(fit$study, fit$design)) "That can leave some confounding."
      )
    }
  )
}

gap_words <- function(name, count, exact = TRUE) {
  sprintf("%s (%s%s)", code(name), if (exact) "" else "at least ", n_of(count, "participant"))
}

imputation_words <- function(study) {
  imputed <- study[["imputed"]]
  if (is.null(imputed)) {
    return(NULL)
  }
  methods <- imputed$methods[!startsWith(as.character(imputed$methods), "~")]
  c(
    sprintf(
      "Missing values of %s were imputed %d times%s.",
      and_list(gap_words(names(imputed$counts), imputed$counts, imputed$exact)),
      imputation_count(study),
      if (length(methods) > 0) paste(", with mice's", and_list(code(methods))) else ""
    ),
    paste(
      "We fitted the models to each imputation, and pooled the estimates and each end of any",
      "bounds by Rubin's rules. Intervals were formed afterwards, with Barnard and Rubin's degrees",
      "of freedom. Checks of the data and benchmarks of confounding used the first imputation."
    )
  )
}
