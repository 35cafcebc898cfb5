# What kind of study it is: who is whose neighbour, and what its design lets one estimate.

has_ties <- function(fit) {
  is.null(fit$study$graph$group) && is.null(fit$study[["space"]])
}

reach_words <- function(space) {
  within <- full_number(space$within)
  if (nzchar(space$unit)) paste(within, space$unit) else paste("a distance of", within)
}

neighbour_rule_words <- function(fit) {
  study <- fit$study
  everyone <- all(is_eligible(study))
  if (has_ties(fit) && study$direction == "both" && everyone) {
    return("Any tie in the network makes two participants neighbours.")
  }
  rule <- if (has_ties(fit)) {
    c(
      both = "those tied to them", out = "those whom they name", "in" = "those who name them"
    )[[study$direction]]
  } else if (is.null(study[["space"]])) {
    if (identical(study$names$group, study$names$cluster) && !is.null(study$assignment)) {
      "the others in their cluster"
    } else {
      sprintf("the others in their group (`%s`)", study$names$group)
    }
  } else {
    reach <- reach_words(study$space)
    units <- if (!nzchar(study$space$unit)) " in the units of their coordinates" else ""
    sprintf("everyone else within %s%s (the reach)", reach, units)
  }
  only <- if (everyone) "" else ", counting only those who were eligible for treatment"
  sprintf("A participant's neighbours are %s%s.", rule, only)
}

# `protected` says whether that covers all that the effects in question vary.
randomised_words <- function(fit, protected = exposure_is_randomised(fit$study, fit$design)) {
  study <- fit$study
  if (!treatment_is_randomised(study)) {
    return("The study was analysed as observational.")
  }
  eligible <- is_eligible(study)
  chance <- unique(study$propensity[eligible])
  how <- study$assignment$label %||% sprintf(
    "to each %sparticipant separately, with %s", if (all(eligible)) "" else "eligible ",
    if (length(chance) == 1) paste("chance", short_number(chance)) else "known chances"
  )
  if (protected) {
    return(sprintf("Treatment was randomised %s.", how))
  }
  sprintf(
    "Treatment was randomised %s. Exposure was only observed, so its effects may be confounded.",
    how
  )
}

offer_words <- function(fit) {
  if (!is.null(fit$study[["received"]])) {
    "\"Treated\" means offered the treatment, whether or not it was taken."
  }
}

# Which arms are compared, if the study had others.
arms_words <- function(fit) {
  arms <- fit$study[["arms"]]
  if (!is.null(arms)) {
    sprintf(
      "We compare the arms \"%s\" (treated) and \"%s\" (untreated)%s.", arms[[2]], arms[[1]],
      if (treatment_is_randomised(fit$study)) ", and any chance is within these two" else ""
    )
  }
}

# Who the effects describe, unless all describe everyone analysed.
population_words <- function(fit) {
  if (is.null(fit$design$contrasts)) {
    return(NULL)
  }
  wholes <- wholes_of(fit)
  among <- vapply(wholes, \(part) part$design$among, "")
  parts <- diagnosed_parts(fit)
  people <- paste(big(vapply(wholes, recorded_count, 0)), among)
  c(
    if (!identical(among, "all")) {
      sprintf(
        "Effects are among %s. Only the eligible (`%s`) can be treated, and count as neighbours.",
        paste("the", people, collapse = ", or among "), fit$study$names$eligible
      )
    },
    overlap_words(fit),
    if (!is_overlap(fit) && !all(vapply(parts, \(part) !isFALSE(part$design$whole), TRUE))) {
      "Each effect describes all who could be in both of its groups."
    }
  )
}

# Rows that need a group which the design rules out. They are NA whatever the study's size.
is_ruled_out <- function(fit, table) {
  closed <- function(t, z) fit$design$closed[cell_number(t, z, fit$design$z)]
  (closed(table$t, table$z) | closed(table$t_ref, table$z_ref)) %in% TRUE
}

# The effects that displays show. If the design allows none, their NAs say so.
shown_effects <- function(fit, table) {
  table <- effect_rows(table)
  open <- !is_ruled_out(fit, table)
  take_rows(table, which(open | !any(open)))
}

# The kinds of effect among some, as in "direct and total effects".
effect_kind_words <- function(estimands) {
  paste(and_list(unique(estimands$effect)), if (nrow(estimands) > 1) "effects" else "effect")
}

has_only_total <- function(fit) {
  all(open_effects(exposure_estimands(fit))$effect == "total")
}

ruled_out_words <- function(fit) {
  closed <- fit$design$closed
  effects <- effect_rows(contrasts_of(fit$design))
  if (nrow(effects) > 0 && has_only_total(fit)) {
    paste(
      "Participants were treated together with their neighbours, so the total effect cannot be",
      "split into a direct and a spillover effect."
    )
  } else if (!is.null(fit$design$contrasts)) {
    treatable <- effects$among != "ineligible"
    if (any(treatable) && sum(treatable) < nrow(effect_rows(contrast_table(fit$design$z)))) {
      "Effects are left out if almost nobody could be in both of their groups."
    }
  } else if (any(closed)) {
    sprintf(
      "Effects are left out if they need a group that the design all but rules out: %s.",
      paste(cell_words(fit$design$exposure, cell_table(fit$design$z)[closed, ]), collapse = "; ")
    )
  }
}

# Where whole clusters are treated or not, the stated error may change nobody's exposure.
doubt_is_moot <- function(fit) {
  misspec <- fit$misspec
  largest <- max(misspec$strength)
  if (!any(fit$design$closed) || largest == misspec$none || !model_of(misspec)$guaranteed) {
    return(FALSE)
  }
  rows <- table_at(fit, largest)
  rows <- rows[!is.na(rows$estimate), ]
  nrow(rows) > 0 && all(rows$upper - rows$lower <= 1e-6 * rows$std.error)
}

moot_words <- function(fit) {
  if (doubt_is_moot(fit)) {
    sprintf(
      "The result is the same if %s, since under this design that changes nobody's exposure.",
      strength_words(fit$misspec, max(fit$misspec$strength))
    )
  }
}
