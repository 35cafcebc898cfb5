#' Print and summarise a fit
#'
#' `print()` shows the effects and their bounds on one screen. `summary()` adds
#' every strength, the [robustness_value()] of each effect, and what the
#' bounds assume. For a threshold or a radius it sets the models side by side at
#' the largest strength, always as differences.
#'
#' A direct effect compares treated with untreated participants at the same exposure. A
#' spillover, or indirect, effect compares two exposures at the same treatment. A total
#' effect changes both.
#'
#' @param x,object A fit from [spill_bounds()].
#' @param ... Not used. Anything here draws a warning.
#' @inheritParams tidy.spillbounds
#' @return `print()` returns its input. `summary()` returns a list with the tidy
#'   `table` and the `robustness` values on the chosen scale, the `models` side by side (or
#'   `NULL`), the `assumptions` and the `warnings`, which prints as text.
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts,
#'   treatment = "vaccinated", id = "id", misspec = misspec_threshold(0.1), seed = 1
#' )
#' print(fit, scale = "effectiveness")
#' summary(fit, per = 1000)
#' @export
summary.spillbounds <- function(object, ..., scale = c("difference", "ratio", "effectiveness"),
                                per = 1) {
  fit <- open_fit(object, "object")
  warn_ignored(dots_names(...), "`summary()` takes `scale` and `per`, by name.")
  scale <- check_scale(scale, fit)
  per <- check_per(per)
  engine <- new_engine(fit)
  labels <- fit$study$labels
  robustness <- search_robustness(engine)
  robustness$estimate <- effect_rows(table_at(fit, fit$misspec$none, scale, per))$estimate
  models <- compare_models(engine)
  summary <- list(
    table = tidy(fit, scale, per = per), robustness = robustness,
    models = if (!is.null(models)) rescale_table(models, "difference", per),
    assumptions = with_labels(assumption_words(fit), labels), warnings = unname(fit_warnings(fit))
  )
  summary$text <- c(
    heading_lines(fit, scale, per), "",
    effect_lines(fit, doubted_strengths(fit$misspec), scale, per),
    "How wrong would the mapping have to be?",
    display_lines(robustness_display(fit, robustness, scale, per)), "",
    model_lines(fit, models, per),
    section_lines("What the bounds assume", summary$assumptions),
    section_lines("Warnings", with_labels(summary$warnings, labels))
  )
  structure(summary, class = "summary.spillbounds")
}

#' @export
print.summary.spillbounds <- function(x, ...) {
  warn_ignored(dots_names(...), "Give `scale` and `per` to `summary()` itself.")
  writeLines(utils::head(x$text, -1))
  invisible(x)
}

model_words <- function(misspec, models) {
  vapply(models, function(model) {
    sprintf("\"%s\" assumes that %s.", model, misspec_words(with_model(misspec, model))$assumes)
  }, "", USE.NAMES = FALSE)
}

models_display <- function(fit, models, per) {
  models <- rescale_table(models, "difference", per)
  format <- number_format(models$std.error)
  names <- unique(models$model)
  columns <- split(span(models$lower, models$upper, format), factor(models$model, names))
  effects <- effect_words(fit$design$exposure, models[models$model == names[[1]], ])
  display(
    sprintf(
      "Bounds on %s under each model, if %s", measure_words(fit, per = per, plural = TRUE),
      strength_words(fit$misspec, models$strength[[1]])
    ),
    c(list(Effect = effects), columns),
    if (max(models$zero_width) > 0) zero_width_words(max(models$zero_width))
  )
}

model_lines <- function(fit, models, per) {
  if (!is.null(models)) {
    assumed <- model_words(fit$misspec, unique(models$model))
    shown <- models_display(fit, models, per)
    shown$title <- with_labels(shown$title, fit$study$labels)
    c(display_lines(shown), bullets(assumed), "")
  }
}
