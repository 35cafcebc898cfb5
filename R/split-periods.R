#' Turn dates of treatment and follow-up into periods
#'
#' When people are treated at different times, "ever treated" is a misleading summary: it counts
#' their time before treatment as treated, and compares different seasons. This makes a row for each
#' person and period, to pass to [spill_bounds()] with `period = "period"`.
#' See `vignette("cohort")`.
#'
#' Periods follow the calendar, from the earliest `start`. Each includes its last moment and not its
#' first, as in `survival::survSplit()`. A person has rows from the period in which they start. They
#' keep them after their `stop`, with no outcome, because their treatment still matters to their
#' neighbours. So `treated_on` must be known after `stop` too. To end their rows, give `left_on`.
#'
#' Treatment is as it was at the period's start. So someone who becomes protected within a period
#' counts as untreated until the next, which dilutes the effect. A message says how many do. Shorter
#' periods lessen that, and make more rows. More than 24 million rows, or 200 periods, are refused.
#'
#' @param data A data frame with one row for each person. Its columns are repeated in each of their
#'   rows. If none is called `id` or `name`, an `id` is added.
#' @param start,stop The names of the columns in which time at risk begins and ends: `Date`s,
#'   date-times or numbers, like the other times. For a case, `stop` is the time of the event: make
#'   it with `pmin(exit, onset, na.rm = TRUE)`. Someone who lacks either is only a neighbour.
#' @param event The name of the column that says whether it ended in the event: 0/1, logical or
#'   yes/no.
#' @param treated_on The name of the column with the time of treatment. A blank means never.
#' @param every A period's length. For dates and date-times it is in days, or is a `difftime`, or
#'   text that [seq.Date()] knows, such as `"month"` or `"2 weeks"`.
#' @param lag How long after `treated_on` protection begins: days for dates and date-times, or a
#'   `difftime`.
#' @param left_on The name of a column with the time at which someone died or moved away, and so
#'   stopped being a neighbour. A blank means never. It cannot be before any of their other times.
#' @return A data frame with the columns of `data`, and
#'   * `period`: 1, 2 and so on;
#'   * `treated`: 1 if protection had begun by the period's start, and otherwise 0;
#'   * `event`: 1 if the event happened in the period, and otherwise 0;
#'   * `time`: the time at risk in the period, in days for dates and date-times.
#'
#'   The last two are `NA` for someone who is not at risk. The attribute `breaks` has the times at
#'   which the periods begin and end.
#' @concept designs
#' @examples
#' people <- data.frame(
#'   id = 1:2, entered = as.Date("2021-01-01"), ended = as.Date(c("2021-02-10", "2021-04-01")),
#'   infected = c(TRUE, FALSE), vaccinated_on = as.Date(c(NA, "2021-01-10"))
#' )
#' split_periods(people, "entered", "ended", "infected", "vaccinated_on", "month", lag = 14)
#' @export
split_periods <- function(data, start, stop, event, treated_on, every, lag = 0, left_on = NULL) {
  table <- plain_table(data)
  names <- list(
    start = quoted(start, "start"), stop = quoted(stop, "stop"), event = quoted(event, "event"),
    treated_on = quoted(treated_on, "treated_on"), left_on = quoted(left_on, "left_on")
  )
  check_free_names(table, names)
  said <- record({
    times <- read_spells(table, names)
    unit <- if (times$clock == "number") unit_of(table[[names$start]]) else "days"
    times$protected <- times$treated_on + check_number(lag, "lag", min = 0, unit = unit)
    breaks <- period_breaks(times, every, unit)
    rows <- period_rows(times, breaks)
    note_changes(times, breaks, rows)
  })
  result <- take_rows(as.list(data), rows$person)
  # Subsetting drops the labels that the output is to use.
  labels <- lapply(as.list(data), attr, "label", exact = TRUE)
  result[] <- Map(`attr<-`, result, "label", labels)
  result[added_columns] <- rows[added_columns]
  attr(result$time, "label") <- if (times$clock != "number") "person-days"
  if (length(id_columns(table)) == 0) {
    result$id <- rows$person
  }
  made <- sprintf(
    "Made %s from %s, over %s.", n_of(nrow(result), "person-period"),
    paste(big(nrow(table)), if (nrow(table) == 1) "person" else "people"),
    n_of(length(breaks) - 1, "period")
  )
  notes <- rlang::set_names(as.character(finding_text(said$notes)), "i")
  rlang::inform(c(made, notes), class = "spillbounds_message", use_cli_format = TRUE)
  structure(result, breaks = on_clock(breaks, times))
}

