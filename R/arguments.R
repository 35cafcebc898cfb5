abort_argument <- function(name, requirement, value) {
  if (missing(value)) {
    abort("argument", sprintf("`%s` is missing. It must be %s.", name, requirement))
  }
  abort("argument", sprintf("`%s` must be %s, not %s.", name, requirement, describe_value(value)))
}

describe_value <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.atomic(x) && length(x) > 0 && (!is.object(x) || is.factor(x))) {
    paste0(some(x), if (anyDuplicated(as.vector(x))) sprintf(" (%s)", n_of(length(x), "value")))
  } else if (is.atomic(x) && length(x) == 0) {
    "an empty vector"
  } else {
    sprintf("an object of class %s", class(x)[[1]])
  }
}

range_words <- function(min, max) {
  if (is.finite(max)) {
    sprintf(" from %s to %s", format(min), format(max))
  } else if (is.finite(min)) {
    sprintf(" of at least %s", format(min))
  } else {
    ""
  }
}

# A number that carries a unit is converted to `unit`, and refused if none is given.
check_numbers <- function(x, name, min = -Inf, max = Inf, whole = FALSE, infinite = FALSE,
                          single = FALSE, unit = "") {
  if (!missing(x)) {
    x <- read_quantity(x, name, unit)
  }
  noun <- if (whole) "whole number" else if (infinite) "number" else "finite number"
  requirement <- paste0(sprintf(if (single) "one %s" else "%ss", noun), range_words(min, max))
  if (missing(x) || !is.numeric(x) || length(x) == 0 || (single && length(x) > 1)) {
    abort_argument(name, requirement, x)
  }
  x <- as.double(x)
  bad <- is.na(x) | x < min | x > max | (!infinite & is.infinite(x)) | (whole & x != round(x))
  if (any(bad)) {
    abort_argument(name, requirement, x[bad])
  }
  x
}

check_number <- function(x, name, ...) {
  check_numbers(x, name, ..., single = TRUE)
}

check_count <- function(x, name, min = 1, max = .Machine$integer.max) {
  as.integer(check_number(x, name, min = min, max = max, whole = TRUE))
}

check_fraction <- function(x, name) {
  x <- check_number(x, name, min = 0, max = 1)
  if (x %in% c(0, 1)) {
    abort_argument(name, "strictly between 0 and 1", x)
  }
  x
}

check_flag <- function(x, name) {
  if (!rlang::is_bool(x)) {
    abort_argument(name, "TRUE or FALSE", x)
  }
  x
}

check_string <- function(x, name) {
  if (missing(x) || !rlang::is_string(x) || !nzchar(x)) {
    abort_argument(name, "one string", x)
  }
  x
}

check_function <- function(x, name) {
  if (missing(x) || !is.function(x)) {
    abort_argument(name, "a function", x)
  }
  x
}

# As match.arg(): the whole vector of choices means the first.
check_choice <- function(x, name, choices) {
  if (identical(x, choices)) {
    return(choices[[1]])
  }
  if (!rlang::is_string(x) || !x %in% choices) {
    abort_argument(name, paste("one of", some(choices, Inf)), x)
  }
  x
}

check_choices <- function(x, name, choices) {
  if (!is.character(x) || length(x) == 0 || !all(x %in% choices)) {
    abort_argument(name, paste("among", some(choices, Inf)), x)
  }
  x
}

check_class <- function(x, name, class, requirement) {
  if (missing(x) || !inherits(x, class)) {
    abort_argument(name, requirement, x)
  }
  x
}

# A misspelt argument must not vanish into `...`.
check_no_dots <- function(..., hint = NULL) {
  if (...length() > 0) {
    given <- rlang::names2(rlang::enexprs(...))
    shown <- ifelse(nzchar(given), code(given), "one without a name")
    abort("argument", sprintf("Unknown argument: %s.", toString(shown)), i = hint)
  }
}

# Recycles arguments of length one, and no others, to a common length.
recycle <- function(arguments) {
  size <- max(lengths(arguments))
  for (name in names(arguments)[!lengths(arguments) %in% c(1, size)]) {
    abort("argument", sprintf(
      "`%s` must have length 1 or %d, not %d.", name, size, length(arguments[[name]])
    ))
  }
  lapply(arguments, rep_len, size)
}

check_main_dots <- function(...) {
  given <- tolower(rlang::names2(rlang::enexprs(...)))
  if (any(grepl("weight|^wts?$|^design$", given))) {
    check_no_dots(..., hint = paste(
      "Sampling weights go in `weights`, tie weights in `exposure_mean(weights = )`, and a trial's",
      "design in `assignment`."
    ))
  }
  if ("offset" %in% given) {
    check_no_dots(..., hint = "For a rate, add `offset(log(time))` to `formula`.")
  }
  check_no_dots(..., hint = "Arguments after `misspec` are passed by their full names.")
}
