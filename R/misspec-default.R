# The misspecification to assume when the user names none.
default_misspec <- function(exposure) {
  if (is_plain_threshold(exposure) && exposure$cutoff < 1) {
    misspec_threshold(c(0, 0.25, 0.5, 1) * min(0.1, widest_eps(exposure) / 2))
  } else if (inherits(exposure, "exposure_mean")) {
    misspec_weights(c(0, 0.1, 0.2, 0.3))
  } else {
    misspec_higher_order(c(1, 1.25, 1.5, 2))
  }
}
