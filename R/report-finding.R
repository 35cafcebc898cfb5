# The report's first page. Each section takes the report and
# gives blocks of Markdown.

report_finding <- function(report) {
  fit <- report$fit
  effects <- report$effects
  report$cautions <- caution_words(report)
  report$tabled <- report$question$id
  c(
    failure_blocks(report),
    markdown_heading(report, "The finding"),
    markdown_lead(
      fit, sprintf("What is the %s effect of %s?", report$question$effect, subject_words(fit)),
      effect_terms(report, report$question$effect),
      randomised_words(fit, all((report$row %||% effects)$randomised)), arms_words(fit),
      offer_words(fit), neighbour_rule_words(fit), targets_of(effects)$setting(fit, effects),
      subset_words(fit)
    ),
    answer_paragraph(report),
    if (nrow(effects) > 1) markdown_table(fit, finding_display(report)),
    if (isTRUE(!is.na(report$row$clear))) overturn_blocks(report),
    markdown_heading(report, "Limitations"),
    markdown_list(fit, report$cautions),
    if (report$is_whole) page_break
  )
}

# The checks that void the page's question, or that changed it.
page_failures <- function(report) {
  asked <- report$question$id %||% report$effects$id
  c(report$question$because, voiding(report$verdicts$findings, asked))
}

failure_blocks <- function(report) {
  fit <- report$fit
  kinds <- unique(kinds_of(page_failures(report)))
  if (length(kinds) == 0) {
    return(NULL)
  }
  left <- if (!isFALSE(report$row$void)) {
    c(
      "the estimates describe these data, but may be biased.",
      "No effect that rests on a failed check is established or ruled out."
    )
  } else {
    "the effects of coverage, which need no exposure mapping. The finding below uses them."
  }
  c(
    markdown_heading(report, if (length(kinds) > 1) "Checks that failed" else "A check failed"),
    vapply(
      checks[kinds], \(x) markdown_lead(fit, x$meaning[[1]], x$meaning[-1]), "", USE.NAMES = FALSE
    ),
    markdown_lead(fit, "What is left:", left)
  )
}

effect_meanings <- c(
  direct = "A direct effect is that of a participant's own treatment.",
  spillover = "A spillover (or indirect) effect is that of the neighbours' treatment.",
  total = "A total effect is that of treating both a participant and the neighbours.",
  overall = "An overall effect is that of wider coverage, on the treated and untreated together."
)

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
  effect <- paste(row$effect, "effect")
  verdict <- if (row$void) {
    sprintf("No verdict can be given on the %s, since a check failed.", effect)
  } else {
    hedge <- if (row$clear && !row$randomised) ", if no confounder was missed" else ""
    sprintf("There was %s clear %s%s.", if (row$clear) "a" else "no", effect, hedge)
  }
  markdown_lead(
    fit, verdict, compared_words(report), magnitude_words(report), described_words(report),
    idle_period_words(fit), if (row$mapping) overlap_words(fit),
    if (row$mapping && has_only_total(fit)) ruled_out_words(fit)
  )
}

# What was seen in the two groups or, if nobody can be told to be in them, what is estimated there.
compared_words <- function(report) {
  fit <- report$fit
  asked <- keep_rows(report$effects, report$effects$id == report$question$id)
  groups <- c(asked$group, asked$group_ref)
  if (!is.na(asked$over_a)) {
    return(sprintf("It compares %s with %s.", groups[[1]], groups[[2]]))
  }
  means <- revise(
    take_rows(asked, c(1, 1)),
    a = c(asked$a, asked$b), b = rep(NA, 2), effect = rep("mean", 2)
  )
  adjusted <- bound_estimands(fit, means, fit$misspec$none, per = report$per)
  format <- \(x) typeset(number_format(adjusted$std.error)(x))
  measure <- paste0(mean_word(fit), per_words(fit, report$per))
  members <- members_of(fit, means)
  if (any(lengths(members) == 0)) {
    each <- sprintf("%s for %s", format(adjusted$estimate), groups)
    return(sprintf("The adjusted %s was %s, and %s.", measure, each[[1]], each[[2]]))
  }
  y <- fit$study$y
  known <- lapply(members, \(rows) rows[!is.na(y[rows])])
  crude <- format(report$per * vapply(known, crude_mean, 0, fit$study))
  cases <- n_of(vapply(known, \(rows) sum(y[rows]), 0), "case")
  if (mean_word(fit) == "rate") {
    time <- vapply(known, \(rows) sum(fit$study$time[rows]), 0)
    cases <- paste(cases, "in", vapply(signif(time, 4), time_amount_words, "", fit = fit))
  }
  each <- sprintf(
    "%s among %s %s%s%s", crude, big(lengths(known)),
    if (has_periods(fit)) "person-periods of " else "", groups,
    if (mean_word(fit) == "mean") "" else sprintf(" (%s)", cases)
  )
  sprintf("The crude %s was %s, and %s.", measure, each[[1]], each[[2]])
}

# The estimate, or its bounds if those are the finding.
magnitude_words <- function(report) {
  fit <- report$fit
  row <- report$row
  format <- scale_format(report$scale, row$std.error)
  range <- \(ends) typeset(span(ends[[1]], ends[[2]], format))
  measure <- magnitude_name(report)
  if (!row$by_bounds) {
    return(sprintf(
      "The estimated %s was %s (%s %s).", measure, typeset(format(row$estimate)),
      interval_words(fit),
      range(row[interval_ends])
    ))
  }
  stated <- stated_row(report)
  sprintf(
    "The %s was from %s (%s %s), if %s. %s", measure, range(stated[bound_ends]),
    interval_words(fit),
    range(stated[interval_ends]), strength_words(fit$misspec, stated$strength),
    paste(
      "These are bounds, the range of effects that such errors leave open. There is no single",
      "estimate, since the data reject the rule for neighbours' treatment exactly as stated."
    )
  )
}

magnitude_name <- function(report) {
  if (!is.na(report$row$over_a)) {
    "ratio of the two differences"
  } else if (report$scale == "effectiveness") {
    "effectiveness"
  } else {
    measure_words(report$fit, report$scale, report$per)
  }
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
  report$tabled <- rows$id[shown]
  format <- scale_format(report$scale, if (any(asked)) rows$std.error[asked] else rows$std.error)
  crude <- crude_effects(fit, report$effects, report$scale, report$per)
  bounded <- any(rows$by_bounds)
  values <- if (bounded) report$verdicts$stated else rows
  differ <- length(unique(rows$n[shown])) > 1
  columns <- list(
    marked_terms(rows), if (differ) big(rows$n),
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
      effect_terms(report, rows$effect[shown]),
      if (!all(is.na(crude))) "Crude contrasts are unadjusted.",
      if (differ) "The rows describe different people, so they need not add up.", rate_words(fit)
    )
  )
}

# Each kind of effect is defined by the first section that needs it.
effect_terms <- function(report, kinds = report$effects$effect) {
  new <- setdiff(intersect(names(effect_meanings), kinds), report$defined)
  report$defined <- c(report$defined, new)
  if (length(new) > 0) unname(effect_meanings[new])
}
