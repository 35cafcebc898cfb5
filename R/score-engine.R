# An engine turns a fit's nuisances into bounds, at any strength. It remembers what it has
# computed, so that a search, a plot and a report share their work.
new_engine <- function(fit) {
  engine <- new.env(parent = emptyenv())
  engine$fit <- fit
  engine$threads <- fit$settings$threads
  engine$splits <- lapply(fit$nuisances, new_split, fit)
  engine$populations <- new.env(parent = emptyenv())
  known <- Filter(function(estimate) !is.null(estimate$key), as.list(fit$estimates))
  names(known) <- vapply(known, `[[`, "", "key")
  engine$estimates <- list2env(known, parent = emptyenv())
  engine
}

# Everyone analysed, as the variance sees them under a misspecification.
engine_population <- function(engine, misspec = engine$fit$misspec) {
  fit <- engine$fit
  hops <- wanted_hops(fit$settings, dependence_hops(misspec))
  hops <- rlang::env_cache(
    engine$populations, paste("for", hops), usable_hops(fit$study, fit$settings, hops)
  )
  rlang::env_cache(engine$populations, paste("at", hops), {
    graph <- variance_graph(fit$study, replace(fit$settings, "hops", hops), engine$threads)
    new_population(graph, fit, seq_along(fit$design$rows))
  })
}

new_split <- function(nuisance, fit) {
  study <- fit$study
  design <- fit$design
  split <- new.env(parent = emptyenv())
  split$world <- new_world(study, design, nuisance$law, nuisance$propensity, fit$settings$threads)
  split$outcomes <- scored_outcomes(list(y = nuisance$outcome, time = nuisance$time), fit)
  split$event <- outcome_events(study$y[design$rows], fit$settings$measured$y)
  split$sample <- new_sample(nuisance, fit, split)
  split$refit <- function(design) {
    scored_outcomes(refit_outcomes(nuisance, study, design, fit$settings), fit)
  }
  lazily <- function(name, value) delayedAssign(name, value, assign.env = split)
  weigh <- function(bounded) {
    weigh_cells(working_cells(split$world), split$sample, clip_floors(split$sample), bounded)
  }
  lazily("working", weigh(bounded = FALSE))
  lazily("bounded", if (all(split$working$due == 1)) split$working else weigh(bounded = TRUE))
  moves <- is.null(study$propensity) && design$exposure$counted
  lazily("nudge", if (moves) nudge_world(split$world))
  split
}

# What is measured on each node: the outcome `y` and, for a rate, the `time`.
scored_outcomes <- function(outcomes, fit) {
  measured <- fit$settings$measured
  Map(function(name, described) {
    outcome <- complete_outcome(outcomes[[name]], described$ends)
    y <- fit$study[[name]][fit$design$rows]
    # A missing outcome has no weight, so any value will do.
    outcome$y <- if (anyNA(y)) replace(y, is.na(y), described$ends[[1]]) else y
    outcome
  }, names(measured), measured)
}

new_sample <- function(nuisance, fit, split) {
  study <- fit$study
  rows <- fit$design$rows
  boost <- if (!is.null(nuisance$recorded)) (!is.na(study$y[rows])) / nuisance$recorded
  arms <- cell_table(fit$design$z)$t
  list(
    t = as.integer(study$t[rows]), p = nuisance$propensity[rows], boost = boost, arms = arms,
    clip = fit$settings$clip, threads = fit$settings$threads,
    range = diff(fit$settings$measured$y$ends),
    units = exposure_units(study, rows, fit$settings),
    noise = function() {
      rlang::env_cache(split, "noise", lapply(seq_along(arms), function(cell) {
        outcome_variance(split$outcomes$y, cell) * mean((boost %||% 1)^2)
      }))
    }
  )
}

# How many separate draws of the exposure the analysed nodes amount to. Clusters that are
# assigned together are one, and so are those who have all their neighbours in common.
exposure_units <- function(study, rows, settings) {
  if (settings$exposure_law != "exact" && !is.null(study$cluster)) {
    return(sum(tabulate(study$cluster[rows]) > 0))
  }
  token <- as.double(seq_along(study$t))^2 %% 2147483647
  length(unique(token[rows] + neighbour_sums(balls(study$graph, rows, 1, 1L), token)[, 1]))
}

# The limits depend on estimated propensities, and the scores are not orthogonal
# to that. Errors that vary with covariates average out over neighbours; what
# does not is the error in the overall level and in its trend with degree. So the
# propensities are nudged along that direction, by `size` standard errors,
# and the bound's response joins the variance through each node's `influence`.
nudge_world <- function(world) {
  study <- world$study
  p <- world$propensity
  tied <- tabulate(tied_members(study), length(p))
  information <- tied * p * (1 - p)
  named_by <- times_named(balls(study$graph, world$design$rows, 1, 1L), length(p))
  degree <- cbind(1, log1p(row_sizes(study$graph)))
  direction <- stats::lm.wfit(degree, named_by, information)$fitted.values
  direction <- direction / sqrt(sum(direction^2 * information))
  # A law over clusters pools close propensities, so would not feel a small nudge.
  size <- if (is.null(world$law$block)) 0.01 else 1
  # Only the mean response is needed, and a sample of the nodes gives it.
  nodes <- length(world$design$rows)
  index <- evenly_spaced(seq_len(nodes), 2000)
  nudged <- stats::plogis(stats::qlogis(p) + size * direction)
  list(
    world = other_world(world, take_nodes(world$design, index), propensity = nudged), index = index,
    influence = tied * direction * (study$t - p), size = size * length(index) / nodes
  )
}
