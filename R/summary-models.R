# The effects at the largest strength under each model, where there are several.
compare_models <- function(fit) {
  misspec <- fit$misspec
  models <- traits_of(misspec)$rivals(fit$design)
  if (length(models) == 0 || max(misspec$strength) == misspec$none) {
    return(NULL)
  }
  effects <- effects_among(exposure_estimands(fit))
  tables <- lapply(models, function(model) {
    other <- with_model(misspec, model)
    # Each cut-off costs a pass over the study. A coarse grid is as valid, and a little wider.
    if (is_sweep(other) && !is_sweep(misspec) && length(fit$design$rows) > 20000) {
      other$steps <- 20
    }
    rows <- bound_estimands(fit, effects, misspec = other)
    zero_width <- vapply(all_parts(fit)[rows$part], function(part) {
      zero_width_share(estimates_under(part, other)[[1]])
    }, 0)
    cbind(model, rows[setdiff(tidy_columns, "among")], zero_width, rows["among"])
  })
  do.call(rbind, tables)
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
  if (!is.null(models)) {
    tables <- lapply(models_displays(fit, models, per), function(shown) {
      c(display_lines(label_display(shown, fit$study$labels)), "")
    })
    assumed <- model_words(fit$misspec, model_order(fit$misspec, models))
    c(unlist(tables), bullets(with_labels(assumed, fit$study$labels)), "")
  }
}
