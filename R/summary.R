#' Print and summarise a fit
#'
#' `print()` shows the effects and their bounds on one screen. `summary()` adds the crude
#' contrasts, every strength, how far the stated error can grow before each effect is lost, and
#' what is assumed. For a threshold or a radius it sets the models side by side at the largest
#' strength, always as differences. Both leave out effects that the design rules out.
#'
#' Both lead with the same effects as [sensitivity_report()]:
#'
#' * A cluster trial or a two-stage trial compares its arms. A two-stage trial's effects of
#'   exposure follow only if you chose an `exposure`, or doubted one.
#' * Otherwise they are the effects of exposure. The data often reject the mapping exactly as
#'   stated. If they do not reject it within your stated errors, the bounds are the finding.
#' * If they reject that too, or your errors cannot be checked, the effects of exposure get no
#'   verdict, and [coverage_effects()] take their place. A check needs a core, trimming or sweep
#'   model, and enough people whose exposure is sure.
#'
#' With over 20,000 participants, `summary()` saves time by finding robustness values other than
#' a core's roughly, and says so: they are within about 5%, and where bounds move in steps they err
#' toward the smaller. [robustness_value()] always searches exactly. A sweep that is only compared
#' tries cut-offs in steps of 0.05.
#'
#' [tidy()][tidy.spillbounds] defines the effects.
#'
#' @param x,object A fit from [spill_bounds()].
#' @param ... Not used. Anything here draws a warning.
#' @inheritParams tidy.spillbounds
#' @return `print()` returns its input. `summary()` returns a list with the tidy
#'   `table` and the `robustness` values on the chosen scale, the `models` side by side (or
#'   `NULL`), the `assumptions` and the `warnings`, which prints as text.
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts, "vaccinated",
#'   misspec = misspec_all(cutoff = 0.1)
#' )
#' print(fit, scale = "effectiveness")
#' summary(fit, per = 1000)
#' @export
summary.spillbounds <- function(object, ..., scale = c("difference", "ratio", "effectiveness"),
                                per = 1) {
  fit <- open_fit(object, "object")
  warn_ignored(dots_names(...), "`summary()` takes `scale` and `per`, by name.")
  hypothesis <- new_hypothesis(check_scale(scale, fit), check_per(per))
  labels <- fit$study$labels
  search <- search_robustness(fit, hypothesis)
  models <- compare_models(fit)
  shown <- as_shown(fit)
  question <- choose_question(shown)
  sets <- shown_sets(shown, question)
  summary <- list(
    table = tidy(fit, hypothesis$scale, per = hypothesis$per), robustness = search$values,
    models = if (!is.null(models)) rescale_table(models, "difference", hypothesis$per),
    assumptions = with_labels(assumption_words(shown), labels), warnings = fit_warnings(fit)
  )
  doubted <- any(vapply(sets, \(set) all(set$mapping) && !is.null(felt_doubt(shown, set)), NA))
  summary$text <- c(
    heading_lines(shown, hypothesis, sets), fit_lines(shown, takeover_words(question)),
    unlist(lapply(sets, summary_lines, shown, hypothesis)),
    sprintf("How wrong would %s have to be?", doubted_words(shown$misspec)),
    if (doubted) robustness_lines(fit, search, hypothesis),
    wrap("tipping_points() tries each kind of error alone, in its own units."), "",
    if (doubted) model_lines(fit, models, hypothesis$per),
    section_lines("What is assumed", summary$assumptions),
    section_lines("Warnings", with_labels(summary$warnings, labels))
  )
  structure(summary, class = "summary.spillbounds")
}

summary_lines <- function(estimands, fit, hypothesis) {
  verdicts <- judge(fit, estimands, hypothesis)
  crude <- crude_effects(fit, estimands, hypothesis$scale, hypothesis$per)
  notes <- c(
    if (!all(is.na(crude))) "A crude contrast compares the two groups as they were, unadjusted.",
    unrecorded_outcome_words(fit), set_notes(fit, estimands, verdicts)
  )
  c(
    fit_lines(fit, setting_words(fit, estimands, verdicts)), "",
    effect_lines(fit, estimands, verdicts, bounded_strengths(verdicts), hypothesis, crude = crude),
    section_lines("Notes", with_labels(notes, fit$study$labels))
  )
}

robustness_lines <- function(fit, search, hypothesis) {
  shown <- robustness_display(fit, search, hypothesis)
  lines <- Map(function(effect, finding) {
    wrap(sprintf("- %s: %s.", effect, finding), exdent = 2)
  }, shown$table$Effect, shown$table$Finding)
  c(unlist(lines, use.names = FALSE), wrap(paste(shown$note, collapse = " ")))
}

#' @export
print.summary.spillbounds <- function(x, ...) {
  warn_ignored(dots_names(...), "Give `scale` and `per` to `summary()` itself.")
  writeLines(utils::head(x$text, -1))
  invisible(x)
}
