# Whether follow-up ended in the event. It is read as Surv() reads it: 0/1, yes/no, 1/2 with 2
# for the event, or a factor whose first level is censoring. A status that is the wrong way
# round reverses every effect, so its name and labels are checked against that reading.

read_status <- function(x, name, may_compete = FALSE) {
  if (is.factor(x)) {
    # Unused levels count here, or an event that nobody had would give way to the next.
    states <- status_levels(x, name, unused = TRUE)
    competing <- may_compete && length(states) > 2
    return(if (competing) read_competing(x, states, name) else read_factor_status(x, name))
  }
  outcome <- read_outcome(x, name, quiet = TRUE)
  seen <- sort(unique(outcome$y))
  if (all(seen %in% 0:1)) {
    return(outcome)
  }
  if (!all(seen %in% 1:2)) {
    abort_status(seen, name)
  }
  note("The event is that `%s` is 2, as `Surv()` reads it.", name)
  replace(outcome, "y", list(outcome$y - 1))
}

# Censoring, and then the other levels that occur. Blanks and "Unknown" are no state.
status_levels <- function(x, name, unused = FALSE) {
  levels <- stats::na.omit(unique(clean_text(levels(x))))
  value <- without_unknown(clean_text(x), name)
  levels <- levels[levels %in% value | !means_missing(levels)]
  levels[seq_along(levels) == 1 | unused | levels %in% value]
}

# `ended` marks every event, of which the `competing` ones rule the first out.
read_competing <- function(x, states, name) {
  if (!says_no_event(states[[1]]) && any(says_no_event(states))) {
    abort(
      "outcome",
      sprintf("The first level of `%s` must be censoring, not %s.", name, some(states[1])),
      i = "Order its levels as censoring, the event, and then the competing events."
    )
  }
  note(
    "In `%s`, %s is censoring and %s is the event. Competing with it: %s.",
    name, some(states[[1]]), some(states[[2]]), some(states[-(1:2)])
  )
  state <- match(clean_text(x), states)
  list(y = (state == 2) + 0, ended = state > 1, event = states[[2]], competing = states[-(1:2)])
}

read_factor_status <- function(x, name) {
  levels <- status_levels(x, name)
  if (length(levels) > 2) {
    abort_status(levels, name)
  }
  y <- match(clean_text(x), levels) - 1
  if (length(levels) < 2) {
    return(list(y = y))
  }
  note("The event is that `%s` is %s.", name, some(levels[[2]]))
  affirmed <- affirmed_label(levels, sure = FALSE)
  reversed <- identical(affirmed, levels[[1]]) || identical(read_yes_no(levels), 1:0)
  # A name or level that speaks of censoring is left to check_event_side().
  if (!any(says_no_event(c(levels, if (!is.null(read_yes_no(levels))) name)))) {
    if (reversed) {
      warn_second_value(levels, name)
    } else if (is.null(affirmed)) {
      check_event_is_bad(levels, name)
    }
  }
  list(y = y, event = levels[[2]])
}

abort_status <- function(values, name) {
  example <- if (says_no_event(name)) "0" else if (is.numeric(values)) "1" else "value"
  abort(
    "outcome",
    sprintf("The status `%s` must be 0/1, 1/2 or yes/no, but has %s.", name, some(values)),
    i = sprintf("Say which value is the event, as in `Surv(time, %s == %s)`.", name, example),
    i = "For competing events, give a `horizon` and a factor: censoring, the event, the rest.",
    i = "For counts of events, write `cases ~ x + offset(log(time))`."
  )
}

says_no_event <- function(text) {
  word <- vapply(name_words(text), paste, "", collapse = " ")
  grepl("cnsr|censor|censur|zensi|cens\\b|\\b(alive|survived|event ?free|no ?event)\\b", word) &
    !grepl("(\\bun|\\bno[tn]? ?)(cens|alive)", word)
}

# `term` is the status as the formula gives it, and `outcome` what was made of it.
check_event_side <- function(term, outcome, data) {
  label <- outcome$event
  if (!is.null(label) && is.null(read_yes_no(bare_label(label)))) {
    if (says_no_event(label)) {
      warn_event_side(sprintf("`%s` is %s", variable_label(term), some(label)))
    }
    return(invisible())
  }
  for (name in intersect(all.vars(term), names(data))) {
    if (follows_censoring(outcome$y, data[[name]], name)) {
      warn_event_side(sprintf("`%s` is yes, or has its larger value", name))
    }
  }
}

# Is `x` a flag for "no event" that is set wherever `y` has one?
follows_censoring <- function(y, x, name) {
  described <- any(grepl("1 ?[=:] ?censor", tolower(attr(x, "label", exact = TRUE))))
  if (!says_no_event(name) && !described || !is.null(dim(x))) {
    return(FALSE)
  }
  flag <- if (is_text(x)) read_yes_no(x) else if (!is_worded(x)) as.double(x)
  known <- which(!is.na(flag) & !is.na(y))
  events <- y[known] > 0
  any(events) && !all(events) && min(flag[known][events]) > max(flag[known][!events])
}

# Value labels other than yes and no say more than the column's name does.
is_worded <- function(x) {
  labels <- two_labels(x)
  !is.null(labels) && is.null(read_yes_no(bare_label(labels))) && !says_no_event(labels[[2]])
}

warn_event_side <- function(event) {
  warn(
    "event", sprintf("The event is that %s, which seems to mean censored, or no event.", event),
    x = "If it does, every effect is reversed.",
    i = "Say which value is the event, as in `Surv(time, CNSR == 0)`, or rename the column.",
    i = "Of a factor, `Surv()` takes the first level as censoring."
  )
}
