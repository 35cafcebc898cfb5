# The left side of the formula: an outcome, or events with their person-time. `Surv()`
# is read here and never called, so a rate does not need the survival package.

# The expressions for the `outcome`, which has this `name` and may be a `status`; for the `others`
# who were tested; and for a rate's `time` and its `start`.
response_terms <- function(formula) {
  if (missing(formula) || !inherits(formula, "formula") || length(formula) != 3) {
    abort_argument("formula", "a formula such as `outcome ~ age + sex`", formula)
  }
  left <- formula[[2]]
  offsets <- find_offsets(formula[[3]])
  tested <- rlang::is_call(left, "cbind")
  status <- rlang::is_call(left, "Surv")
  if (tested && (length(left) != 3 || length(offsets) > 0)) {
    abort("formula", "`cbind(cases, others)` takes two counts, and no offset.")
  }
  if (length(offsets) > 1 - status) {
    abort(
      "formula", "`formula` gives the person-time more than once.",
      i = "Use either `Surv(time, event) ~ x` or `cases ~ x + offset(log(time))`."
    )
  }
  terms <- if (tested) {
    list(outcome = left[[2]], others = left[[3]])
  } else if (status) {
    survival_terms(left)
  } else if (length(offsets) == 1) {
    list(outcome = left, time = offset_time(offsets[[1]]), offset = offsets[[1]])
  } else {
    list(outcome = left)
  }
  c(terms, list(name = variable_label(terms$outcome), status = status, left = left))
}

find_offsets <- function(side) {
  summands <- function(x) {
    as.list(x)[if (rlang::is_call(x, c("+", "("))) -1 else if (rlang::is_call(x, "-", 2)) 2]
  }
  Filter(\(x) rlang::is_call(x, "offset"), expression_parts(side, summands))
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
    start = if (length(ends) == 3) ends[[1]], origin = if (length(ends) == 2) given[["origin"]]
  )
}

abort_survival <- function(label) {
  abort(
    "formula", sprintf("`%s` must give a time at risk and whether it ended in the event.", label),
    i = "Write `Surv(time, event)` or `Surv(start, stop, event)`.",
    i = "Left or interval censoring is not supported."
  )
}

# Returns `y`, `time` (NULL unless it is a rate), their `names` and `units`, any `horizon`, and
# what was `seen` on the way.
read_response <- function(terms, data, env, horizon = NULL) {
  value <- evaluate_variable(terms$outcome, data, env)
  if (inherits(value, "Surv")) {
    stored <- unpack_survival(value, terms)
    return(read_response(stored$terms, stored$data, env, horizon))
  }
  if (!is.null(horizon) && (!terms$status || !is.null(terms$start))) {
    abort(
      "horizon", "`horizon` needs each participant's time from 0, and how it ended.",
      i = "Write `Surv(time, event)` on the left of `formula`, or `Surv(stop - start, event)`."
    )
  }
  used <- c(all.vars(terms$left), all.vars(terms$offset))
  seen <- list(terms = terms, columns = data[names(data) %in% used], env = env)
  if (!is.null(terms$others)) {
    return(read_tested(seen))
  }
  names <- list(outcome = terms$name)
  units <- rlang::set_names(unit_of(value), terms$name)
  value <- note_quantity(value, terms$name, "The outcome")
  outcome <- if (terms$status) read_status(value, terms, !is.null(horizon))
  outcome <- outcome %||% read_outcome(value, terms)
  names$event <- outcome$event
  seen <- c(seen, outcome, list(value = value))
  if (is.null(terms$time)) {
    return(list(y = outcome$y, names = names, units = units, seen = seen))
  }
  start <- terms$start %||% terms$origin
  names$time <- paste(vapply(c(terms$time, start), variable_label, ""), collapse = " - ")
  time <- read_time(terms$time, start, seen$columns, env, names$time)
  units[[names$time]] <- time$unit
  refuse_rows(time$time < 0, "time", sprintf("The time `%s` is negative", names$time), correct_hint)
  note_unrecorded(is.na(time$time) & !is.na(outcome$y), sprintf("`%s` is missing", names$time))
  response <- if (is.null(horizon)) {
    read_rate(outcome$y, time$time, names)
  } else {
    read_horizon(outcome, time$time, time$unit, horizon, names)
  }
  c(response, list(units = units, seen = c(seen, time, list(names = names))))
}

