# How far dependence is allowed to reach, and how well it can be estimated.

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

# The variance rests on few separate clusters or balls. `freedom` gives the degrees of freedom
# of `all` and of each of the `cells`; they apply to the `whole` of a cluster variance, but only
# to what dependence adds to a network's. A cell in few clusters was also centred on them, which
# `inflation` undoes, and one that is `alone` in a cluster has no variance at all.
few_units <- function(population, weight) {
  cluster <- population$cluster
  share <- population$share
  cells <- ncol(weight)
  estimable <- share > 0 && share <= largest_share
  all <- if (!estimable) Inf else if (is.null(cluster)) max(1 / share, 3) else max(1 / share - 1, 1)
  few <- list(
    freedom = list(all = all, cells = rep(all, cells), whole = !is.null(cluster)),
    inflation = rep(1, cells), alone = logical(cells)
  )
  if (!is.null(cluster) && all < 2000) {
    sums <- group_sums(t(abs(weight[population$rows, , drop = FALSE])), cluster)
    units <- rowSums(sums)^2 / pmax(rowSums(sums^2), 1e-300)
    few$alone <- rowSums(sums > 0) == 1
    few$freedom$cells <- pmax(units - 1, 1)
    few$inflation <- sqrt(pmax((1 - share) / (1 - 1 / pmax(units, 1.5)), 1))
  }
  few
}
