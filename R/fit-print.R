#' @rdname summary.spillbounds
#' @export
print.spillbounds <- function(x, ...) {
  fit <- open_fit(x, "x")
  table <- effect_rows(tidy(fit))
  misspec <- fit$misspec
  effects <- nrow(table) / length(misspec$strength)
  shown <- min(effects, 9)
  strengths <- shown_strengths(misspec, max(1, 22 %/% (shown + 2) - 1))[-1]
  hidden <- shown < effects || length(strengths) < sum(misspec$strength > misspec$none)
  warnings <- length(fit_warnings(fit))
  writeLines(c(
    heading_lines(fit), "",
    effect_lines(fit, table, strengths, shown),
    wrap(paste(
      "Bounds show how far an effect can move; intervals add sampling error.",
      if (hidden) "tidy() has more rows;" else "See tidy() for the table;",
      "summary() says what is assumed.",
      if (warnings > 0) sprintf("diagnose() repeats %s.", n_of(warnings, "warning"))
    ))
  ))
  invisible(x)
}

# No error, then at most `room` of the strengths, always with the largest.
shown_strengths <- function(misspec, room) {
  strengths <- misspec$strength[misspec$strength > misspec$none]
  c(misspec$none, strengths[unique(ceiling(seq_len(room) * length(strengths) / room))])
}

interval_words <- function(fit) {
  paste0(short_number(100 * fit$settings$level), "% interval")
}

fit_warnings <- function(fit) {
  c(fit$warnings, fit$bound_warnings)
}

measure_words <- function(fit, scale = "difference") {
  y <- fit$study$y[fit$design$rows]
  if (all(y %in% 0:1)) {
    paste("risk", scale)
  } else if (scale == "difference") {
    "mean difference"
  } else {
    if (all(y == round(y))) "rate ratio" else "ratio of means"
  }
}

heading_lines <- function(fit) {
  names <- fit$study$names
  wrap(c(
    sprintf(
      "Effects of `%s` on `%s` (%ss), with %s.",
      names$treatment, names$outcome, measure_words(fit), misspec_words(fit$misspec)$method
    ),
    analysed_words(fit),
    sprintf("Exposure is %s.", exposure_words(fit$design$exposure))
  ))
}

# A block of estimates, then one of bounds for each strength.
effect_lines <- function(fit, table, strengths, shown = Inf) {
  format <- number_format(table$std.error)
  at <- function(strength) utils::head(table[table$strength == strength, ], shown)
  interval <- interval_words(fit)
  block <- function(title, rows, name, value, low, high) {
    labels <- paste("", effect_words(fit$design$exposure, rows))
    cbind(c(title, labels, ""), c(name, value, ""), c(interval, span(low, high, format), ""))
  }
  first <- at(table$strength[[1]])
  margin <- stats::qnorm((1 + fit$settings$level) / 2) * first$std.error
  blocks <- c(
    list(block(
      "If the mapping is right", first, "Estimate", format(first$estimate),
      first$estimate - margin, first$estimate + margin
    )),
    lapply(strengths, function(strength) {
      rows <- at(strength)
      title <- paste("If", strength_words(fit$misspec, strength))
      block(
        title, rows, "Bounds", span(rows$lower, rows$upper, format), rows$conf.low, rows$conf.high
      )
    })
  )
  cells <- do.call(rbind, blocks)
  table_lines(rlang::set_names(as.data.frame(cells[-1, ]), cells[1, ]))
}
