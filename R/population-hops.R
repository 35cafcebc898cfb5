# How far dependence is allowed to reach.

wanted_hops <- function(settings, needed) {
  as.integer(if (settings$hops_given) settings$hops else max(settings$hops, needed))
}

# Balls that hold much of the network leave too little to estimate dependence from, and
# assuming none would be narrower still. So hops are added only while that is not so.
usable_hops <- function(study, settings, wanted) {
  hops <- settings$hops
  if (settings$variance != "network" || wanted == hops) {
    return(hops)
  }
  ties <- both_ways(study)
  nodes <- graph_nodes(ties)
  most <- min(large_share * nodes^2, limits$visited_pairs)
  pairs <- function(hops) estimate_pairs(ties, seq_len(nodes), hops, settings$threads)
  while (hops < wanted && pairs(hops + 1L) <= most) {
    hops <- hops + 1L
  }
  hops
}

warn_short_hops <- function(settings, needed) {
  if (settings$variance == "network" && wanted_hops(settings, needed) < needed) {
    warn(
      "hops",
      sprintf(
        "At this reach people %d ties apart can share a neighbour, but `hops` is %d.",
        needed, settings$hops
      ),
      i = sprintf("Intervals may be too narrow. Use `hops = %d`, or leave it out.", needed)
    )
  }
}
