# The report's first page, and the terms that it uses. Each section takes the report and
# gives blocks of Markdown.

report_finding <- function(report) {
  fit <- report$fit
  effects <- report$effects
  c(
    failure_blocks(report),
    markdown_heading(report, "The finding"),
    markdown_lead(
      fit, question_sentence(fit, report$question$effect),
      randomised_words(fit, all((report$row %||% effects)$randomised)),
      neighbour_rule_words(fit), targets_of(effects)$setting(fit, effects)
    ),
    answer_paragraph(report),
    if (nrow(effects) > 1) markdown_table(fit, finding_display(report)),
    if (isTRUE(!is.na(report$row$clear))) overturn_blocks(report),
    markdown_heading(report, "What not to trust"),
    markdown_list(fit, caution_words(report)),
    if (report$is_whole) page_break
  )
}

# The checks that void an effect on the page, or that changed its question.
page_failures <- function(report) {
  c(report$question$because, voiding(report$verdicts$findings, report$effects$id))
}

failure_blocks <- function(report) {
  fit <- report$fit
  kinds <- unique(kinds_of(page_failures(report)))
  if (length(kinds) == 0) {
    return(NULL)
  }
  left <- if (isTRUE(report$row$void)) {
    c(
      "the estimates describe these data, but may be biased.",
      "No effect that rests on a failed check is established or ruled out."
    )
  } else if (length(report$question$because) > 0) {
    "the effects of coverage, which need no exposure mapping. The finding below uses them."
  } else {
    "the finding below, which does not rest on that check."
  }
  c(
    markdown_heading(report, if (length(kinds) > 1) "Checks that failed" else "A check failed"),
    vapply(
      checks[kinds], \(x) markdown_lead(fit, x$meaning[[1]], x$meaning[-1]), "", USE.NAMES = FALSE
    ),
    markdown_lead(fit, "What is left:", left)
  )
}

question_sentence <- function(fit, effect) {
  treatment <- code(fit$study$names$treatment)
  sprintf(switch(effect,
    direct = "Does %s change %s for those who have it?",
    spillover = "Does %s spill over, and change %s among untreated neighbours?",
    total = "Does %s, one's own and the neighbours' together, change %s?",
    overall = "Does wider coverage of %s change %s, over the treated and the untreated together?"
  ), treatment, outcome_words(fit))
}

# The question's row under the stated errors, or NULL if they move nothing.
stated_row <- function(report) {
  stated <- report$verdicts$stated
  if (!is.null(stated)) keep_rows(stated, stated$id == report$row$id)
}

answer_paragraph <- function(report) {
  fit <- report$fit
  row <- report$row
  if (is.null(row) || is.na(row$estimate)) {
    return(markdown_lead(
      fit, "The effect could not be estimated,", "because the groups to compare are too small."
    ))
  }
  effect <- sprintf("%s effect of %s", row$effect, subject_words(fit))
  verdict <- if (row$void) {
    sprintf("No verdict can be given on the %s, since a check failed.", effect)
  } else {
    hedge <- if (row$clear && !row$randomised) ", if no confounder was missed" else ""
    sprintf("There was %s clear %s%s.", if (row$clear) "a" else "no", effect, hedge)
  }
  above <- (row$estimate > no_effect(report$scale)) != (report$scale == "effectiveness")
  markdown_lead(
    fit, verdict,
    if (isTRUE(row$clear) && is.na(row$over_a)) {
      sprintf(
        "The %s was %s for %s than for %s:", mean_word(fit), if (above) "higher" else "lower",
        row$group, row$group_ref
      )
    } else {
      sprintf("For %s, against %s,", row$group, row$group_ref)
    },
    magnitude_words(report), described_words(report),
    if (row$mapping && has_only_total(fit)) ruled_out_words(fit)
  )
}

# The estimate, or its bounds if those are the finding.
magnitude_words <- function(report) {
  fit <- report$fit
  row <- report$row
  format <- scale_format(report$scale, row$std.error)
  range <- \(ends) typeset(span(ends[[1]], ends[[2]], format))
  measure <- if (!is.na(row$over_a)) {
    "ratio of the two differences"
  } else if (report$scale == "effectiveness") {
    "effectiveness"
  } else {
    measure_words(fit, report$scale, report$per)
  }
  if (!row$by_bounds) {
    return(sprintf(
      "the %s was %s (%s %s).", measure, typeset(format(row$estimate)), interval_words(fit),
      range(row[interval_ends])
    ))
  }
  stated <- stated_row(report)
  sprintf(
    "the %s was from %s (%s %s), if %s. %s", measure, range(stated[bound_ends]),
    interval_words(fit),
    range(stated[interval_ends]), strength_words(fit$misspec, stated$strength),
    "These are bounds, since the data reject the rule for exposure exactly as it is stated."
  )
}

question_part <- function(report) {
  if (is.null(report$row)) report$fit else all_parts(report$fit)[[report$row$part]]
}

described_words <- function(report) {
  fit <- report$fit
  people <- length(question_part(report)$design$rows)
  all <- fit$study$flow$rows
  recorded <- report$row$n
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
  rows <- report$verdicts$rows
  asked <- rows$id %in% report$question$id
  # A curve has too many effects for one page, and they are all tabled later.
  repeated <- duplicated(rows[c("estimand", "t", "among")], fromLast = TRUE)
  shown <- sort(utils::head(order(!asked, repeated), 6))
  format <- scale_format(report$scale, if (any(asked)) rows$std.error[asked] else rows$std.error)
  crude <- crude_effects(fit, report$effects, report$scale, report$per)
  bounded <- any(rows$by_bounds)
  values <- if (bounded) report$verdicts$stated else rows
  differ <- length(unique(rows$n[shown])) > 1
  columns <- list(
    paste0(marked_terms(rows), ifelse(asked, " (the question)", "")), if (differ) big(rows$n),
    if (!all(is.na(crude))) format(crude),
    if (bounded) span(values$lower, values$upper, format) else format(rows$estimate),
    span(values$conf.low, values$conf.high, format)
  )
  names(columns) <- c(
    "Effect", "People", "Crude", if (bounded) "Bounds" else "Estimate", interval_words(fit)
  )
  display(
    sprintf(
      "The main effects (%s), if %s", measure_words(fit, report$scale, report$per, plural = TRUE),
      if (bounded) strength_words(fit$misspec, values$strength[[1]]) else "the assumptions hold"
    ),
    lapply(Filter(Negate(is.null), columns), `[`, shown),
    c(
      effect_terms(report),
      if ("overall" %in% rows$effect) "An overall effect averages over the treated and untreated.",
      if (!all(is.na(crude))) "Crude contrasts are unadjusted.",
      if (differ) "The rows describe different people, so they need not add up.", rate_words(fit)
    )
  )
}

# Said by the first section that needs it.
effect_terms <- function(report) {
  if (is.null(report$terms_said)) {
    report$terms_said <- TRUE
    if (all(report$effects$effect == "total")) {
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
  if (!report$mapped || is_all_or_none(fit$design$exposure)) {
    return(NULL)
  }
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
      if (!is.null(report$mapping$misspec)) {
        sprintf("if %s.", strength_words(fit$misspec, largest))
      } else {
        "if it is wrong."
      },
      effect_terms(report)
    )
  )
}
