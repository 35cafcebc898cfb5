# Follow-up must reach the horizon, since nothing is extrapolated to it.

check_horizon <- function(study, rows) {
  horizon <- study[["horizon"]]
  reached <- sum(horizon$reached[rows])
  if (reached < smallest_cell && sum(horizon$censored[rows]) > max(reached, length(rows) / 20)) {
    times <- sort(horizon$time[rows], decreasing = TRUE)
    abort(
      "horizon",
      sprintf(
        "The risk by %s cannot be estimated: %s followed that long without an event.",
        horizon$words,
        if (reached == 0) "nobody was" else paste("only", reached, ngettext(reached, "was", "were"))
      ),
      i = sprintf(
        "Choose an earlier `horizon`. A tenth of those analysed were followed to %s.",
        full_number(signif(times[[ceiling(length(times) / 10)]], 7))
      )
    )
  }
}

warn_short_follow_up <- function(split) {
  target <- working_target(split)
  short <- unseen_risk(target, split) > 0.025 & target$count >= smallest_cell & !target$closed
  if (any(short)) {
    words <- cell_words(split$design$exposure, cell_table(split$design$z))
    reached <- paste(colSums(target$members & split$censoring$reached), "of", target$count)
    warn(
      "horizon",
      sprintf(
        "Few people of some kinds were followed to %s, so intervals are rough and were widened.",
        split$study$horizon$words
      ),
      x = sprintf("Followed that long: %s.", labelled_list(words[short], reached[short])),
      i = "Choose an earlier `horizon`, or analyse a `subset` who could all be followed that long."
    )
  }
}
