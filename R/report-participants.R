report_participants <- function(report) {
  fit <- report$fit
  left_out <- any(exclusions(fit) > 0)
  c(
    markdown_heading(report, "Participants"),
    markdown_paragraph(
      fit, sprintf("We analysed %s.", counted_words(fit)), reading_words(fit$study$reading),
      if (!report$is_whole) c(subset_words(fit), neighbour_rule_words(fit)),
      if (left_out) {
        sprintf(
          "Those left out still count as neighbours if %stheir treatment is known%s.",
          if (all(is_eligible(fit$study))) "" else "they are eligible and ",
          if (is.null(fit$study$flow[["other_arms"]])) "" else " to be one of the two compared"
        )
      },
      unrecorded_outcome_words(fit)
    ),
    if (left_out) markdown_table(fit, report$displays$nodes),
    markdown_table(fit, groups_display(report)), markdown_table(fit, report$displays$population)
  )
}

# In the report a group is a treatment and an exposure, so households and villages are clusters.
counted_words <- function(fit) {
  if (has_periods(fit)) {
    return(period_count_words(fit))
  }
  study <- fit$study
  cluster <- (study$graph$group %||% study$cluster)[fit$design$rows]
  rows <- study$flow$rows
  paste(c(
    paste(if (nobs(fit) == rows) "all" else paste(big(nobs(fit)), "of"), n_of(rows, "participant")),
    if (!is.null(cluster)) paste("in", n_of(length(unique(cluster)), "cluster")),
    if (has_ties(fit)) paste("using", n_of(study$flow$ties, "tie"))
  ), collapse = ", ")
}

# What was seen in each group, beside what the analysis makes of it.
groups_display <- function(report) {
  fit <- report$fit
  per <- report$per
  estimands <- if (report$mapped) exposure_estimands(fit) else report$question$estimands
  estimands <- keep_rows(estimands, estimands$effect == "mean" & !estimands$closed)
  members <- members_of(fit, estimands)
  if (all(lengths(members) == 0)) {
    return(NULL)
  }
  estimands <- keep_rows(estimands, lengths(members) > 0)
  members <- members[lengths(members) > 0]
  means <- bound_estimands(fit, estimands, fit$misspec$none, per = per)
  y <- fit$study$y
  known <- lapply(members, \(rows) rows[!is.na(y[rows])])
  total <- function(x) vapply(known, \(rows) sum(x[rows]), 0)
  incomplete <- anyNA(y[fit$design$rows])
  format <- number_format(means$std.error)
  word <- mean_word(fit)
  columns <- list(
    means$term, big(lengths(members)), if (incomplete) big(lengths(known)),
    if (word != "mean") big(total(y)),
    if (!is.null(fit$study[["time"]])) full_number(signif(total(fit$study$time), 4)),
    format(per * vapply(known, crude_mean, 0, fit$study)), format(means$estimate),
    span(means$conf.low, means$conf.high, format)
  )
  names(columns) <- c(
    "Group", "People", "With outcome", "Cases", if (word == "rate") "Time" else "Tested",
    paste(c("Crude", "Adjusted"), word), interval_words(fit)
  )
  times <- tabulate(unlist(members), length(y))[fit$design$rows]
  outside <- sum(times == 0)
  display(
    sprintf("%s of %s%s, by group", capitalise(word), outcome_words(fit), per_words(fit, per)),
    Filter(Negate(is.null), columns),
    c(
      sprintf(
        "The adjusted %s is what everyone %s would have in that group,",
        word, if (incomplete) "in the groups" else "analysed"
      ),
      sprintf("if %s.", targets_of(estimands)$sound),
      if (length(fit$parts) == 1) {
        "The effects compare the adjusted values."
      } else {
        "Each is of those who could be in that group, so an effect need not be their difference."
      },
      if (incomplete) "\"People\" includes those whose outcome was not recorded.",
      crude_words(fit),
      if (any(times > 1)) {
        "A group holds those whose exposure is near its level, so some people are in several."
      },
      if (outside > 0) {
        sprintf("The groups leave out %s at other exposures.", n_of(outside, "participant"))
      }
    )
  )
}

crude_words <- function(fit) {
  study <- fit$study
  c(
    if (!is.null(study[["sampling"]])) "Counts are of the sample, and the other figures weighted.",
    if (mean_word(fit) == "rate") sprintf("Time is the total of %s.", time_words(fit)),
    if (!is.null(study[["horizon"]])) {
      estimate <- if (length(study$horizon$competing) > 0) "Aalen-Johansen" else "Kaplan-Meier"
      sprintf("The crude risk is the %s estimate.", estimate)
    }
  )
}
