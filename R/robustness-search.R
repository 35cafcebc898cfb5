# Finds where each effect's bounds, and its interval, first include a null value as a doubt grows.
# Each strength that is tried costs a pass over the study, so the effects share them.

# A doubt as the search sees it.
#   ladder    its steps, from new_ladder(). The first is no error.
#   doubt     function(at): the misspecification at that strength alone
#   smooth    the rows move smoothly, and not in steps
#   stepwise  a row is the envelope of all the steps before it, so none can be skipped
#   costly    its sum over pairs takes far longer than scoring twice
#   listed    the steps whose rows are known already
#   quotes_held   a verdict gives the last step that an effect survives, and not the next
new_path <- function(ladder, doubt, smooth = FALSE, stepwise = FALSE, costly = FALSE, listed = 1,
                     quotes_held = FALSE) {
  as.list(environment())
}

misspec_path <- function(fit, misspec) {
  ladder <- strength_ladder(misspec, fit$study, fit$design, fit$settings$threads)
  ladder <- bind_frames(list(new_ladder(misspec$none + 0), ladder))
  new_path(
    ladder, \(at) revise(misspec, strength = at),
    smooth = traits_of(misspec)$spacing == "smooth", stepwise = has_core(misspec),
    listed = unique(c(1, findInterval(misspec$strength + 1e-12, step_starts(ladder))))
  )
}

# In a large study, some searches stop short of the exact step.
searches_exactly <- function(fit) {
  length(fit$design$rows) <= 20000
}

# For each effect, its `estimate`, and what was found for its `bounds` and its `interval`.
search_path <- function(fit, estimands, path, hypothesis, exact) {
  # Bounds need no sum over pairs, and an interval is lost as soon as it is lost without one.
  delayedAssign("quick_fit", revise(fit, context = without_dependence(fit$context)))
  rows_at <- function(step, effects, quick, since = -Inf) {
    show_progress()
    misspec <- path$doubt(path$ladder$at[[step]])
    bound_estimands(
      if (quick) quick_fit else fit, take_rows(estimands, effects), misspec$strength,
      hypothesis$scale, hypothesis$per, misspec,
      since = since
    )
  }
  first <- rows_at(1, seq_len(nrow(estimands)), FALSE)
  # How far past the null the nearer of each row's ends lies: negative while the effect holds.
  margins <- function(rows, ends, effects = seq_len(nrow(rows))) {
    margins_of(rows[ends], first$estimate[effects], hypothesis$null)
  }
  steps <- if (path$stepwise) {
    walk_ladder(path, first, rows_at, margins)
  } else {
    bracket_ladder(path, first, rows_at, margins, exact)
  }
  c(list(estimate = first$estimate), lapply(steps, read_steps, path))
}

margins_of <- function(ends, estimate, null) {
  ifelse(estimate > null, null - ends[[1]], ends[[2]] - null)
}

# Climbs once, and bounds at each step only the effects that still hold, under only the scenarios
# that are new there. Gives the step at which each is lost, or Inf.
walk_ladder <- function(path, first, rows_at, margins) {
  ends <- list(bounds = bound_ends, interval = interval_ends)
  steps <- lapply(ends, \(ends) ifelse(margins(first, ends) < 0, Inf, 1))
  climb <- function(steps, step, quick) {
    open <- which(steps$bounds == Inf | steps$interval == Inf)
    rows <- rows_at(step, open, quick, since = path$ladder$at[[step - 1]])
    Map(function(steps, ends) {
      holds <- (margins(rows, ends, open) < 0) %in% TRUE
      replace(steps, open, pmin(steps[open], ifelse(holds, Inf, step)))
    }, steps, ends)
  }
  for (step in seq_len(nrow(path$ladder))[-1]) {
    if (Inf %in% steps$bounds && (path$costly || !Inf %in% steps$interval)) {
      steps <- climb(steps, step, quick = TRUE)
    }
    if (Inf %in% steps$interval) {
      steps <- climb(steps, step, quick = FALSE)
    }
  }
  steps
}

bracket_ladder <- function(path, first, rows_at, margins, exact) {
  full <- new_memo(list("1" = first))
  quick <- new_memo()
  everyone <- seq_len(nrow(first))
  tried <- function() sort(as.integer(union(names(full), names(quick))))
  search <- function(ends) {
    vapply(everyone, FUN.VALUE = 0, function(effect) {
      first_rung(path, exact = exact, tried = tried, margin = function(step) {
        key <- sprintf("%d", step)
        will_do <- is.null(full[[key]]) && identical(ends, bound_ends)
        rows <- rlang::env_cache(
          if (will_do) quick else full, key, rows_at(step, everyone, will_do)
        )
        margins(rows, ends)[[effect]]
      })
    })
  }
  interval <- search(interval_ends)
  list(bounds = search(bound_ends), interval = interval)
}

# What it means that effects are lost at these `steps`.
#   strength, status, searched   as robustness_value() gives them
#   verdict   "unknown", "unclear" with no error, "holds" throughout, "tips", or "untried"
#   held      the largest error that it survives
#   lost      the error that a verdict says it is lost with, or NA if it says what is `held`
read_steps <- function(steps, path) {
  ladder <- path$ladder
  none <- ladder$at[[1]]
  searched <- max(ladder$at)
  tips <- is.finite(steps) & steps > 1
  at <- replace(steps, !tips, NA)
  strength <- ifelse(steps == Inf, Inf, pmax(step_starts(ladder), 0)[pmin(steps, nrow(ladder))])
  status <- ifelse(steps == 2 & strength - none <= 1e-4, "any", "found")
  status <- ifelse(tips, status, ifelse(steps == 1, "already", "never"))
  held <- ifelse(ladder$past[at], ladder$edge[at], ladder$at[at - 1])
  quoted <- (ladder$past[at] | path$quotes_held) & held > none
  never <- if (searched > none) "holds" else "untried"
  verdict <- ifelse(tips, "tips", ifelse(steps == 1, "unclear", never))
  data.frame(
    strength = as.double(strength), status = as.character(status), searched,
    verdict = replace(verdict, is.na(steps), "unknown"),
    held = as.double(ifelse(steps == Inf, searched, held)),
    lost = as.double(ifelse(quoted, NA, ifelse(ladder$past[at], ladder$at[at], ladder$edge[at])))
  )
}

# The columns that robustness_value() and tipping_points() share. An effect that is `void` keeps
# its numbers.
search_columns <- function(search) {
  data.frame(
    estimate = search$estimate, strength = search$bounds$strength,
    strength.ci = search$interval$strength, status = search$bounds$status,
    status.ci = search$interval$status, searched = search$bounds$searched
  )
}

# The search, with `verdict` for both ends of the effects at `where`.
overrule <- function(search, where, verdict) {
  for (end in c("bounds", "interval")) {
    search[[end]]$verdict[where & search[[end]]$verdict != "unknown"] <- verdict
  }
  search
}
