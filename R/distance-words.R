# What a reader must know of the effects by distance.

# NULL for steps.
distance_unit <- function(study) {
  study[["space"]]$unit
}

distance_words <- function(x, unit) {
  if (is.null(unit)) n_of(x, "step") else trimws(paste(full_number(x), unit))
}

# Where each ring lies. One that starts at 0 includes it, unless the same place is a ring `apart`.
ring_words <- function(from, to, unit, apart = FALSE) {
  edge <- distance_words(to, unit)
  if (is.null(unit)) {
    return(paste0(ifelse(to > from + 1, paste(big(from + 1), "to "), ""), edge, " away"))
  }
  start <- ifelse(from > 0, full_number(from), ifelse(apart, "over 0", "up"))
  ifelse(to == 0, "in the same place", paste(start, "to", edge, "away"))
}

unit_word <- function(fit) {
  if (is.null(remember(fit$context, "together", assigned_together(fit$study)))) {
    name_rows("participant", fit$study$labels)
  } else {
    "cluster"
  }
}

treating_words <- function(fit) {
  fixed <- !is.null(fit$study$assignment[["size"]]) && !assigns_whole_clusters(fit$study)
  swap <- "treating one %s in place of another in the same cluster"
  sprintf(if (fixed) swap else "treating one more %s", unit_word(fit))
}

distance_setting <- function(fit, estimands) {
  sprintf("Each effect is of %s, with all others as in the study.", treating_words(fit))
}

distance_titles <- function(fit, scale, per) {
  measure <- measure_words(fit, scale, per)
  list(
    unit = unit_word(fit), title = sprintf(
      "Effect on %s of %s, by distance (%s)", outcome_words(fit), treating_words(fit), measure
    ),
    axis = plain_words(sprintf(
      "%s (%s)", capitalise(if (scale == "effectiveness") scale else measure), outcome_words(fit)
    ), fit)
  )
}

distance_caveats <- function(fit, estimands, rows, misspec) {
  study <- fit$study
  gamma <- felt_confounding(misspec, max(misspec$strength))
  lost <- sum(fit$design$excluded[names(fit$design$excluded) == lacks_levels])
  units <- assigned_units(any_split(fit))
  c(
    if (!is.null(gamma)) {
      sprintf(
        "Bounds and intervals allow for confounding of up to %s-fold in a %s's odds of treatment.",
        fold_number(gamma), unit_word(fit)
      )
    } else if (!treatment_is_randomised(study)) {
      "Effects by distance assume no unmeasured confounding."
    },
    if (may_swap(study)) {
      paste(
        "Where the design fixed the number treated, treating one means not treating another.",
        "That shrinks the near effects, and can give far rings an opposite one."
      )
    },
    if (any(units$of == 0 & is_eligible(study))) {
      "Only those whom the design could have treated or not count as sources of an effect."
    },
    if (lost > length(fit$design$rows) / 20) {
      sprintf(
        "The rings leave out %s who cannot have every exposure level. To keep them, fit with %s.",
        n_of(lost, "participant"), "`population = \"each\"`"
      )
    },
    "The rings do not add up to the effect of a programme."
  )
}

# Out to which distance an effect is clear, for each group of people.
reach_verdict <- function(x) {
  about <- attr(x, "about")
  if (length(about$failed) > 0) {
    return(sprintf("These effects get no verdict, because %s.", reason_words(about$failed)))
  }
  side <- clear_side(x, about$scale)
  among <- x[["among"]] %||% rep("all", nrow(x))
  said <- vapply(unique(among), USE.NAMES = FALSE, FUN.VALUE = "", function(group) {
    known <- which(among == group & !is.na(side))
    clear <- side[known] != 0
    run <- cumsum(!clear | side[known] != side[known[1]]) == 0
    apart <- known[clear & !run]
    furthest <- max(x$to[known[run]], 0)
    where <- c(
      if (furthest > 0) paste("in every ring out to", distance_words(furthest, about$unit)),
      if (any(run) && furthest == 0) ring_words(0, 0, about$unit),
      if (length(apart) > 0) ring_words(x$from[apart], x$to[apart], about$unit, about$shared)
    )
    capitalise(paste0(
      if (group != "all") sprintf("among the %s, ", group),
      if (length(known) == 0) {
        "no ring could be estimated"
      } else if (any(clear)) {
        paste("an effect is clear", and_list(where, comma = TRUE))
      } else {
        "no ring has a clear effect"
      },
      if (length(known) > 0 && clear[[length(clear)]]) ", and may reach further", "."
    ))
  })
  c(said, if (0 %in% side) "An unclear ring does not show that there is no effect there.")
}
