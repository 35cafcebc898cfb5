# What would overturn the answer, on the first page, and each effect, in a section of its own.

# NULL if no error of misspec_all() applies.
report_tipping <- function(report) {
  question <- new_question(report$scale, report$per)
  coverage <- report$question$source$coverage
  # Only the effects of the question's own source are shown.
  sets <- utils::tail(effect_sets(coverage), 1)
  tryCatch(
    find_tipping(report$fit, question, coverage, sets = sets),
    spillbounds_error_pair = function(cnd) NULL
  )
}

# The tipping points of the question's source, less those whose verdicts a check removed.
trusted_tipping <- function(report) {
  source <- report$question$source
  kinds <- Filter(\(kind) is_trusted(report, kind), unique(source$rows$kind))
  if (length(kinds) > 0 && !is.null(report$tipping)) {
    tipping <- report$tipping
    terms <- source$rows$term[source$rows$kind %in% kinds]
    tipping[page_terms(tipping$term) %in% terms, ]
  }
}

# The report has one name for spillover.
page_terms <- function(terms) {
  sub("^Indirect", "Spillover", terms)
}

overturn_blocks <- function(report) {
  fit <- report$fit
  row <- report$question$row
  stated <- stated_error_words(report)
  if (!is_clear(row, report$scale)) {
    return(c(markdown_heading(report, "What could change it"), markdown_paragraph(
      fit, "No clear effect does not mean no effect. The data fit any value in the interval, and",
      "wrong assumptions could hide a larger effect still.", stated
    )))
  }
  tipping <- trusted_tipping(report)
  tipping <- tipping[page_terms(tipping$term) == row$term, ]
  c(
    markdown_heading(report, "What would overturn it"),
    if (!is.null(tipping)) markdown_table(fit, overturn_display(fit, tipping), words = TRUE),
    markdown_paragraph(fit, stated %||% if (is.null(tipping)) "No error was allowed for.")
  )
}

doubt_questions <- c(
  cutoff = "The cut-off is wrong", weights = "Some neighbours count more than others",
  contacts = "Some contacts were not recorded", reach = "Spillover reaches further",
  confounding = "There is unmeasured confounding"
)

overturn_display <- function(fit, tipping) {
  words <- words_of(tipping)
  verdicts <- words$rows$interval
  verdicts[verdicts == "has no bound"] <- "cannot be judged: such contacts could explain anything"
  ends <- startsWith(verdicts, "holds") & !tipping$status.ci %in% "never"
  verdicts[ends] <- paste0(verdicts[ends], ", and no further")
  e_value <- tipping$e.value.ci[tipping$doubt == "confounding"]
  display(
    "Tipping points, with each error tried alone",
    list(
      "Suppose that" = uncapitalise(unname(doubt_questions[tipping$doubt])),
      "Then the finding" = sub("^(lost|not tried)", "is \\1", verdicts)
    ),
    c(
      holds_words(words$question, "the interval stays"),
      if (any(tipping$doubt == "contacts" & !words$rows$noted)) {
        typical <- n_of(round(stats::median(fit$design$size)), "known neighbour")
        c(sprintf("A typical participant has %s.", typical), chance_words(words$chance))
      },
      if ("confounding" %in% tipping$doubt) c(confounding_note, yardstick_words(fit)),
      if (isTRUE(e_value > 1)) {
        sprintf("The interval's E-value, which is on the scale of risk ratios, is %.2f.", e_value)
      },
      dependence_words(fit, tipping)
    )
  )
}

# It refits the propensities for each covariate, which a large study would notice.
yardstick_words <- function(fit) {
  measured <- if (searches_exactly(fit)) benchmark_confounding(fit)
  if (isTRUE(is.finite(measured$gamma[1]))) {
    c(sprintf(
      "On that scale, the strongest measured covariate, `%s`, is %s-fold.",
      measured$covariate[[1]], fold_number(measured$gamma[[1]])
    ), attr(measured, "caveat"))
  }
}

