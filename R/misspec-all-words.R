#' @export
traits_of.misspec_all <- function(misspec) {
  active <- active_errors(misspec)
  core <- misspec$model == "core"
  topics <- of_errors(active, "topic") %||% "no error"
  new_traits(
    method = paste0(if (core) "core ", "bounds for ", and_list(topics)),
    assumes = joint_assumption(misspec), axis = "Multiple of the stated errors",
    allows = \(strength) vapply(strength, \(x) paste("we allow for", joint_words(misspec, x)), ""),
    spacing = if (core) "steps" else "smooth", hops = joint_hops(misspec),
    stretch = joint_stretch(misspec),
    rounded = \(strength) rounded_strength(misspec, strength),
    hidden_ties = !is.null(misspec$contacts), confounded = misspec$confounding > 1
  )
}

joint_hops <- function(misspec) {
  if (misspec$reach == 0 || is.null(misspec$working)) {
    return(0)
  }
  errors <- widest_errors(misspec)
  ceiling(2 * (misspec$working$radius + errors$reach / (errors$within %||% 1)) - 1e-9)
}

joint_stretch <- function(misspec) {
  within <- misspec$working$within
  if (misspec$reach == 0 || is.null(within)) 1 else 1 + widest_errors(misspec)$reach / within
}

joint_assumption <- function(misspec) {
  core <- misspec$model == "core"
  paste(collapse = ", and ", c(
    if (core) {
      "each participant's true mapping, which may be their own, is within all the stated errors"
    } else {
      "the mapping is right"
    },
    if (core && isTRUE(misspec$working$monotone)) {
      "expected outcomes all move one way with the true share"
    },
    chance_assumption(misspec$chance),
    if (misspec$confounding > 1) {
      paste(
        "nothing unmeasured changes the odds of anyone's treatment and exposure by more than the",
        "stated factor"
      )
    }
  ))
}

# What a strength allows, as a list of things.
joint_words <- function(misspec, strength) {
  errors <- errors_at(misspec, strength)
  # Until it meets a study, a reach may be in steps or a distance.
  if (is.null(misspec$working)) {
    errors$reach <- strength * misspec$reach
  }
  parts <- lapply(stated_errors(errors), function(name) {
    unit <- if (name == "reach" && is.null(misspec$working)) unit_of(misspec$quantity)
    trimws(paste(error_kind(name, misspec$working)$allowed(errors[[name]]), unit %||% ""))
  })
  and_list(unlist(parts) %||% "no error", comma = TRUE)
}

#' @export
print.misspec_all <- function(x, ...) {
  writeLines(wrap(sprintf(
    "Bounds that allow for %s, at strength = %s.",
    joint_words(x, 1), toString(short_number(x$strength))
  )))
  invisible(x)
}
