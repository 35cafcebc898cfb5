#' Print and summarise a fit
#'
#' `print()` shows the effects and their bounds on one screen. `summary()` adds
#' every strength, the [robustness_value()] of each effect, and what the
#' bounds assume. For a threshold or a radius it sets the models' bounds and intervals side by
#' side at the largest strength, always as differences. Both say how many people a core model
#' set aside, and leave out effects that the design rules out, which are `NA` in the table.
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
  scale <- check_scale(scale, fit)
  per <- check_per(per)
  labels <- fit$study$labels
  robustness <- search_robustness(fit)
  robustness$estimate <- effect_rows(table_at(fit, fit$misspec$none, scale, per))$estimate
  models <- compare_models(fit)
  summary <- list(
    table = tidy(fit, scale, per = per), robustness = robustness,
    models = if (!is.null(models)) rescale_table(models, "difference", per),
    assumptions = with_labels(assumption_words(fit), labels), warnings = unname(fit_warnings(fit))
  )
  summary$text <- c(
    heading_lines(fit, scale, per), "",
    effect_lines(fit, bounded_strengths(fit), scale, per),
    section_lines("Notes", with_labels(summary_notes(fit), labels)),
    sprintf("How wrong would %s have to be?", doubted_words(fit$misspec)),
    display_lines(searched_display(fit, robustness, scale, per)),
    if (searched_roughly(fit)) "robustness_value() finds them exactly.", "",
    model_lines(fit, models, per),
    section_lines("What the bounds assume", summary$assumptions),
    section_lines("Warnings", with_labels(summary$warnings, labels))
  )
  structure(summary, class = "summary.spillbounds")
}

# The robustness values, with a word on how closely they were searched for.
searched_display <- function(fit, values, scale, per) {
  shown <- robustness_display(fit, values, scale, per)
  if (searched_roughly(fit)) {
    shown$note <- paste0(
      shown$note, " In a study this large, these errors were found only to within about 5%",
      if (traits_of(fit$misspec)$spacing != "smooth") ", erring toward the smaller", "."
    )
  }
  shown
}

# A core's few rungs are all tried, whatever the study's size.
searched_roughly <- function(fit) {
  !searches_exactly(fit) && is.null(traits_of(fit$misspec)$rungs)
}

summary_notes <- function(fit) {
  c(
    ruled_out_words(fit), moot_words(fit), unrecorded_outcome_words(fit),
    set_aside_words(fit), range_words_of(fit), hint_words(fit)
  )
}

#' @export
print.summary.spillbounds <- function(x, ...) {
  warn_ignored(dots_names(...), "Give `scale` and `per` to `summary()` itself.")
  writeLines(utils::head(x$text, -1))
  invisible(x)
}

# Models that assume the same share a sentence.
model_words <- function(misspec, models) {
  assumes <- vapply(models, function(model) traits_of(with_model(misspec, model))$assumes, "")
  vapply(unique(assumes), function(assumed) {
    names <- sprintf("\"%s\"", models[assumes == assumed])
    verb <- if (length(names) > 1) "assume" else "assumes"
    sprintf("%s %s that %s.", and_list(names), verb, assumed)
  }, "", USE.NAMES = FALSE)
}

# Models that need no more than the stated kind of mapping come first, the narrowest ahead.
model_order <- function(misspec, models) {
  names <- unique(models$model)
  rank <- vapply(names, function(name) {
    model <- model_of(with_model(misspec, name))
    model$guaranteed * (1 + model$monotone + 2 * model$separate)
  }, 0)
  names[order(-rank)]
}

# Two models to a table, so that bounds and intervals fit on a page or a screen.
models_displays <- function(fit, models, per) {
  models <- rescale_table(shown_effects(fit, models), "difference", per)
  format <- number_format(models$std.error)
  names <- model_order(fit$misspec, models)
  effects <- term_words(fit, models[models$model == names[[1]], ])
  column <- function(name) {
    rows <- models[models$model == name, ]
    c(rbind(span(rows$lower, rows$upper, format), span(rows$conf.low, rows$conf.high, format)))
  }
  lapply(unname(split(names, (seq_along(names) + 1) %/% 2)), function(pair) {
    zero_width <- max(models$zero_width[models$model %in% pair])
    display(
      sprintf(
        "Bounds on %s under %s, if %s", measure_words(fit, per = per, plural = TRUE),
        and_list(sprintf("\"%s\"", pair)), strength_words(fit$misspec, models$strength[[1]])
      ),
      c(
        list(Effect = c(rbind(effects, paste(" ", interval_words(fit))))),
        lapply(rlang::set_names(pair), column)
      ),
      if (zero_width > 0) zero_width_words(zero_width)
    )
  })
}

model_lines <- function(fit, models, per) {
  if (!is.null(models) && !doubt_is_moot(fit)) {
    tables <- lapply(models_displays(fit, models, per), function(shown) {
      c(display_lines(label_display(shown, fit$study$labels)), "")
    })
    assumed <- model_words(fit$misspec, model_order(fit$misspec, models))
    c(unlist(tables), bullets(with_labels(assumed, fit$study$labels)), "")
  }
}
