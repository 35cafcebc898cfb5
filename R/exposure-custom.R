#' Exposure: your own function of the number of treated neighbours
#'
#' @param fun A function of `treated` and `degree`, the numbers of treated and of
#'   all neighbours, that gives a level: a number, a string or a factor. It is
#'   called with vectors, or one pair at a time if it does not take vectors, and
#'   must give a level for every count from 0 to `degree`.
#' @inheritParams exposure_threshold
#' @inherit exposure_threshold return
#' @family exposure mappings
#' @examples
#' # None, one, or two and more.
#' exposure_custom(function(treated, degree) pmin(treated, 2))
#' @export
exposure_custom <- function(fun, radius = 1) {
  new_exposure("exposure_custom", fun = check_function(fun, "fun"), radius = radius)
}

#' @export
exposure_value.exposure_custom <- function(exposure, treated, size) {
  as_levels(custom_value(exposure$fun, treated, size))
}

#' @export
observe_exposure.exposure_custom <- function(exposure, study, rows, near) {
  treated <- neighbour_sums(near, study$t)[, 1]
  value <- custom_value(exposure$fun, treated, row_sizes(near))
  exposure$order <- levels(value)
  list(exposure = exposure, value = as_levels(value))
}

custom_value <- function(fun, treated, size) {
  treated <- as.double(treated)
  size <- as.double(size)
  value <- tryCatch(fun(treated, size), error = function(cnd) NULL, warning = function(cnd) NULL)
  # A function written with min() or max() takes vectors and gets them wrong.
  probes <- evenly_spaced(seq_along(treated), 20)
  one_by_one <- function(i) {
    run_users(unlist(Map(fun, treated[i], size[i])), "exposure", "`fun` of `exposure_custom()`")
  }
  vectorised <- is.atomic(value) && length(value) == length(treated) &&
    identical(as.character(value[probes]), as.character(one_by_one(probes)))
  if (!vectorised) {
    key <- size * (max(size) + 1) + treated
    value <- one_by_one(which(!duplicated(key)))
    value <- if (length(value) == sum(!duplicated(key))) value[match(key, unique(key))]
  }
  if (!is.atomic(value) || length(value) != length(treated)) {
    abort("exposure", "`fun` of `exposure_custom()` must give one level for each count.")
  }
  bad <- which(is.na(value) | value %in% c(-Inf, Inf))
  if (length(bad) > 0) {
    abort("exposure", sprintf(
      "`fun` of `exposure_custom()` gives %s for %d treated of %d neighbours.",
      some(value[bad[[1]]]), treated[[bad[[1]]]], size[[bad[[1]]]]
    ))
  }
  value
}

as_levels <- function(value) {
  if (is_text(value)) as.character(value) else as.double(value)
}

#' @export
exposure_words.exposure_custom <- function(exposure) {
  sprintf("a custom function of the number of %s who are treated", neighbour_words(exposure))
}
