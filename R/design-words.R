cell_words <- function(exposure, cells) {
  level <- level_words(exposure, cells$z)
  own <- !(names_clusters(exposure) & cells$t == cells$z)
  ifelse(own, paste0(arm_words(exposure[["arms"]], cells$t), ", ", level), level)
}

# The people of each row's cell. `t` is NA for the treated and the untreated together.
arm_people <- function(exposure, t, among) {
  who <- ifelse(among == "all", "participants", paste(among, "participants"))
  arm <- arm_words(exposure[["arms"]], t)
  arm <- if (is.null(exposure[["arms"]])) paste(arm, who) else sprintf("%s given \"%s\"", who, arm)
  ifelse(among == "ineligible", who, ifelse(is.na(t), paste("all", who), arm))
}

# A name for each row of a table.
effect_words <- function(exposure, table, mean = "Mean") {
  at <- level_words(exposure, table$z)
  reference <- level_words(exposure, ifelse(is.na(table$z_ref), table$z, table$z_ref))
  versus <- paste(level_words(exposure, table$z, short = TRUE), "vs", reference)
  arm <- arm_words(exposure[["arms"]], table$t)
  words <- cbind(
    sprintf("%s: %s, %s", mean, arm, at),
    sprintf("Direct: %s %s", exposure_terms(exposure)$at, at),
    sprintf("Spillover, %s: %s", arm, versus),
    sprintf("Total: %s", versus)
  )
  kind <- ifelse(is.na(table$t_ref), 1, 1 + (table$t != table$t_ref) + 2 * (table$z != table$z_ref))
  paste0(words[cbind(seq_len(nrow(table)), kind)], among_words(table))
}

among_words <- function(table) {
  among <- table[["among"]] %||% rep("all", nrow(table))
  ifelse(among == "all", "", sprintf(" (%s)", among))
}

# Whom the rows of a table stand for, if it says.
people_words <- function(table) {
  if (!is.null(table[["among"]])) {
    sprintf(" (of %s%s)", big(table$n), ifelse(table$among == "all", "", paste0(" ", table$among)))
  }
}