added_columns <- c("period", "treated", "event", "time")

# A column that the call names may be replaced by what is made of it, and no other.
check_free_names <- function(data, names) {
  for (name in setdiff(intersect(added_columns, names(data)), unlist(names))) {
    abort(
      "column", sprintf("`data` already has a column `%s`, which would be overwritten.", name),
      i = "Rename it first."
    )
  }
}

# Each person's times as plain numbers on one `clock`, and their `event`.
read_spells <- function(data, names) {
  roles <- setdiff(names(names), c("event", if (is.null(names$left_on)) "left_on"))
  columns <- Map(\(name, role) column(data, name, role), names[roles], roles)
  clock <- clock_of(columns$start, names$start)
  times <- Map(read_moments, columns, names[roles], list(columns$start))
  event <- column(data, names$event, "event")
  times$event <- (if (!is_coded_backwards(event)) read_yes_no(event)) %||% abort(
    "outcome",
    sprintf("`%s` must be 0/1, logical or yes/no, but has %s.", names$event, some(event)),
    i = "Make a column that is TRUE if follow-up ended in the event."
  )
  before <- function(later, earlier) {
    problem <- sprintf("`%s` is before `%s`", names[[later]], names[[earlier]])
    refuse_rows(times[[later]] < times[[earlier]], "time", problem, "Correct the dates.")
  }
  before("stop", "start")
  before("left_on", "start")
  before("left_on", "stop")
  before("left_on", "treated_on")
  refuse_rows(
    times$stop == times$start & times$event == 1, "time",
    sprintf("There is an event but `%s` equals `%s`", names$stop, names$start),
    "Give such people the time that they were at risk, such as half a day."
  )
  followed <- !is.na(times$start + times$stop + times$event)
  if (!any(followed & times$stop > times$start)) {
    abort("time", sprintf("Nobody has any time between `%s` and `%s`.", names$start, names$stop))
  }
  if (!all(followed)) {
    note(
      "Some are only neighbours, for want of `%s`, `%s` or `%s`: see row %s (%s in all).",
      names$start, names$stop, names$event, some(which(!followed)), big(sum(!followed))
    )
  }
  c(times, list(followed = followed, clock = clock, zone = attr(columns$start, "tzone")[1]))
}

clock_of <- function(x, name) {
  if (inherits(x, c("Date", "POSIXct"))) {
    return(if (inherits(x, "Date")) "date" else "date-time")
  }
  if (!is.numeric(read_quantity(x, name))) {
    abort(
      "time", sprintf("`%s` must hold dates, date-times or numbers, but has %s.", name, some(x)),
      i = "Convert text with `as.Date()`, giving its `format`."
    )
  }
  "number"
}

# Dates and date-times are in days. A column that is all blank has no type of its own.
read_moments <- function(x, name, model) {
  if (all(is.na(if (is_text(x)) clean_text(x) else x))) {
    return(rep(NA_real_, length(x)))
  }
  clock <- clock_of(x, name)
  if (clock != clock_of(model, name)) {
    abort("unit", sprintf("`%s` must be a %s, as `start` is.", name, clock_of(model, name)))
  }
  if (clock != "date-time") {
    return(as.double(read_quantity(x, name, unit_of(model))))
  }
  # By the local clock, so that its change in spring does not move a midnight into another period.
  local <- as.POSIXlt(x, tz = attr(model, "tzone")[1] %||% "")
  as.double(as.Date(local)) + (local$hour + (local$min + local$sec / 60) / 60) / 24
}

