# Warnings and notes are written for the analyst. A reviewer needs what they found, and not
# what to type next.

# Lost ties are no cause for a warning where the bounds allow for them.
report_warnings <- function(fit) {
  warnings <- fit_warnings(fit, advice = FALSE)
  unname(warnings[!(traits_of(fit$misspec)$hidden_ties & rlang::names2(warnings) == "ties")])
}
