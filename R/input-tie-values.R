# Every row or entry is a tie. These say so where its values suggest otherwise.

indicator_names <- c(
  "tie", "tied", "edge", "link", "linked", "connected", "contact", "friend", "friends", "knows",
  "nominated", "named", "present", "exists"
)
weight_names <- c(
  "weight", "weights", "freq", "frequency", "value", "n", "count", "strength", "sign", "valence",
  "rating", "score", "contacts", "times", "duration", "minutes", "hours", "days", "met",
  "status", "relation", "relationship"
)

# `complete` says that the rows list most pairs, as a roster does.
check_tie_values <- function(attributes, complete) {
  attributes <- Filter(function(x) is.atomic(x) && is.null(dim(x)), attributes)
  names <- as.character(names(attributes))
  waves <- named_as(names, c(wave_names, "time"))
  indicator <- named_as(names, indicator_names)
  telling <- indicator | named_as(names, weight_names) | complete | length(names) == 1 |
    vapply(attributes, is.logical, TRUE)
  for (j in which(waves)) {
    values <- sort(unique(attributes[[j]]))
    if (length(values) %in% 2:50) {
      note(
        advice = "For one of them, pass only its ties.", "Ties were pooled over `%s` (%s).",
        names[[j]], some(if (is.numeric(values)) values else clean_text(values))
      )
    }
  }
  for (j in which(telling & !waves)) {
    report_non_ties(attributes[[j]], names[[j]], indicator[[j]])
  }
}

report_non_ties <- function(x, name, indicator) {
  if (!is.null(two_labels(x))) {
    x <- code_labels(x, attr(x, "codes"))
  }
  if (is_text(x)) {
    x <- clean_text(x)
    distinct <- unique(x)
    nothing <- c("0", "no", "n", "false", "none", "never", "no tie", "no contact", "absent")
    none <- x %in% distinct[bare_label(distinct) %in% nothing]
  } else {
    none <- (is.numeric(x) || is.logical(x)) & unclass(x) == 0
  }
  kinds <- list(which(none), if (is.numeric(x)) which(x < 0))
  for (j in which(lengths(kinds) > 0)) {
    text <- sprintf(
      "`%s` is %s for %s.",
      name, if (j == 1) some(x[kinds[[j]]]) else "negative", n_of(length(kinds[[j]]), "tie")
    )
    advice <- "Remove them if that means no tie."
    if (indicator) warn("non_ties", text, i = advice) else note("%s", text, advice = advice)
  }
}

check_entries <- function(weight) {
  values <- unique(weight)
  if (length(values) < 2) {
    return(invisible())
  }
  # RSiena writes 10 for a tie that cannot exist, and 11 for one that must.
  siena <- all(values %in% c(1, 10, 11)) && 10 %in% values
  codes <- if (siena) 10 else find_codes(c(0, weight))
  if (length(codes) > 0) {
    warn(
      "non_ties",
      sprintf(
        "The adjacency matrix has %s entries of %s, and each was read as a tie.",
        big(sum(weight %in% codes)), some(codes)
      ),
      i = "If that is a code for an impossible or unknown tie, set it to 0."
    )
  } else {
    note("Every entry of the adjacency matrix but 0 was read as a tie: %s.", some(sort(values)))
  }
}
