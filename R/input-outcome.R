# Returns `y`, and the `event`'s own label if it has one.
read_outcome <- function(x, name, quiet = FALSE) {
  if (!is.null(dim(x)) && NCOL(x) > 1) {
    abort("outcome", sprintf("The outcome `%s` must be a single column.", name))
  }
  if (inherits(x, c("Date", "POSIXt"))) {
    abort(
      "outcome", sprintf("The outcome `%s` is a date.", name),
      i = sprintf("For whether there was an event, write `I(!is.na(%s))`.", name),
      i = "For a rate, write `Surv(time, event)`."
    )
  }
  if (is_coded_backwards(x)) {
    abort(
      "outcome", sprintf("By its labels, the larger value of `%s` means no event.", name),
      i = sprintf(
        "Say which value is the event, as in `I(%s == %s) ~ age`.",
        name, some(min(x, na.rm = TRUE))
      )
    )
  }
  if (is_text(x) || is.logical(x)) read_event(x, name) else read_numeric_outcome(x, name, quiet)
}

read_event <- function(x, name) {
  value <- if (is_text(x)) without_unknown(clean_text(x), name) else as.vector(x)
  coded <- read_yes_no(value)
  labels <- if (is.factor(x)) intersect(clean_text(levels(x)), stats::na.omit(unique(value)))
  if (is.null(coded) && length(labels) == 2) {
    event <- affirmed_label(labels, sure = FALSE)
    if (is.null(event)) {
      check_event_is_bad(labels, name)
    }
    coded <- as.integer(value == (event %||% labels[[2]]))
  }
  if (is.null(coded)) {
    abort_which_event(x, value, name)
  }
  event <- value[which(coded == 1)[1]]
  if (!is.na(event)) {
    note("The event is that `%s` is %s.", name, some(event))
  }
  list(y = as.double(coded), event = if (is.character(event) && !is.na(event)) event)
}

# "Don't know" beside two real answers is a missing outcome.
without_unknown <- function(value, name) {
  distinct <- stats::na.omit(unique(value))
  unknown <- if (length(distinct) %in% 3:12) distinct[means_missing(distinct)]
  if (length(unknown) == 0 || length(distinct) - length(unknown) != 2) {
    return(value)
  }
  rows <- which(value %in% unknown)
  note("`%s` was taken as missing in %s: %s.", name, n_of(length(rows), "row"), some(unknown))
  replace(value, rows, NA)
}

abort_which_event <- function(x, value, name) {
  check_not_numbers_as_text(as.character(x), name)
  labels <- stats::na.omit(unique(value))
  likely <- if (length(labels) == 2) affirmed_label(labels, sure = FALSE)
  abort(
    "outcome",
    sprintf("The outcome `%s` must be a number or yes/no, but has %s.", name, some(value)),
    i = sprintf(
      "Say which value is the event, as in `I(%s == %s) ~ age`.",
      name, if (is.null(likely)) "value" else some(likely)
    )
  )
}

read_numeric_outcome <- function(x, name, quiet) {
  y <- as.double(x)
  ends <- if (!all(is.na(y))) c(min(y, na.rm = TRUE), max(y, na.rm = TRUE))
  labels <- two_labels(x)
  if (!is.null(labels) && diff(ends) == 1 && !is.null(affirmed_label(labels, sure = FALSE))) {
    if (!all(ends == 0:1)) {
      note("The event is that `%s` is %s, by its labels.", name, some(ends[[2]]))
    }
    y <- as.double(y == ends[[2]])
  } else {
    if (!is.null(labels)) {
      check_event_is_bad(labels, name)
    }
    if (!quiet && !all(ends %in% 0:1) && all(y == ends[1] | y == ends[2], na.rm = TRUE)) {
      note("`%s` has only the values %s, and was analysed as a number.", name, some(ends))
    }
  }
  list(y = y, event = if (!is.null(labels) && !is.na(labels[[2]])) labels[[2]])
}

# `declared` is what is known of the range, and `ends` fills the rest in from the data.
describe_outcome <- function(y, name, range) {
  y <- y[!is.na(y)]
  if (length(y) == 0) {
    abort("outcome", sprintf("The outcome `%s` is missing for everyone analysed.", name))
  }
  seen <- range(y)
  if (seen[[1]] == seen[[2]]) {
    abort("outcome", sprintf("The outcome `%s` is %s for everyone analysed.", name, some(seen)))
  }
  two_valued <- all(y %in% seen)
  if (is.null(range)) {
    range <- if (two_valued && all(seen == 0:1)) seen else c(-Inf, Inf)
  }
  range <- check_numbers(range, "outcome_range", infinite = TRUE)
  if (length(range) != 2 || range[[1]] > seen[[1]] || range[[2]] < seen[[2]]) {
    abort("outcome", sprintf(
      "`outcome_range` must be two limits that contain `%s`, which runs from %s to %s.",
      name, some(seen[[1]]), some(seen[[2]])
    ))
  }
  ends <- ifelse(is.finite(range), range, seen)
  list(declared = range, ends = ends, binary = two_valued && all(ends == seen))
}
