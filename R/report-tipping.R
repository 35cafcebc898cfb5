# What would overturn the answer, on the first page, and each effect, in a section of its own.

# The tipping points of the page's effects: those `given`, if they have the question's. NULL if no
# error of misspec_all() applies.
report_tipping <- function(report, given) {
  asked <- words_of(given)
  if (isTRUE(report$question$id %in% asked$rows$id)) {
    return(given[asked$rows$id %in% report$effects$id, ])
  }
  hypothesis <- asked$hypothesis %||% report$hypothesis
  tryCatch(
    find_tipping(report$fit, report$effects, hypothesis, asked$errors, asked$chance),
    spillbounds_error_pair = function(cnd) NULL
  )
}

# Those of these effects, or NULL if there are none.
tipping_among <- function(report, ids) {
  if (length(ids) > 0 && any(words_of(report$tipping)$rows$id %in% ids)) {
    report$tipping[words_of(report$tipping)$rows$id %in% ids, ]
  }
}

overturn_blocks <- function(report) {
  fit <- report$fit
  if (!report$row$clear) {
    return(c(markdown_heading(report, "What could change it"), markdown_paragraph(
      fit, "No clear effect does not mean no effect. The data fit any value in the interval, and",
      "wrong assumptions could hide a larger effect still.", stated_error_words(report)
    )))
  }
  tipping <- tipping_among(report, report$row$id)
  # Beside the tipping points, a doubt that nobody chose would only confuse.
  stated <- if (is.null(tipping) || !isTRUE(fit$misspec$by_default)) stated_error_words(report)
  c(
    markdown_heading(report, "What would overturn it"),
    if (!is.null(tipping)) markdown_table(fit, overturn_display(fit, tipping), words = TRUE),
    markdown_paragraph(fit, stated %||% if (is.null(tipping)) "No error was allowed for.")
  )
}

overturn_display <- function(fit, tipping) {
  words <- words_of(tipping)
  verdicts <- words$rows$interval_verdict
  e_value <- tipping$e.value.ci[tipping$doubt == "confounding"]
  display(
    "Tipping points, with each error tried alone",
    list(
      "Suppose that" = unname(of_errors(tipping$doubt, "suppose")), Finding = words$rows$interval
    ),
    c(
      holds_words(words$hypothesis, "the interval stays"), unbounded_words(verdicts),
      if (any(tipping$doubt == "contacts" & verdicts %in% c("holds", "tips"))) {
        typical <- n_of(round(stats::median(fit$design$size)), "known neighbour")
        c(sprintf("A typical participant has %s.", typical), chance_words(words$chance))
      },
      if ("confounding" %in% tipping$doubt) c(confounding_note, yardstick_words(fit)),
      sprintf("To amount to that tipping point, %s.", stats::na.omit(words$rows$shared)),
      if (isTRUE(e_value > 1)) {
        sprintf("The interval's E-value, which is on the scale of risk ratios, is %.2f.", e_value)
      },
      dependence_words(fit, tipping$doubt, tipping$held.ci),
      if (!is.null(words$errors)) left_out_words(words$left_out)
    )
  )
}

# It refits the propensities for each covariate, which a large study would notice.
yardstick_words <- function(fit) {
  measured <- if (searches_exactly(fit)) confounding_yardstick(fit)
  if (isTRUE(is.finite(measured$gamma))) {
    c(sprintf(
      "On that scale, the strongest measured covariate, `%s`, is %s-fold.",
      measured$covariate, fold_number(measured$gamma)
    ), measured$caveat)
  }
}

