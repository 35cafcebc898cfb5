# Left sides that give a risk: follow-up with a `horizon`, and `cbind(cases, others)`.

# `y` is the event by the horizon. It is 0 for the `censored` too, whose outcome is not known.
# The `status` is that of read_status(), and `time` is in `unit`.
read_horizon <- function(status, time, unit, horizon, names) {
  need_package("survival", "`horizon`")
  horizon <- check_number(horizon, "horizon", min = 0, unit = unit)
  time[is.na(status$y)] <- NA
  # A change of unit, or storage as a float, must not leave anyone a rounding error short.
  time[which(abs(time - horizon) <= 1e-6 * horizon)] <- horizon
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

take_horizon <- function(horizon, rows) {
  each <- c("time", "censored", "reached")
  if (!is.null(horizon)) replace(horizon, each, lapply(horizon[each], `[`, rows))
}

# Cases over those tested are handled as events over person-time are.
read_tested <- function(seen) {
  terms <- seen$terms
  labels <- vapply(terms[c("outcome", "others")], variable_label, "")
  counts <- Map(function(term, label) {
    x <- check_not_numbers_as_text(evaluate_variable(term, seen$columns, seen$env), label)
    if (!(is.numeric(x) || is.logical(x)) || NCOL(x) > 1) {
      abort("outcome", sprintf("In `cbind(cases, others)`, `%s` must be a count.", label))
    }
    refuse_rows(
      as.double(x) < 0, "outcome", sprintf("The count `%s` is negative", label),
      "`cbind()` takes the cases, and then those tested who were not cases."
    )
    as.double(x)
  }, terms[names(labels)], labels)
  tested <- counts$outcome + counts$others
  note_unrecorded(tested == 0, "Nobody was tested")
  tested[tested %in% 0] <- NA
  y <- replace(counts$outcome, is.na(tested), NA)
  seen <- c(seen, list(y = y, others = counts$others))
  list(y = y, time = tested, names = as.list(labels), seen = seen)
}
