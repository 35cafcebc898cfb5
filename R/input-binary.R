# Treatments and outcomes. A label is read as "yes" only where no reader could
# take it otherwise.

yes_words <- c("1", "yes", "y", "true", "t")
no_words <- c("0", "no", "n", "false", "f")
control_words <- c("control", "placebo", "none", "untreated", "comparison")

# The values of a yes-or-no column as 0 and 1, or NULL if it is not one.
read_yes_no <- function(x) {
  if (!is_text(x)) {
    return(if (all(x %in% c(0, 1) | is.na(x))) as.integer(x))
  }
  word <- tolower(clean_text(x))
  if (all(word %in% c(yes_words, no_words, NA))) {
    replace(as.integer(word %in% yes_words), is.na(word), NA)
  }
}

# Of two labels, the one that the other negates.
affirmed_label <- function(labels) {
  word <- tolower(labels)
  negated <- word %in% control_words |
    (sub("^(un|not|non|no)[ _-]?", "", word) == rev(word))
  if (sum(negated) == 1) labels[!negated]
}

read_treatment <- function(x, name, treated) {
  value <- if (is_text(x)) clean_text(x) else as.vector(x)
  coded <- read_yes_no(x)
  labels <- sort(unique(value))
  distinct <- if (is.null(coded)) length(labels) else length(sort(unique(coded)))
  if (distinct != 2) {
    abort(
      "treatment",
      sprintf("The treatment `%s` must have two values, but has %d.", name, distinct),
      x = if (distinct > 0) sprintf("They are %s.", some(labels)),
      i = "Recode it as treated or not, with `NA` where that is unknown."
    )
  }
  if (!is.null(treated)) {
    treated <- match_treated(treated, labels, name)
  } else if (!is.null(coded)) {
    treated <- value[which.max(coded)]
  } else {
    treated <- (if (is.factor(x)) affirmed_label(labels)) %||% abort(
      "treatment", sprintf("The treatment `%s` has the values %s.", name, some(labels)),
      i = sprintf("Say which one means treated, such as `treated = %s`.", some(labels[[2]]))
    )
  }
  if (!is.numeric(treated) || treated != 1 || is.null(coded)) {
    note("Treated means that `%s` is %s.", name, some(treated))
  }
  value <- coded %||% match(value, labels)
  as.integer(value == value[[match(treated, if (is_text(x)) clean_text(x) else x)]])
}

match_treated <- function(treated, labels, name) {
  found <- if (is.atomic(treated) && length(treated) == 1) {
    if (is.character(labels) || is_text(treated)) {
      match(clean_text(treated), as.character(labels))
    } else {
      match(treated, labels)
    }
  }
  if (length(found) != 1 || is.na(found)) {
    abort("treatment", sprintf(
      "`treated` must be one of the values of `%s` (%s), not %s.",
      name, some(labels), describe_value(treated)
    ))
  }
  labels[[found]]
}

read_outcome <- function(x, name) {
  if (!is.null(dim(x)) && NCOL(x) > 1) {
    abort("outcome", sprintf("The outcome `%s` must be a single column.", name))
  }
  if (!is_text(x) && !is.logical(x)) {
    return(as.double(x))
  }
  value <- if (is_text(x)) clean_text(x) else as.vector(x)
  coded <- read_yes_no(x)
  if (is.null(coded) && is.factor(x)) {
    labels <- intersect(clean_text(levels(x)), stats::na.omit(value))
    if (length(labels) == 2) {
      coded <- as.integer(value == (affirmed_label(labels) %||% labels[[2]]))
    }
  }
  if (is.null(coded)) {
    check_not_numbers_as_text(as.character(x), name)
    abort(
      "outcome",
      sprintf("The outcome `%s` must be a number or yes/no, but has %s.", name, some(value)),
      i = "Say which value is the event, as in `I(status == \"ill\") ~ age`."
    )
  }
  if (any(coded %in% 1)) {
    note("The event is that `%s` is %s.", name, some(value[which.max(coded)]))
  }
  as.double(coded)
}

# `declared` is what is known of the range, and `ends` fills the rest in from the data.
describe_outcome <- function(y, name, range) {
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
