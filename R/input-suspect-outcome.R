# Outcomes and times that are possible row by row, but would reverse or bias every effect. Each
# `outcome` is what read_response() has `seen`.

doubtful_event <- function(outcome) {
  states <- outcome[["states"]]
  several <- length(states) > 2 || length(outcome[["censored"]]) > 0
  reversed <- !is.null(outcome[["time"]]) && means_censored(outcome) ||
    !several && length(states) == 2 && reads_backwards(states, outcome$terms$name)
  order <- "A factor's levels go in the order: no event, the event, any competing events."
  if (reversed) {
    other <- distinct_values(outcome$value[which(outcome$y == 0)])
    other <- if (length(other) == 1 && !identical(other, "")) other
    say(
      "By its name or values, `%s` may have been misread, and every effect reversed.",
      outcome$terms$name, x = reading_words(outcome$reading), i = event_hint(outcome$terms, other),
      i = if (!is.null(states)) order
    )
  } else if (several && doubtful_order(outcome)) {
    say(
      "The levels of `%s` may not be in the order that was meant.", outcome$terms$name,
      x = reading_words(outcome$reading), i = order,
      i = "To settle it, list them in the formula, as `factor(status, levels = c(...))`."
    )
  }
}

# An outcome that is not plainly 0 and 1 is worth a word as soon as it is read.
coded_outcome <- function(outcome) {
  counts <- outcome$reading$counts
  event <- counts$value[counts$role == "event"]
  numbers <- counts$value[counts$role == "number"]
  if (length(event) > 0 && !all(event %in% 1) && !is.logical(outcome$value)) {
    say("The event is that `%s` is %s.", outcome$reading$name, some(event))
  } else if (length(numbers) == 2) {
    say("`%s` has only the values %s, read as numbers.", outcome$reading$name, some(numbers))
  }
}

# Would a reader expect the first of two labels to be the event?
reads_backwards <- function(states, name) {
  coded <- read_yes_no(states)
  if (!is.null(coded)) {
    return(identical(coded, 1:0) && !says(name_text(name), "no_event"))
  }
  affirmed <- affirmed_label(states, sure = FALSE)
  if (!is.null(affirmed)) {
    return(identical(affirmed, states[[1]]))
  }
  bad <- says(states, "bad")
  good <- says(states, c("good", "lost")) & !bad
  any(good[[2]], bad[[1]]) && !any(bad[[2]], good[[1]], says(name, "good"))
}

# Unless it is told otherwise, factor() puts the levels in alphabetical order.
doubtful_order <- function(outcome) {
  states <- outcome$states
  alphabetical <- length(states) > 2 && !all(grepl("^[0-9]", states)) &&
    !is.unsorted(tolower(states), na.rm = TRUE)
  misplaced <- !ends_well(states[[1]]) &&
    any(ends_badly(states[[1]]), ends_well(c(states[-1], outcome[["censored"]])))
  (alphabetical || misplaced) && !any(states %in% constants(outcome$terms$outcome))
}

# Is the event really censoring, by its label, or by a flag for no event that it follows?
means_censored <- function(outcome) {
  label <- outcome[["event"]]
  if (!is.null(label) && is.null(read_yes_no(bare_label(label)))) {
    return(says(label, "no_event"))
  }
  names <- intersect(all.vars(outcome$terms$outcome), names(outcome$own))
  any(vapply(names, \(name) follows_censoring(outcome$y, outcome$own[[name]], name), TRUE))
}

follows_censoring <- function(y, x, name) {
  described <- any(grepl("1 ?[=:] ?censor", tolower(attr(x, "label", exact = TRUE))))
  # Value labels other than yes and no say more than the column's name does.
  labels <- two_labels(x)
  worded <- is.null(read_yes_no(bare_label(labels))) && !says(labels[2], "no_event")
  if (!any(says(name_text(name), "no_event"), described) || worded) {
    return(FALSE)
  }
  flag <- if (is_text(x)) read_yes_no(x) else comparable(x)
  known <- which(!is.na(flag) & !is.na(y))
  events <- y[known] > 0
  any(events) && !all(events) && min(flag[known][events]) > max(flag[known][!events])
}

# `cbind()` takes cases and non-cases, but is often given a total, or a time and a status.
doubtful_counts <- function(outcome) {
  if (!is.symbol(outcome$terms$others) || all(is.na(outcome$y))) {
    return(NULL)
  }
  known <- which(!is.na(outcome$y))
  cases <- outcome$y[known]
  others <- outcome$others[known]
  terms <- vapply(outcome$terms[c("outcome", "others")], deparse1, "", backtick = TRUE)
  name <- as.character(outcome$terms$others)
  timed <- !is_whole(cases) | (length(unique(others)) == 2 & stats::median(cases) > 5)
  if (timed && all(others %in% 0:2)) {
    return(say(
      "`%s` seems to be a status, but was taken as a count of non-cases.", name,
      i = sprintf("If it is, write `Surv(%s, %s)`.", terms[[1]], terms[[2]])
    ))
  }
  # Were they non-cases, the cases would outnumber them in about so many rows.
  tested <- round(cases + others)
  expected <- sum(1 - stats::pbinom(tested %/% 2, tested, sum(cases) / sum(cases + others)))
  named <- any(named_as(name_words(name)[[1]], "total")) && !grepl("neg|\\bno[nt]", name_text(name))
  if (all(cases <= others) && isTRUE(named | expected > 7)) {
    say(
      "`%s` seems to be a total, but was taken as the non-cases.", name,
      i = sprintf("If it is, write `cbind(%1$s, %2$s - %1$s)`.", terms[[1]], terms[[2]])
    )
  }
}

