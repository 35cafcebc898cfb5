# A sentence or two for each effect, with no verdict on what is plausible.
robustness_words <- function(fit, values) {
  format <- number_format(tidy(fit)$std.error)
  vapply(seq_len(nrow(values)), function(i) {
    row <- values[i, ]
    effect <- effect_sentence(fit, row)
    if (is.na(row$estimate)) {
      return(sprintf("%s cannot be estimated.", effect))
    }
    bounds <- tipping_words(fit$misspec, row$strength, row$status, row$searched)
    interval <- tipping_words(fit$misspec, row$strength.ci, row$status.ci, row$searched)
    says <- if (identical(bounds, interval)) {
      paste("Its bounds and its interval", bounds[[1]], bounds[[3]])
    } else {
      paste("Its bounds", bounds[[1]], bounds[[3]], "Its interval", interval[[2]], interval[[3]])
    }
    sprintf("%s is %s. %s", effect, format(row$estimate), says)
  }, "")
}

# The verb in the plural and the singular, and the rest of the sentence.
tipping_words <- function(misspec, strength, status, searched) {
  verb <- if (status == "never") c("exclude", "excludes") else c("include", "includes")
  c(verb, switch(status,
    already = "zero even if the mapping is right.",
    any = "zero under the smallest error in the mapping.",
    found = sprintf(
      "zero if %s, but not under any smaller error.", strength_words(misspec, strength)
    ),
    never = sprintf(
      "zero at every strength searched, even if %s.", strength_words(misspec, searched)
    )
  ))
}

effect_sentence <- function(fit, row) {
  names <- fit$study$names
  level <- function(z) level_words(fit$design$exposure, z)
  change <- sprintf("%s against %s", level(row$z), level(row$z_ref))
  switch(row$estimand,
    ADE = sprintf(
      "The direct effect of `%s` on `%s`, at %s,", names$treatment, names$outcome, level(row$z)
    ),
    ASE = sprintf(
      "The spillover effect on `%s` if %s (%s)",
      names$outcome, c("untreated", "treated")[[row$t + 1]], change
    ),
    AOE = sprintf("The overall effect of `%s` on `%s` (%s)", names$treatment, names$outcome, change)
  )
}
