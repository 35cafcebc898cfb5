# Yes-or-no columns. A label is read as "yes" only where no reader could take it
# otherwise.

yes_words <- c("1", "yes", "y", "true", "t")
no_words <- c("0", "no", "n", "false", "f")

# The values of a yes-or-no column as 0 and 1, or NULL if it is not one.
read_yes_no <- function(x) {
  if (!is_text(x)) {
    return(if (all(x == 0 | x == 1, na.rm = TRUE)) as.integer(x))
  }
  distinct <- unique(x)
  word <- tolower(clean_text(distinct))
  if (all(word %in% c(yes_words, no_words, NA))) {
    replace(as.integer(word %in% yes_words), is.na(word), NA)[match(x, distinct)]
  }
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
    treated <- match_treated(label_code(treated, x), labels, name)
  } else if (!is.null(coded) && !labels_cast_doubt(x)) {
    treated <- value[which.max(coded)]
  } else {
    treated <- (if (is.factor(x)) affirmed_label(labels)) %||% abort_which_treated(x, labels, name)
  }
  if (!is.numeric(treated) || treated != 1 || is.null(coded)) {
    note("Treated means that `%s` is %s.", name, some(treated))
  }
  arm <- coded %||% match(value, labels)
  as.integer(arm == arm[[which.max(value == treated)]])
}

# `treated` may be one of the column's value labels.
label_code <- function(treated, x) {
  codes <- attr(x, "codes")
  at <- if (rlang::is_string(treated)) match(clean_text(treated), clean_text(names(codes))) else NA
  if (is.na(at)) treated else codes[[at]]
}

labels_cast_doubt <- function(x) {
  is_coded_backwards(x) || any(grepl("^(refus|declin|reject)", bare_label(two_labels(x)[2])))
}

# The example is given only if it is the treated value: it will be pasted in.
abort_which_treated <- function(x, values, name) {
  labels <- two_labels(x)
  likely <- affirmed_label(labels %||% as.character(values), sure = FALSE)
  abort(
    "treatment", sprintf("The treatment `%s` has the values %s.", name, some(values)),
    x = if (!is.null(labels)) sprintf("They are labelled %s.", some(labels)),
    i = if (length(likely) == 1 && !is.na(likely)) {
      sprintf("Say which one means treated, such as `treated = %s`.", some(likely))
    } else {
      "Say which one means treated, with `treated = `."
    }
  )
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
