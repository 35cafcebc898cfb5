# Returns `y`, the `event`'s own label if it has one, and the two `states` if they have labels.
read_outcome <- function(x, terms) {
  name <- terms$name
  if (NCOL(x) > 1) {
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
      i = event_hint(terms, min(x, na.rm = TRUE))
    )
  }
  if (is_text(x) || is.logical(x)) read_event(x, terms) else read_numeric_outcome(x)
}

# The user's own left side, with the `value` that is the event filled in.
event_hint <- function(terms, value = NULL) {
  terms <- terms$as_written %||% terms
  value <- if (is.numeric(value)) as.double(value) else value %||% quote(value)
  test <- call("==", terms$outcome, value)
  left <- if (terms$status) {
    as.call(lapply(terms$left, \(part) if (identical(part, terms$outcome)) test else part))
  }
  sprintf("Say which value is the event, as in `%s`.", deparse1(left %||% call("I", test)))
}

read_event <- function(x, terms) {
  text <- if (is_text(x)) clean_text(x) else as.vector(x)
  value <- replace(text, text %in% unknown_answers(unique(text)), NA)
  coded <- read_yes_no(value)
  labels <- distinct_values(value)
  if (is.null(coded) && is.factor(x) && length(labels) == 2) {
    labels <- intersect(clean_text(levels(x)), labels)
    event <- affirmed_label(labels, sure = FALSE) %||% labels[[2]]
    return(list(y = (value == event) + 0, event = event, states = c(setdiff(labels, event), event)))
  }
  if (is.null(coded)) {
    check_not_numbers_as_text(as.character(x), terms$name)
    likely <- if (length(labels) == 2) affirmed_label(labels, sure = FALSE)
    abort(
      "outcome",
      sprintf("The outcome `%s` must be a number or yes/no, but has %s.", terms$name, some(value)),
      i = event_hint(terms, likely %||% if (sum(ends_badly(labels)) == 1) Find(ends_badly, labels))
    )
  }
  list(y = as.double(coded), event = if (is_text(x) && 1 %in% coded) value[[which.max(coded)]])
}

# "Don't know" beside two real answers is a missing outcome.
unknown_answers <- function(values) {
  values <- distinct_values(values)
  unknown <- if (length(values) %in% 3:12) values[means_missing(values)]
  if (length(values) - length(unknown) == 2) unknown
}

read_numeric_outcome <- function(x) {
  y <- as.double(x)
  labels <- two_labels(x)
  if (!is.null(labels) && !is.null(affirmed_label(labels, sure = FALSE))) {
    ends <- range(y, na.rm = TRUE)
    y <- if (diff(ends) == 1) y - ends[[1]] else y
  }
  list(y = y, event = if (!is.null(labels) && !is.na(labels[[2]])) labels[[2]], states = labels)
}
