# The law of the exposure given covariates. A fitted law holds `probability`, the
# exposure's part of the weights' denominator, with a column for each level, or
# for each cell if it depends on the node's own treatment.

fit_law <- function(study, design, features, fold, propensity, settings) {
  exposure <- design$exposure
  if (!exposure$counted) {
    learn <- if (exposure$continuous) fit_density else fit_classifier
    return(learn(design, law_features(study, design, features, propensity), fold, settings))
  }
  law <- exact_law()
  world <- new_world(study, design, law, propensity, settings$threads)
  if (settings$exposure_law == "learned") {
    law <- world$law <- fit_mixture(world, fold)
  }
  law$probability <- level_probability(world)
  law
}

exact_law <- function() {
  structure(list(), class = "law_exact")
}

resolve_exposure_law <- function(exposure_law, exposure) {
  if (is.null(exposure_law)) {
    return(if (exposure$counted) "exact" else "learned")
  }
  exposure_law <- check_choice(exposure_law, "exposure_law", c("exact", "learned"))
  if (exposure_law == "exact" && !exposure$counted) {
    abort(
      "pair", "A weighted or observed exposure has no exact law.",
      i = "Leave `exposure_law` out, and it will be learned."
    )
  }
  exposure_law
}

# The log law of the count for each analysed node: one set of rows, or one for
# each own treatment.
count_laws <- function(law, world) {
  UseMethod("count_laws")
}

#' @export
count_laws.law_exact <- function(law, world) {
  list(.Call(C_laws, gather(world_neighbours(world), world$propensity), world$threads))
}

level_probability <- function(world) {
  design <- world$design
  levels <- level_map(design$exposure, design$size, design$z)
  logs <- lapply(count_laws(world$law, world), function(laws) {
    .Call(C_level_probabilities, laws, levels, world$threads)
  })
  as_probability(do.call(cbind, logs), design$exposure)
}

as_probability <- function(log_probability, exposure) {
  exp(log_probability) / if (exposure$continuous) exposure$bandwidth else 1
}

# What the neighbours' propensities say about the exposure's mean and spread.
law_features <- function(study, design, features, propensity) {
  near <- balls(study$graph, design$rows, 1, 1L)
  weights <- neighbour_weights(design$exposure, study, design$rows) %||% rep(1, length(near$node))
  sums <- neighbour_sums(near, cbind(propensity, 1), weights)
  variance <- neighbour_sums(near, propensity * (1 - propensity), weights^2)[, 1]
  features$.expected <- round(sums[, 1] / sums[, 2], 10)
  features$.log_spread <- log(sqrt(variance) / sums[, 2] + 1e-3)
  features
}

each_arm <- list(list(.treatment = 0), list(.treatment = 1))

# A world is one set of propensities, with what follows from them computed when
# first needed and then remembered.
new_world <- function(study, design, law, propensity, threads) {
  list2env(
    list(study = study, design = design, law = law, propensity = propensity, threads = threads),
    parent = emptyenv()
  )
}

world_neighbours <- function(world) {
  design <- world$design
  balls(world$study$graph, design$rows, design$exposure$radius, world$threads)
}

world_laws <- function(world) {
  rlang::env_cache(world, "laws", count_laws(world$law, world))
}

world_tails <- function(world) {
  rlang::env_cache(world, "tails", lapply(count_laws(world$law, world), function(laws) {
    .Call(C_law_tails, laws, world$threads)
  }))
}
