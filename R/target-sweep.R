# A sweep estimates the effects under each other mapping. Only the weights carry an estimate
# there, so what a floored weight leaves uncorrected may lie anywhere in the outcome's range.
# That holds for the working mapping too, whose setting is NA.
sweep_targets <- function(misspec, split, setting) {
  if (is.na(setting)) {
    return(list(revise(working_target(split, bounded = TRUE), plugin = FALSE)))
  }
  other <- remap_exposure(misspec, split$mechanism, setting)
  # Smoothed weights lean on the outcome model, so that must belong to the same mapping.
  outcomes <- if (!is.null(other$design)) {
    known <- split$censoring$weight
    models <- refit_outcomes(split$fold, split$study, other$design, split$settings, known)
    with_observed(models, split, split$censoring)
  }
  weigh <- function(split) weigh_clipped(other$membership, split, bounded = TRUE)
  list(revise(weigh_beyond_count(misspec, split, weigh), outcomes = outcomes))
}
