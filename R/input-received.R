# What people took, where the treatment is what they were offered.

# 1 for each row that received the treatment, 0 for one that did not, and NA where that is unknown.
# NULL if the call names no such column.
read_received <- function(data, formula, roles, t, eligible) {
  name <- roles$received
  if (is.null(name)) {
    return(NULL)
  }
  if (!is.null(roles$rows_by_period)) {
    abort(
      "received", "`received` is for a study of one period.",
      i = "Leave it out, for the effects of the offer."
    )
  }
  x <- column(data, name, "received")
  if (as_utf8(name) %in% as_utf8(c(roles$treatment, all.vars(formula)))) {
    abort(
      "received",
      sprintf("`%s` cannot be `received` and also the treatment, or in `formula`.", name),
      i = "`treatment` is the offer, and `formula` has the outcome and what was fixed beforehand."
    )
  }
  took <- code_received(x, data[[as_utf8(roles$treatment)]], roles)
  offered <- t %in% 1
  others <- t %in% 0 & (eligible %||% TRUE)
  if (all(is.na(took[offered]))) {
    abort("received", sprintf("`%s` is missing for everyone who was offered the treatment.", name))
  }
  blank <- others & is.na(took)
  if (any(blank) && !any(took[others] %in% 1)) {
    took[blank] <- 0L
    note(
      "A missing `%s` was taken as not received for %s not offered, since none of them had it.",
      name, n_of(sum(blank), "participant")
    )
  }
  note("%s", uptake_counts(took[offered], took[others], name))
  if (isTRUE(mean(took[offered], na.rm = TRUE) < mean(took[others], na.rm = TRUE))) {
    warn(
      "received", sprintf("By `%s`, the offer made people less likely to receive it.", name),
      i = "Check that the column marks those who received the treatment, and not those who refused."
    )
  }
  took
}

# A column with the treatment's own values is read by `treated`, and any other must be yes or no.
code_received <- function(x, treatment, roles) {
  name <- roles$received
  plain <- function(x) if (is_text(x)) clean_text(x) else as.vector(x)
  value <- plain(x)
  labels <- sort(distinct_values(value))
  coded <- read_yes_no(x)
  arms <- sort(distinct_values(plain(treatment)))
  yes <- if (!is.null(roles$treated) && (is.null(coded) || setequal(labels, arms))) {
    treated <- match_treated(roles$treated, arms, attr(treatment, "codes"), roles$treatment)
    # A number is a code of the treatment's only if all of them are.
    if (is_text(x) || all(labels %in% arms)) intersect(labels, treated)
  } else if (!is.null(coded)) {
    if (!is_coded_backwards(x) && !any(says(two_labels(x)[2], "refused"))) {
      return(coded)
    }
  } else if (is_text(x) && length(labels) == 2) {
    affirmed_label(labels)
  }
  if (length(yes) != 1) {
    abort(
      "received", sprintf("`%s` must say who received the treatment.", name),
      x = sprintf("It has %s.", some(two_labels(x) %||% labels)),
      i = "Recode it as TRUE or FALSE, with `NA` where that is unknown."
    )
  }
  note("Received means that `%s` is %s.", name, some(yes))
  as.integer(value == yes)
}

uptake_counts <- function(offered, others, name) {
  count <- function(took) sprintf("%s of %s", big(sum(took %in% 1)), big(sum(!is.na(took))))
  unknown <- sum(is.na(c(offered, others)))
  sprintf(
    "By `%s`, %s who were offered the treatment received it, and %s who were not%s.",
    name, count(offered), count(others),
    if (unknown > 0) sprintf(". It is unknown for %s more", big(unknown)) else ""
  )
}
