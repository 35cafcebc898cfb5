#' @rdname exposures
#' @param bandwidth The standard deviation of a Gaussian kernel, or the half-width of another. If
#'   you leave it out, 0.1 decides who is analysed, and estimates use a narrower kernel that shrinks
#'   as the study grows. `"auto"` is the exposure's standard deviation over the fourth root of the
#'   study's size, widened so that nine in ten can reach any share.
#' @param kernel `"gaussian"`, `"epanechnikov"`, `"triangular"` or `"box"`.
#' @export
exposure_mean <- function(bandwidth = 0.1, kernel = "gaussian", weights = NULL, radius = 1) {
  new_exposure(
    "exposure_mean",
    bandwidth = check_bandwidth(bandwidth), kernel = check_kernel(kernel), support = c(0, 1),
    shrinks = missing(bandwidth), continuous = TRUE, radius = radius, weights = weights
  )
}

#' @export
exposure_value.exposure_mean <- function(exposure, treated, size) {
  treated / pmax(size, .Machine$double.xmin)
}

#' @export
observe_exposure.exposure_mean <- function(exposure, study, rows, near) {
  seen <- NextMethod()
  size <- row_sizes(near)
  size <- if (any(size > 0)) size[size > 0] else 1
  fewest <- stats::quantile(size, 0.1, type = 1, names = FALSE)
  seen$exposure <- settle_bandwidth(seen$exposure, seen$value, least = 1 / (4 * fewest))
  if (isTRUE(exposure$shrinks)) {
    least <- if (is_kind(seen$exposure, "share")) 0 else 1 / (2 * stats::median(size))
    seen$exposure$smoothing <- min(shrinking_bandwidth(exposure, seen$value, least), 0.1)
  }
  seen
}

#' @export
level_map.exposure_mean <- function(exposure, size, z) {
  list(count = length(z), z = z, kernel = kernel_of(exposure))
}

#' @export
describe_exposure.exposure_mean <- function(exposure) {
  kernel <- kind_of(exposure)$smoothing(exposure)
  of <- sprintf(" of %s who are treated%s", neighbour_words(exposure), kernel)
  list(
    is = paste0("the share", of), axis = paste0("Share", of), level = percent_words,
    plain = list(level = \(z) paste("about", percent_words(z)), noun = "of neighbours treated")
  )
}