# The answer under all the errors that the fit itself allows for.
stated_error_words <- function(report) {
  fit <- report$fit
  question <- report$question
  rows <- question$source$doubted()
  if (is.null(rows)) {
    return(if (question$source$name == "mapping") moot_words(fit))
  }
  clear <- is_clear(question$row, report$scale)
  # Beside the tipping points, a doubt that nobody chose would only confuse.
  if (clear && !"misspec" %in% names(fit$call) && !is.null(report$tipping)) {
    return(NULL)
  }
  row <- rows[rows$term == question$row$term, ]
  format <- scale_format(report$scale, question$row$std.error)
  sprintf(
    "If %s, the %s is %s%s.", strength_words(fit$misspec, max(fit$misspec$strength)),
    interval_words(fit), typeset(span(row$conf.low, row$conf.high, format)),
    if (!clear) "" else if (is_clear(row, report$scale)) ", and the finding holds" else
      ", and the finding is lost"
  )
}

report_robustness <- function(report) {
  fit <- report$fit
  tipping <- trusted_tipping(report)
  clear <- tipping[!tipping$status.ci %in% "already" & !is.na(tipping$estimate), ]
  own <- length(voiding(report$failures, "mapping", "direct")) == 0 && !doubt_is_moot(fit) &&
    (is.null(report$tipping) || !is_one_error(fit$misspec))
  c(
    markdown_heading(report, "How wrong would the assumptions have to be?"),
    if (NROW(clear) > 0) tipping_blocks(report, clear),
    if (NROW(clear) == 0 && !own) {
      markdown_paragraph(fit, if (is_trusted(report)) {
        "No effect is clear, so there is none to overturn."
      } else {
        "A check failed, so there is no verdict to overturn."
      })
    },
    if (own) own_error_blocks(report),
    unlist(lapply(mapping_displays(report), markdown_table, fit = fit))
  )
}

# The tipping points cover such a doubt already.
is_one_error <- function(misspec) {
  errors <- errors_at(misspec, max(misspec$strength))
  absent <- \(name) identical(errors[[name]], new_errors()[[name]])
  !is.null(errors) && sum(!vapply(error_names, absent, NA)) < 2
}

tipping_blocks <- function(report, tipping) {
  fit <- report$fit
  words <- words_of(tipping)
  rows <- words$rows[!words$rows$noted, ]
  effects <- length(unique(rows$term))
  if (effects == 0) {
    return(markdown_paragraph(fit, coverage_note(tipping$doubt)))
  }
  by_core <- any(tipping$doubt != "confounding" & !words$rows$noted)
  shown <- display(
    "Tipping points of each clear effect, with each error tried alone",
    list(
      Effect = replace(page_terms(rows$term), duplicated(rows$term), ""), Error = rows$label,
      Finding = rows$interval
    ),
    c(
      holds_words(words$question, "the interval stays"),
      if (any(words$rows$noted)) coverage_note(tipping$doubt),
      if ("confounding" %in% tipping$doubt) confounding_note,
      if (!model_of(fit$misspec)$separate && by_core) {
        sprintf("These use core bounds, so need not match the %s.", traits_of(fit$misspec)$method)
      }
    )
  )
  values <- tipping_values(tipping, words)[!words$rows$noted, ]
  levels(values$effect) <- page_terms(levels(values$effect))
  panels <- ceiling(length(unique(values$doubt)) / 3)
  c(
    markdown_table(fit, shown, words = TRUE),
    markdown_figure(
      report, "tipping", plot_doubts(values, revise(words, distrust = NULL)),
      "How far each error can go before each effect is lost.",
      height = min(1.25 + panels * (0.9 + 0.35 * effects), 8)
    )
  )
}

# The fit's own doubt as it grows, drawn as far as the last value in its table.
own_error_blocks <- function(report) {
  fit <- report$fit
  values <- search_robustness(fit)
  effects <- sum(!is.na(values$estimate))
  view <- plot_view(effect_names, report$scale, report$per)
  c(
    markdown_table(fit, searched_display(fit, values, report$scale, report$per)),
    if (effects > 0) {
      markdown_figure(
        report, "curve", plot_curve(fit, view, "tipping", values),
        sprintf("Bounds and intervals as the error in %s grows.", doubted_words(fit$misspec)),
        height = min(1.7 + 1.7 * ceiling(effects / 3), 8)
      )
    }
  )
}
