#' @rdname misspec-models
#' @param error Distances, in the units of `within`, and no more than it.
#' @export
misspec_distance <- function(error) {
  new_misspec(
    "misspec_distance", check_numbers(error, "error", min = 0), "error",
    none = 0, model = "core"
  )
}

#' @export
settle_misspec.misspec_distance <- function(misspec, study, design, settings) {
  if (is.null(study$space)) {
    abort_pair("`misspec_distance()` needs `network_distance()` as the network.")
  }
  require_one_step(design$exposure, "misspec_distance()")
  check_distance_error(max(misspec$strength), "error", study, design)
  check_reach_draws(study, settings)
  misspec[c("within", "unit")] <- study$space[c("within", "unit")]
  misspec$beyond_count <- TRUE
  misspec
}

check_distance_error <- function(error, name, study, design) {
  within <- study$space$within
  if (error > within) {
    abort("strength", sprintf(
      "`%s` can be at most the network's `within`, %s, not %s.",
      name, short_number(within), short_number(error)
    ))
  }
  check_limit(
    sum(design$size) * (1 + error / within)^2, "stored_pairs",
    "The number of pairs within the longest reach", sprintf("Use a smaller `%s`.", name)
  )
}

# The largest error, as its row rounds it.
widest_error <- function(misspec) {
  error <- max(misspec$strength)
  within <- misspec$within
  if (error == 0 || is.null(within)) error else rung_above(error, unit_rungs(within))
}

# The largest error that a search has room for.
furthest_error <- function(study, design) {
  study$space$within * (sqrt(limits$stored_pairs / 2 / max(sum(design$size), 1)) - 1)
}

#' @export
traits_of.misspec_distance <- function(misspec) {
  widest <- widest_error(misspec)
  stretch <- 1 + widest / misspec$within
  reaches <- function(error) {
    ends <- span(misspec$within - error, misspec$within + error, \(x) full_number(signif(x, 4)))
    trimws(paste("anywhere from", ends, misspec$unit))
  }
  new_traits(
    method = "core bounds for an uncertain reach",
    assumes = paste("each participant's true reach, which may be their own, is", reaches(widest)),
    axis = paste0(
      "Distance of the true reach from the working one",
      if (isTRUE(nzchar(misspec$unit))) paste(", in", misspec$unit)
    ),
    hops = ceiling(2 * stretch - 1e-9), stretch = stretch, spacing = "steps",
    allows = \(error) paste("the reach is", reaches(error))
  )
}
