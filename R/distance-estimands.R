# The effects by distance as estimands: one for each ring, among the eligible and the ineligible.

distance_estimands <- function(fit, breaks) {
  targets <- new_target_set(
    "distance", ring_scorer, distance_setting,
    noun = "effects by distance", sound = "the assumptions hold", given = breaks,
    feels = felt_confounding, plan = \(x, design) new_scenarios(unique(c(x$none, x$strength))),
    ignores = c("rule", "ties", "reach"), caveats = distance_caveats
  )
  ring <- seq_along(breaks)
  from <- c(0, breaks)[ring]
  away <- ring_words(from, breaks, distance_unit(fit$study), duplicated(from))
  unit <- unit_word(fit)
  randomised <- treatment_is_randomised(fit$study)
  bind_frames(lapply(wholes_of(fit), function(part) {
    among <- rep(part$design$among %||% "all", length(ring))
    group <- \(arm) paste(
      arm_people(fit$design$exposure, NA * ring, among), "with", arm, unit, away
    )
    new_estimands(
      sprintf("%s/distance/%.15g/%.15g", among, c(-1, breaks)[ring], breaks), "spillover", targets,
      a = ring + length(ring), b = ring,
      paste0("One more ", unit, " treated ", away, among_words(list(among = among))),
      group("a treated"), group("an untreated"),
      randomised = randomised, part = part$number, arms = randomised, estimand = "distance",
      among = among
    )
  }))
}

# Each estimand's ring, or NA if it is of another kind.
ring_edges <- function(estimands) {
  edge <- function(outer) {
    unlist(Map(function(targets, ring) {
      if (targets$name == "distance") c(0, targets$given)[[ring + outer]] else NA_real_
    }, estimands$targets, estimands$b))
  }
  data.frame(from = edge(0), to = edge(1))
}

read_breaks <- function(breaks, fit) {
  study <- fit$study
  check_has_distances(fit)
  space <- study[["space"]]
  breaks <- check_numbers(
    breaks %||% default_breaks(fit), "breaks",
    min = is.null(space) + 0, max = if (is.null(space)) 1000 else Inf, whole = is.null(space),
    unit = space$unit %||% ""
  )
  if (is.unsorted(breaks, strictly = TRUE)) {
    abort_argument("breaks", "the rings' outer edges, in increasing order", breaks)
  }
  fewer <- "Use fewer `breaks`."
  check_limit(length(breaks), "levels", "The number of rings", fewer)
  check_limit(length(breaks) * length(study$t), "cells", "Participants times rings", fewer)
  members <- assigned_units(any_split(fit))$members
  if (length(members$node) == 0) {
    abort("distance", "The design left nobody a real chance of both treatments, given the others'.")
  }
  each <- people_within(study, members$node + 1L, max(breaks), fit$settings$threads)
  # A search along ties meets nobody twice, however many members it starts from.
  most <- if (is.null(space)) as.double(graph_nodes(members)) * length(study$t)
  check_limit(
    min(each * length(members$node), most), "visited_pairs",
    "The estimated number of pairs within the last of the `breaks`", "Use shorter `breaks`."
  )
  breaks
}

any_split <- function(fit) {
  splits_of(wholes_of(fit)[[1]]$context)[[1]]
}

check_has_distances <- function(fit) {
  study <- fit$study
  if (has_periods(fit)) {
    abort(
      "distance", "Effects by distance are for a study of one period.",
      i = "Fit one period's rows, or doubt the reach with `misspec_all()`."
    )
  }
  if (!is.null(study[["space"]])) {
    return(invisible())
  }
  one_step <- revise(fit$design, exposure = list(radius = 1))
  together <- if (can_reach_further(study)) assigned_together(study)
  why <- if (neighbourhoods_are_closed(study, one_step, fit$settings$threads)) {
    "Closed groups have no distance: everyone is a neighbour, or is out of reach."
  } else if (!is.null(together) && !ties_cross(all_ties(study$graph), together)) {
    "Whole clusters were treated and no tie joins two, so nobody is at any distance from another."
  }
  if (!is.null(why)) {
    abort(
      "distance", why, i = "For effects within the groups, use `coverage_effects()`.",
      i = "For effects between them, fit again with their places in `network_distance()`."
    )
  }
}

# They go past the reach that the fit allows for, and further if that takes in few enough people.
default_breaks <- function(fit) {
  study <- fit$study
  far <- allowed_reach(fit)
  within <- study[["space"]]$within
  breaks <- if (is.null(within)) seq_len(far + 2) else c(within / 2, within, far * c(1, 1.5, 2, 3))
  breaks <- unique(signif(breaks, 12))
  people <- people_within(study, fit$design$rows, max(breaks), fit$settings$threads)
  if (people <= min(500, length(study$t) / 5)) breaks else utils::head(breaks, -1)
}
