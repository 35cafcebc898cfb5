# The sets of effects that have tipping points: the table's, and those of coverage.
#   rows       function(fit, misspec, strength, question): a row for each effect
#   terms      function(fit, rows): their names
#   untouched  the doubts that leave them as they are
#   unbounded  the doubts under which they have no bounds
new_effect_set <- function(rows, terms, untouched = NULL, unbounded = NULL) {
  as.list(environment())
}

effect_sets <- function(coverage) {
  c(list(table_effects()), if (!is.null(coverage)) list(policy_effect_set(coverage)))
}

table_effects <- function() {
  rows <- function(fit, misspec, strength, question) {
    table <- table_at(fit, strength, question$scale, question$per, misspec)
    cbind(effect_rows(table), coverage = NA_real_, coverage_ref = NA_real_)
  }
  new_effect_set(rows, term_words)
}

policy_effect_set <- function(coverage) {
  rows <- function(fit, misspec, strength, question) {
    table <- coverage_table(fit, coverage, question$scale, question$per, NULL, misspec, strength)
    table <- new_frame(unclass(table)[names(table)], nrow(table))
    table[setdiff(effect_columns, names(table))] <- NA
    table$among <- table[["among"]] %||% "all"
    replace(table, "estimand", table["effect"])
  }
  new_effect_set(
    rows, \(fit, rows) coverage_terms(rows),
    untouched = c("cutoff", "weights"), unbounded = "contacts"
  )
}
