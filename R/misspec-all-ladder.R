# The strengths of misspec_all(), which are multiples of every error at once.

# The errors in the mapping that grow with the strength.
growing_errors <- function(misspec) {
  sizes <- unlist(misspec[setdiff(error_names, "confounding")])
  sizes[sizes > 0]
}

largest_errors <- function(misspec) {
  working <- misspec$working
  c(
    cutoff = if (is.null(working$cutoff)) 0.5 else widest_eps(working), weights = 1, contacts = 100,
    reach = working$within %||% (100 - (working$radius %||% 1))
  )
}

# Does every error come in whole contacts or steps?
grows_in_jumps <- function(misspec) {
  misspec$cutoff == 0 && misspec$weights == 0 && misspec$confounding == 1 &&
    (misspec$reach == 0 || is.null(misspec$working$within))
}

rounded_strength <- function(misspec, strength) {
  if (!grows_in_jumps(misspec)) {
    return(strength)
  }
  reached <- lapply(growing_errors(misspec), \(size) floor(signif(strength * size, 12)) / size)
  Reduce(pmax, reached, pmin(strength, just_past))
}

# One error climbs its own ladder, so that its rows are those of the doubt about it alone.
joint_rungs <- function(misspec) {
  sizes <- growing_errors(misspec)
  most <- largest_errors(misspec)[names(sizes)]
  rungs <- if (length(sizes) == 1 && misspec$confounding == 1) {
    switch(names(sizes),
      contacts = count_rungs[-1],
      reach = if (grows_in_jumps(misspec)) seq_len(most) else unit_rungs(most[[1]]),
      share_rungs(most[[1]])
    ) / sizes[[1]]
  } else {
    top <- min(most / sizes, 100)
    steps <- c(1:16 / 4, count_rungs[count_rungs > 4])
    c(steps[steps < top * (1 - just_past)], top)
  }
  unique(rounded_strength(misspec, c(if (grows_in_jumps(misspec)) just_past, rungs)))
}

# The largest errors, as their row rounds them.
widest_errors <- function(misspec) {
  strength <- rounded_strength(misspec, max(misspec$strength))
  climbs <- strength > 0 && misspec$model == "core"
  errors_at(misspec, if (climbs) rung_above(strength, joint_rungs(misspec)) else strength)
}

#' @export
strength_ladder.misspec_all <- function(misspec, study, design, threads) {
  if (misspec$model != "core") {
    # Up to 1000-fold.
    top <- if (misspec$confounding > 1) min(log(1000, misspec$confounding), 1e6) else 1
    return(top * (1:2^18) / 2^18)
  }
  furthest <- if (misspec$reach == 0) {
    Inf
  } else if (is.null(misspec$working$within)) {
    furthest_radius(study, design, threads) - design$exposure$radius
  } else {
    furthest_error(study, design)
  }
  top <- min(furthest / misspec$reach, 20 / misspec$contacts)
  rungs <- joint_rungs(misspec)
  listed <- rung_above(rounded_strength(misspec, max(misspec$strength)), rungs)
  rungs <- rungs[rungs <= max(top, listed)]
  if (!grows_in_jumps(misspec)) {
    return(rung_starts(rungs))
  }
  # A row starts where the first error passes its size at the rung below.
  sizes <- growing_errors(misspec)
  passed <- lapply(sizes, \(size) (floor(signif(rungs * size, 12)) + 1) / size)
  starts <- utils::head(Reduce(pmin, passed, Inf), -1)
  unique(c(if (misspec$named) just_past, starts, max(rungs)))
}
