# The misspecification to assume when the user names none.
default_misspec <- function(exposure) {
  UseMethod("default_misspec")
}

#' @export
default_misspec.spillbounds_exposure <- function(exposure) {
  misspec_higher_order(c(1, 1.25, 1.5, 2))
}

#' @export
default_misspec.exposure_mean <- function(exposure) {
  misspec_weights(c(0, 0.1, 0.2, 0.3))
}

#' @export
default_misspec.exposure_threshold <- function(exposure) {
  if (!exposure$counted || exposure$cutoff == 1) {
    return(NextMethod())
  }
  misspec_threshold(c(0, 0.25, 0.5, 1) * min(0.1, widest_eps(exposure) / 2))
}
