# The report's opening, and the terms that it uses. Each section takes the report and
# gives blocks of Markdown.

report_finding <- function(report) {
  fit <- report$fit
  misspec <- fit$misspec
  largest <- max(misspec$strength)
  at <- function(strength) shown_effects(fit, table_at(fit, strength, report$scale, report$per))
  right <- at(misspec$none)
  doubted <- at(largest)
  verdict <- verdicts(report, right)
  assumption <- if (doubt_is_moot(fit)) outsider_words(fit) else guarantee_words(fit)
  warnings <- length(report_warnings(fit))
  c(
    markdown_heading(report, "The finding"),
    markdown_paragraph(
      fit, sprintf(
        "We estimated the %s of %s among %s.", effect_kind_words(fit), subject_words(fit),
        n_of(nobs(fit), "participant")
      ),
      population_words(fit), randomised_words(fit), ruled_out_words(fit), neighbour_rule_words(fit),
      sprintf("Exposure is %s.", exposure_words(fit$design$exposure)),
      "That rule is the exposure mapping, and it may be wrong."
    ),
    markdown_paragraph(
      fit, headline_words(report, right),
      verdict_words(fit, verdict, if (largest > misspec$none) strength_words(misspec, largest)),
      if (report$with_coverage) "The effects of coverage, given below, need no mapping."
    ),
    markdown_table(fit, finding_display(report, right, doubted, verdict)),
    markdown_paragraph(
      fit,
      if (length(bounded_strengths(fit)) > 0) {
        "Each interval \"if wrong\" adds sampling error to bounds on how far the effect can move."
      },
      "The main assumption:", uncapitalise(assumption), jargon_words(assumption),
      if (is.null(randomised_words(fit)) && !traits_of(misspec)$confounded) {
        "All the results also assume no unmeasured confounding."
      },
      if (warnings > 0) {
        sprintf(
          "Read these results with the %s in the diagnostics.",
          if (warnings > 1) n_of(warnings, "warning") else "warning"
        )
      }
    )
  )
}

# Whether each effect's interval excludes no effect at every tabled strength, or at some.
verdicts <- function(report, right) {
  misspec <- report$fit$misspec
  strengths <- shown_strengths(misspec, 4)
  rows <- shown_effects(report$fit, table_at(report$fit, strengths, report$scale))
  none <- no_effect(report$scale)
  clear <- (rows$conf.low > none | rows$conf.high < none) %in% TRUE
  passed <- colSums(matrix(clear, length(strengths)))
  words <- c("unclear", "no", sprintf("at %s", short_number(strengths[-1])))
  words[[length(strengths) + 1]] <- "yes"
  replace(words[passed + 1], is.na(right$estimate), "NA")
}

headline_words <- function(report, right) {
  fit <- report$fit
  row <- utils::tail(right[right$estimand == "AOE" & !is.na(right$estimate), ], 1)
  if (nrow(row) == 0) {
    return(NULL)
  }
  format <- scale_format(report$scale, right$std.error)
  group <- function(z) level_words(fit$design$exposure, z)
  sprintf(
    paste(
      "If the mapping is right, the total effect%s of being treated at %s,",
      "against untreated at %s, is %s."
    ),
    if (row$among == "all") "" else " among the eligible", group(row$z), group(row$z_ref),
    sprintf(
      "%s (%s; %s %s)", typeset(format(row$estimate)),
      measure_words(fit, report$scale, report$per), interval_words(fit),
      typeset(span(row$conf.low, row$conf.high, format))
    )
  )
}

verdict_words <- function(fit, verdict, doubt) {
  estimated <- sum(verdict != "NA")
  clear <- sum(!verdict %in% c("unclear", "NA"))
  kept <- sum(verdict == "yes")
  if (estimated == 0) {
    return("No effect could be estimated, because the groups to compare are too small.")
  }
  count <- function(n, of) {
    paste(if (n == of && n > 1) "all" else paste(if (n == 0) "none" else n, "of the"), of)
  }
  c(
    if (estimated > 1) {
      sprintf(
        "With a right mapping, the direction is clear for %s estimated effects.",
        count(clear, estimated)
      )
    } else {
      sprintf("With a right mapping, the effect's direction is %sclear.", strrep("not ", 1 - clear))
    },
    if (is.null(doubt)) {
      "This analysis did not allow for any error in the mapping."
    } else if (doubt_is_moot(fit)) {
      moot_words(fit)
    } else if (clear == 1) {
      sprintf("If %s, it is %s clear.", doubt, if (kept == 1) "still" else "no longer")
    } else if (clear > 1) {
      sprintf("If %s, it stays clear for %s.", doubt, count(kept, clear))
    }
  )
}

finding_display <- function(report, right, doubted, verdict) {
  fit <- report$fit
  misspec <- fit$misspec
  format <- scale_format(report$scale, right$std.error)
  interval <- function(rows) span(rows$conf.low, rows$conf.high, format)
  has_doubt <- length(bounded_strengths(fit)) > 0
  columns <- list(
    term_words(fit, right), format(right$estimate), interval(right), interval(doubted), verdict
  )
  names(columns) <- c(
    "Effect", "Estimate", if (has_doubt) "Interval if right" else interval_words(fit),
    "Interval if wrong", "Survives"
  )
  display(
    sprintf(
      "Main effects (%s), with %ss", measure_words(fit, report$scale, report$per, plural = TRUE),
      interval_words(fit)
    ),
    columns[seq_len(if (has_doubt) 5 else 3)],
    c(
      effect_terms(report),
      sprintf(
        "A direction is clear when the interval excludes %s.",
        if (report$scale == "ratio") "one" else "zero"
      ),
      if (has_doubt) {
        c(
          sprintf("\"If wrong\" means if %s.", doubt_words(misspec, max(misspec$strength))),
          "An effect survives if its direction is still clear then.",
          if (any(startsWith(verdict, "at "))) "\"At\" gives a smaller error that it survives.",
          if ("unclear" %in% verdict) "\"Unclear\" marks one that was not clear to begin with."
        )
      },
      rate_words(fit)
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
      "A direct effect compares treated with untreated participants at the same exposure.",
      "A spillover effect, also called the indirect effect, compares two exposures at the same",
      "treatment. A total effect changes both."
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
        "What is the effect of %s, for the participant who has it and for their neighbours?",
        subject_words(fit)
      ),
      "Answering needs an exposure mapping, which says how neighbours' treatments add up.",
      sprintf("Here exposure is %s.", exposure_words(fit$design$exposure)),
      "That is an assumption, and this report shows how far the effects can move",
      if (largest > fit$misspec$none) {
        sprintf("if %s.", strength_words(fit$misspec, largest))
      } else {
        "if it is wrong."
      },
      effect_terms(report)
    )
  )
}
