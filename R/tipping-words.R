# What tipping_points() says.

# The `heading`, the `notes`, and for each row of `values`:
#   effect, term, estimate  which effect it is: its number, its name, and that with its estimate
#   hidden                  the design rules it out
#   label                   the doubt's name
#   interval, bounds        the verdicts, or NA if there is none
#   noted                   a note says the same for every such effect
#   e_value                 the effect's E-values, or NA
tipping_point_words <- function(fit, values, effects, question, chance, left_out, coverage) {
  verdicts <- function(end) {
    column <- function(name) values[[paste0(name, end)]]
    unlist(Map(
      tipping_verdict, list(fit), values$doubt, column("strength"), column("held"),
      column("status"), values$searched
    ))
  }
  unbounded <- !is.na(values$estimate) & is.na(values$status)
  e_values <- "confounding" %in% values$doubt & !is.na(values$e.value)
  rows <- data.frame(
    effect = effects$effect, term = effects$term,
    hidden = effects$ruled_out & !all(effects$ruled_out),
    estimate = estimate_words(fit, effects$term, effects, question, effects$ruled_out),
    label = vapply(values$doubt, \(doubt) doubt_terms(fit, doubt)$label, "", USE.NAMES = FALSE),
    interval = verdicts(".ci"), bounds = verdicts(""), noted = unbounded | values$searched == Inf,
    e_value = ifelse(e_values, sprintf(
      "%.2f for the interval, %.2f for the bounds", values$e.value.ci, values$e.value
    ), NA)
  )
  rows$bounds[unbounded] <- "has no bound"
  rows$interval[unbounded & is.na(rows$interval)] <- "has no bound"
  list(
    distrust = tipping_distrust(fit, length(coverage) > 0),
    heading = c(
      paste0("How large must each error be", aim_words(question)), question_words(fit, question)
    ),
    rows = rows, reasons = tipping_reasons(fit, values[is.na(effects$coverage), ], chance),
    notes = c(
      population_words(fit, counts = FALSE), left_out_words(left_out), ruled_out_words(fit),
      if ("contacts" %in% values$doubt) chance_words(chance),
      dependence_words(fit, values),
      if (length(coverage) > 0) c(coverage_note(values$doubt), coverage_caveats(fit, coverage)),
      if ("confounding" %in% values$doubt) confounding_note,
      if (any(e_values)) e_value_note(fit, values, length(coverage) > 0)
    )
  )
}

tipping_verdict <- function(fit, doubt, strength, held, status, searched) {
  terms <- doubt_terms(fit, doubt)
  say <- function(verdict, error) sprintf(terms[[verdict]], terms$amount(error))
  if (is.na(status)) {
    NA_character_
  } else if (status == "already") {
    already_words
  } else if (is.infinite(searched)) {
    "does not depend on it"
  } else if (status == "never") {
    if (held > terms$none) paste0(say("holds", held), ", the most tried") else no_further_words
  } else if (is.na(held)) {
    "lost with the named contacts of unknown treatment alone"
  } else if (held == terms$none) {
    say("lost", terms$first)
  } else if (counts_whole(fit, doubt)) {
    sprintf("%s (holds with %s)", say("lost", strength), sub(" .*", "", terms$amount(held)))
  } else {
    say("holds", held)
  }
}

no_further_words <- "not tried: a wider reach adds nobody, or too many to compute"

coverage_note <- function(doubts) {
  paste(collapse = " ", c(
    "Effects of coverage do not depend on a cut-off or on tie weights.",
    if ("contacts" %in% doubts) {
      "They have no bound under hidden contacts: one who alone matters could explain anything."
    }
  ))
}

# What coverage_effects() would say of the estimates that the verdicts start from.
coverage_caveats <- function(fit, coverage) {
  table <- coverage_table(fit, coverage, misspec = joint_doubt(fit, list()), strength = 0)
  recorded_text(attr(table, "notes"))
}

# A wider reach makes people depend on each other from further apart than intervals may allow for.
dependence_words <- function(fit, values) {
  held <- max(values$held.ci[values$doubt == "reach"], 0, na.rm = TRUE)
  if (held == 0) {
    return(NULL)
  }
  misspec <- joint_doubt(fit, list(reach = held))
  hops <- scenario_population(parts_of(fit)[[1]]$context, misspec)$hops
  if (hops[["used"]] < hops[["wanted"]]) {
    sprintf(
      "Intervals allow for dependence only up to %s apart, so may be too narrow at a long reach.",
      n_of(hops[["used"]], "step")
    )
  }
}

confounding_note <- paste(
  "Confounding is the factor by which something unmeasured may multiply or divide the odds of a",
  "person's treatment and exposure."
)

tipping_distrust <- function(fit, has_coverage) {
  if (fails_untested_trend(fit)) {
    fit$bound_warnings <- c(fit$bound_warnings, list(trend = ""))
  }
  way_out <- if (has_coverage) {
    "The effects of coverage need no mapping."
  } else {
    "Add `coverage` for effects that need no mapping."
  }
  if (length(failed_checks(fit)) > 0) {
    paste(c(distrust_words(fit), way_out["trend" %in% names(fit_warnings(fit))]), collapse = " ")
  }
}

# Only a core model tests the mapping. These verdicts rest on one, so a fit that took another
# model is tested now, under its own doubt or else the default one.
fails_untested_trend <- function(fit) {
  has_core <- function(misspec) {
    max(misspec$strength) > misspec$none && "core" %in% traits_of(misspec)$rivals(fit$design)
  }
  misspec <- Find(has_core, list(fit$misspec, default_misspec(fit$design$exposure)))
  untested <- Filter(\(part) is.null(part[["trend"]]) && !is.null(misspec), diagnosed_parts(fit))
  !all(unlist(lapply(untested, function(part) {
    check_trend(part$context, settle_doubt(fit, with_model(misspec, "core")))$fits
  })))
}

left_out_words <- function(left_out) {
  names <- c(
    cutoff = "the cut-off", weights = "tie weights", contacts = "hidden contacts",
    reach = "the reach", confounding = "confounding"
  )
  vapply(unique(left_out), USE.NAMES = FALSE, FUN.VALUE = "", function(why) {
    sprintf("Left out: %s, since %s.", and_list(names[names(left_out)[left_out == why]]), why)
  })
}

chance_words <- function(chance) {
  if (all(chance == 0)) {
    "Hidden contacts are taken to be untreated."
  } else if (any(chance != 0:1)) {
    paste0("Hidden contacts are taken to be treated independently, with a chance of ", paste(
      unique(percent_words(chance)),
      collapse = " to "
    ), ".")
  }
}

e_value_note <- function(fit, values, has_coverage) {
  misspec <- mapping_doubt(fit)
  spent <- any(values$e.value.ci == 1 & values$status.ci != "already", na.rm = TRUE)
  paste(collapse = " ", c(
    "An E-value is on another scale than that factor: it is the risk ratio that a confounder would",
    "need with both treatment and outcome to explain an effect away, if",
    paste0(doubt_words(misspec, max(misspec$strength)), "."),
    if (has_coverage) "For effects of coverage it allows for no error but a wider reach.",
    if (spent) sprintf("It is 1 where the fit's %s already lose it.", traits_of(misspec)$method)
  ))
}
