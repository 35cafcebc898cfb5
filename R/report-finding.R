# The report's first page, and the terms that it uses. Each section takes the report and
# gives blocks of Markdown.

report_finding <- function(report) {
  fit <- report$fit
  question <- report$question
  c(
    failure_blocks(report),
    markdown_heading(report, "The finding"),
    markdown_lead(
      fit, question_sentence(fit, question$effect),
      randomised_words(fit) %||% "The study was not randomised.",
      neighbour_rule_words(fit), question$source$setting
    ),
    answer_paragraph(report),
    if (nrow(question$source$rows) > 1) markdown_table(fit, finding_display(report)),
    if (is_trusted(report) && isTRUE(!is.na(question$row$estimate))) overturn_blocks(report),
    markdown_heading(report, "What not to trust"),
    markdown_list(fit, caution_words(report)),
    if (report$is_whole) page_break
  )
}

is_clear <- function(row, scale) {
  (row$conf.low > no_effect(scale) | row$conf.high < no_effect(scale)) %in% TRUE
}

answer_paragraph <- function(report) {
  fit <- report$fit
  question <- report$question
  row <- question$row
  if (is.null(row) || is.na(row$estimate)) {
    return(markdown_lead(
      fit, "The effect could not be estimated,", "because the groups to compare are too small."
    ))
  }
  clear <- is_clear(row, report$scale)
  effect <- sprintf("%s effect of %s", question$effect, subject_words(fit))
  verdict <- if (is_trusted(report) && clear && is.null(randomised_words(fit))) {
    sprintf("There was a clear %s, if no confounder was missed.", effect)
  } else if (is_trusted(report)) {
    sprintf("There was %s clear %s.", if (clear) "a" else "no", effect)
  } else if (clear) {
    sprintf("No verdict can be given on the %s, since a check failed.", effect)
  } else {
    sprintf("There was no clear %s, though a check failed.", effect)
  }
  groups <- question$source$compared(row)
  above <- (row$estimate > no_effect(report$scale)) != (report$scale == "effectiveness")
  format <- scale_format(report$scale, row$std.error)
  measure <- measure_words(fit, report$scale, report$per)
  markdown_lead(
    fit, verdict,
    if (clear && is_trusted(report)) {
      sprintf(
        "The %s was %s for %s than for %s:", mean_word(fit), if (above) "higher" else "lower",
        groups[[1]], groups[[2]]
      )
    } else {
      sprintf("For %s, against %s,", groups[[1]], groups[[2]])
    },
    sprintf(
      "the %s was %s (%s %s).", if (report$scale == "effectiveness") "effectiveness" else measure,
      typeset(format(row$estimate)), interval_words(fit),
      typeset(span(row$conf.low, row$conf.high, format))
    ),
    described_words(report), if (has_only_total(fit)) ruled_out_words(fit)
  )
}

described_words <- function(report) {
  fit <- report$fit
  row <- report$question$row
  part <- report$question$source$part(row)
  people <- length(part$design$rows)
  all <- fit$study$flow$rows
  recorded <- recorded_count(part)
  sprintf(
    "This describes %s%s%s.",
    if (people == all) {
      paste("all", n_of(all, "participant"))
    } else {
      sprintf("%s of the %s in the data", big(people), n_of(all, "participant"))
    },
    if (recorded < people) sprintf(" (%s with a known outcome)", big(recorded)) else "",
    if (is.null(fit$study$names[["weights"]])) "" else ", weighted to the population sampled"
  )
}

finding_display <- function(report) {
  fit <- report$fit
  question <- report$question
  rows <- question$source$rows
  asked <- rows$term %in% question$row$term
  # A curve has too many effects for one page, and they are all tabled later.
  repeated <- duplicated(rows[c("kind", "among")], fromLast = TRUE)
  shown <- sort(utils::head(order(!asked, repeated), 6))
  rows <- rows[shown, ]
  doubted <- is_trusted(report) & !vapply(rows$kind, is_trusted, NA, report = report)
  mark <- ifelse(asked[shown], " (the question)", ifelse(doubted, " (no verdict)", ""))
  format <- scale_format(report$scale, c(question$row$std.error, if (!any(asked)) rows$std.error))
  differ <- length(unique(rows[["n"]])) > 1
  columns <- list(
    paste0(rows$term, mark), if (differ) big(rows$n), format(rows$estimate),
    span(rows$conf.low, rows$conf.high, format)
  )
  names(columns) <- c("Effect", "People", "Estimate", interval_words(fit))
  display(
    sprintf(
      "The main effects (%s), if the assumptions hold",
      measure_words(fit, report$scale, report$per, plural = TRUE)
    ),
    Filter(Negate(is.null), columns),
    c(
      effect_terms(report),
      if ("overall" %in% rows$kind) "An overall effect averages over the treated and untreated.",
      if (differ) "The rows describe different people, so they need not add up.", rate_words(fit)
    )
  )
}

# Said by the first section that needs it.
effect_terms <- function(report) {
  if (is.null(report$terms_said)) {
    report$terms_said <- TRUE
    if (has_only_total(report$fit)) {
      return("The total effect is that of one's own treatment and the neighbours' together.")
    }
    paste(
      "A direct effect is that of one's own treatment, a spillover (or indirect) effect that of",
      "the neighbours', and a total effect that of both."
    )
  }
}

report_question <- function(report) {
  fit <- report$fit
  largest <- max(fit$misspec$strength)
  c(
    markdown_heading(report, "The question"),
    markdown_paragraph(
      fit,
      sprintf(
        "What is the effect of %s, for those who have it and for their neighbours?",
        subject_words(fit)
      ),
      "Answering needs an exposure mapping, which says how neighbours' treatments add up.",
      sprintf("Here exposure is %s.", exposure_words(fit$design$exposure)),
      "That is an assumption, and this report shows how far the effects can move",
      if (length(bounded_strengths(fit)) > 0) {
        sprintf("if %s.", strength_words(fit$misspec, largest))
      } else {
        "if it is wrong."
      },
      effect_terms(report)
    )
  )
}
