# The misspecification to assume when the user names none.
default_misspec <- function(exposure) {
  misspec <- if (is_plain_threshold(exposure) && exposure$cutoff < 1) {
    misspec_threshold(c(0, 0.25, 0.5, 1) * min(0.1, widest_eps(exposure) / 2))
  } else if (inherits(exposure, "exposure_mean")) {
    misspec_weights(c(0, 0.1, 0.2, 0.3))
  } else {
    misspec_higher_order(c(1, 1.25, 1.5, 2))
  }
  misspec$by_default <- TRUE
  misspec
}

# A line for those who left the doubt, or trimming, to the default. It names the same error where
# misspec_all() can take it, and otherwise confounding, unless that was ruled out by design.
model_hint <- function(misspec, study, design) {
  trimmed <- isFALSE(misspec$model_given) && misspec$model == "trim"
  if (!(trimmed || isTRUE(misspec$by_default)) || length(doubted_strengths(misspec)) == 0) {
    return(NULL)
  }
  # Among places, misspec_all() takes a reach as a distance, and not as steps.
  same <- c("cutoff", "weights", if (is.null(study[["space"]])) "reach")
  suited <- is.na(unsuited_errors(study, design))[same]
  errors <- unlist(errors_at(misspec, max(misspec$strength))[names(which(suited))])
  errors <- errors[errors > 0]
  if (length(errors) == 0 && !exposure_is_randomised(study, design)) {
    errors <- c(confounding = 1.5)
  }
  sprintf(
    "Instead of defaults, try `misspec_all(%s)` and `tipping_points()`.",
    toString(sprintf("%s = %.15g", names(errors), errors))
  )
}
