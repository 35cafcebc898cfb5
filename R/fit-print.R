#' @rdname summary.spillbounds
#' @export
print.spillbounds <- function(x, ..., scale = c("difference", "ratio", "effectiveness"), per = 1) {
  fit <- open_fit(x, "x")
  warn_ignored(dots_names(...), "`print()` takes `scale` and `per`, by name.")
  scale <- check_scale(scale, fit)
  per <- check_per(per)
  heading <- c(heading_lines(fit, scale, per), "")
  notes <- c(note_lines(fit), wrap(hint_words(fit)))
  room <- screen_lines - length(c(heading, notes, closing_lines(fit, TRUE)))
  effects <- nrow(shown_effects(fit, table_at(fit, fit$misspec$none)))
  shown <- min(effects, max(room %/% 2 - 2, 5 + ("ineligible" %in% fit$design$among)))
  strengths <- bounded_strengths(fit, max(1, room %/% (shown + 2) - 1))
  hidden <- shown < effects || length(strengths) < length(bounded_strengths(fit))
  writeLines(c(
    heading, effect_lines(fit, strengths, scale, per, shown), notes, closing_lines(fit, hidden)
  ))
  invisible(x)
}

screen_lines <- 30

note_lines <- function(fit) {
  notes <- c(ruled_out_words(fit), moot_words(fit), core_words(fit))
  if (length(notes) > 0) wrap(with_labels(paste(notes, collapse = " "), fit$study$labels))
}

closing_lines <- function(fit, hidden) {
  warnings <- length(fit_warnings(fit))
  wrap(paste(c(
    "Spillover is the indirect effect.",
    if (length(bounded_strengths(fit)) > 0) {
      "Bounds show how far an effect can move; intervals add sampling error."
    },
    if (hidden) "tidy() has more rows;" else "See tidy() for the table;",
    "summary() says what is assumed.",
    if (warnings > 0) sprintf("diagnose() repeats %s.", n_of(warnings, "warning"))
  ), collapse = " "))
}

heading_lines <- function(fit, scale, per) {
  wrap(with_labels(c(
    sprintf(
      "Effects of %s (%s)%s.", subject_words(fit), measure_words(fit, scale, per, plural = TRUE),
      if (names_an_error(fit$misspec)) paste(", with", traits_of(fit$misspec)$method) else ""
    ),
    rate_words(fit), analysed_words(fit), population_words(fit, counts = FALSE),
    sprintf("Exposure is %s.", exposure_words(fit$design$exposure))
  ), fit$study$labels))
}

# A block of estimates, then one of bounds for each strength.
effect_lines <- function(fit, strengths, scale, per, shown = Inf) {
  misspec <- fit$misspec
  strengths <- c(misspec$none, strengths)
  table <- shown_effects(fit, table_at(fit, strengths, scale, per))
  format <- scale_format(scale, table$std.error)
  blocks <- lapply(strengths, function(strength) {
    rows <- table[table$strength == strength, ]
    # The ineligible come last, and are never the ones to be cut.
    rows <- rows[sort(utils::head(order(rows$among != "ineligible"), shown)), ]
    values <- if (strength == misspec$none) {
      c("Estimate", format(rows$estimate))
    } else {
      c("Bounds", span(rows$lower, rows$upper, format))
    }
    rbind(cbind(
      c(paste("If", doubt_words(misspec, strength)), paste("", term_words(fit, rows))),
      if (length(unique(table$n)) > 1) c(name_rows("People", fit$study$labels), big(rows$n)),
      values, c(interval_words(fit), span(rows$conf.low, rows$conf.high, format))
    ), "")
  })
  cells <- do.call(rbind, blocks)
  table_lines(rlang::set_names(as.data.frame(cells[-1, ]), cells[1, ]))
}
