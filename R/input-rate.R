# The left side of the formula: an outcome, or events with their person-time. `Surv()`
# is read here and never called, so a rate does not need the survival package.

# The expressions for the `outcome` and, for a rate, for `time` and its `start`.
response_terms <- function(left, offsets) {
  if (rlang::is_call(left, "cbind")) {
    if (length(left) != 3 || length(offsets) > 0) {
      abort("formula", "`cbind(cases, others)` takes two counts, and no offset.")
    }
    return(list(outcome = left[[2]], others = left[[3]]))
  }
  survival <- rlang::is_call(left, "Surv")
  if (length(offsets) > 1 - survival) {
    abort(
      "formula", "`formula` gives the person-time more than once.",
      i = "Use either `Surv(time, event) ~ x` or `cases ~ x + offset(log(time))`."
    )
  }
  if (survival) {
    return(survival_terms(left))
  }
  list(outcome = left, time = if (length(offsets) == 1) offset_time(offsets[[1]]))
}

find_offsets <- function(side) {
  if (rlang::is_call(side, "offset")) {
    list(side)
  } else if (rlang::is_call(side, c("+", "("))) {
    do.call(c, lapply(as.list(side)[-1], find_offsets))
  } else if (rlang::is_call(side, "-", n = 2)) {
    find_offsets(side[[2]])
  }
}

offset_time <- function(offset) {
  if (length(offset) != 2 || !rlang::is_call(offset[[2]], "log", n = 1)) {
    abort(
      "formula", sprintf("`formula` cannot contain `%s`.", variable_label(offset)),
      i = "For a rate, write `offset(log(time))`, where `time` is the person-time.",
      i = "If a column holds its logarithm already, write `offset(log(exp(column)))`."
    )
  }
  offset[[2]][[2]]
}

survival_terms <- function(call) {
  signature <- function(time, time2, event, type, origin) NULL
  given <- as.list(run_users(match.call(signature, call), "formula", "Reading `Surv()`"))[-1]
  ends <- given[intersect(c("time", "time2", "event"), names(given))]
  type <- given[["type"]] %||% "right"
  right <- rlang::is_string(type) && !is.na(pmatch(type, c("right", "counting", "mstate")))
  if (!right || length(ends) < 2 || is.null(given[["time"]])) {
    abort_survival(variable_label(call))
  }
  list(
    outcome = ends[[length(ends)]], time = ends[[length(ends) - 1]],
    start = if (length(ends) == 3) ends[[1]], origin = if (length(ends) == 2) given[["origin"]],
    status = TRUE
  )
}

abort_survival <- function(label) {
  abort(
    "formula", sprintf("`%s` must give a time at risk and whether it ended in the event.", label),
    i = "Write `Surv(time, event)` or `Surv(start, stop, event)`.",
    i = "Left or interval censoring is not supported."
  )
}

# Returns `y`, `time` (NULL unless it is a rate), their `names` and `units`, and any `horizon`.
read_response <- function(model, data, env, horizon = NULL) {
  terms <- model$response
  name <- variable_label(terms$outcome)
  value <- evaluate_variable(terms$outcome, data, env)
  if (inherits(value, "Surv")) {
    return(read_survival_column(value, name, terms, horizon))
  }
  if (!is.null(horizon)) {
    check_has_follow_up(isTRUE(terms$status), !is.null(terms$start))
  }
  if (!is.null(terms$others)) {
    return(read_tested(terms, data, env))
  }
  units <- rlang::set_names(unit_of(value), name)
  value <- note_quantity(value, name, "The outcome")
  check_codes(terms$outcome, value, data)
  outcome <- if (isTRUE(terms$status)) {
    read_status(value, name, !is.null(horizon))
  } else {
    read_outcome(value, name)
  }
  names <- c(list(outcome = name), if (!is.null(outcome$event)) list(event = outcome$event))
  if (is.null(terms$time)) {
    return(list(y = outcome$y, names = names, units = units))
  }
  check_event_side(terms$outcome, outcome, data)
  start <- terms$start %||% terms$origin
  names$time <- paste(vapply(c(terms$time, start), variable_label, ""), collapse = " - ")
  time <- read_time(terms$time, start, data, env, names$time)
  units[[names$time]] <- time$unit
  c(read_follow_up(outcome, time$value, time$unit, horizon, names), list(units = units))
}

