# Warnings and notes are written for the analyst. A reviewer needs what they found, and not
# what to type next.

# Lost ties are no cause for a warning where the bounds allow for them.
report_warnings <- function(fit) {
  warnings <- fit_warnings(fit)
  allowed <- traits_of(fit$misspec)$hidden_ties
  findings(warnings[!(allowed & rlang::names2(warnings) == "ties")])
}

# A fit keeps each warning as one string, so advice is known by how its sentence opens.
advice_openings <- c(
  "Analyse ", "Check ", "Choose ", "Give ", "Name ", "Remove ", "Set ", "Try ", "Use ", "If ",
  "Otherwise ", "To choose", "For degrees", "For one of", "For people and", "Functions such",
  "Those of ", "`misspec_", "`within` is in", "`as.numeric()`"
)

reviewer_terms <- c(
  "Another `seed`" = "Another random split of the data", "`hops` is" = "the intervals allow for",
  "Rows that need a group" = "Effects that need a group",
  "participants are NA." = "participants were not estimated.",
  "The rows then" = "The bounds then", "the learned law" = "the chances that were estimated",
  "this form needs" = "this model needs",
  "Rows with a missing covariate stay, with an indicator" =
    "Participants with a missing covariate were kept, with an indicator for it"
)

findings <- function(text) {
  vapply(as.character(text), function(one) {
    sentences <- split_sentences(one)
    advice <- vapply(sentences, function(x) any(startsWith(x, advice_openings)), NA)
    # Whatever comes first is the finding.
    kept <- paste(sentences[!advice | seq_along(advice) == 1], collapse = " ")
    swap_text(kept, names(reviewer_terms), unname(reviewer_terms))
  }, "", USE.NAMES = FALSE)
}

# A full stop inside a user's name or value ends no sentence.
split_sentences <- function(text) {
  quoted <- "(?:`[^`]*`|\"(?:[^\"\\\\]|\\\\.)*\")(*SKIP)(*FAIL)"
  text <- as_utf8(text)
  regmatches(text, gregexpr(paste0(quoted, "|(?<=\\.) "), text, perl = TRUE), invert = TRUE)[[1]]
}
