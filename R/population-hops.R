# How far dependence is allowed to reach.

# Ties add nothing to clusters that they never cross.
wanted_hops <- function(graph, cluster, settings, needed) {
  along_ties <- switch(settings$variance, network = TRUE, cluster = ties_cross(graph, cluster), 0)
  along_ties * as.integer(if (settings$hops_given) settings$hops else max(settings$hops, needed))
}

# The `hops` that are `wanted` and `used` under a doubt that needs so many, and the `study` whose
# ties they follow. A reach `stretch` times the working distance can join people whom no chain of
# working neighbours does, so ties are then drawn afresh, unless too many would be within reach.
dependence_reach <- function(context, needed, stretch) {
  settings <- context$settings
  study <- context$study
  if (stretch > 1 && !settings$hops_given && settings$variance != "iid") {
    shared <- context$common %||% context
    wide <- remember(shared, c("wide", stretch), wider_reach(study, settings, stretch, shared$memo))
    if (!is.null(wide)) {
      return(wide)
    }
  }
  wanted <- wanted_hops(study$graph, study$cluster, settings, needed)
  hops <- c(wanted = wanted, used = usable_hops(study, settings, wanted))
  list(study = study, stretch = 1, hops = hops)
}

# NULL if the `stretch` takes in too many, as every longer one then would.
wider_reach <- function(study, settings, stretch, memo) {
  wide <- if (stretch < min(memo$too_wide, Inf)) wider_ties(study, stretch)
  hops <- if (!is.null(wide)) wanted_hops(wide$graph, study$cluster, settings, 0)
  if (!is.null(wide) && leaves_enough(wide$graph, hops, settings$threads)) {
    return(list(study = wide, stretch = stretch, hops = c(wanted = hops, used = hops)))
  }
  memo$too_wide <- min(memo$too_wide, stretch)
  NULL
}

# The ineligible are included, since they too share neighbours. NULL if there are too many ties.
wider_ties <- function(study, stretch) {
  points <- structure(study$space$points, eligible = NULL)
  found <- tryCatch(
    neighbours_within(points, stretch * study$space$within),
    spillbounds_error_limit = function(cnd) NULL
  )
  if (!is.null(found)) {
    from <- rep(seq_len(nrow(points)), row_sizes(found))
    revise(study, graph = new_graph(from, found$node[order(from, found$node)] + 1L, nrow(points)))
  }
}

leaves_enough <- function(ties, hops, threads) {
  nodes <- graph_nodes(ties)
  most <- min(large_share * nodes^2, limits$visited_pairs)
  hops == 0 || estimate_pairs(ties, seq_len(nodes), hops, threads) <= most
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
  while (hops < wanted && leaves_enough(ties, hops + 1L, settings$threads)) {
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
