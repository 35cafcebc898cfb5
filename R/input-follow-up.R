# Person-time that is possible row by row, but would bias every rate.

# An end date such as 9999-12-31 for "still followed" swamps everyone else's time. `ends` are
# the stop and any start, as the user gave them.
check_open_ends <- function(time, ends, labels, name) {
  for (j in which(vapply(ends, inherits, TRUE, c("Date", "POSIXt")))) {
    day <- as.double(as.Date(ends[[j]]))
    # A placeholder lies after the real stops, or before the real starts.
    far <- beyond_gap(if (j == 1) day else -day, function(near, far) far - near > 20 * 365)
    if (length(unique(day[far])) == 1) {
      value <- format(ends[[j]][[far[[1]]]], "%Y-%m-%d")
      return(warn_open_end(labels[[j]], value, far, "decades from the other dates"))
    }
  }
  if (is.null(find_codes(time))) {
    far <- beyond_gap(time, function(near, far) far > 5 * near & near > 0)
    rest <- time[-far]
    # In an outbreak, the few cases may well fall ill long before follow-up ends for the rest.
    apart <- length(far) > 0 && sum(time[far]) > sum(rest, na.rm = TRUE) / 10 &&
      length(unique(rest)) >= 10 &&
      (length(far) < length(time) / 4 || min(time[far]) > 50 * max(rest, na.rm = TRUE))
    if (apart) {
      value <- paste("at least", full_number(signif(min(time[far]), 7)))
      warn_open_end(name, value, far, "many times as long as anyone else's")
    }
  }
}

# The positions of the values of `x` above the last step between neighbours that is `wide`.
beyond_gap <- function(x, wide) {
  values <- sort(unique(x))
  steps <- which(wide(utils::head(values, -1), values[-1]))
  if (length(steps) > 0) which(x > values[[max(steps)]]) else integer()
}

warn_open_end <- function(name, value, rows, how) {
  warn(
    "time",
    sprintf(
      "`%s` is %s in %s, %s, and that was taken as it stands: see row %s.",
      name, value, n_of(length(rows), "row"), how, some(rows)
    ),
    i = "If it stands for an open end, as 9999-12-31 does, use the last day of follow-up.",
    i = "If the date is not known, set it to `NA`."
  )
}

# A time that was noted mainly at the event leaves the cases without their denominator.
check_time_recorded <- function(y, time, name) {
  event <- y[!is.na(y)] > 0
  time <- time[!is.na(y)]
  # Some people truly have no follow-up, but where most have none, 0 stands for a blank.
  zero <- time %in% 0
  lost <- is.na(time) | (zero & sum(zero) > sum(!event) / 3)
  counts <- matrix(tabulate(1 + lost + 2 * event, 4), 2)
  share <- counts[2, ] / colSums(counts)
  if (anyNA(share) || min(1 - share) >= 0.9 * max(1 - share) ||
        stats::fisher.test(counts, conf.int = FALSE)$p.value > 0.001) {
    return(invisible())
  }
  signal <- if (max(share) == 1) abort else warn
  signal(
    "time",
    sprintf(
      "`%s` is missing or 0 for %s of people without the event, and %s of those with it.",
      name, percent(share[[1]]), percent(share[[2]])
    ),
    x = sprintf("Without them, the rates are too %s.", if (diff(share) < 0) "high" else "low"),
    i = "Give everyone their time at risk: until the event, or else until they were last seen."
  )
}