on_clock <- function(days, times) {
  switch(times$clock,
    number = days, date = .Date(days),
    as.POSIXct(format(.POSIXct(round(days * 86400), "UTC"), "%F %T"), tz = times$zone %||% "")
  )
}

# From the first start until the last stop has passed.
period_breaks <- function(times, every, unit) {
  ends <- c(min(times$start[times$followed]), max(times$stop[times$followed]))
  steps <- 0:most_periods
  breaks <- if (!missing(every) && rlang::is_string(every) && times$clock != "number") {
    day <- floor(ends[[1]])
    dates <- run_users(
      seq(.Date(day), by = every, length.out = length(steps)), "argument", "Reading `every`"
    )
    as.double(dates) + ends[[1]] - day
  } else {
    ends[[1]] + steps * check_number(every, "every", min = 0, unit = unit)
  }
  if (is.unsorted(breaks, strictly = TRUE)) {
    abort_argument("every", "a length of time greater than 0", every)
  }
  last <- place_in(ends[[2]], breaks)
  if (last > most_periods) {
    span <- paste(format(on_clock(ends, times)), collapse = " to ")
    abort(
      "limit", sprintf("Follow-up from %s takes more than %d periods.", span, most_periods),
      i = "Use a longer `every`, and check for an open end such as 9999-12-31."
    )
  }
  breaks[seq_len(last + 1)]
}

# The period that each time ends in or, if it is a beginning, begins. Rounding never moves a time
# off a break, as it would for 0.1 + 0.2.
place_in <- function(x, breaks, beginning = FALSE) {
  slack <- 1e-9 * (breaks[[2]] - breaks[[1]])
  findInterval(x + if (beginning) slack else -slack, breaks)
}

period_rows <- function(times, breaks) {
  periods <- length(breaks) - 1L
  first <- pmax(place_in(times$start, breaks, beginning = TRUE), 1L, na.rm = TRUE)
  last <- pmin(place_in(times[["left_on"]] %||% NA, breaks), periods, na.rm = TRUE)
  count <- pmax(last - first + 1L, 0L)
  rows <- sum(as.double(count))
  check_limit(
    rows, "split_rows", "The number of rows",
    sprintf("Make `every` at least %d times as long.", ceiling(rows / limits$split_rows))
  )
  if (any(count == 0)) {
    note("Those present in no period have no rows: see row %s.", some(which(count == 0)))
  }
  person <- rep.int(seq_along(count), count)
  period <- sequence(count, first)
  ending <- replace(place_in(times$stop, breaks), !times$followed | times$stop == times$start, 0L)
  ended <- period > ending[person]
  time <- pmin(times$stop[person], breaks[period + 1L]) - pmax(times$start[person], breaks[period])
  # Protection that begins in one period, or at its very end, counts from the next.
  protected <- place_in(times$protected, breaks)
  list(
    person = person, period = period, treated = as.integer((period > protected[person]) %in% TRUE),
    event = replace(times$event[person] * (period == ending[person]), ended | time <= 0, NA),
    time = replace(time, ended | time <= 0, NA)
  )
}

# Those who become protected within a period, while at risk, count as untreated until it ends.
note_changes <- function(times, breaks, rows) {
  end <- breaks[pmin(place_in(times$protected, breaks) + 1L, length(breaks))]
  lost <- pmin(end, times$stop) - pmax(times$protected, times$start)
  lost <- lost[which(times$followed & lost > 1e-9 * (breaks[[2]] - breaks[[1]]))]
  if (length(lost) == 0) {
    return(note("Nobody at risk changes status within a period."))
  }
  note(
    "%s within a period, so %s of the time at risk that counts as untreated is protected.",
    if (length(lost) == 1) "1 person changes status" else paste(big(length(lost)), "change status"),
    percent(sum(lost) / sum(rows$time[rows$treated == 0], na.rm = TRUE)),
    advice = "That dilutes the effect. A shorter `every` lessens it."
  )
}
