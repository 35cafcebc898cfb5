# How the outcome was read, in one sentence. `reading` is a study's: see new_reading(). Studies
# from earlier releases have none, and give NULL.
reading_words <- function(reading) {
  if (is.null(reading) || nrow(reading$counts) == 0) {
    return(NULL)
  }
  counts <- reading$counts
  totals <- reading$totals
  if (!is.null(totals) && !reading$timed) {
    return(tested_words(totals, counts))
  }
  roles <- c(
    event = if (is.null(reading$horizon)) "the event" else paste("the event by", reading$horizon),
    late = "a later event, so none by then", competing = "a competing event",
    censored = "censored", none = "no event",
    number = if (reading$timed) "counts of events" else "numbers", missing = "missing"
  )
  clauses <- vapply(unique(counts$role), function(role) {
    paste(and_list(value_words(counts[counts$role == role, ], reading)), "as", roles[[role]])
  }, "")
  overall <- if (!is.null(totals)) {
    sprintf(
      ", which makes %s %s while `%s` adds up to %s", full_number(totals[[1]]),
      if (totals[[1]] == 1) "event" else "events", names(totals)[[2]],
      full_number(signif(totals[[2]], 7))
    )
  }
  sprintf("We read `%s` with %s%s.", reading$name, paste(clauses, collapse = "; "), overall %||% "")
}

value_words <- function(counts, reading) {
  rows <- n_of(counts$rows, "row")
  unlisted <- switch(counts$role[[1]],
    number = sprintf("values from %s (%s)", paste(
      full_number(signif(reading$range, 4)), collapse = " to "
    ), rows),
    missing = if (nrow(counts) == 1) rows else sprintf("blank (%s)", rows),
    sprintf("blank (%s)", rows)
  )
  ifelse(is.na(counts$value), unlisted, sprintf("%s (%s)", vapply(counts$value, some, ""), rows))
}

tested_words <- function(totals, counts) {
  rows <- function(role) sum(counts$rows[counts$role == role])
  sprintf(
    "We read `%s` as cases (%s in all) and `%s` as non-cases (%s), in %s%s.",
    names(totals)[[1]], full_number(totals[[1]]), names(totals)[[2]], full_number(totals[[2]]),
    n_of(rows("number"), "row"),
    if (rows("missing") > 0) sprintf(", with %s as missing", big(rows("missing"))) else ""
  )
}
