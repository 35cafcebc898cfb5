# What uptake_effects() says.

# The `name` of an effect, and where each of the `offers` has it. A cluster trial has one place.
uptake_term <- function(name, fit, offers) {
  exposure <- fit$design$exposure
  if (is_all_or_none(exposure) && all(offers$effect == "total")) {
    return(name)
  }
  shares <- percent_words(offers$coverage)
  where <- ifelse(offers$held, paste(shares, "of neighbours offered"), paste(shares, "coverage"))
  where[offers$mapping] <- level_words(exposure, offers$z[offers$mapping])
  paste0(name, ": at ", where)
}

# The `rows` say which are `bounded` by the fit's doubt. The `offers` are what they came from.
uptake_words <- function(fit, offers, rows, failed, hypothesis, level) {
  kind <- uptake_kind(fit)
  misspec <- fit$misspec
  bounded <- (rows$upper - rows$lower > 0.01 * rows$std.error | is.infinite(rows$upper)) %in% TRUE &
    states_error(misspec)
  policies <- !offers$mapping
  complier <- rows$estimand == "complier"
  notes <- c(
    uptake_meanings[[kind]],
    if (any(complier & is.infinite(rows$conf.high))) {
      "An interval is infinite where the data cannot show that the offer moved uptake."
    },
    if (any(bounded & rows$mapping)) {
      sprintf("Bounds and intervals apply if %s.", strength_words(misspec, max(misspec$strength)))
    },
    if (kind == "strata" && any(bounded) && traits_of(misspec)$confounded) refusal_words,
    if (any(policies)) c(coverage_doubt_words(misspec), unreached_words(fit, rows)),
    if (kind == "strata" && !is.null(fit$study[["arms"]])) {
      "The effect on refusers is spillover alone only if the control arm had nothing that works."
    },
    overlap_words(fit), if (!all(is_eligible(fit$study))) "These effects describe the eligible."
  )
  measure <- measure_words(fit, hypothesis$scale, hypothesis$per)
  list(
    rows = new_frame(list(bounded = bounded), nrow(rows)), kind = kind, scale = hypothesis$scale,
    interval = paste(percent_words(level), "interval"), notes = notes, labels = fit$study$labels,
    trust = sprintf("These effects get no verdict, because %s.", reason_words(failed)),
    heading = sprintf("Effects on %s (%s)", outcome_words(fit), measure),
    axis = plain_words(sprintf("%s (%s)", capitalise(measure), outcome_words(fit)), fit),
    uptake = sprintf(
      "Effect of `%s` on the share who received the treatment", fit$study$names$treatment
    )
  )
}

uptake_meanings <- local({
  whole <- paste(
    "Whole clusters were offered the treatment, so there is no effect on compliers: those who",
    "refuse may still gain from their neighbours."
  )
  none <- "Nor are there effects on takers and refusers,"
  list(
    compliers = c(
      paste(
        "Compliers receive the treatment if offered it, and not otherwise. Their effect is of",
        "receiving it, and assumes that one's own offer matters in no other way, and puts nobody",
        "off."
      ),
      paste(
        "Exposure and coverage count those who were offered it. There is no spillover effect on",
        "compliers, since under a wrong mapping it has no meaning."
      )
    ),
    strata = c(
      paste(
        "Takers would accept the treatment, and refusers would not. Each is compared with controls",
        "who have like covariates. That assumes that the covariates explain who refuses, which",
        "randomising does not ensure. The worst case does without that assumption."
      ),
      whole
    ),
    "controls received" = c(whole, paste(
      none, "because some controls received it too, so the controls are not all untreated. If what",
      "they received was a placebo, give those who took either as `eligible`."
    )),
    "not randomised" = c(whole, paste(
      none, "because they need a randomised offer. If it was, give the design as `assignment`."
    ))
  )
})

refusal_words <- paste(
  "For takers and refusers, confounding is the factor by which something unmeasured may multiply",
  "or divide the odds of refusing."
)

# The tables of uptake, of the effects, and of their worst case, as far as `x` has such rows.
uptake_displays <- function(x, words) {
  table <- function(title, rows, format, bounded, suffix = "") {
    limits <- lapply(paste0(c(bound_ends, interval_ends), suffix), \(end) x[[end]][rows])
    estimate <- x$estimate[rows]
    columns <- list(
      x$term[rows], if (!nzchar(suffix)) ifelse(is.na(estimate), "NA", format(estimate)),
      if (bounded) span(limits[[1]], limits[[2]], format), span(limits[[3]], limits[[4]], format)
    )
    names(columns) <- c("Effect", "Estimate", "Bounds", words$interval)
    display(title, Filter(Negate(is.null), columns))
  }
  uptake <- x$effect == "uptake"
  format <- scale_format(words$scale, x$std.error[!uptake])
  bounded <- words$rows$bounded
  Filter(Negate(is.null), list(
    if (any(uptake)) table(words$uptake, uptake, effectiveness_format, any(bounded[uptake])),
    if (!all(uptake)) table(words$heading, !uptake, format, any(bounded[!uptake])),
    if (!all(uptake) && words$kind == "strata") {
      table("The same in the worst case, whoever refuses", !uptake, format, TRUE, ".worst")
    }
  ))
}

#' @rdname uptake_effects
#' @param x,object The result of `uptake_effects()`, or some of its rows.
#' @export
print.spillbounds_uptake <- function(x, ...) {
  words <- words_of(x)
  if (...length() > 0 || is.null(words)) {
    print(as.data.frame(x), ...)
    return(invisible(x))
  }
  tables <- lapply(uptake_displays(x, words), function(shown) {
    c(wrap(with_labels(shown$title, words$labels)), table_lines(shown$table), "")
  })
  advice <- if (words$kind == "strata") {
    paste(
      "To judge confounding of who refuses, see tipping_points() and benchmark_confounding().",
      "A trial with a placebo can avoid it: give those who took either as `eligible`."
    )
  }
  notes <- with_labels(c(words$trust, words$notes, advice), words$labels)
  writeLines(c(unlist(tables), bullets(notes)))
  invisible(x)
}
