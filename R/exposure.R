# An exposure mapping is a plain list with methods for the generics below.
# `continuous` and `counted` decide its kind (see exposure-kind.R), and `levels` are the only
# values that it can take, if they are known in advance.

new_exposure <- function(class, ..., continuous = FALSE, radius = 1, weights = NULL) {
  radius <- check_count(radius, "radius", max = 100)
  if (!is.null(weights) && radius > 1) {
    abort("argument", "`weights` belong to direct ties, so they need `radius = 1`.")
  }
  structure(
    list(
      ...,
      continuous = continuous, radius = radius, counted = is.null(weights),
      weights = if (!is.null(weights)) check_string(weights, "weights")
    ),
    class = c(class, "spillbounds_exposure")
  )
}

check_exposure <- function(exposure, name = "exposure") {
  check_class(exposure, name, "spillbounds_exposure", "a mapping such as `exposure_threshold(0.5)`")
}

# 10 * (0.1 + 0.2) is not 3. src/ratio.c uses the same tolerance.
share_tolerance <- 1e-12

# The exposure when `treated` of `size` neighbours (or of their weight) are treated.
exposure_value <- function(exposure, treated, size) {
  UseMethod("exposure_value")
}

# The exposure that each of `rows` had, given their neighbours `near`, with the
# mapping as the data settle it.
observe_exposure <- function(exposure, study, rows, near) {
  UseMethod("observe_exposure")
}

#' @export
observe_exposure.spillbounds_exposure <- function(exposure, study, rows, near) {
  weights <- neighbour_weights(exposure, study, rows)
  sums <- if (is.null(weights)) {
    cbind(neighbour_sums(near, study$t), row_sizes(near))
  } else {
    neighbour_sums(near, cbind(study$t, 1), weights)
  }
  # With equal weights the exact law applies after all.
  exposure$counted <- is.null(weights) || all(weights == weights[1])
  # Having no neighbour is having nobody treated, but neighbours of no weight define nothing.
  total <- sums[, 2] + (row_sizes(near) == 0)
  value <- exposure_value(exposure, sums[, 1], total)
  list(exposure = exposure, value = replace(value, total == 0, NA))
}

neighbour_weights <- function(exposure, study, rows) {
  if (!is.null(exposure$weights)) {
    tie_weights(study$graph, exposure$weights)[row_entries(study$graph, rows)]
  }
}

# A list of what the mapping `is`, to follow "Exposure is", and if its levels have names, a
# function that gives a `level` its name. What it measures on an `axis` is named if it is
# continuous. `plain` is the same without the word "exposure": see exposure_terms().
describe_exposure <- function(exposure) {
  UseMethod("describe_exposure")
}

neighbour_words <- function(exposure) {
  paste0(
    "neighbours",
    if (exposure$radius > 1) sprintf(" within %d steps", exposure$radius),
    if (!is.null(exposure$weights)) sprintf(" (weighted by `%s`)", exposure$weights)
  )
}

#' @export
print.spillbounds_exposure <- function(x, ...) {
  writeLines(wrap(sprintf("Exposure is %s.", exposure_words(x))))
  invisible(x)
}

is_all_or_none <- function(exposure) {
  isTRUE(exposure[["all_or_none"]])
}
