# Finds where each effect's bounds, and its interval, first include a null value as a doubt grows.
# Each strength that is tried costs a pass over the study, so the effects share them.

# What an effect is to be told from: a `null` value, on a `scale`, in units of `per`.
new_question <- function(scale = "difference", per = 1, null = no_effect(scale)) {
  as.list(environment())
}

# A doubt as the search sees it.
#   ladder    the strengths at which a row can change, in order, starting with no error
#   rows      function(fit, strength): the effects' rows
#   smooth    the rows move smoothly, and not in steps
#   stepwise  a row costs the passes of all the rungs before it, so none can be skipped
#   costly    its sum over pairs takes far longer than scoring twice
#   listed    the rungs whose rows are known already
new_path <- function(ladder, rows, smooth = FALSE, stepwise = FALSE, costly = FALSE, listed = 1) {
  as.list(environment())
}

misspec_path <- function(fit, misspec, question) {
  ladder <- c(misspec$none, strength_ladder(misspec, fit$study, fit$design, fit$settings$threads))
  traits <- traits_of(misspec)
  new_path(
    ladder, \(fit, at) effect_rows(table_at(fit, at, question$scale, question$per, misspec)),
    smooth = traits$spacing == "smooth", stepwise = !is.null(traits$rungs),
    listed = unique(c(1, findInterval(misspec$strength + 1e-12, ladder)))
  )
}

# In a large study, some searches stop short of the exact rung.
searches_exactly <- function(fit) {
  length(fit$design$rows) <= 20000
}

# For each effect, its `estimate` and the columns of robustness_value() that follow it.
search_path <- function(fit, path, null, exact) {
  ladder <- path$ladder
  full <- new_memo(list("1" = path$rows(fit, ladder[[1]])))
  estimate <- full[["1"]]$estimate
  # Bounds need no sum over pairs, and an interval is lost as soon as it is lost without one.
  quick <- new_memo()
  delayedAssign("quick_fit", revise(fit, context = without_dependence(fit$context)))
  margin <- function(rung, effect, ends) {
    show_progress()
    key <- sprintf("%d", rung)
    under <- function(fit, tables) {
      rows <- rlang::env_cache(tables, key, path$rows(fit, ladder[[rung]]))
      margins_of(rows[ends], estimate, null)[[effect]]
    }
    will_do <- is.null(full[[key]]) &&
      (identical(ends, bound_ends) || (path$costly && isTRUE(under(quick_fit, quick) >= 0)))
    if (will_do) under(quick_fit, quick) else under(fit, full)
  }
  tried <- function() sort(as.integer(union(names(full), names(quick))))
  search <- function(ends) {
    vapply(seq_along(estimate), function(effect) {
      first_rung(path, \(rung) margin(rung, effect, ends), exact, tried)
    }, 0)
  }
  interval <- search(interval_ends)
  bounds <- search(bound_ends)
  # The interval contains the bounds, so it gets there no later.
  interval <- pmin(interval, bounds)
  strength <- \(rung) c(pmax(ladder, 0), Inf)[pmin(rung, length(ladder) + 1)]
  status <- function(rung) {
    any <- rung == 2 & strength(rung) - ladder[[1]] <= 1e-4
    status <- ifelse(rung == 1, "already", ifelse(any, "any", "found"))
    as.character(replace(status, is.infinite(rung), "never"))
  }
  data.frame(
    estimate,
    strength = strength(bounds), strength.ci = strength(interval),
    status = status(bounds), status.ci = status(interval), searched = max(ladder)
  )
}

bound_ends <- c("lower", "upper")
interval_ends <- c("conf.low", "conf.high")

# How far past the null the nearer of each row's two `ends` lies: negative while the effect holds.
margins_of <- function(ends, estimate, null) {
  ifelse(estimate > null, null - ends[[1]], ends[[2]] - null)
}

# The first rung at which an effect's `margin` is not negative, or Inf. `tried()` gives the rungs
# that have had their pass.
first_rung <- function(path, margin, exact, tried) {
  if (is.na(margin(1))) {
    return(NA_real_)
  }
  lost <- function(rung) !isTRUE(margin(rung) < 0)
  stops <- if (path$stepwise) seq_along(path$ladder) else search_stops(path$ladder, path$listed)
  # An effect that survives one of the `listed` rungs survives every weaker doubt too.
  below <- c(0, path$listed)[[Position(lost, path$listed, nomatch = length(path$listed) + 1)]]
  above <- Find(lost, stops[stops > below])
  if (is.null(above)) {
    return(Inf)
  }
  # Passes that were made for other effects may lie closer still.
  above <- Find(lost, c(tried()[tried() > below & tried() < above], above))
  narrow <- if (path$smooth) interpolate_ladder else halve_ladder
  narrow(max(0, tried()[tried() < above]), above, margin, path$ladder, exact, tried)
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
