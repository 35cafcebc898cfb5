# The units that were assigned: people, or clusters.
#   of        each member's unit, or 0 for one who is in none that could have gone either way
#   members   each unit's eligible members, in compressed rows
#   t, chance   each unit's treatment, and its chance of that given the other units' treatments
#   block     each member's cluster, if units in one were not assigned independently
assigned_units <- function(split) {
  remember(split, "assigned units", {
    study <- split$study
    eligible <- is_eligible(study)
    together <- assigned_together(study)
    unit <- together %||% seq_along(study$t)
    p <- split$mechanism$propensity
    p <- if (is.null(together)) chance_given_others(split) else eligible_means(p, unit, study)[unit]
    if (!treatment_is_randomised(study)) {
      p <- clamp(p, c(split$settings$clip, 1 - split$settings$clip))
    }
    nodes <- which(eligible & p > 0 & p < 1)
    first <- nodes[!duplicated(unit[nodes])]
    of <- match(unit, unit[first], 0L)
    tossed <- !is.null(study$propensity) && split$settings$exposure_law == "exact"
    list(
      of = of, members = unit_members(study, nodes, of[nodes]), t = study$t[first],
      chance = p[first], block = (if (!tossed) study$cluster) %||% unit
    )
  })
}

# Numbers those who were treated as one, or is NULL if people were treated singly.
assigned_together <- function(study) {
  draws <- study$assignment[["draws"]]
  if (!is.null(draws)) {
    alike <- number_columns(draws)
    free <- which(study$propensity > 0 & study$propensity < 1)
    clustered <- !is.null(study$cluster) &&
      identical(combination(study$cluster[free]), combination(alike[free]))
    return(if (clustered) study$cluster else if (anyDuplicated(alike[free])) alike)
  }
  if (treatment_is_randomised(study)) {
    return(if (assigns_whole_clusters(study)) study$cluster)
  }
  # One tie between unlike treatments shows that the graph's parts, slow to find, are no clusters.
  alike <- neighbour_sums(study$graph, study$t) == study$t * row_sizes(study$graph)
  blocks <- if (!is.null(study$cluster) || all(alike[is_eligible(study)])) treatment_blocks(study)
  if (assigns_whole(blocks)) blocks$block
}

# The treated tend to be among others who are, if a cluster drew its coverage or friends choose
# alike. Weights from each person's chance given the others keep their effects out of hers.
chance_given_others <- function(split) {
  study <- split$study
  p <- split$mechanism$propensity
  scheme <- study$assignment
  if (!is.null(scheme[["share"]])) {
    return(chance_in_arm(study, p))
  }
  if (split$settings$exposure_law == "exact") p else chance_among_alike(study, p)
}

chance_in_arm <- function(study, p) {
  scheme <- study$assignment
  cluster <- study$cluster
  if (!is.null(scheme$size)) {
    return(eligible_means(study$t + 0, cluster, study)[cluster])
  }
  share <- scheme$share[1, ]
  if (!is.null(scheme[["drawn"]])) {
    return(share[match(scheme$drawn, scheme$arm)][cluster])
  }
  others <- function(x) group_sums(x + 0, cluster)[1, cluster] - x
  treated <- others(study$t)
  size <- others(is_eligible(study))
  logs <- vapply(share, \(share) stats::dbinom(treated, size, share, log = TRUE), p)
  logs <- logs + rep(log(scheme$weight[1, ]), each = length(p))
  posterior <- exp(logs - logs[cbind(seq_along(p), max.col(logs, "first"))])
  chance <- drop(posterior %*% share) / rowSums(posterior)
  # The others can all but prove that a cluster's arm treats nobody, or everyone.
  sure <- chance < p / 50 | 1 - chance < (1 - p) / 50
  ifelse(sure, round(chance), chance)
}

# A logistic regression on how much more often than expected one's neighbours, their neighbours, and
# the rest of one's cluster were treated. Where numbers are fixed they would give one's own
# treatment away, so only what goes the same way is used.
chance_among_alike <- function(study, p) {
  free <- is_eligible(study) & p > 0 & p < 1
  surprise <- (study$t - p) * free
  ties <- both_ways(study)
  own <- cbind(surprise, free)
  near <- neighbour_sums(ties, own)
  # Each tie leads back to oneself.
  further <- neighbour_sums(ties, near) - row_sizes(ties) * own
  x <- cbind(near[, 1] / pmax(near[, 2], 1), further[, 1] / pmax(further[, 2], 1))
  if (!is.null(study$cluster)) {
    sums <- group_sums(t(own), study$cluster)[, study$cluster]
    x <- cbind(x, (sums[1, ] - surprise) / pmax(sums[2, ] - free, 1))
  }
  rows <- evenly_spaced(which(free), 50000)
  while (ncol(x) > 0) {
    slope <- suppressWarnings(stats::glm.fit(
      x[rows, , drop = FALSE], study$t[rows], offset = log_odds(p[rows]), family = stats::binomial()
    ))$coefficients
    alike <- (slope > 0) %in% TRUE
    if (all(alike)) {
      given <- stats::plogis(log_odds(p) + drop(x %*% slope))
      return(ifelse(free, clamp(given, list(p / 50, 1 - (1 - p) / 50)), p))
    }
    x <- x[, alike, drop = FALSE]
  }
  p
}

# May treating one unit have meant that another, nearby, was not treated?
may_swap <- function(study) {
  !is.null(study$assignment[["size"]] %||% study$assignment[["draws"]])
}
