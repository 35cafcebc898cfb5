# The design: who is analysed, at which exposure levels, and what each had.
# Every row of a table describes this one population.
new_design <- function(study, exposure, z, threads, rows = which(study$eligible)) {
  if (length(rows) == 0) {
    abort_nobody(study$flow$excluded)
  }
  near <- neighbourhoods(study, exposure, rows, threads)
  seen <- observe_exposure(exposure, study, rows, near)
  exposure <- seen$exposure
  known <- !is.na(seen$value)
  free <- if (is.null(study$propensity)) TRUE else !study$propensity[rows] %in% c(0, 1)
  reach <- function(z) possible_levels(exposure, study, rows, near, z)
  if (!any(known & free)) {
    abort_nobody(c("exposure not defined" = sum(!known), "treatment fixed by design" = sum(!free)))
  }
  z <- if (is.null(z)) {
    exposure$levels %||%
      default_levels(exposure, replace(seen$value, !free, NA), study$t[rows], reach)
  } else {
    check_levels(z, exposure, seen$value)
  }
  advice <- "Ask for fewer levels in `z`, or group them with `exposure_custom()`."
  check_limit(length(z), "levels", "The number of exposure levels", advice)
  check_limit(length(z) * length(rows), "cells", "The number of participants times levels", advice)
  exclusion <- first_reason(
    "exposure not defined" = !known,
    "treatment fixed by design" = !free,
    "outcome never measured in their group" = never_measured(study, rows),
    "cannot have every exposure level" = rowSums(!reach(z)) > 0
  )
  keep <- is.na(exclusion)
  if (!any(keep)) {
    abort_nobody(table(exclusion), sprintf("The levels asked for are %s.", some(z)))
  }
  list(
    exposure = exposure, z = z, rows = rows[keep], value = seen$value[keep],
    size = row_sizes(near)[keep], treated = neighbour_sums(near, study$t)[keep, 1],
    excluded = count_reasons(exclusion), closed = logical(2 * length(z))
  )
}

# A design that assigns whole clusters can rule cells out. One that is open to under a tenth
# of the nodes is `closed`, and those who cannot have each of the others are left out.
restrict_design <- function(design, possible) {
  design$closed <- colMeans(possible) < 0.1
  keep <- rowSums(!possible[, !design$closed, drop = FALSE]) == 0
  reason <- "cannot have every exposure level"
  design$excluded[[reason]] <- design$excluded[[reason]] + sum(!keep)
  if (!any(keep) || all(design$closed)) {
    abort_nobody(
      rlang::set_names(length(keep), reason),
      sprintf("Under this design nobody could have all of the levels %s.", some(design$z))
    )
  }
  take_nodes(design, keep)
}

take_nodes <- function(design, index) {
  each <- c("rows", "value", "size", "treated")
  replace(design, each, lapply(design[each], `[`, index))
}

# The same people and levels, under the mapping at another radius.
wider_design <- function(study, design, radius, threads) {
  design$exposure$radius <- as.integer(radius)
  near <- neighbourhoods(study, design$exposure, design$rows, threads)
  design[c("exposure", "value")] <- observe_exposure(design$exposure, study, design$rows, near)
  design$size <- row_sizes(near)
  design$treated <- neighbour_sums(near, study$t)[, 1]
  design
}

abort_nobody <- function(excluded, hint = NULL) {
  abort("population", "Nobody is left to analyse.", x = flow_words(excluded), i = hint)
}

flow_words <- function(counts) {
  counts <- counts[counts > 0]
  paste0(labelled_list(names(counts), big(counts)), ".")
}

neighbourhoods <- function(study, exposure, rows, threads) {
  if (exposure$radius > 1) {
    check_limit(
      estimate_pairs(study$graph, rows, exposure$radius, threads), "stored_pairs",
      sprintf("The total number of neighbours within %d steps", exposure$radius),
      "Use a smaller `radius`, or analyse a `subset`."
    )
  }
  near <- balls(study$graph, rows, exposure$radius, threads)
  check_limit(
    max(row_sizes(near)), "neighbours", "The largest number of neighbours",
    "Leave such hubs out with `subset`. They will still count as neighbours."
  )
  near
}
