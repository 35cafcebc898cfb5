# The part of the benchmark for effects by distance, each beside its own fit. run.R sources it.

time_rings <- function(measure, study, breaks) {
  fit <- fit_study(study, core())
  rings <- seconds(spillbounds::distance_effects(fit, breaks), 3)
  pair(measure, rings, seconds(fit_study(study, core()), 3))
}

rings <- function() {
  alone(function() {
    n <- 1e5
    study <- make_study(igraph::sample_k_regular(n, 10))
    steps <- time_rings("rings in steps", study, 1:2)
    study$data[c("east", "north")] <- list(1e5 * runif(n), 1e5 * runif(n))
    within <- 1e5 * sqrt(30 / (pi * n))
    study$network <- spillbounds::network_distance("east", "north", within)
    rbind(time_rings("rings on a map", study, within * 1:3), steps)
  })
}