# A stored Surv column as the columns that it was made from, and the terms that read them.
unpack_survival <- function(value, terms) {
  if (!is.null(terms$time) || !grepl("^m?(right|counting)$", toString(attr(value, "type")))) {
    abort_survival(terms$name)
  }
  made_from <- attr(value, "inputAttributes")
  states <- attr(value, "states")
  columns <- numeric_columns(value)
  last <- length(columns)
  # Surv() keeps the unit of a difftime, though not its class.
  kind <- made_from$time$class %||% "difftime"
  for (j in seq_len(last - 1)[!is.null(made_from$time$units)]) {
    attributes(columns[[j]]) <- list(units = made_from$time$units, class = kind)
  }
  if (!is.null(states)) {
    levels <- made_from$event$levels %||% c("censored", states)
    columns[[last]] <- factor(columns[[last]], 0:length(states), levels)
  }
  names(columns) <- c(paste(terms$name, c(if (last == 3) "start", "time")), terms$name)
  left <- as.call(c(quote(Surv), lapply(names(columns), as.symbol)))
  terms <- response_terms(rlang::new_formula(left, 1))
  terms$as_written <- response_terms(Surv(time, status) ~ 1)
  list(terms = terms, data = new_frame(columns, nrow(value)))
}

# Returns the `time` in its `unit`, and its `stop` and any `start` as they were given.
read_time <- function(stop, start, data, env, name) {
  read <- function(term) {
    constant <- !any(all.vars(term) %in% names(data))
    value <- if (constant) run_users(eval(term, env), "time", sprintf("Computing `%s`", name))
    value <- if (length(value) == 1) value else evaluate_variable(term, data, env)
    check_not_numbers_as_text(value, variable_label(term))
  }
  time <- read(stop)
  ends <- list(stop = read_quantity(time, name))
  if (!is.null(start)) {
    ends$start <- read_quantity(read(start), variable_label(start), unit_of(time))
    check_same_clock(ends$start, ends$stop, variable_label(start))
    span <- run_users(ends$stop - ends$start, "time", sprintf("Computing `%s`", name))
    time <- if (nzchar(unit_of(time))) quantity_like(span, time, name) else span
  }
  # R gives a difference of date-times in whatever unit suits the shortest.
  subtracted <- rlang::is_call(stop, c("-", "difftime"), 2) || !is.null(start)
  if (inherits(time, "difftime") && subtracted && any(vapply(data, inherits, TRUE, "POSIXt"))) {
    units(time) <- "days"
  }
  unit <- unit_of(time)
  time <- note_quantity(time, name, "The person-time")
  if (!is.numeric(time) || NCOL(time) > 1) {
    abort(
      "time", sprintf("The person-time `%s` must be a number, not a %s.", name, class(time)[[1]]),
      i = "For dates, subtract the start of follow-up from its end."
    )
  }
  time <- rep_len(as.double(time), nrow(data))
  c(ends, list(time = if (unit == "days") whole_days(time, name) else time, unit = unit))
}

# Between local midnights, the clocks' change leaves some an hour off a whole number of days.
whole_days <- function(days, name) {
  hours <- round(24 * abs(days - round(days)), 6)
  if (!1 %in% hours || !all(hours %in% c(0, 1, NA))) {
    return(days)
  }
  note("`%s` was rounded to whole days, from which the clocks' change left it an hour off.", name)
  round(days)
}

correct_hint <- "Correct it, or set it to `NA` if it is not known."

note_unrecorded <- function(rows, why) {
  count <- sum(rows, na.rm = TRUE)
  if (count > 0) {
    note("%s for %s, whose outcome counts as not recorded.", why, n_of(count, "participant"))
  }
}

read_rate <- function(y, time, names) {
  refuse_rows(y < 0, "outcome", sprintf("The count `%s` is negative", names$outcome), correct_hint)
  refuse_rows(
    time == 0 & y > 0, "time", sprintf("There is an event but `%s` is 0", names$time),
    "Give such people the time that they were at risk, such as half a day."
  )
  note_unrecorded(time == 0 & y == 0, sprintf("`%s` is 0", names$time))
  unrecorded <- is.na(y) | is.na(time) | time == 0
  list(y = replace(y, unrecorded, NA), time = replace(time, unrecorded, NA), names = names)
}
