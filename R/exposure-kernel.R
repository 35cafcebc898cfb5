#' Kernel weights that localise a continuous exposure
#'
#' \eqn{K_h(Z - z) = K((Z - z) / h) / h}, which integrates to one.
#'
#' @param exposure The exposures \eqn{Z}.
#' @param z The level to localise at: one number, or one for each exposure.
#' @param bandwidth \eqn{h}: the standard deviation of a Gaussian kernel, and the
#'   half-width of the others.
#' @inheritParams exposures
#' @return A numeric vector.
#' @concept building blocks
#' @examples
#' kernel_weights(c(0.3, 0.5, 0.6), z = 0.5, bandwidth = 0.1)
#' @export
kernel_weights <- function(exposure, z, bandwidth, kernel = "gaussian") {
  x <- recycle(list(exposure = check_numbers(exposure, "exposure"), z = check_numbers(z, "z")))
  .Call(C_kernel_weights, x$exposure - x$z, 0, new_kernel(kernel, bandwidth))
}

# In the order of src/kernel.h.
kernel_sd <- c(
  gaussian = 1, epanechnikov = sqrt(1 / 5), triangular = sqrt(1 / 6), box = sqrt(1 / 3)
)

check_kernel <- function(kernel) {
  check_choice(kernel, "kernel", names(kernel_sd))
}

check_bandwidth <- function(bandwidth, auto = TRUE) {
  if (auto && identical(bandwidth, "auto")) {
    return(bandwidth)
  }
  bandwidth <- check_number(bandwidth, "bandwidth")
  if (bandwidth < 1e-100) {
    abort_argument("bandwidth", "positive", bandwidth)
  }
  bandwidth
}

new_kernel <- function(kernel, bandwidth) {
  list(
    shape = match(check_kernel(kernel), names(kernel_sd)) - 1L,
    bandwidth = check_bandwidth(bandwidth, auto = FALSE)
  )
}

kernel_of <- function(exposure) {
  new_kernel(exposure$kernel, exposure$bandwidth)
}

settle_bandwidth <- function(exposure, value, least = 0) {
  if (identical(exposure$bandwidth, "auto")) {
    value <- value[!is.na(value)]
    width <- max(stats::sd(value) * length(value)^(-1 / 4), least, na.rm = TRUE)
    exposure$bandwidth <- width / kernel_sd[[exposure$kernel]]
  }
  exposure
}

# It shrinks faster than is best for prediction, so that the bias of smoothing vanishes
# faster than the standard error.
shrinking_bandwidth <- function(exposure, value, least) {
  value <- value[!is.na(value)]
  width <- max(2 * stats::sd(value) * length(value)^-0.3, least, 1e-6, na.rm = TRUE)
  width / kernel_sd[[exposure$kernel]]
}

# The bandwidth for estimation.
smoothing_of <- function(exposure) {
  exposure$smoothing %||% exposure$bandwidth
}

# The same for a node with `n` neighbours: wide enough to span its two nearest shares.
lattice_bandwidth <- function(exposure, n) {
  pmax(smoothing_of(exposure), if (exposure$kernel == "gaussian") 0.5 / n else 1.25 / n)
}

unit_kernel <- function(exposure, x) {
  .Call(C_kernel_weights, x, 0, new_kernel(exposure$kernel, 1))
}

kernel_words <- function(exposure) {
  name <- sub("^([ge])", "\\U\\1", exposure$kernel, perl = TRUE)
  sprintf(" (%s kernel, bandwidth %s)", name, short_number(smoothing_of(exposure)))
}
