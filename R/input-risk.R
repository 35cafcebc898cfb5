# Left sides that give a risk: follow-up with a `horizon`, and `cbind(cases, others)`.

# `y` is the event by the horizon. It is 0 for the `censored` too, whose outcome is not known.
# The `status` is that of read_status(), and `time` is in `unit`.
read_horizon <- function(status, time, unit, horizon, names) {
  need_package("survival", "`horizon`")
  horizon <- check_number(horizon, "horizon", min = 0, unit = unit)
  refuse_rows(
    time < 0, "time", sprintf("The time `%s` is negative", names$time),
    "Correct it, or set it to `NA` if it is not known."
  )
  check_time_recorded(status$y, replace(time, time == 0, 1), names$time)
  if (any(is.na(time) & !is.na(status$y))) {
    lost <- n_of(sum(is.na(time) & !is.na(status$y)), "participant")
    note("`%s` is missing for %s, whose outcome counts as not recorded.", names$time, lost)
  }
  time[is.na(status$y)] <- NA
  # A change of unit must not leave anyone a rounding error short.
  time[which(abs(time - horizon) <= 1e-9 * horizon)] <- horizon
  ended <- (status$ended %||% status$y) > 0 & time <= horizon
  y <- replace(as.double(status$y > 0 & ended), is.na(time), NA)
  at <- full_number(signif(horizon, 6))
  words <- if (nzchar(unit)) paste(at, if (horizon == 1) sub("s$", "", unit) else unit)
  words <- words %||% paste("time", at)
  if (!any(y > 0, na.rm = TRUE)) {
    abort("horizon", sprintf("Nobody had the event by %s.", words), i = "Choose a later `horizon`.")
  }
  list(y = y, names = names, horizon = list(
    words = words, competing = status$competing, time = pmin(time, horizon),
    censored = (!ended & time < horizon) %in% TRUE, reached = (!ended & time >= horizon) %in% TRUE
  ))
}

check_has_follow_up <- function(timed, delayed) {
  if (!timed) {
    abort(
      "horizon", "`horizon` needs each participant's time, and how it ended.",
      i = "Write `Surv(time, event)` on the left of `formula`."
    )
  }
  if (delayed) {
    abort(
      "horizon", "`horizon` needs everyone to be followed from time 0, so cannot take a start.",
      i = "For the risk since each person's own start, write `Surv(stop - start, event)`."
    )
  }
}

take_horizon <- function(horizon, rows) {
  each <- c("time", "censored", "reached")
  if (!is.null(horizon)) replace(horizon, each, lapply(horizon[each], `[`, rows))
}

# Cases over those tested are handled as events over person-time are.
read_tested <- function(terms, data, env) {
  labels <- vapply(terms[c("outcome", "others")], variable_label, "")
  counts <- Map(function(term, label) {
    x <- check_not_numbers_as_text(evaluate_variable(term, data, env), label)
    if (!(is.numeric(x) || is.logical(x)) || NCOL(x) > 1) {
      abort("outcome", sprintf("In `cbind(cases, others)`, `%s` must be a count.", label))
    }
    check_codes(term, x, data)
    refuse_rows(
      as.double(x) < 0, "outcome", sprintf("The count `%s` is negative", label),
      "`cbind()` takes the cases, and then those tested who were not cases."
    )
    as.double(x)
  }, terms[names(labels)], labels)
  words <- tolower(gsub("[^[:alpha:]]+", " ", labels[["others"]]))
  total <- grepl("^n$|\\b(total|tested|trials|size|denominator)\\b", words) &&
    !grepl("\\b(neg|no)", words)
  if (total && is.symbol(terms$others) && all(counts$others >= counts$outcome, na.rm = TRUE)) {
    warn(
      "outcome", sprintf("`%s` seems to be a total, but was taken as the non-cases.", labels[[2]]),
      i = sprintf("If it is, write `cbind(%1$s, %2$s - %1$s)`.", labels[[1]], labels[[2]])
    )
  }
  tested <- counts$outcome + counts$others
  if (any(tested %in% 0)) {
    rows <- n_of(sum(tested %in% 0), "row")
    note("Nobody was tested in %s, whose outcome counts as not recorded.", rows)
  }
  tested[tested %in% 0] <- NA
  list(y = replace(counts$outcome, is.na(tested), NA), time = tested, names = as.list(labels))
}
