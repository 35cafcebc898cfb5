#' @rdname exposures
#' @export
exposure_any <- function(radius = 1) {
  new_exposure("exposure_any", levels = c(0, 1), radius = radius)
}

#' @rdname exposures
#' @export
exposure_count <- function(radius = 1) {
  new_exposure("exposure_count", radius = radius)
}

#' @export
exposure_value.exposure_any <- function(exposure, treated, size) {
  as.double(treated > 0)
}

#' @export
exposure_value.exposure_count <- function(exposure, treated, size) {
  as.double(treated)
}

#' @export
level_map.exposure_any <- function(exposure, size, z) {
  step_map(size, z, function(size) 1L)
}

#' @export
describe_exposure.exposure_any <- function(exposure) {
  list(
    is = sprintf("whether any %s are treated", neighbour_words(exposure)),
    level = \(z) c("no", "any")[z + 1],
    plain = list(level = \(z) c("no", "some")[z + 1], noun = "neighbours treated")
  )
}

#' @export
describe_exposure.exposure_count <- function(exposure) {
  list(
    is = sprintf("the number of %s who are treated", neighbour_words(exposure)),
    plain = list(level = short_number, noun = "of the neighbours treated")
  )
}
