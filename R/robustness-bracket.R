# The search along a ladder too long to walk, whose rows are nested.

# The first rung at which an effect's `margin` is not negative, or Inf. `tried()` gives the rungs
# that have had their pass.
first_rung <- function(path, margin, exact, tried) {
  if (is.na(margin(1))) {
    return(NA_real_)
  }
  lost <- function(rung) !isTRUE(margin(rung) < 0)
  stops <- search_stops(path$ladder$at, path$listed)
  # An effect that survives one of the `listed` rungs survives every weaker doubt too.
  below <- c(0, path$listed)[[Position(lost, path$listed, nomatch = length(path$listed) + 1)]]
  above <- Find(lost, stops[stops > below])
  if (is.null(above)) {
    return(Inf)
  }
  # Passes that were made for other effects may lie closer still.
  above <- Find(lost, c(tried()[tried() > below & tried() < above], above))
  narrow <- if (path$smooth) interpolate_ladder else halve_ladder
  narrow(max(0, tried()[tried() < above]), above, margin, path$ladder$at, exact, tried)
}

# Noise can make a bound cross the null and come back, so a coarse scan, which includes the
# strengths `listed` in the fit, looks for the first crossing.
search_stops <- function(ladder, listed) {
  coarse <- ceiling(length(ladder) * ((1:12) / 12)^2)
  sort(unique(c(1, min(2, length(ladder)), coarse, listed)))
}

# Where bounds move in steps. A rough search stops within 5%, and errs toward the weaker.
halve_ladder <- function(below, above, margin, ladder, exact, tried) {
  while (above - below > 1 && (exact || ladder[[below + 1]] < 0.95 * ladder[[above]])) {
    middle <- (below + above) %/% 2
    if (isTRUE(margin(middle) < 0)) below <- middle else above <- middle
  }
  below + 1
}

# Where they move smoothly, the crossing is interpolated from the nearest passes. A rough search
# stops at about three digits.
interpolate_ladder <- function(below, above, margin, ladder, exact, tried) {
  widths <- c(Inf, Inf, Inf)
  while (above - below > 1) {
    others <- setdiff(tried(), c(below, above))
    rungs <- c(below, above, others[which.min(abs(others - (below + above) / 2))])
    margins <- vapply(rungs, margin, 0)
    guess <- c(root_through(ladder[rungs[1:2]], margins[1:2]), root_through(ladder[rungs], margins))
    guess <- guess[which(guess > ladder[[below]] & guess <= ladder[[above]])]
    # At a kink, guesses can creep up on the crossing. Then the gap is halved instead.
    halve <- length(guess) == 0 || above - below > widths[[3]] / 2
    rung <- if (halve) (below + above) %/% 2 else sum(ladder < guess[[length(guess)]]) + 1
    if (!exact && !halve && is_settled(guess, ladder[c(below, above)])) {
      return(rung)
    }
    widths <- c(above - below, widths[1:2])
    rung <- min(rung, above - 1)
    if (isTRUE(margin(rung) < 0)) below <- rung else above <- rung
  }
  above
}

# A line and a parabola agree on the crossing, and a pass has been made close by.
is_settled <- function(guess, passes) {
  length(guess) == 2 && abs(guess[[1]] / guess[[2]] - 1) < 0.003 &&
    min(abs(passes / guess[[2]] - 1)) < 0.03
}

# The x at which y is 0, by Lagrange's polynomial for x in y. Not finite if some y is not.
root_through <- function(x, y) {
  sum(vapply(seq_along(x), function(i) x[[i]] * prod(y[-i] / (y[-i] - y[[i]])), 0))
}
