# What not to trust, for the first page.

# Smaller losses of ties or of people are left to the diagnostics.
large_loss <- 0.05

caution_words <- function(report) {
  fit <- report$fit
  question <- report$question
  c(
    dropped_tie_words(fit), left_out_people_words(report),
    if (is.null(randomised_words(fit))) {
      sprintf(
        "The study was not randomised. The estimate assumes no confounding beyond %s.",
        adjustment_words(fit)
      )
    },
    paste(c(
      if (question$source$name == "mapping") {
        "The rule for exposure is an assumption, and the estimate is right only if the rule is."
      },
      "The estimate assumes that", uncapitalise(outsider_words(fit))
    ), collapse = " "),
    if (isTRUE(question$row[["unreached"]] > large_loss)) unreached_words(fit, question$row),
    other_warning_words(report)
  )
}

dropped_tie_words <- function(fit) {
  flow <- fit$study$flow
  lost <- lost_ties(flow$dropped)
  share <- lost / (flow$ties + sum(flow$dropped))
  if (isTRUE(share >= large_loss) && has_ties(fit)) {
    sprintf(
      "%s of the ties (%s) were dropped, because they lead to people with no data. %s %s",
      percent(share), big(lost), "Exposure counts only the rest, which can hide spillover.",
      if (traits_of(fit$misspec)$hidden_ties) {
        "The bounds allow for this, but the estimate does not."
      } else {
        "The estimate does not allow for this."
      }
    )
  }
}

left_out_people_words <- function(report) {
  fit <- report$fit
  counts <- exclusions(fit)
  row <- report$question$row
  if (!is.null(row)) {
    people <- length(report$question$source$part(row)$design$rows)
    counts[["not among those who can have this effect"]] <- length(fit$design$rows) - people
  }
  all <- fit$study$flow$rows
  if (sum(counts) >= large_loss * all) {
    paste(c(
      sprintf(
        "%s of the %s were left out, and may differ from the rest: %s",
        percent(min(sum(counts) / all, 1)), n_of(all, "participant"), flow_words(counts)
      ),
      if (recorded_count(fit) < length(fit$design$rows)) {
        "Weights make up for missing outcomes only if these are missing at random."
      }
    ), collapse = " ")
  }
}

# The first sentence of each warning that the page has not covered.
other_warning_words <- function(report, most = 3) {
  warnings <- fit_warnings(report$fit, advice = FALSE)
  covered <- rlang::names2(warnings) %in% c(names(report$failures), "population") |
    startsWith(warnings, "Dropped ")
  first <- sub("(?<=[^0-9][.]) [A-Z].*", "", unname(warnings[!covered]), perl = TRUE)
  if (length(first) <= most) {
    return(first)
  }
  c(first[seq_len(most - 1)], sprintf("The diagnostics give %d more warnings.", length(first) - most + 1))
}
