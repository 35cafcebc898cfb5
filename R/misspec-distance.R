#' Misspecification: spillover reaches another distance
#'
#' For [network_distance()]: what if the reach is not 500 metres? Each participant's true
#' reach, which may be their own, is within `error` of the network's `within`.
#'
#' It uses the core model of [misspec_threshold()]: effects are estimated from participants
#' whose exposure is the same at every reach in the window. Having nobody within a reach counts
#' as having nobody treated. It goes with any discrete, unweighted exposure of one step.
#'
#' @param error One or more distances, in the units of `within`, and no more than it.
#' @inherit misspec_threshold return
#' @family misspecifications
#' @examples
#' misspec_distance(c(0, 50, 100))
#' @export
misspec_distance <- function(error) {
  new_misspec(
    "misspec_distance", check_numbers(error, "error", min = 0), "error",
    none = 0, model = "core"
  )
}

#' @export
settle_misspec.misspec_distance <- function(misspec, study, design, settings) {
  if (is.null(study$space)) {
    abort_pair("`misspec_distance()` needs `network_distance()` as the network.")
  }
  require_one_step(design$exposure, "misspec_distance()")
  within <- study$space$within
  if (max(misspec$strength) > within) {
    abort("strength", sprintf(
      "`error` can be at most the network's `within`, %s, not %s.",
      short_number(within), short_number(max(misspec$strength))
    ))
  }
  check_limit(
    sum(design$size) * (1 + max(misspec$strength) / within)^2, "stored_pairs",
    "The number of pairs within the longest reach", "Use a smaller `error`."
  )
  check_reach_draws(study, settings)
  misspec[c("within", "unit")] <- list(within, study$space$unit)
  misspec
}

# The largest error, as its row rounds it.
widest_error <- function(misspec) {
  error <- max(misspec$strength)
  if (error == 0 || is.null(misspec$within)) error else rung_above(error, unit_rungs(misspec$within))
}

# One search serves every shorter reach.
distances_within <- function(mechanism, radius) {
  memo <- mechanism$memo
  if (radius > (memo$distances$radius %||% 0)) {
    memo$distances <- c(neighbours_within(mechanism$study$space$points, radius), radius = radius)
  }
  memo$distances
}

#' @export
core_membership.misspec_distance <- function(misspec, mechanism, setting) {
  window <- (misspec$within + c(-1, 1) * setting) * (1 + 1e-9)
  found <- distances_within(mechanism, misspec$within + max(setting, widest_error(misspec)))
  rows <- mechanism$design$rows
  list(reach_membership(mechanism, row_sizes(found)[rows], function(i) {
    entry <- row_entries(found, rows[i])
    node <- rep(seq_along(i), row_sizes(found)[rows[i]])
    inside <- found$distance[entry] <= window[[2]]
    entry <- entry[inside]
    node <- node[inside]
    distance <- found$distance[entry]
    size <- tabulate(node, length(i))
    rank <- sequence(size)
    # People at one distance enter together.
    last <- rank == size[node] | c(diff(distance), 1) > 1e-9 * misspec$within
    enters <- last & distance > window[[1]]
    list(
      near = list(start = offsets(size), node = found$node[entry]),
      node = c(seq_along(i), node[enters]),
      size = c(tabulate(node[distance <= window[[1]]], length(i)), rank[enters])
    )
  }))
}

#' @export
strength_ladder.misspec_distance <- function(misspec, study, design, threads) {
  reach <- sqrt(limits$stored_pairs / 2 / sum(design$size)) - 1
  rungs <- unit_rungs(misspec$within)
  rung_starts(rungs[rungs <= max(reach * misspec$within, rungs[[1]])])
}

#' @export
traits_of.misspec_distance <- function(misspec) {
  widest <- widest_error(misspec)
  new_traits(
    method = "core bounds for an uncertain reach",
    assumes = "each participant's true reach, which may be their own, lies within the window",
    axis = "Distance of the true reach from the working one (error)",
    hops = ceiling(2 * (1 + widest / misspec$within) - 1e-9), spacing = "steps",
    rungs = \(design) unit_rungs(misspec$within),
    allows = \(error) trimws(paste("the reach is off by up to", short_number(error), misspec$unit))
  )
}
