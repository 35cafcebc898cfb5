# How far dependence is allowed to reach.

# Ties add nothing to clusters that they never cross.
wanted_hops <- function(context, needed) {
  settings <- context$settings
  study <- context$study
  along_ties <- switch(settings$variance,
    network = TRUE,
    cluster = remember(context, "ties cross", ties_cross(study$graph, study$cluster)),
    FALSE
  )
  along_ties * as.integer(if (settings$hops_given) settings$hops else max(settings$hops, needed))
}

# Balls that hold much of the network leave too little to estimate dependence from, and
# assuming none would be narrower still. So hops are added only while that is not so.
usable_hops <- function(study, settings, wanted) {
  hops <- if (settings$variance == "network" || settings$hops_given) settings$hops else 0L
  if (wanted <= hops) {
    return(wanted)
  }
  ties <- both_ways(study)
  nodes <- graph_nodes(ties)
  if (!is.null(ties$group)) {
    return(if (sum((tabulate(ties$group) / nodes)^2) > largest_share) hops else wanted)
  }
  most <- min(large_share * nodes^2, limits$visited_pairs)
  pairs <- function(hops) estimate_pairs(ties, seq_len(nodes), hops, settings$threads)
  while (hops < wanted && pairs(hops + 1L) <= most) {
    hops <- hops + 1L
  }
  hops
}

warn_short_hops <- function(settings, needed) {
  if (settings$variance == "network" && settings$hops_given && settings$hops < needed) {
    warn(
      "hops",
      sprintf(
        "At this reach people %d ties apart can share a neighbour, but `hops` is %d.",
        needed, settings$hops
      ),
      x = "Intervals may be too narrow.", i = sprintf("Use `hops = %d`, or leave it out.", needed)
    )
  }
}
