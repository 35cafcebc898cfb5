# Whether follow-up ended in the event. It is read as Surv() reads it: 0/1, yes/no, 1/2 with 2
# for the event, or a factor whose first level is censoring. Whoever was lost to follow-up is
# censored too, and keeps their time.

read_status <- function(x, terms, may_compete = FALSE) {
  flag <- is.character(x) && "" %in% x && length(distinct_values(clean_text(x))) == 1
  if (is.factor(x) || flag) {
    return(read_factor_status(as.factor(x), terms, may_compete))
  }
  values <- distinct_values(x)
  labels <- code_labels(values, attr(x, "codes"))
  lost <- says(labels, c("lost", "censoring"))
  # Only beside another value for no event, or the rest could pass for 1/2.
  lost <- x %in% values[lost & sum(!lost) == 2 & any(ends_well(labels[!lost]))]
  outcome <- read_outcome(replace(x, lost, NA), terms)
  seen <- sort(distinct_values(outcome$y))
  if (!all(seen %in% 0:1)) {
    if (!all(seen %in% 1:2)) {
      abort_status(seen, terms)
    }
    outcome$y <- outcome$y - 1
  }
  outcome$y[lost] <- 0
  outcome
}

# `ended` marks every event, of which the `competing` ones rule the first out.
read_factor_status <- function(x, terms, may_compete) {
  text <- clean_text(levels(x))
  seen <- text[tabulate(x, length(text)) > 0]
  states <- status_states(text, seen, terms$name)
  also <- if (length(states) > 2) states[-1][says(states[-1], c("lost", "censoring"))]
  kept <- setdiff(states, also)
  # With competing events unused levels count, or one that nobody had would give way to the next.
  if (!may_compete) {
    kept <- kept[seq_along(kept) == 1 | kept %in% seen]
    if (length(kept) > 2) abort_status(kept, terms)
  }
  state <- replace(match(text, kept), text %in% also, 1L)[x]
  list(
    y = (state == 2) + 0, ended = state > 1, event = if (length(kept) > 1) kept[[2]],
    competing = if (length(kept) > 2) kept[-(1:2)], states = kept, censored = also
  )
}

# The levels that are states. "Unknown" is none. A blank, here NA, is censoring if it comes first
# and no other level could be.
status_states <- function(text, seen, name) {
  void <- text %in% unknown_answers(seen) | (!text %in% seen & means_missing(text))
  states <- unique(text[!is.na(text) & (!void | says(text, "lost"))])
  unless_lost <- states[!says(states, "lost")]
  if (is.na(text[1]) && anyNA(seen) && !any(ends_well(unless_lost))) {
    return(c(NA, states))
  }
  if (length(states) > 2 && !ends_well(states[[1]]) && any(says(states, "no_event"))) {
    abort(
      "outcome", say("The first level of `%s` must be censoring, not %s.", name, some(states[1])),
      i = "Order its levels as censoring, the event, and then the competing events."
    )
  }
  states
}

abort_status <- function(values, terms) {
  name <- terms$name
  example <- if (says(name_text(name), "no_event")) 0 else if (is.numeric(values)) 1
  abort(
    "outcome",
    sprintf("The status `%s` must be 0/1, 1/2 or yes/no, but has %s.", name, some(values)),
    i = event_hint(terms, example),
    i = "For competing events, give a `horizon` and a factor: censoring, the event, the rest.",
    i = "For counts of events, write `cases ~ x + offset(log(time))`."
  )
}
