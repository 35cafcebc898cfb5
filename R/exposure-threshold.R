#' Exposure mappings
#'
#' How the neighbours' treatments add up to one exposure. `vignette("choosing")` helps you choose.
#'
#' * `exposure_threshold()` is 1 ("high") if the share treated is at least `cutoff`, and otherwise
#'   0.
#' * `exposure_mean()` is that share. Effects at a share `z` draw on people near it, so **the
#'   response must be close to straight** over the kernel, which always spans the two nearest shares
#'   that a person can have. Anyone who cannot come within two bandwidths of `z` is left out.
#' * `exposure_any()` is 1 if any neighbour is treated, and `exposure_count()` is their number.
#' * `exposure_custom()` is your own function of that number. It is saved as in [learner_custom()].
#' * `exposure_observed()` is a column that you have computed. Rows that lack it are left out.
#'
#' The chances of a weighted or observed exposure are learned from the covariates.
#'
#' @param cutoff A share above 0, and at most 1.
#' @param radius How many steps away a neighbour may be. It sets the default `hops`.
#' @param weights A numeric tie attribute by which to weight neighbours: an edge attribute, a column
#'   of an edge list, or `"weight"` for the entries of a matrix.
#' @return An exposure mapping for [spill_bounds()].
#' @examples
#' exposure_threshold(0.3, radius = 2)
#' exposure_mean(weights = "hours")
#' exposure_custom(function(treated, degree) pmin(treated, 2))
#' @name exposures
#' @order 1
#' @export
exposure_threshold <- function(cutoff = 0.5, radius = 1, weights = NULL) {
  new_exposure(
    "exposure_threshold",
    cutoff = check_cutoff(cutoff), levels = c(0, 1), radius = radius, weights = weights
  )
}

check_cutoff <- function(cutoff) {
  cutoff <- check_number(cutoff, "cutoff", min = 0, max = 1)
  if (cutoff <= share_tolerance) {
    abort_argument("cutoff", "above 0, or everyone is exposed", cutoff)
  }
  cutoff
}

#' @export
exposure_value.exposure_threshold <- function(exposure, treated, size) {
  as.double(treated >= size * (exposure$cutoff - share_tolerance))
}

#' @export
level_map.exposure_threshold <- function(exposure, size, z) {
  step_map(size, z, function(size) count_needed(size, exposure$cutoff))
}

count_needed <- function(size, cutoff) {
  as.integer(ceiling(size * (cutoff - share_tolerance)))
}

#' @export
describe_exposure.exposure_threshold <- function(exposure) {
  list(
    is = sprintf(
      "high when at least %s of %s are treated, and otherwise low",
      percent_words(exposure$cutoff), neighbour_words(exposure)
    ),
    level = \(z) c("low", "high")[z + 1],
    plain = list(
      level = \(z) c("few", "many")[z + 1], noun = "neighbours treated",
      rule = sprintf(
        "\"Many neighbours treated\" means at least %s of %s, and \"few\" means fewer.",
        percent_words(exposure$cutoff), neighbour_words(exposure)
      )
    )
  )
}
