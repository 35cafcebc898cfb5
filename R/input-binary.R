# Yes-or-no columns. A label is read as "yes" only where no reader could take it
# otherwise.

# The values of a yes-or-no column as 0 and 1, or NULL if it is not one.
read_yes_no <- function(x) {
  if (!is_text(x)) {
    return(if (all(distinct_values(x) %in% c(0, 1))) as.integer(x))
  }
  distinct <- unique(x)
  word <- tolower(clean_text(distinct))
  if (all(word %in% c(dictionary$yes, dictionary$no, NA))) {
    replace(as.integer(word %in% dictionary$yes), is.na(word), NA)[match(x, distinct)]
  }
}

read_treatment <- function(x, name, treated) {
  value <- if (is_text(x)) clean_text(x) else as.vector(x)
  coded <- read_yes_no(x)
  labels <- sort(distinct_values(value))
  distinct <- length(unique(read_yes_no(labels) %||% labels))
  if (distinct != 2) {
    abort_not_two(labels, name, distinct)
  }
  if (!is.null(treated)) {
    treated <- match_treated(treated, labels, attr(x, "codes"), name)
  } else if (!is.null(coded) && !is_coded_backwards(x) && !any(says(two_labels(x)[2], "refused"))) {
    treated <- value[which.max(coded)]
  } else {
    treated <- (if (is.factor(x)) affirmed_label(labels)) %||% abort_which_treated(x, labels, name)
  }
  if (!is.numeric(treated) || treated != 1 || is.null(coded)) {
    note("Treated means that `%s` is %s.", name, some(treated))
  }
  yes <- !is.null(coded) && read_yes_no(treated) == 1
  if (yes) coded else 1L - (coded %||% (value != treated))
}

most_arms <- 20

abort_not_two <- function(values, name, distinct = length(values)) {
  abort(
    "treatment", sprintf("The treatment `%s` must have two values, but has %d.", name, distinct),
    x = if (distinct > 0) sprintf("They are %s.", some(values)),
    i = "Recode it as treated or not, with `NA` where that is unknown.",
    i = if (distinct %in% 3:most_arms) {
      "Or, if they are a trial's arms, name the two to compare with `treated =` and `control =`."
    }
  )
}

# The example is given only if it is the treated value: it will be pasted in.
abort_which_treated <- function(x, values, name) {
  labels <- two_labels(x)
  likely <- affirmed_label(labels %||% as.character(values), sure = FALSE)
  abort(
    "treatment", sprintf("The treatment `%s` has the values %s.", name, some(values)),
    x = if (!is.null(labels)) sprintf("They are labelled %s.", some(labels)),
    i = sprintf("Say which one means treated, with `treated = %s`.", some(stats::na.omit(likely)))
  )
}

# `treated` may be a value, or the label of one of the `codes`.
match_treated <- function(treated, labels, codes, name, role = "treated") {
  known <- if (is_text(treated)) c(clean_text(names(codes)), as.character(labels)) else labels
  wanted <- if (is_text(treated)) clean_text(treated) else if (is.atomic(treated)) treated
  found <- match(c(if (is_text(treated)) codes, labels)[match(wanted, known)], labels)
  if (length(found) != 1 || is.na(found)) {
    abort("treatment", sprintf(
      "`%s` must be one of the values of `%s` (%s), not %s.",
      role, name, some(labels), describe_value(treated)
    ))
  }
  labels[[found]]
}
