#' @rdname summary.spillbounds
#' @export
print.spillbounds <- function(x, ..., scale = c("difference", "ratio", "effectiveness"), per = 1) {
  fit <- as_shown(open_fit(x, "x"))
  warn_ignored(dots_names(...), "`print()` takes `scale` and `per`, by name.")
  hypothesis <- new_hypothesis(check_scale(scale, fit), check_per(per))
  question <- choose_question(fit)
  sets <- shown_sets(fit, question)
  heading <- heading_lines(fit, hypothesis, sets)
  caveat <- if (hypothesis$scale == "difference") fit_lines(fit, outbreak_caveat(fit))
  spare <- screen_lines - length(c(heading, caveat, closing_lines(fit, TRUE, FALSE)))
  blocks <- Map(function(estimands, opening) {
    verdicts <- judge(fit, estimands, hypothesis)
    opening <- fit_lines(fit, c(opening, setting_words(fit, estimands, verdicts)))
    notes <- fit_lines(fit, paste(set_notes(fit, estimands, verdicts), collapse = " "))
    room <- spare %/% length(sets) - length(c(opening, notes)) - 1
    shown <- min(nrow(estimands), max(room %/% 2 - 2, 5 + ("ineligible" %in% estimands$among)))
    strengths <- bounded_strengths(verdicts, max(1, room %/% (shown + 2) - 1))
    if (length(strengths) == 0) {
      shown <- min(nrow(estimands), max(shown, room - 2))
    }
    list(
      lines = c(
        opening, "", effect_lines(fit, estimands, verdicts, strengths, hypothesis, shown), notes
      ),
      hidden = shown < nrow(estimands) || length(strengths) < length(bounded_strengths(verdicts))
    )
  }, sets, list(takeover_words(question), "")[seq_along(sets)])
  writeLines(c(
    heading, unlist(lapply(blocks, `[[`, "lines")), caveat,
    closing_lines(fit, any(vapply(blocks, `[[`, NA, "hidden")), all(question$estimands$mapping))
  ))
  invisible(x)
}

screen_lines <- 30

# The effects that the fit leads with, then those of a mapping that was chosen, unless a failed
# check put them aside.
shown_sets <- function(fit, question) {
  also <- !all(question$estimands$mapping) && needs_mapping(fit) && is.null(question$because)
  lapply(c(list(question$estimands), if (also) list(exposure_estimands(fit))), open_effects)
}

fit_lines <- function(fit, text) {
  if (any(nzchar(text))) wrap(with_labels(text, fit$study$labels))
}

setting_words <- function(fit, estimands, verdicts) {
  c(targets_of(estimands)$setting(fit, estimands), trust_words(verdicts))
}

set_notes <- function(fit, estimands, verdicts) {
  c(
    if (all(estimands$mapping)) {
      c(ruled_out_words(fit), moot_words(fit), doubt_notes(fit), shared_words(fit), hint_words(fit))
    },
    caveat_words(fit, estimands, verdicts$stated %||% verdicts$rows)
  )
}

shared_words <- function(fit) {
  misspec <- fit$misspec
  if (traits_of(misspec)$confounded) {
    shared <- shift_words(fit, errors_at(misspec, max(misspec$strength))$confounding)
    sprintf("To confound exposure that much, %s.", stats::na.omit(shared))
  }
}

closing_lines <- function(fit, hidden, tabled = TRUE) {
  warnings <- length(fit_warnings(fit))
  wrap(paste(c(
    if (!tabled) {
      "coverage_effects() has the table,"
    } else if (hidden) {
      "tidy() has more rows,"
    } else {
      "tidy() has the table,"
    },
    "summary() the assumptions, ?spill_bounds the terms.",
    if (!is.null(fit$study[["received"]])) "uptake_effects() has the effects of taking it.",
    if (warnings > 0) sprintf("diagnose() repeats %s.", n_of(warnings, "warning"))
  ), collapse = " "))
}

# The rows of bounds say what misspec_all() allows for, so only the paper's models are named.
heading_lines <- function(fit, hypothesis, sets) {
  misspec <- fit$misspec
  method <- states_error(misspec) && !is_joint(misspec) &&
    any(vapply(sets, \(set) all(set$mapping), NA))
  default <- if (isTRUE(misspec$by_default)) {
    sprintf(" (the default, `%s()`)", class(misspec)[[1]])
  }
  fit_lines(fit, c(
    sprintf(
      "Effects of %s (%s)%s.", subject_words(fit),
      measure_words(fit, hypothesis$scale, hypothesis$per, plural = TRUE),
      if (method) paste0(", with ", traits_of(misspec)$method, default) else ""
    ),
    rate_words(fit), analysed_words(fit), reading_words(fit$study$reading),
    offer_words(fit), pooled_words(fit), population_words(fit), present_treatment_words(fit)
  ))
}

# A block of estimates, with any `crude` contrasts, then one of bounds for each strength.
effect_lines <- function(fit, estimands, verdicts, strengths, hypothesis, shown = Inf,
                         crude = NULL) {
  misspec <- verdicts$misspec %||% fit$misspec
  bounds <- if (length(strengths) > 0) {
    bound_estimands(fit, estimands, strengths, hypothesis$scale, hypothesis$per, misspec)
  }
  format <- scale_format(hypothesis$scale, verdicts$rows$std.error)
  # The ineligible come last, and are never the ones to be cut. Nor is the first of each kind.
  repeated <- duplicated(estimands[c("estimand", "among")], fromLast = TRUE) & !estimands$mapping
  kept <- sort(utils::head(order(estimands$among != "ineligible", repeated), shown))
  terms <- paste("", marked_terms(verdicts$rows))[kept]
  blocks <- lapply(c(misspec$none, strengths), function(strength) {
    exact <- strength == misspec$none
    rows <- take_rows(
      if (exact) verdicts$rows else keep_rows(bounds, bounds$strength == strength), kept
    )
    rbind(cbind(
      c(paste("If", doubt_words(misspec, strength, targets_of(estimands)$sound)), terms),
      if (length(unique(verdicts$rows$n)) > 1) {
        c(name_rows("People", fit$study$labels), big(rows$n))
      },
      if (exact && !all(is.na(crude))) c("Crude", format(crude[kept])),
      if (exact) {
        c("Estimate", format(rows$estimate))
      } else {
        c("Bounds", span(rows$lower, rows$upper, format))
      },
      c(interval_words(fit), span(rows$conf.low, rows$conf.high, format))
    ), "")
  })
  # Blocks with the same columns are aligned.
  tables <- split(blocks, -vapply(blocks, ncol, 0L))
  unlist(use.names = FALSE, lapply(tables, function(blocks) {
    cells <- do.call(rbind, blocks)
    table_lines(rlang::set_names(as.data.frame(cells[-1, ]), cells[1, ]))
  }))
}