read_follow_up <- function(outcome, time, unit, horizon, names) {
  if (is.null(horizon)) {
    read_rate(outcome$y, time, names)
  } else {
    read_horizon(outcome, time, unit, horizon, names)
  }
}

read_survival_column <- function(value, name, terms, horizon) {
  types <- c("right", "counting", "mright", "mcounting")
  if (!is.null(terms$time) || !isTRUE(attr(value, "type") %in% types)) {
    abort_survival(name)
  }
  states <- attr(value, "states")
  levels <- attr(value, "inputAttributes")$event$levels
  value <- unname(unclass(value))
  status <- value[, ncol(value)]
  if (!is.null(states)) {
    status <- factor(status, 0:length(states), levels %||% c("censored", states))
  }
  if (!is.null(horizon)) {
    check_has_follow_up(TRUE, ncol(value) == 3)
  }
  outcome <- read_status(status, name, !is.null(horizon))
  check_event_side(terms$outcome, outcome, list())
  time <- value[, 1]
  if (ncol(value) == 3) {
    check_split_rows(value[, 1], value[, 2])
    time <- value[, 2] - value[, 1]
  }
  names <- list(outcome = name, time = paste(name, "time"))
  names$event <- outcome$event
  check_codes(as.symbol(names$time), time, rlang::set_names(list(time), names$time))
  check_open_ends(time, list(), NULL, names$time)
  read_follow_up(outcome, time, "", horizon, names)
}

read_time <- function(stop, start, data, env, name) {
  read <- function(term) {
    if (any(all.vars(term) %in% names(data))) {
      return(evaluate_variable(term, data, env))
    }
    value <- run_users(eval(term, env), "time", sprintf("Computing `%s`", name))
    if (length(value) == 1) value else evaluate_variable(term, data, env)
  }
  labels <- vapply(c(stop, start), variable_label, "")
  time <- check_not_numbers_as_text(read(stop), variable_label(stop))
  unit <- unit_of(time)
  time <- note_quantity(time, name, "The person-time")
  check_codes(stop, time, data)
  ends <- list(time)
  if (!is.null(start)) {
    start <- check_not_numbers_as_text(read(start), labels[[2]])
    ends[[2]] <- start <- read_quantity(start, labels[[2]], unit)
    check_same_clock(start, time, labels[[2]])
    time <- run_users(time - start, "time", sprintf("Computing `%s`", name))
    # Dates get a unit only from being subtracted.
    unit <- if (nzchar(unit)) unit else unit_of(time)
    time <- note_quantity(time, name, "The person-time")
  }
  if (!is.numeric(time) || NCOL(time) > 1) {
    abort(
      "time", sprintf("The person-time `%s` must be a number, not a %s.", name, class(time)[[1]]),
      i = "For dates, subtract the start of follow-up from its end."
    )
  }
  time <- rep_len(as.double(time), nrow(data))
  if (length(ends) == 2) {
    check_split_rows(ends[[2]], ends[[1]])
  }
  check_open_ends(time, ends, labels, name)
  list(value = time, unit = unit)
}

read_rate <- function(y, time, names) {
  unknown <- "Correct it, or set it to `NA` if it is not known."
  refuse_rows(
    y < 0, "outcome", sprintf("The number of events `%s` is negative", names$outcome), unknown
  )
  refuse_rows(time < 0, "time", sprintf("The person-time `%s` is negative", names$time), unknown)
  refuse_rows(
    time == 0 & y > 0, "time", sprintf("There is an event but `%s` is 0", names$time),
    "Give such people the time that they were at risk, such as half a day."
  )
  check_time_recorded(y, time, names$time)
  lost <- c(missing = sum(is.na(time) & !is.na(y)), "0" = sum(time == 0 & y == 0, na.rm = TRUE))
  for (what in names(lost)[lost > 0]) {
    note(
      "`%s` is %s for %s, whose outcome counts as not recorded.",
      names$time, what, n_of(lost[[what]], "participant")
    )
  }
  unrecorded <- is.na(y) | is.na(time) | time == 0
  list(y = replace(y, unrecorded, NA), time = replace(time, unrecorded, NA), names = names)
}
