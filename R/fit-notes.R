analysed_words <- function(fit) {
  sprintf(
    "Analysed %s of %s, using %s.",
    big(length(fit$design$rows)), n_of(fit$study$flow$rows, "participant"),
    n_of(fit$study$flow$ties, "tie")
  )
}

exclusions <- function(fit) {
  c(fit$study$flow$excluded, fit$design$excluded)
}

fit_notes <- function(fit) {
  dropped <- fit$study$flow$dropped
  clipped <- sum(fit$cells$clipped)
  range_used <- max(vapply(fit$estimates, `[[`, 0, "range_used"))
  c(
    if (any(exclusions(fit) > 0)) paste("Left out:", flow_words(exclusions(fit))),
    if (any(dropped > 0)) paste("Ties dropped:", flow_words(dropped)),
    fit$notes,
    if (clipped > 0) {
      sprintf("The floor on propensities capped %s.", n_of(ceiling(clipped), "weight"))
    },
    if (range_used > 0 && !all(is.finite(fit$settings$outcome$declared))) {
      sprintf(
        "For up to %s, a bound rests on the outcome's observed range. See `outcome_range`.",
        n_of(ceiling(range_used), "participant")
      )
    },
    character()
  )
}
