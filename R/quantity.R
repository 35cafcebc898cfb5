# Numbers that carry a unit: difftime, the units package, and lubridate's spans of time.
# A column keeps its class, so that a formula means what it would in lm(). It becomes plain
# numbers only through read_quantity().

seconds_in <- c(secs = 1, mins = 60, hours = 3600, days = 86400, weeks = 604800)

is_time_span <- function(x) {
  isS4(x) && identical(attr(class(x), "package"), "lubridate")
}

# The unit in which `x` is read unless another is asked for, or "" for a plain number.
unit_of <- function(x) {
  if (inherits(x, "difftime")) {
    units(x)
  } else if (is_time_span(x)) {
    need_package("lubridate", "A lubridate span of time")
    "days"
  } else if (inherits(x, "units")) {
    need_package("units", "A number with `units`")
    symbol <- as.character(units(x))
    switch(symbol, "1" = "", s = "secs", min = "mins", h = "hours", d = "days", symbol)
  } else {
    ""
  }
}

# `x` as plain numbers in `unit`. Whatever has no unit is taken to be in it already.
# With `unit = ""`, nothing is known to convert to, so a quantity is refused.
read_quantity <- function(x, name, unit = unit_of(x)) {
  from <- unit_of(x)
  if (!nzchar(from) && !inherits(x, "units")) {
    return(x)
  }
  value <- if (is_time_span(x)) as.double(x) / seconds_in[["days"]] else as.double(x)
  dim(value) <- dim(x)
  if (from == unit) {
    return(value)
  }
  if (!nzchar(unit)) {
    abort(
      "unit", sprintf("`%s` is in %s, where a plain number is needed.", name, from),
      i = "Convert it to the unit that is meant, and then remove the unit with `as.numeric()`."
    )
  }
  convert_unit(value, from, unit) %||%
    abort("unit", sprintf("`%s` is in %s, which cannot be converted to %s.", name, from, unit))
}

convert_unit <- function(value, from, to) {
  if (all(c(from, to) %in% names(seconds_in))) {
    return(value * seconds_in[[from]] / seconds_in[[to]])
  }
  symbol <- sub("^mins$", "min", c(from, to))
  tryCatch(
    units::drop_units(
      units::set_units(units::as_units(value, symbol[[1]]), symbol[[2]], mode = "standard")
    ),
    error = function(cnd) NULL
  )
}

# As read_quantity(), and the fit's message names the unit. `what` starts that sentence.
note_quantity <- function(x, name, what = "The column") {
  unit <- unit_of(x)
  if (nzchar(unit)) {
    how <- if (is_time_span(x)) ", converted from lubridate's seconds" else ""
    note("%s `%s` is in %s%s.", what, name, unit, how)
  }
  read_quantity(x, name)
}

# R stores a date in days, and a time of day in seconds.
check_same_clock <- function(x, model, name) {
  clock <- function(x) inherits(x, c("Date", "POSIXct"), which = TRUE) > 0
  if (all(clock(x) != clock(model))) {
    abort("unit", sprintf("`%s` must be a %s, not a %s.", name, class(model)[[1]], class(x)[[1]]))
  }
}

# `x` in the unit and class of `model`, so that an expression treats the two alike.
quantity_like <- function(x, model, name) {
  check_same_clock(x, model, name)
  unit <- unit_of(model)
  value <- read_quantity(x, name, unit)
  if (!nzchar(unit) || !is.numeric(value)) {
    value
  } else if (is_time_span(model)) {
    # With `::`, R CMD check would load lubridate, which asks systemd for the time zone.
    if (is_time_span(x)) x else getExportedValue("lubridate", "ddays")(value)
  } else {
    structure(value, units = units(model), class = intersect(class(model), c("difftime", "units")))
  }
}
