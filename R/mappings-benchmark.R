#' What a strength means in this study
#'
#' `reclassified()` counts the participants whose exposure would change if a
#' threshold's cut-off moved by `eps`. `benchmark_mappings()` gives the strengths
#' that named alternative mappings amount to. Neither refits a learner.
#'
#' A participant's `gamma` is the largest factor, over the exposure levels, by which
#' the chance of a level differs between the two mappings, with treatments taken as
#' independent. It is on the scale of `misspec_higher_order(form = "ratio")`, and can
#' be near 1 while many participants are reclassified. With tie weights it is found
#' for up to 2,000 participants with at most 2,000 neighbours each.
#'
#' @inheritParams compare_mappings
#' @param eps Distances from the working cut-off. By default, the fit's strengths.
#' @return `reclassified()` gives a row for each `eps`: how many go `up` to high exposure
#'   if the cut-off falls that far, how many go `down` if it rises, and their sum `n`
#'   and `share`.
#'
#'   `benchmark_mappings()` gives a row for each `mapping`: the share `reclassified`
#'   (`NA` for a continuous exposure); the median `gamma`, its 95th percentile
#'   `gamma.95` and its greatest value `gamma.max` (`NA` for an observed exposure); and,
#'   for tie weights, `eps`, the median of participants' largest relative departure
#'   from equal weights, on the scale of [misspec_weights()].
#' @concept benchmarks
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts, "vaccinated",
#'   misspec = misspec_all(cutoff = 0.1)
#' )
#' reclassified(fit, c(0.05, 0.1))
#' benchmark_mappings(
#'   fit,
#'   two_steps = exposure_threshold(0.5, radius = 2),
#'   by_hours = exposure_threshold(0.5, weights = "hours")
#' )
#' @export
benchmark_mappings <- function(fit, ...) {
  fit <- open_fit(fit)
  mappings <- read_mappings(fit, rlang::list2(...))
  rows <- Map(function(mapping, exposure) {
    data.frame(mapping, benchmark_design(mapping_design(exposure, fit), fit))
  }, names(mappings), mappings)
  do.call(rbind, unname(rows))
}

#' @rdname benchmark_mappings
#' @export
reclassified <- function(fit, eps = NULL) {
  fit <- open_fit(fit)
  design <- fit$design
  if (!is_plain_threshold(design$exposure)) {
    abort(
      "pair", "`reclassified()` needs a fit with an unweighted threshold exposure.",
      i = "`benchmark_mappings()` counts those whom any other mapping reclassifies."
    )
  }
  own <- if (inherits(fit$misspec, "misspec_threshold")) fit$misspec
  eps <- check_numbers(eps %||% (own %||% default_misspec(design$exposure))$strength, "eps", 0)
  check_eps(eps, design$exposure)
  high <- function(shift) {
    sum(design$treated >= count_needed(pmax(design$size, 1), design$exposure$cutoff + shift))
  }
  up <- vapply(-eps, high, 0) - high(0)
  down <- high(0) - vapply(eps, high, 0)
  data.frame(eps, up, down, n = up + down, share = (up + down) / length(design$rows))
}

benchmark_design <- function(other, fit) {
  working <- fit$design
  moved <- other$value != working$value[match(other$rows, working$rows)]
  designs <- list(working, other)
  rows <- other$rows
  if (!is.null(c(working$exposure$weights, other$exposure$weights))) {
    rows <- evenly_spaced(rows[row_sizes(fit$study$graph)[rows] %in% 1:2000], 2000)
  }
  gamma <- NA_real_
  if (!any(vapply(designs, \(design) inherits(design$exposure, "exposure_observed"), TRUE))) {
    groups <- split(rows, is_eligible(fit$study, rows))
    logs <- lapply(designs, function(design) {
      do.call(rbind, lapply(groups, \(rows) mapping_logs(design, fit, rows)))
    })
    gap <- abs(logs[[2]] - logs[[1]])
    gamma <- exp(apply(replace(gap, is.nan(gap), 0), 1, max))
  }
  gamma <- stats::quantile(gamma, c(0.5, 0.95, 1), na.rm = TRUE, names = FALSE, type = 1)
  departure <- function(w) max(abs(w / mean(w) - 1))
  list(
    reclassified = kind_of(working$exposure)$if_exact(mean(moved)),
    gamma = gamma[[1]], gamma.95 = gamma[[2]], gamma.max = gamma[[3]],
    eps = if (is.null(other$exposure$weights)) {
      NA_real_
    } else {
      stats::median(vapply(weights_by_node(other$exposure, fit$study, rows), departure, 0))
    }
  )
}

weights_by_node <- function(exposure, study, rows) {
  node <- rep(seq_along(rows), row_sizes(study$graph)[rows])
  split(neighbour_weights(exposure, study, rows), node)
}

# The log chance of each level for each of `rows`, if treatments are independent.
mapping_logs <- function(design, fit, rows) {
  exposure <- design$exposure
  threads <- fit$settings$threads
  near <- balls(fit$study$graph, rows, exposure$radius, threads)
  propensity <- fit$parts[[1]]$nuisances[[1]]$propensity
  if (is_kind(exposure, "counted")) {
    levels <- level_map(exposure, row_sizes(near), design$z)
    counts <- independent_counts(near, propensity, threads)
    logs <- .Call(C_level_probabilities, counts, levels, threads)
    return(logs - log(level_width(exposure)))
  }
  p <- split(gather(near, propensity)$value, rep(seq_along(rows), row_sizes(near)))
  chances <- Map(function(p, weights) {
    law <- weighted_law(p, weights)
    value <- exposure_value(exposure, which(law > 0) - 1, length(law) - 1)
    crossprod(law[law > 0], localise(exposure, value, design$z))
  }, p, weights_by_node(exposure, fit$study, rows))
  log(do.call(rbind, chances))
}

# The law of the treated weight, with the weights rounded to a fine grid. Every
# count up to 10 divides 5040, so simple shares stay exact.
weighted_law <- function(p, weights) {
  steps <- diff(c(0, round(cumsum(weights) / sum(weights) * max(5040, 10 * length(p)))))
  law <- 1
  for (j in seq_along(p)) {
    gap <- numeric(steps[[j]])
    law <- c(law * (1 - p[[j]]), gap) + c(gap, law * p[[j]])
  }
  law
}
