#' @export
traits_of.misspec_all <- function(misspec) {
  active <- active_errors(misspec)
  core <- misspec$model == "core"
  topics <- c(
    cutoff = "the cut-off", weights = "tie weights", contacts = "hidden contacts",
    reach = "the reach", confounding = "unmeasured confounding"
  )
  topics <- if (length(active) > 0) topics[active] else "no error"
  new_traits(
    method = paste0(if (core) "core ", "bounds for ", and_list(topics)),
    assumes = joint_assumption(misspec), axis = "Multiple of the stated errors (strength)",
    allows = \(strength) vapply(strength, \(x) paste("we allow for", joint_words(misspec, x)), ""),
    spacing = if (core) "steps" else "smooth", hops = joint_hops(misspec),
    stretch = joint_stretch(misspec), rungs = if (core) \(design) joint_rungs(misspec),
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
  centre <- misspec$working$cutoff
  parts <- c(
    if (errors$cutoff > 0 && is.null(centre)) {
      sprintf("a cut-off that is off by up to %s", short_number(errors$cutoff))
    } else if (errors$cutoff > 0) {
      paste("a cut-off from", span(centre - errors$cutoff, centre + errors$cutoff, \(x) {
        percent_words(round(x, 10))
      }))
    },
    if (errors$weights > 0) paste("tie weights off by up to", percent_words(errors$weights)),
    if (identical(errors$contacts, 0)) {
      "named contacts of unknown treatment"
    } else if (!is.null(errors$contacts)) {
      paste(n_of(errors$contacts, "unrecorded contact"), "each")
    },
    joint_reach_words(misspec, strength),
    if (errors$confounding > 1) {
      sprintf("confounding up to %s-fold", fold_number(errors$confounding))
    }
  )
  # The parts hold "to" and "each", so a long list needs its last comma.
  sub(" and ", if (length(parts) > 2) ", and " else " and ", and_list(parts %||% "no error"))
}

joint_reach_words <- function(misspec, strength) {
  working <- misspec$working
  reach <- if (is.null(working)) strength * misspec$reach else errors_at(misspec, strength)$reach
  if (reach == 0) {
    NULL
  } else if (is.null(working)) {
    trimws(paste("a reach that is off by up to", short_number(reach), unit_of(misspec$quantity)))
  } else if (is.null(working$within)) {
    paste("a reach of up to", n_of(working$radius + reach, "step"))
  } else {
    ends <- signif(working$within + c(-1, 1) * reach, 4)
    trimws(paste("a reach from", span(ends[[1]], ends[[2]], full_number), working$unit))
  }
}

#' @export
print.misspec_all <- function(x, ...) {
  writeLines(wrap(sprintf(
    "Bounds that allow for %s, at strength = %s.",
    joint_words(x, 1), toString(short_number(x$strength))
  )))
  invisible(x)
}
