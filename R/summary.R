#' Print and summarise a fit
#'
#' `print()` shows the effects and their bounds on one screen. `summary()` adds
#' every strength, the [robustness_value()] of each effect in words, and what the
#' bounds assume. For a threshold or a radius it sets the models side by side at
#' the largest strength.
#'
#' @param x,object A fit from [spill_bounds()].
#' @param ... Not used.
#' @return `print()` returns its input. `summary()` returns a list with the tidy
#'   `table`, the `robustness` values, the `models` side by side (or `NULL`), the
#'   `assumptions` and the `warnings`, which prints as text.
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts,
#'   treatment = "vaccinated", id = "id", misspec = misspec_threshold(0.1), seed = 1
#' )
#' summary(fit)
#' @export
summary.spillbounds <- function(object, ...) {
  fit <- open_fit(object, "object")
  engine <- new_engine(fit)
  summary <- list(
    table = tidy(fit), robustness = search_robustness(engine), models = compare_models(engine),
    assumptions = assumption_words(fit), warnings = unname(fit_warnings(fit))
  )
  misspec <- fit$misspec
  strengths <- misspec$strength[misspec$strength > misspec$none]
  summary$text <- c(
    heading_lines(fit), "",
    effect_lines(fit, effect_rows(summary$table), strengths),
    section_lines(
      "How wrong would the mapping have to be?", robustness_words(fit, summary$robustness)
    ),
    model_lines(fit, summary$models),
    section_lines("What the bounds assume", summary$assumptions),
    section_lines("Warnings", summary$warnings)
  )
  structure(summary, class = "summary.spillbounds")
}

#' @export
print.summary.spillbounds <- function(x, ...) {
  writeLines(utils::head(x$text, -1))
  invisible(x)
}

model_words <- function(misspec, models) {
  vapply(models, function(model) {
    sprintf("\"%s\" assumes that %s.", model, misspec_words(with_model(misspec, model))$assumes)
  }, "", USE.NAMES = FALSE)
}

models_display <- function(fit, models) {
  format <- number_format(10 * models$std.error)
  names <- unique(models$model)
  columns <- split(span(models$lower, models$upper, format), factor(models$model, names))
  effects <- effect_words(fit$design$exposure, models[models$model == names[[1]], ])
  display(
    sprintf("Bounds under each model, if %s", strength_words(fit$misspec, models$strength[[1]])),
    c(list(Effect = effects), columns),
    if (max(models$zero_width) > 0) zero_width_words(max(models$zero_width))
  )
}

model_lines <- function(fit, models) {
  if (!is.null(models)) {
    assumed <- model_words(fit$misspec, unique(models$model))
    c(display_lines(models_display(fit, models)), bullets(assumed), "")
  }
}
