report_participants <- function(report) {
  fit <- report$fit
  left_out <- any(exclusions(fit) > 0)
  c(
    markdown_heading(report, "Participants"),
    markdown_paragraph(
      fit, sprintf("We analysed %s.", counted_words(fit)), neighbour_rule_words(fit),
      if (left_out) {
        sprintf(
          "Those left out still count as neighbours if %stheir treatment is known.",
          if (all(is_eligible(fit$study))) "" else "they are eligible and "
        )
      },
      unrecorded_outcome_words(fit)
    ),
    if (left_out) markdown_table(fit, report$displays$nodes),
    markdown_table(fit, groups_display(fit, report$per))
  )
}

# In the report a group is a treatment and an exposure, so households and villages are clusters.
counted_words <- function(fit) {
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
groups_display <- function(fit, per) {
  design <- fit$design
  y <- fit$study$y[design$rows]
  time <- fit$study[["time"]][design$rows]
  table <- table_at(fit, fit$misspec$none, per = per)
  means <- table[is.na(table$t_ref) & !is_ruled_out(fit, table), ]
  members <- cell_members(design$exposure, design$value, design$z, fit$study$t[design$rows])
  members <- members[, cell_number(means$t, means$z, design$z), drop = FALSE] &
    outer(is_eligible(fit$study, design$rows), means$among != "ineligible", "==")
  known <- members & !is.na(y)
  total <- function(x) colSums(known * replace(x, is.na(x), 0))
  format <- number_format(means$std.error)
  word <- mean_word(fit)
  columns <- list(
    paste0(capitalise(cell_words(design$exposure, means)), among_words(means)),
    big(colSums(members)),
    if (anyNA(y)) big(colSums(known)), if (word != "mean") big(total(y)),
    if (!is.null(time)) full_number(signif(total(time), 4)),
    format(per * apply(known, 2, \(who) crude_mean(fit$study, design$rows[who]))),
    format(means$estimate),
    span(means$conf.low, means$conf.high, format)
  )
  names(columns) <- c(
    "Group", "People", "With outcome", "Cases", if (word == "rate") "Time" else "Tested",
    paste(c("Crude", "Adjusted"), word), interval_words(fit)
  )
  outside <- sum(rowSums(members) == 0)
  display(
    sprintf("%s of %s%s, by group", capitalise(word), outcome_words(fit), per_words(fit, per)),
    Filter(Negate(is.null), columns),
    c(
      sprintf(
        "The adjusted %s is what everyone %s would have with that treatment and exposure,",
        word, if (anyNA(y)) "in the groups" else "analysed"
      ),
      "if the mapping is right.",
      if (is.null(design$parts)) {
        "The effects compare the adjusted values."
      } else {
        "Each is of those who could be in that group, so an effect need not be their difference."
      },
      if (anyNA(y)) "\"People\" includes those whose outcome was not recorded.",
      crude_words(fit),
      if (any(rowSums(members) > 1)) {
        "A group holds those whose exposure is near its level, so some people are in several."
      },
      if (outside > 0) {
        sprintf("The groups leave out %s at other exposures.", n_of(outside, "participant"))
      }
    )
  )
}

# The mean or rate of the members `rows`, allowing for sampling and censoring and nothing else.
crude_mean <- function(study, rows) {
  if (length(rows) == 0) {
    return(NA_real_)
  }
  sampling <- sampling_weights(study, rows)
  follow_up <- follow_up_of(study, rows)
  known <- if (!is.null(follow_up)) uncensored_weight(new_stratum(follow_up))
  mean(weighted(weighted(study$y[rows], known), sampling)) /
    mean(weighted(study[["time"]][rows] %||% 1, sampling))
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
