# Finds the first rung of a ladder of strengths at which `margin(rung)` is no longer negative.
# Each rung costs a pass over the study.

# Noise can make a bound cross zero and come back, so a coarse scan, which
# includes the strengths `listed` in the fit, looks for the first crossing.
search_stops <- function(ladder, listed) {
  coarse <- ceiling(length(ladder) * ((1:12) / 12)^2)
  sort(unique(c(1, min(2, length(ladder)), coarse, listed)))
}

# An effect that survives one of the fit's `listed` rungs survives every weaker doubt too.
last_survived <- function(listed, margin) {
  listed[[max(Position(\(rung) margin(rung) >= 0, listed, nomatch = length(listed) + 1) - 1, 1)]]
}

first_rung <- function(stops, margin, narrow) {
  below <- 0
  for (above in stops) {
    if (margin(above) >= 0) {
      return(if (above - below > 1) narrow(below, above, margin) else above)
    }
    below <- above
  }
  Inf
}

# Where bounds move in steps. A rough search stops within 5%, and errs toward the weaker.
halve_ladder <- function(ladder, exact) {
  function(below, above, margin) {
    while (above - below > 1 && (exact || ladder[[below + 1]] < 0.95 * ladder[[above]])) {
      middle <- (below + above) %/% 2
      if (margin(middle) >= 0) above <- middle else below <- middle
    }
    below + 1
  }
}

# Where they move smoothly, the crossing is interpolated. An end that stays put counts for
# half as much each time, so that a kink cannot stall the search.
interpolate_ladder <- function(exact) {
  function(below, above, margin) {
    pull <- c(1, 1)
    while (above - below > 1) {
      gaps <- pull * abs(c(margin(below), margin(above)))
      straight <- all(is.finite(gaps)) && min(pull) > 0.1
      share <- if (straight) gaps[[1]] / sum(gaps) else 0.5
      middle <- clamp(round(below + share * (above - below)), c(below + 1, above - 1))
      if (!exact && straight && above < 3 * below) {
        return(middle)
      }
      reached <- margin(middle) >= 0
      if (reached) above <- middle else below <- middle
      pull <- if (reached) c(pull[[1]] / 2, 1) else c(1, pull[[2]] / 2)
    }
    above
  }
}
