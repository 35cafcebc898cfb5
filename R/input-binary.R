# Yes-or-no columns. A label is read as "yes" only where no reader could take it
# otherwise.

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
    grepl("^(not|non|no)[ _-]", word) | sub("^(un|not|non|no)", "", word) == rev(word)
  if (sum(negated) == 1) labels[!negated]
}

# Is the larger of a labelled column's two values the one that means "no"?
is_coded_backwards <- function(x) {
  codes <- attr(x, "codes")
  values <- if (!is.null(codes)) sort(unique(as.vector(x)))
  labels <- names(codes)[match(values, codes)]
  length(labels) == 2 && !anyNA(labels) &&
    (tolower(labels[[2]]) %in% no_words || identical(affirmed_label(labels), labels[[1]]))
}

read_treatment <- function(x, name, treated) {
  if (rlang::is_string(treated) && treated %in% names(attr(x, "codes"))) {
    treated <- attr(x, "codes")[[treated]]
  }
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
  } else if (!is.null(coded) && !is_coded_backwards(x)) {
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
