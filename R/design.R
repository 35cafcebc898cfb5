# The design: who is analysed, at which exposure levels, and what each had.
#   rows, value, size, treated   each one's row of the study, exposure, and neighbours in all and
#                                treated
#   excluded, closed   how many were left out for each reason, and the cells that are ruled out
# The other fields are NULL unless it is divided: see design-parts.R.
new_design <- function(exposure, z, rows, value, size, treated, excluded, closed, contrasts = NULL,
                       among = NULL, parts = NULL, index = NULL, whole = NULL, parent = NULL,
                       overlap = NULL) {
  mget(names(formals()))
}

# It keeps those who can have every level, unless it is to be `divided`: see design-parts.R.
observe_design <- function(study, exposure, z, threads, rows = which(study$analysable),
                           divided = FALSE) {
  if (length(rows) == 0) {
    abort_nobody(study$flow$excluded)
  }
  near <- neighbourhoods(study, exposure, rows, threads)
  seen <- observe_exposure(exposure, study, rows, near)
  exposure <- seen$exposure
  known <- !is.na(seen$value)
  free <- if (is.null(study$propensity) || divided) TRUE else !study$propensity[rows] %in% c(0, 1)
  reach <- function(z) possible_levels(exposure, study, rows, near, z)
  hint <- eligible_hint(!divided && any(study$propensity[rows] == 0))
  if (!any(known & free)) {
    counts <- c("exposure not defined" = sum(!known), "treatment fixed by design" = sum(!free))
    abort_nobody(counts, hint)
  }
  unmeasured <- never_measured(study, rows)
  z <- if (!is.null(z)) check_levels(z, exposure, seen$value) else exposure$levels
  z <- z %||% if (divided) {
    informative_levels(exposure, study, rows, seen$value, row_sizes(near), unmeasured, threads)
  } else {
    default_levels(exposure, replace(seen$value, !free, NA), study$t[rows], reach)
  }
  advice <- "Ask for fewer levels in `z`, or group them with `exposure_custom()`."
  check_limit(length(z), "levels", "The number of exposure levels", advice)
  check_limit(length(z) * length(rows), "cells", "The number of participants times levels", advice)
  exclusion <- first_reason(
    "exposure not defined" = !known,
    "treatment fixed by design" = !free,
    "outcome never measured in their group" = unmeasured,
    "cannot have every exposure level" = if (divided) FALSE else rowSums(!reach(z)) > 0
  )
  keep <- is.na(exclusion)
  if (!any(keep)) {
    abort_nobody(table(exclusion), hint %||% sprintf("The levels asked for are %s.", some(z)))
  }
  if (!is.null(hint)) {
    note("Those with a propensity of 0 are left out.", advice = hint)
  }
  new_design(
    exposure = exposure, z = z, rows = rows[keep], value = seen$value[keep],
    size = row_sizes(near)[keep], treated = neighbour_sums(near, study$t)[keep, 1],
    excluded = count_reasons(exclusion), closed = logical(2 * length(z))
  )
}

lacks_levels <- "cannot have every exposure level"

# A design that assigns whole clusters can rule cells out. One that is open to under a tenth
# of the nodes is closed, and those who cannot have each of the others are left out.
closed_cells <- function(possible) {
  colMeans(possible) < 0.1
}

has_open_cells <- function(possible) {
  rowSums(!possible[, !closed_cells(possible), drop = FALSE]) == 0
}

restrict_design <- function(design, possible) {
  design$closed <- closed_cells(possible)
  keep <- has_open_cells(possible)
  reason <- lacks_levels
  design$excluded[[reason]] <- design$excluded[[reason]] + sum(!keep)
  if (!any(keep) || all(design$closed)) {
    abort_nobody(
      rlang::set_names(length(keep), reason),
      sprintf("Under this design nobody could have all of the levels %s.", some(design$z))
    )
  }
  take_nodes(design, keep)
}

warn_lost_population <- function(design) {
  lost <- design$excluded[[lacks_levels]]
  if (lost > length(design$rows) / 3) {
    warn(
      "population",
      sprintf(
        "The effects describe only the %s of %s who could have every exposure level.",
        big(length(design$rows)), n_of(length(design$rows) + lost, "participant")
      ),
      i = "With `population = \"each\"`, each effect describes all who can have its two groups.",
      numbers = list(kept = length(design$rows), lost = lost)
    )
  }
}

take_nodes <- function(design, index) {
  if (is_everyone(index, length(design$rows))) {
    return(design)
  }
  each <- c("rows", "value", "size", "treated", "index")
  replace(design, each, lapply(design[each], `[`, index))
}

# Millions of values then need no copy.
is_everyone <- function(index, nodes) {
  is.numeric(index) && length(index) == nodes && isFALSE(is.unsorted(index, strictly = TRUE))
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