# The answer under all the errors that the fit itself allows for, unless it has been given.
stated_error_words <- function(report) {
  fit <- report$fit
  row <- report$row
  stated <- stated_row(report)
  if (is.null(stated)) {
    return(if (row$mapping) moot_words(fit))
  }
  if (row$by_bounds) {
    return(if (row$clear) {
      "Each of those errors is measured from the rule exactly as it is stated."
    } else if (!has_core(fit$misspec)) {
      "Core bounds, from `misspec_all()`, allow for the same errors and are often far narrower."
    })
  }
  format <- scale_format(report$scale, row$std.error)
  sprintf(
    "If %s, the %s is %s%s.", strength_words(report$verdicts$misspec, stated$strength),
    interval_words(fit), typeset(span(stated$conf.low, stated$conf.high, format)),
    if (row$clear) paste(", and the finding", if (row$holds) "holds" else "is lost") else ""
  )
}

report_robustness <- function(report) {
  fit <- report$fit
  rows <- report$verdicts$rows
  tipping <- tipping_among(report, rows$id[rows$clear %in% TRUE])
  # The tipping points cover a doubt about one error already.
  own <- report$mapped && !is.null(report$mapping$misspec) && !all(report$mapping$rows$void) &&
    (length(stated_errors(fit$misspec)) != 1 || is.null(report$tipping))
  noun <- targets_of(report$effects)$noun
  c(
    markdown_heading(report, "How wrong would the assumptions have to be?"),
    if (!is.null(tipping)) {
      tipping_blocks(report, tipping)
    } else if (all(rows$void)) {
      markdown_paragraph(
        fit, sprintf("A check failed, so the %s have no verdict to overturn.", noun)
      )
    } else if (!any(rows$clear, na.rm = TRUE)) {
      markdown_paragraph(fit, sprintf("None of the %s has a clear finding to overturn.", noun))
    } else {
      markdown_paragraph(fit, sprintf("No error was tried on the clear %s.", noun))
    },
    if (own) own_error_blocks(report),
    unlist(lapply(mapping_displays(report), markdown_table, fit = fit))
  )
}

# What is the same for every effect is said once, and not in a row for each.
tipping_blocks <- function(report, tipping) {
  fit <- report$fit
  words <- words_of(tipping)
  values <- tipping_values(tipping, words)
  independent <- of_errors(unique(values$doubt[values$verdict == "independent"]), "topic")
  common <- c(
    sprintf("The clear effects do not depend on %s.", and_list(independent, "or")),
    unbounded_words(values$verdict)
  )
  listed <- !values$verdict %in% c("independent", "unbounded")
  if (!any(listed)) {
    return(markdown_paragraph(fit, common))
  }
  values <- values[listed, ]
  rows <- words$rows[listed, ]
  shown <- display(
    "Tipping points of each clear effect, with each error tried alone",
    list(
      Effect = replace(values$term, duplicated(values$id), ""), Error = rows$label,
      Finding = rows$interval
    ),
    c(
      holds_words(words$hypothesis, "the interval stays"), common,
      if ("confounding" %in% values$doubt) confounding_note,
      if (any(values$doubt != "confounding") && all(report$effects$mapping)) other_model_words(fit)
    )
  )
  panels <- ceiling(length(unique(values$doubt)) / 3)
  c(
    markdown_table(fit, shown, words = TRUE),
    markdown_figure(
      report, "tipping", plot_doubts(values, revise(words, trust = NULL)),
      "How far each error can go before each effect is lost.",
      height = min(1.25 + panels * (0.9 + 0.35 * length(unique(values$id))), 8)
    )
  )
}

# The fit's own doubt as it grows, drawn as far as the last value in its table.
own_error_blocks <- function(report) {
  fit <- report$fit
  search <- search_robustness(fit, report$hypothesis)
  effects <- sum(!is.na(search$estimate))
  view <- plot_view(effect_names, report$scale, report$per)
  if (effects > 0) {
    c(
      markdown_table(fit, robustness_display(fit, search, report$hypothesis), words = TRUE),
      markdown_figure(
        report, "curve", plot_curve(fit, view, "tipping", search$values),
        sprintf("Bounds and intervals as the error in %s grows.", doubted_words(fit$misspec)),
        height = min(1.7 + 1.7 * ceiling(effects / 3), 8)
      )
    )
  }
}
