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
    return(c(markdown_heading(report, "What it rules out"), markdown_paragraph(
      fit, ruled_out_size_words(report),
      if (!isTRUE(fit$misspec$by_default)) stated_error_words(report)
    )))
  }
  tipping <- tipping_among(report, report$row$id)
  # Beside the tipping points, a doubt that nobody chose would only confuse.
  stated <- if (is.null(tipping) || !isTRUE(fit$misspec$by_default)) stated_error_words(report)
  report$tipped <- report$row$id
  c(
    markdown_heading(report, "What would overturn it"),
    if (!is.null(tipping)) tipping_table(fit, tipping, "The finding does", overturn_display),
    markdown_paragraph(fit, stated %||% if (is.null(tipping)) "No error was allowed for.")
  )
}

# An inconclusive study still says how large an effect cannot be.
ruled_out_size_words <- function(report) {
  row <- if (report$row$by_bounds) stated_row(report) else report$row
  ends <- unlist(row[interval_ends])
  format <- scale_format(report$scale, report$row$std.error)
  informs <- is.finite(ends) & (report$scale != "ratio" | ends > 0) &
    (report$scale != "effectiveness" | ends < 1)
  beyond <- paste(c("below", "above"), typeset(format(ends)))[informs]
  c(
    if (any(informs)) {
      sprintf(
        "At the %s level, and if the assumptions hold, the data rule out any %s %s.",
        percent_words(report$fit$settings$level), magnitude_name(report), and_list(beyond, "or")
      )
    },
    "Any effect within the interval remains possible, so this does not show that there is none."
  )
}

# `display(fit, tipping)` tables the errors that have a tipping point. The rest get a sentence, of
# which the `subject` and its verb are given.
tipping_table <- function(fit, tipping, subject, display) {
  verdicts <- words_of(tipping)$rows$interval_verdict
  listed <- !verdicts %in% c("independent", "unbounded")
  idle <- unique(tipping$doubt[verdicts == "independent"])
  adds_up <- of_errors(idle, "touches") %in% "rule"
  topics <- c(
    if (all(c("cutoff", "weights") %in% idle)) "how the neighbours' treatments add up" else
      of_errors(idle[adds_up], "topic"),
    of_errors(idle[!adds_up], "topic")
  )
  c(
    if (any(listed)) markdown_table(fit, display(fit, tipping[listed, ]), words = TRUE),
    markdown_paragraph(
      fit, sprintf("%s not depend on %s.", subject, and_list(topics, "or")),
      unbounded_words(verdicts)
    )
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
      holds_words(words$hypothesis, "the interval stays"),
      if (any(tipping$doubt == "contacts" & verdicts %in% c("holds", "tips"))) {
        typical <- n_of(round(stats::median(fit$design$size)), "known neighbour")
        c(sprintf("A typical participant has %s.", typical), chance_words(words$chance))
      },
      if ("confounding" %in% tipping$doubt) c(confounding_note, yardstick_words(fit)),
      sprintf("Confounding compounds over neighbours, so %s.", stats::na.omit(words$rows$shared)),
      if (isTRUE(e_value > 1)) {
        sprintf("The interval's E-value, which is on the scale of risk ratios, is %.2f.", e_value)
      },
      dependence_words(fit, tipping$doubt, tipping$held.ci),
      if (!is.null(words$errors)) left_out_words(words$left_out)
    )
  )
}

# It refits a model for each covariate, which a large study would notice.
yardstick_words <- function(fit, ...) {
  measured <- if (searches_exactly(fit)) confounding_yardstick(fit, ...)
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
      "Each of those errors is measured from the rule exactly as stated."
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
  clear <- rows$id[rows$clear %in% TRUE]
  tipping <- tipping_among(report, setdiff(clear, report$tipped))
  # The tipping points cover a doubt about one error already.
  own <- report$mapped && !is.null(report$mapping$misspec) && !all(report$mapping$rows$void) &&
    (length(stated_errors(fit$misspec)) != 1 || is.null(report$tipping))
  noun <- targets_of(report$effects)$noun
  blocks <- c(
    if (!is.null(tipping)) {
      tipping_blocks(report, tipping, tipping_among(report, clear))
    } else if (report$is_whole) {
      NULL
    } else if (all(rows$void)) {
      markdown_paragraph(
        fit, sprintf("A check failed, so the %s have no verdict to overturn.", noun)
      )
    } else if (!any(rows$clear, na.rm = TRUE)) {
      markdown_paragraph(fit, sprintf("None of the %s has a clear finding to overturn.", noun))
    } else if (is.null(report$tipping)) {
      markdown_paragraph(fit, sprintf("No error was tried on the clear %s.", noun))
    },
    if (own) own_error_blocks(report),
    unlist(lapply(mapping_displays(report), markdown_table, fit = fit))
  )
  if (length(blocks) > 0) {
    c(markdown_heading(report, "How wrong would the assumptions have to be?"), blocks)
  }
}

# The table leaves out an effect that the first page has tabled, and the figure has `all`.
tipping_blocks <- function(report, tipping, all) {
  fit <- report$fit
  named <- function(tipping) {
    values <- tipping_values(tipping, words_of(tipping))
    values$term <- report$effects$term[match(values$id, report$effects$id)]
    revise(values, effect = factor(values$term, unique(values$term)))
  }
  other <- if (nrow(tipping) < nrow(all)) "other " else ""
  table <- tipping_table(fit, tipping, sprintf("The %sclear effects do", other), \(fit, listed) {
    words <- words_of(listed)
    values <- named(listed)
    display(
      sprintf("Tipping points of each %sclear effect, with each error tried alone", other),
      list(
        Effect = replace(values$term, duplicated(values$id), ""), Error = words$rows$label,
        Finding = words$rows$interval
      ),
      c(
        if (!nzchar(other)) holds_words(words$hypothesis, "the interval stays"),
        if (!nzchar(other) && "confounding" %in% values$doubt) confounding_note,
        if (any(values$doubt != "confounding") && all(report$effects$mapping)) {
          other_model_words(fit)
        }
      )
    )
  })
  values <- named(all)
  values <- values[!values$verdict %in% c("independent", "unbounded"), ]
  panels <- ceiling(length(unique(values$doubt)) / 3)
  c(table, if (panels > 0) {
    markdown_figure(
      report, "tipping", plot_doubts(values, revise(words_of(all), trust = NULL)),
      "How far each error can go before each effect is lost.",
      height = min(1 + panels * (0.9 + 0.35 * length(unique(values$id))), 8)
    )
  })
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
