# The report's section on the effects and their bounds, and its tables of other mappings.

report_results <- function(report) {
  fit <- report$fit
  if (!report$mapped && report$is_whole) {
    return(NULL)
  }
  doubted <- bounded_strengths(report$mapping, 4)
  rows <- report$mapping$rows
  # With no bounds to add, the first page may have given these effects on the report's own scale.
  given <- if (length(doubted) == 0 && all(rows$id %in% report$tabled)) report$scale
  tables <- unlist(lapply(setdiff(report_scales(report), given), function(scale) {
    strengths <- c(fit$misspec$none, doubted)
    markdown_table(fit, effects_display(fit, rows$id, strengths, scale, report$per))
  }))
  opening <- c(
    trust_words(report$mapping),
    if (!all(report$effects$mapping)) exposure_terms(fit$design$exposure)$rule,
    effect_terms(report, rows$effect)
  )
  if (length(doubted) == 0 && !is_curve(fit)) {
    words <- markdown_paragraph(fit, opening, moot_words(fit))
    return(if (length(tables) > 0) c(markdown_heading(report, "Effects"), words, tables))
  }
  core <- if (length(doubted) > 0) core_words(fit)
  # The figures' own notes would say these again.
  report$said <- c(opening, core, name_rows(c(opening, core), fit$study$labels))
  c(
    markdown_heading(report, "Effects and bounds"),
    markdown_paragraph(fit, opening, bounds_meaning_words(fit$misspec, doubted), core),
    tables, result_figures(report, doubted)
  )
}

bounds_meaning_words <- function(misspec, doubted) {
  c(
    "Bounds show how far an effect can move under the stated error in",
    paste0(doubted_words(misspec), "."),
    "Intervals add sampling error, and are for the effect itself.", error_words(misspec),
    if (length(doubted) < 2) {
      NULL
    } else if (model_of(misspec)$separate) {
      "Each row covers the rows above it too, so two errors can give the same bounds."
    } else if (traits_of(misspec)$spacing == "steps") {
      "Bounds grow in steps, so two errors can give the same bounds, or bounds of no width."
    }
  )
}

result_figures <- function(report, doubted) {
  fit <- report$fit
  effects <- sum(!is.na(report$mapping$rows$estimate))
  if (effects == 0) {
    return(NULL)
  }
  view <- plot_view(effect_names, report$scale, report$per)
  c(
    markdown_figure(
      report, "forest", plot_forest(fit, view, if (length(doubted) > 0) doubted),
      "The effects, with their bounds and intervals at each error.",
      height = min(1.5 + effects * max(0.15 * (length(doubted) + 1), 0.45), 8)
    ),
    if (is_curve(fit)) {
      along <- plot_view(c("APO", "ADE"), "difference", report$per)
      markdown_figure(
        report, "exposure", plot_exposure(fit, along, max(fit$misspec$none, doubted)),
        paste(
          sprintf("Adjusted %ss and direct effects, by the neighbours' treatment.", mean_word(fit)),
          "Only the levels in the tables were estimated, and straight lines join them."
        ),
        height = 3.6
      )
    },
    if (length(doubted) > 0) report_core(report)
  )
}

# Whom the bounds rest on, for a model that sets people aside.
report_core <- function(report) {
  fit <- report$fit
  if (!model_of(fit$misspec)$separate) {
    return(NULL)
  }
  # A small study can have estimates, and yet no bin to draw.
  plot <- tryCatch(
    plot_core(report$fit, max(fit$misspec$strength), report$per),
    spillbounds_error_plot = function(cnd) NULL
  )
  c(
    # One row would only repeat the text.
    if (length(report$displays$aside$table[[1]]) > 1) markdown_table(fit, report$displays$aside),
    if (!is.null(plot)) {
      markdown_figure(report, "core", plot, height = 3.8, paste(c(
        sprintf("The adjusted %s by the share of treated neighbours.", mean_word(fit)),
        if (!is.null(fit$design$exposure[["cutoff"]])) {
          "If a threshold is right, the filled points on each side of it differ only by chance."
        }
      ), collapse = " "))
    }
  )
}

# Risks and rates are given in both absolute and relative terms.
report_scales <- function(report) {
  if (report$scale != "difference") {
    return(c(report$scale, "difference"))
  }
  c("difference", if (mean_word(report$fit) != "mean") "ratio")
}

effects_display <- function(fit, ids, strengths, scale, per) {
  effects <- exposure_estimands(fit)
  effects <- keep_rows(effects, effects$id %in% ids)
  table <- bound_estimands(fit, effects, strengths, scale, per)
  format <- scale_format(scale, table$std.error)
  right <- table$strength == fit$misspec$none
  crude <- crude_effects(fit, effects, scale, per)
  columns <- list(
    ifelse(right, table$term, ""), strength_labels(fit$misspec, table$strength),
    replace(character(length(right)), right, format(crude)),
    ifelse(right, format(table$estimate), span(table$lower, table$upper, format)),
    span(table$conf.low, table$conf.high, format)
  )
  error <- capitalise(error_name(fit$misspec))
  names(columns) <- c("Effect", error, "Crude", "Estimate or bounds", interval_words(fit))
  measure <- measure_words(fit, scale, per, plural = TRUE)
  if (all(right)) {
    names(columns)[[4]] <- "Estimate"
    return(display(sprintf("Effects (%s)", measure), columns[-2]))
  }
  display(sprintf("Effects at each error (%s)", measure), columns)
}

mapping_displays <- function(report) {
  fit <- report$fit
  mappings <- report$mappings
  if (length(mappings) == 0) {
    return(NULL)
  }
  benchmarks <- benchmark_mappings(fit, !!!mappings)
  compared <- compare_mappings(fit, !!!mappings, scale = report$scale, per = report$per)
  compared <- shown_effects(fit, compared)
  format <- scale_format(report$scale, compared$std.error)
  effects <- nrow(compared) / (length(mappings) + 1)
  working <- compared[seq_len(effects), ]
  estimates <- split(format(compared$estimate), rep(0:length(mappings), each = effects))
  amounts <- list(
    Mapping = benchmarks$mapping,
    Reclassified = if (!anyNA(benchmarks$reclassified)) percent(benchmarks$reclassified),
    "Median factor" = if (!all(is.na(benchmarks$gamma))) ratio_format(benchmarks$gamma),
    "95th percentile" = if (!all(is.na(benchmarks$gamma))) ratio_format(benchmarks$gamma.95)
  )
  amounts <- Filter(Negate(is.null), amounts)
  list(
    if (length(amounts) > 1) {
      display("How far other mappings are from the one used", amounts, paste(
        "The factor (gamma) is how many times a participant's chance of an exposure differs",
        "between the two mappings. It can be near one even when many are reclassified."
      ))
    },
    display(
      sprintf(
        "Estimates under other mappings (%s), beside the bounds if %s",
        measure_words(fit, report$scale, report$per, plural = TRUE),
        doubt_words(fit$misspec, working$strength[[1]])
      ),
      c(
        list(Effect = term_words(fit, working)),
        rlang::set_names(estimates, c("As used", names(mappings))),
        list(Bounds = span(working$lower, working$upper, format))
      ),
      if (!all(compared$inside, na.rm = TRUE)) {
        paste(
          "An estimate can fall outside the bounds by chance, or because its mapping is not of the",
          "kind that they allow for."
        )
      }
    )
  )
}
