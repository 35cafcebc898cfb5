# What the way in which a study was laid out rules out: confounding, or errors in the mapping.

treatment_is_randomised <- function(study) {
  !is.null(study$assignment %||% study$propensity)
}

# A design protects an exposure that is computed from the assignments. An observed one is protected
# only if it is each cluster's recorded arm.
exposure_is_randomised <- function(study, design) {
  if (is.null(design$exposure[["column"]])) {
    return(treatment_is_randomised(study))
  }
  arm <- study$assignment[["drawn"]][study$cluster[design$rows]]
  length(arm) > 0 && all(design$value == design$value[match(arm, arm)])
}

# The coverages of a trial's arms, or NULL if it has none.
arm_coverages <- function(study) {
  sort(unique(study$assignment[["arm"]]))
}

assigns_whole_clusters <- function(study) {
  arms <- arm_coverages(study)
  length(arms) > 0 && all(arms %in% 0:1)
}

# The design, with its exposure marked if each person's neighbours are all treated or none is.
mark_all_or_none <- function(design, study) {
  design$exposure$all_or_none <- if (assigns_whole_clusters(study)) {
    is_kind(design$exposure, "counted") &&
      !ties_cross(all_ties(study$graph), assigned_blocks(study))
  }
  design
}

# No cut-off or weights can change a share that is always 0 or 1.
shares_are_whole <- function(study, design, threads) {
  is_all_or_none(design$exposure) || all(design$size <= 1)
}

# Does nobody lie a step beyond anyone's neighbours? A few people settle it for most networks.
neighbourhoods_are_closed <- function(study, design, threads) {
  closed <- function(rows) {
    sizes <- lapply(design$exposure$radius + 0:1, \(r) ball_sizes(study$graph, rows, r, threads))
    all(sizes[[1]] == sizes[[2]])
  }
  !is.null(study$graph$group) || (closed(evenly_spaced(design$rows, 64)) && closed(design$rows))
}

adjusts_for_degree <- function(study) {
  !isTRUE(study[["assignment"]][["assigns_groups"]])
}
