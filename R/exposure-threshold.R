#' Exposure: the share of treated neighbours reaches a cut-off
#'
#' Exposure is 1 ("high") when the share of treated neighbours is at or above
#' `cutoff`, and 0 ("low") otherwise.
#'
#' @param cutoff The share, above 0 and at most 1.
#' @param radius How many steps away a neighbour may be.
#' @param weights The name of a numeric tie attribute by which to weight
#'   neighbours: an edge attribute of a graph, a further column of an edge list,
#'   or `"weight"` for the entries of a matrix. The law of a weighted exposure
#'   is learned.
#' @return An exposure mapping for [spill_bounds()].
#' @family exposure mappings
#' @examples
#' exposure_threshold(0.5)
#' exposure_threshold(0.3, radius = 2)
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
    level = \(z) c("low exposure", "high exposure")[z + 1]
  )
}
