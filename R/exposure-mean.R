#' Exposure: the share of treated neighbours
#'
#' The share is treated as continuous: effects at a share `z` draw on
#' participants whose share is near `z`, with local-linear weights. **Smoothing is an
#' assumption**: the response must be close to straight over the kernel, which always
#' spans the two shares nearest to `z` that a participant can have. A participant
#' with too few neighbours to come within two bandwidths of every `z` is left
#' out, and counted.
#'
#' @param bandwidth The kernel's width: the standard deviation of a Gaussian
#'   kernel, and the half-width of the others. If you leave it out, 0.1 decides who is
#'   analysed, and estimates use a narrower kernel, \eqn{2 s N^{-0.3}}{2 s N^(-0.3)}, that
#'   shrinks as the study grows. A number that you give serves both ends. `"auto"` takes
#'   \eqn{s N^{-1/4}}{s N^(-1/4)}, with \eqn{s} the exposure's standard
#'   deviation. That shrinks faster than the \eqn{N^{-1/5}}{N^(-1/5)} that is best
#'   for prediction, so smoothing bias vanishes faster than the standard error.
#'   For a share it is at least \eqn{1 / (4 n)}, with \eqn{n} the tenth percentile
#'   of the number of neighbours, so that nine in ten can reach any `z`. Other
#'   kernels get the same standard deviation.
#' @param kernel `"gaussian"`, `"epanechnikov"`, `"triangular"` or `"box"`.
#' @inheritParams exposure_threshold
#' @inherit exposure_threshold return
#' @family exposure mappings
#' @examples
#' exposure_mean()
#' exposure_mean(bandwidth = "auto", weights = "hours")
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
  kernel <- kernel_words(exposure)
  list(
    is = paste0(sprintf("the share of %s who are treated", neighbour_words(exposure)), kernel),
    level = \(z) paste(percent_words(z), "exposure")
  )
}
