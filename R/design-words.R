cell_words <- function(exposure, cells) {
  paste0(c("untreated", "treated")[cells$t + 1], ", ", level_words(exposure, cells$z))
}

# A name for each row of a table.
effect_words <- function(exposure, table, mean = "Mean") {
  at <- level_words(exposure, table$z)
  reference <- level_words(exposure, ifelse(is.na(table$z_ref), table$z, table$z_ref))
  versus <- paste(level_words(exposure, table$z, short = TRUE), "vs", reference)
  arm <- c("untreated", "treated")[table$t + 1]
  words <- cbind(
    sprintf("%s: %s, %s", mean, arm, at),
    sprintf("Direct: at %s", at),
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