# An end date such as 9999-12-31 for "still followed" swamps everyone else's time.
open_ends <- function(outcome) {
  found <- function(name, value, far, how) {
    say(
      "`%s` is %s in %s, %s, and that was taken as it stands: see row %s.", name, value,
      n_of(length(far), "row"), how, some(outcome$rows[far]),
      i = "If it stands for an open end, as 9999-12-31 does, use the last day of follow-up.",
      i = "If the date is not known, set it to `NA`."
    )
  }
  terms <- list(stop = outcome$terms$time, start = outcome$terms$start %||% outcome$terms$origin)
  for (end in names(Filter(\(x) inherits(x, c("Date", "POSIXt")), outcome[names(terms)]))) {
    day <- as.double(as.Date(outcome[[end]]))
    # A placeholder lies after the real stops, or before the real starts.
    far <- beyond_gap(if (end == "stop") day else -day, function(near, far) far - near > 20 * 365)
    if (length(unique(day[far])) == 1) {
      value <- format(outcome[[end]][[far[[1]]]], "%Y-%m-%d")
      return(found(variable_label(terms[[end]]), value, far, "decades from the other dates"))
    }
  }
  time <- outcome$time
  far <- if (is.null(find_codes(time))) beyond_gap(time, \(near, far) far > 5 * near & near > 0)
  rest <- time[-c(0, far)]
  # In an outbreak, the few cases may well fall ill long before follow-up ends for the rest.
  if (length(unique(rest)) >= 10 && sum(time[far]) > sum(rest, na.rm = TRUE) / 10 &&
        (length(far) < length(time) / 4 || min(time[far]) > 50 * max(rest, na.rm = TRUE))) {
    value <- paste("at least", full_number(signif(min(time[far]), 7)))
    found(outcome$names$time, value, far, "many times as long as anyone else's")
  }
}

# The positions of the values of `x` above the last step between neighbours that is `wide`.
beyond_gap <- function(x, wide) {
  values <- sort(unique(x))
  steps <- which(wide(utils::head(values, -1), values[-1]))
  if (length(steps) > 0) which(x > values[[max(steps)]]) else integer()
}

# A time that was noted mainly at the event leaves the cases without their denominator.
unrecorded_times <- function(outcome) {
  event <- outcome$y[!is.na(outcome$y)] > 0
  time <- outcome$time[!is.na(outcome$y)]
  # Some people truly have no follow-up, but where most have none, 0 stands for a blank.
  zero <- time %in% 0 & !event
  lost <- is.na(time) | (zero & sum(zero) > sum(!event) / 3)
  counts <- matrix(tabulate(1 + lost + 2 * event, 4), 2)
  share <- counts[2, ] / colSums(counts)
  if (!anyNA(share) && min(1 - share) < 0.9 * max(1 - share) &&
        stats::fisher.test(counts, conf.int = FALSE)$p.value <= 0.001) {
    say(
      "`%s` is missing or 0 for %s of people without the event, and %s of those with it.",
      outcome$names$time, percent(share[[1]]), percent(share[[2]]),
      x = sprintf("Without them, the rates are too %s.", if (diff(share) < 0) "high" else "low"),
      i = "Give everyone their time at risk: until the event, or else until they were last seen."
    )
  }
}

# However it is worded, a status that is unknown beside a known time is most likely censoring.
unrecorded_statuses <- function(outcome) {
  rows <- sum(is.na(outcome$y) & outcome$time > 0, na.rm = TRUE)
  if (outcome$terms$status && rows > length(outcome$y) / 20) {
    say(
      "`%s` was read as missing in %s that have a time, so that time was not used.",
      outcome$terms$name, n_of(rows, "row"),
      i = "If they had no event until they were last seen, give them the status of the censored."
    )
  }
}

# R picks the unit of a difference of times, and keeps it through any arithmetic.
doubtful_unit <- function(outcome) {
  time <- outcome$time[which(outcome$time > 0)]
  name <- outcome$names$time
  typical <- stats::median(time)
  short <- outcome$unit %in% c("secs", "mins", "hours") &&
    isTRUE(typical > max(1000, 86400 / seconds_in[[outcome$unit]]))
  divided <- !is_whole(100 * time, 1e-6) &&
    any(vapply(c(365.25, 365, 30.4375, 30.44, 7), \(days) is_whole(days * time, 1e-6), TRUE))
  if (short || (isTRUE(typical >= 86400) && is_whole(time / 3600))) {
    say(
      "`%s` is typically %s, and seems to be in seconds, minutes or hours.", name,
      trimws(paste(big(typical), outcome$unit)),
      i = "Rates and `horizon` are in its unit. For days, use `difftime(units = \"days\")`."
    )
  } else if (outcome$unit == "days" && (divided || named_as(name, "long_time"))) {
    say(
      "`%s` is marked as days, but seems to be in a longer unit.", name,
      i = "Dividing a `difftime` leaves its unit as it was. Remove it with `as.numeric()`."
    )
  }
}
