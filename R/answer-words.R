# What is said of the verdicts of judge(), wherever they are shown.

# Why some of the effects get no verdict, or why their bounds are the finding.
trust_words <- function(verdicts) {
  rows <- verdicts$rows
  failed <- voiding(verdicts$findings, rows$id)
  c(
    if (length(failed) > 0) {
      sprintf(
        "%s no verdict, because %s.",
        if (all(rows$void)) "These effects get" else "Some effects get",
        reason_words(failed)
      )
    },
    if (any(rows$by_bounds)) rejected_words
  )
}

# The same for the table's own effects.
mapping_trust <- function(fit) {
  trust_words(judge(fit, open_effects(exposure_estimands(fit))))
}

rejected_words <- paste(
  "The data reject the mapping exactly as stated, but not within its stated errors.",
  "So rely on the bounds, and not on the estimates."
)

# Why a question is asked of coverage, and not of the mapping.
takeover_words <- function(question) {
  if (length(question$because) > 0) {
    sprintf(
      "The effects of exposure get no verdict, because %s. So these are effects of coverage, %s.",
      reason_words(question$because), "which need no mapping"
    )
  }
}

# Where only some effects are void, their names say which.
marked_terms <- function(rows) {
  paste0(rows$term, ifelse(rows$void & !all(rows$void), " (no verdict)", ""))
}

caveat_words <- function(fit, estimands, rows, misspec = fit$misspec) {
  caveats <- targets_of(estimands)$caveats
  if (!is.null(caveats)) caveats(fit, estimands, rows, misspec)
}

null_words <- function(hypothesis) {
  null <- hypothesis$null
  if (null == no_effect(hypothesis$scale)) {
    return("no effect")
  }
  switch(hypothesis$scale,
    effectiveness = paste(percent_words(null), "effectiveness"),
    paste("a", hypothesis$scale, "of", full_number(null))
  )
}
