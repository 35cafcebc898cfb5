#' Print and plot the effects of coverage
#'
#' The result of [coverage_effects()] is a data frame that prints in words and rounded numbers.
#' Use `as.data.frame()` to see every column. `plot()` draws each effect against coverage, with
#' any bounds as a bar. Where
#' the study says too little for an estimate, only its interval is drawn, and an arrow marks a
#' limit that is infinite or too far away.
#'
#' @param x,object The result of [coverage_effects()], or some of its rows.
#' @param ... For `print()`, arguments such as `digits`, with which it prints as any data frame.
#'   For plots, it must be empty.
#' @return `print()` returns its input, and `plot()` and `autoplot()` a ggplot.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts, subset = age < 40,
#'   treatment = "vaccinated", id = "id", misspec = misspec_all(), seed = 1
#' )
#' effects <- coverage_effects(fit, c(0.4, 0.6), per = 100)
#' effects
#' plot(effects)
#' @export
print.spillbounds_coverage <- function(x, ...) {
  # Once the user has changed the columns, only the plain form is sure to show them.
  if (...length() > 0 || !is_whole_coverage(x) || !all(names(x) %in% coverage_columns)) {
    return(NextMethod())
  }
  shown <- coverage_display(x, coverage_measure(x))
  shown$note <- paste(c(shown$note, attr(x, "notes"), attr(x, "caveat")), collapse = " ")
  writeLines(display_lines(shown))
  invisible(x)
}

# Taking columns, as subset() does, would drop the scale that the numbers are on.
#' @export
`[.spillbounds_coverage` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part)) {
    for (name in c("scale", "per", "level", "notes", "bounded", "held", "caveat", "arms")) {
      attr(part, name) <- attr(x, name)
    }
  }
  part
}

coverage_needs <- c("effect", "coverage", "coverage_ref", "estimate", "conf.low", "conf.high")
coverage_columns <- c(
  "effect", "coverage", "coverage_ref", "estimate", "std.error", "conf.low", "conf.high", "ess",
  "unreached", "lower", "upper", "among"
)

is_whole_coverage <- function(x) {
  nrow(x) > 0 && all(coverage_needs %in% names(x)) && !is.null(attr(x, "scale")) &&
    all(x$effect %in% names(coverage_meanings)) &&
    all(vapply(x[coverage_needs[-1]], is.numeric, NA))
}

coverage_meanings <- local({
  spillover <- "Spillover (indirect): the same people at a coverage, and at the reference."
  c(
    direct = "Direct: treated against untreated, at one coverage.", indirect = spillover,
    total = "Total: the treated at a coverage, against the untreated at the reference.",
    overall = "Overall: everyone at a coverage, against everyone at the reference.",
    indirect_treated = spillover
  )
})

coverage_measure <- function(x) {
  per <- attr(x, "per")
  scale <- attr(x, "scale")
  paste0(scale, if (scale == "difference" && per != 1) paste(" per", full_number(per)))
}

coverage_interval_words <- function(x) {
  paste(percent_words(attr(x, "level")), "interval")
}

# Without a doubt that moves them, the bounds would only repeat the estimate.
shows_bounds <- function(x) {
  isTRUE(attr(x, "bounded")) && is.numeric(x[["lower"]]) && is.numeric(x[["upper"]]) &&
    any(x$upper - x$lower > 0.01 * (x$conf.high - x$conf.low), na.rm = TRUE)
}

# The rows of the table, by the names that estimands have.
coverage_rows <- function(x) {
  rows <- new_frame(unclass(x)[names(x)], nrow(x))
  rows$estimand <- rows$effect
  rows
}

coverage_display <- function(x, measure, crude = NULL) {
  format <- scale_format(attr(x, "scale"), x[["std.error"]] %||% ((x$conf.high - x$conf.low) / 4))
  reference <- unique(x$coverage_ref[x$effect != "direct"])
  columns <- list(
    coverage_terms(coverage_rows(x), isTRUE(attr(x, "held")), attr(x, "arms")),
    if (!all(is.na(crude))) format(crude),
    ifelse(is.na(x$estimate), "NA", format(x$estimate)),
    if (shows_bounds(x)) span(x$lower, x$upper, format), span(x$conf.low, x$conf.high, format)
  )
  names(columns) <- c("Effect", "Crude", "Estimate", "Bounds", coverage_interval_words(x))
  display(
    sprintf("Effects of coverage (%s)", measure),
    Filter(Negate(is.null), columns),
    c(
      unique(coverage_meanings[names(coverage_meanings) %in% x$effect]),
      if (length(reference) == 1) sprintf("The reference is %s.", percent_words(reference)),
      if (anyNA(x$estimate)) "There is no estimate where the study says too little of a coverage."
    )
  )
}
