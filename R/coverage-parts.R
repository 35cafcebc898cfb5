# The table under one `strength` of a settled doubt. A coverage is of the eligible. They and the
# ineligible each have their own rows, which describe all of them.
coverage_table <- function(fit, coverage, scale = "difference", per = 1, level = NULL,
                           misspec = fit$misspec, strength = max(misspec$strength)) {
  wholes <- wholes_of(fit)
  tables <- lapply(wholes, whole_coverage_table, coverage, scale, per, level, misspec, strength)
  if (all(is_eligible(fit$study))) {
    return(tables[[1]])
  }
  table <- do.call(rbind, tables)
  among <- vapply(wholes, \(whole) whole$design$among, "")
  table$among <- rep(among, vapply(tables, nrow, 0L))
  if (nrow(table) == 0) {
    abort_argument("coverage", "two or more shares, since the ineligible have no direct effect")
  }
  notes <- do.call(c, lapply(tables, attr, "notes"))
  structure(table, notes = c("Coverage is of the eligible.", unique(notes)))
}

# The effects of coverage that a design's people can have.
coverage_kinds <- function(design) {
  if (identical(design$among, "ineligible")) {
    return("indirect")
  }
  setdiff(policy_contrasts$effect, if (all(design$size == 0)) "indirect")
}
