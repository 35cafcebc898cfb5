# The robustness values as a table, with no verdict on what is plausible.
robustness_display <- function(fit, values, scale, per) {
  misspec <- fit$misspec
  rows <- shown_effects(fit, table_at(fit, misspec$none, scale, per))
  values <- shown_effects(fit, values)
  tipping <- function(strength, status) tipping_words(misspec, strength, status, values$searched)
  statuses <- c(values$status, values$status.ci)
  display(
    sprintf(
      "The smallest %s at which the bounds and the interval reach no effect",
      error_name(misspec$symbol)
    ),
    rlang::set_names(
      list(
        term_words(fit, values), scale_format(scale, rows$std.error)(rows$estimate),
        tipping(values$strength, values$status), tipping(values$strength.ci, values$status.ci)
      ),
      c("Effect", "Estimate", "By bounds", "By interval")
    ),
    paste(c(
      error_words(misspec),
      if ("already" %in% statuses) "\"Already\" means even if the mapping is right.",
      if ("any" %in% statuses) "\"Any error\" means however small.",
      if ("never" %in% statuses) "\"Not by\" gives the largest error that was searched.",
      e_value_words
    ), collapse = " ")
  )
}

e_value_words <- paste(
  "Like an E-value, each number says how much doubt a finding withstands, but it is about a wrong",
  "mapping, not confounding. It marks where these bounds reach no effect, and does not show that",
  "such an error would remove the effect."
)

tipping_words <- function(misspec, strength, status, searched) {
  # Rounding must not put a value at a strength where the table still excludes no effect.
  rounded <- signif(strength, 3)
  over <- strength > rounded + 1e-12 & rounded %in% signif(c(misspec$none, misspec$strength), 12)
  words <- cbind(
    found = paste0(ifelse(over, "just over ", ""), short_number(rounded)),
    already = "already", any = "any error",
    never = ifelse(searched > misspec$none, paste("not by", short_number(searched)), "never")
  )
  ifelse(is.na(status), "NA", words[cbind(seq_along(status), match(status, colnames(words)))])
}
