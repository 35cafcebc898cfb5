# A core's estimates do not widen with the strength, since each rests on other people. So its row
# is the envelope over one fixed ladder of round strengths, up to the first rung at or above its
# own. Then a row never narrows, does not depend on what else was listed, and agrees with the
# robustness value.

# A strength can be reached from below only once it has been passed.
just_past <- 1e-9

# For errors that are shares, up to the `most` that makes sense.
share_rungs <- function(most = 1) {
  rungs <- c(1, 2.5, 5, 7.5, seq(10, 50, by = 5), 60, 70, 80, 90) / 100
  c(rungs[rungs < most - just_past], most)
}

# For errors with a unit, from about a twentieth of the `most`.
unit_rungs <- function(most, least = most / 20) {
  rungs <- signif(outer(c(1, 1.5, 2, 2.5, 3, 4, 5, 6, 8), 10^(floor(log10(least)) + 0:4)), 12)
  c(rungs[rungs >= least & rungs < most * (1 - just_past)], most)
}

count_rungs <- c(0:6, 8, 10, 15, 20, 30, 50, 100)

# The rung whose row each strength shares.
rung_above <- function(strength, rungs) {
  rungs[pmin(findInterval(strength * (1 - 1e-12), rungs, left.open = TRUE) + 1, length(rungs))]
}

# A scenario's `setting` is its rung, and its `strength` is the first row that needs it. So the one
# strength 0.06 gives the settings 0.01, 0.025, 0.05 and 0.075, all with strength 0.06. It has a
# scenario of its own too, for `nested = FALSE`, if those `off_ladder` are wanted.
rung_scenarios <- function(strength, rungs, off_ladder, rounded) {
  top <- rung_above(rounded(strength), rungs)
  rungs <- rungs[rungs <= max(top)]
  between <- strength[off_ladder & abs(top - strength) > 1e-12 * top]
  planned <- data.frame(
    strength = c(strength[findInterval(rungs, top, left.open = TRUE) + 1], between),
    setting = c(rungs, between), enveloped = seq_along(c(rungs, between)) <= length(rungs)
  )
  planned[order(planned$strength), ]
}

# The least strength that has each rung's row, and then the last rung.
rung_starts <- function(rungs, none = 0, step = just_past) {
  unique(c(c(none, utils::head(rungs, -1)) + step, max(rungs)))
}

rung_words <- function(misspec, design) {
  rungs <- traits_of(misspec)$rungs
  strength <- traits_of(misspec)$rounded(doubted_strengths(misspec))
  top <- if (!is.null(rungs)) rung_above(strength, rungs(design))
  rounded <- top > strength * (1 + just_past)
  if (any(rounded)) {
    sprintf(
      "Errors are rounded up to fixed steps, such as %s to %s. `tidy(nested = FALSE)` is exact.",
      short_number(max(strength[rounded])), short_number(max(top[rounded]))
    )
  }
}
