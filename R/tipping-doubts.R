# Each error of misspec_all() on its own, in its own units.

# The errors that are left out, each with the reason.
left_out_doubts <- function(fit) {
  why <- unsuited_errors(fit$study, fit$design)
  if (!is.null(randomised_words(fit))) {
    why[["confounding"]] <- "the study was randomised"
  }
  why[!is.na(why)]
}

# The doubt that a user would state with these `errors`, as it applies to the fit.
joint_doubt <- function(fit, errors, chance = c(0, 1)) {
  hidden <- if (!is.null(errors$contacts)) list(chance = chance)
  settle_doubt(fit, do.call(misspec_all, c(errors, hidden, strength = 1)))
}

settle_doubt <- function(fit, misspec) {
  settle_misspec(misspec, fit$study, fit$design, fit$settings)
}

# `table` is a function of a fit, a misspecification and a strength, that gives the effects' rows.
doubt_path <- function(fit, doubt, chance, table) {
  if (doubt == "confounding") {
    rows <- \(fit, at) table(fit, joint_doubt(fit, list(confounding = at), chance), (at > 1) + 0)
    return(new_path(confounding_ladder, rows, smooth = TRUE))
  }
  # With an error of one, a strength is the error itself.
  unit <- if (doubt == "contacts") misspec_all(contacts = 1, chance = chance) else misspec_all()
  unit <- settle_doubt(fit, replace(unit, c(doubt, "strength"), list(1, 0)))
  ladder <- c(0, strength_ladder(unit, fit$study, fit$design, fit$settings$threads))
  in_steps <- doubt == "reach" && counts_whole(fit, doubt)
  if (in_steps) {
    ladder <- Filter(\(steps) steps <= 1 || mean_reached(fit, steps) <= 1000, ladder)
  }
  rungs <- c(0, traits_of(unit)$rungs(fit$design))
  rows <- \(fit, at) table(fit, unit, rung_above(at, rungs))
  new_path(ladder, rows, stepwise = TRUE, costly = in_steps)
}

# The cost of a core grows with the square of this.
mean_reached <- function(fit, steps) {
  rows <- fit$design$rows
  radius <- fit$design$exposure$radius + steps
  estimate_pairs(fit$study$graph, rows, radius, fit$settings$threads) / length(rows)
}

# Every number of three digits from 1 to 100.
confounding_ladder <- c(100:999 / 100, 100:1000 / 10)

counts_whole <- function(fit, doubt) {
  doubt == "contacts" || (doubt == "reach" && is.null(fit$study[["space"]]))
}

# The largest error that an effect survives, given the least that it does not. NA if there is none.
held_error <- function(fit, doubt, strength, status, searched) {
  before <- if (doubt == "confounding") {
    c(NA, confounding_ladder)[match(strength, confounding_ladder)]
  } else if (counts_whole(fit, doubt)) {
    ifelse(strength >= 1, strength - 1, NA)
  } else {
    signif(round(strength - just_past, 10), 6)
  }
  as.double(ifelse(status == "never", searched, ifelse(status == "already", NA, before)))
}

# How a doubt is spoken of.
#   label, axis  its name, and what its size measures
#   amount       function(error): that size, with its unit
#   holds, lost  templates for an amount
#   none, first  no error, and the least that is tried
#   shown        what an error is multiplied by on an axis
doubt_terms <- function(fit, doubt) {
  terms <- function(label, axis, amount, holds, lost, first, none = 0, shown = 1) {
    as.list(environment())
  }
  exposure <- fit$design$exposure
  space <- fit$study[["space"]]
  around <- function(centre, format) \(x) span(signif(centre - x, 6), centre + x, format)
  switch(if (doubt == "reach" && !is.null(space)) "distance" else doubt,
    cutoff = terms(
      "Cut-off", "Error in the cut-off (percentage points)", around(exposure$cutoff, percent_words),
      "holds for any cut-off from %s", "lost with cut-offs from %s",
      first = share_rungs(widest_eps(exposure))[[1]], shown = 100
    ),
    weights = terms(
      "Tie weights", "Error in tie weights (%)", percent_words,
      "holds with weights off by up to %s", "lost with weights off by %s",
      first = share_rungs()[[1]], shown = 100
    ),
    contacts = terms(
      "Contacts", "Unrecorded contacts each", \(x) n_of(x, "unrecorded contact"),
      "holds with %s each", "lost with %s each", first = 1
    ),
    reach = terms(
      "Reach", "Further steps of spillover", \(x) n_of(exposure$radius + x, "step"),
      "holds if spillover reaches %s", "lost if spillover reaches %s", first = 1
    ),
    distance = terms(
      "Reach", paste0("Error in the reach", if (nzchar(space$unit)) sprintf(" (%s)", space$unit)),
      \(x) trimws(paste(around(space$within, \(x) full_number(signif(x, 4)))(x), space$unit)),
      "holds for any reach from %s", "lost with reaches from %s",
      first = unit_rungs(space$within)[[1]]
    ),
    confounding = terms(
      "Confounding", "Confounding (factor on the odds)", \(x) paste0(short_number(x), "-fold"),
      "holds for confounding up to %s", "lost with %s confounding",
      first = confounding_ladder[[2]], none = 1
    )
  )
}
