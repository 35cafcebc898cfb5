# A core's estimates do not widen with the strength, since each rests on other people. So its row
# is the envelope over one fixed ladder of round strengths, up to the first rung at or above its
# own. Then a row never narrows, does not depend on what else was listed, and agrees with the
# robustness value.

# An error that changes a row once it has passed a size is reported as this much more.
just_past <- 1e-9

# The steps in which a doubt's rows change. Each is tried `at` a strength. It begins at its `edge`,
# or once that is `past`.
new_ladder <- function(at, edge = at, past = FALSE) {
  new_frame(lapply(mget(names(formals())), rep_len, length(at)), length(at))
}

# The least strength that has each step's row.
step_starts <- function(ladder) {
  ladder$edge + ladder$past * just_past
}

# For errors that are shares, up to the `most` that makes sense. That leaves nobody's exposure sure,
# so the last rungs come close to it.
share_rungs <- function(most = 1) {
  rungs <- c(1, 2.5, 5, 7.5, seq(10, 50, by = 5), 60, 70, 80, 90) / 100
  rungs <- rungs[rungs < most - just_past]
  close <- round(most - c(0.025, 0.001), 10)
  c(rungs, close[close > max(rungs, 0) + just_past], most)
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
  planned <- new_scenarios(
    c(strength[findInterval(rungs, top, left.open = TRUE) + 1], between), c(rungs, between),
    seq_along(c(rungs, between)) <= length(rungs)
  )
  take_rows(planned, order(planned$strength))
}

# The least strength that has each rung's row, and then the last rung.
core_rungs <- function(misspec, design) {
  if (is_joint(misspec)) {
    return(joint_rungs(misspec))
  }
  if (identical(misspec[["scale"]], "absolute")) {
    return(unit_rungs(1, 1e-3))
  }
  rungs <- sole_kind(misspec, design)$rungs + max(misspec$none, 0)
  rungs[rungs > misspec$none]
}

# The row of the error that a doubt about one error states.
sole_kind <- function(misspec, design) {
  working <- c(design$exposure[c("cutoff", "radius")], within = misspec[["within"]])
  error_kind(sole_error(misspec), working)
}

# A core's rungs, as far as a search has room for, or the doubt itself goes.
core_ladder <- function(misspec, study, design, threads) {
  joint <- is_joint(misspec)
  sizes <- if (joint) growing_errors(misspec) else 1
  kinds <- if (joint) lapply(names(sizes), error_kind, misspec$working) else
    list(sole_kind(misspec, design))
  room <- vapply(kinds, \(kind) kind$searched(study, design, threads), 0)
  rungs <- core_rungs(misspec, design)
  listed <- rung_above(traits_of(misspec)$rounded(doubted_strengths(misspec)), rungs)
  at <- rungs[rungs <= max(min(room / sizes, Inf) + max(misspec$none, 0), listed)]
  below <- c(misspec$none, at)[seq_along(at)]
  if (!(if (joint) grows_in_jumps(misspec) else kinds[[1]]$whole)) {
    return(new_ladder(at, below, past = TRUE))
  }
  # A row starts where the first error passes its size at the rung below. The first rung of several
  # errors allows only for named contacts, so is a step only if there are some.
  edge <- Reduce(pmin, lapply(sizes, \(size) (floor(signif(below * size, 12)) + 1) / size), Inf)
  first <- at == just_past
  take_rows(new_ladder(at, ifelse(first, 0, edge), first), which(!first | isTRUE(misspec$named)))
}

rung_words <- function(misspec, design) {
  strength <- traits_of(misspec)$rounded(doubted_strengths(misspec))
  top <- if (has_core(misspec)) rung_above(strength, core_rungs(misspec, design))
  rounded <- top > strength * (1 + just_past)
  if (any(rounded)) {
    sprintf(
      "Errors are rounded up to fixed steps, such as %s to %s. `tidy(nested = FALSE)` is exact.",
      short_number(max(strength[rounded])), short_number(max(top[rounded]))
    )
  }
}
