#' @rdname misspec-models
#' @param radius Radii, none less than the exposure's own. Each covers all radii up to it.
#' @export
misspec_radius <- function(radius, model = c("trim", "ratio", "sweep", "core")) {
  new_misspec(
    "misspec_radius", check_numbers(radius, "radius", min = 1, max = 100, whole = TRUE), "radius",
    none = 1, model_given = !missing(model), model = check_model(model)
  )
}

radius_models <- list(count = c("trim", "sweep", "ratio", "core"), share = c("sweep", "ratio"))

#' @export
settle_misspec.misspec_radius <- function(misspec, study, design, settings) {
  exposure <- design$exposure
  models <- radius_models[[kind_of(exposure)$name]] %||%
    abort_pair("`misspec_radius()` needs an unweighted count or share.")
  if (isTRUE(settings$law_ignores_clusters)) {
    abort_refit("did not learn which neighbours are treated together")
  }
  if (!misspec$model %in% models) {
    if (misspec$model_given) {
      abort_pair(sprintf(
        "`model = \"%s\"` needs a discrete exposure. Use \"sweep\".", misspec$model
      ))
    }
    misspec$model <- "ratio"
  }
  if (min(misspec$strength) < exposure$radius) {
    abort("strength", sprintf("`radius` must be at least the exposure's own, %d.", exposure$radius))
  }
  misspec$none <- exposure$radius
  misspec$beyond_count <- TRUE
  if (can_reach_further(study)) {
    check_reach_draws(study, settings)
  }
  check_radius(max(misspec$strength), study, design, settings$threads)
  misspec
}

check_radius <- function(radius, study, design, threads, name = "radius") {
  advice <- sprintf(
    "Use a smaller `%s`, analyse a `subset`, or use `misspec_higher_order()`.", name
  )
  check_limit(
    estimate_pairs(study$graph, design$rows, radius, threads), "visited_pairs",
    sprintf("The number of pairs within %d steps", radius), advice
  )
  hubs <- design$rows[utils::head(order(-design$size), 8)]
  check_limit(
    max(ball_sizes(study$graph, hubs, radius, threads)), "ball",
    sprintf("The largest number of participants within %d steps of one", radius), advice
  )
}

swept_radii <- function(misspec, design) {
  radius <- wider_radii(misspec, max(misspec$strength))
  covering <- findInterval(radius, misspec$strength, left.open = TRUE) + 1
  data.frame(strength = misspec$strength[covering], setting = radius)
}

wider_radii <- function(misspec, radius) {
  misspec$none + seq_len(radius - misspec$none)
}

radius_limits <- function(logs, model) {
  gap <- if (model == "trim") pmin(logs$both - logs$inner, 0) else -abs(logs$wide - logs$inner)
  # A gap this small is rounding, and a level that cannot occur has no ratio.
  gap[gap > -1e-13] <- 0
  lower <- replace(exp(gap), is.nan(gap), 0)
  list(lower = lower, upper = if (model == "trim") replace(lower, TRUE, Inf) else 1 / lower)
}

#' @export
ratio_limits.misspec_radius <- function(misspec, mechanism, setting) {
  each <- lapply(wider_radii(misspec, setting), function(radius) {
    radius_limits(radius_chances(mechanism, radius), misspec$model)
  })
  Reduce(function(a, b) list(lower = pmin(a$lower, b$lower), upper = pmax(a$upper, b$upper)), each)
}

#' @export
remap_exposure.misspec_radius <- function(misspec, mechanism, setting) {
  remap_radius(mechanism, setting)
}

remap_radius <- function(mechanism, radius) {
  UseMethod("remap_radius", kind_of(mechanism$design$exposure))
}

#' @export
remap_radius.kind_share <- function(mechanism, radius) {
  wider <- wider_mechanism(mechanism, radius)
  list(membership = working_membership(wider), design = wider$design)
}

#' @export
remap_radius.kind_count <- function(mechanism, radius) {
  design <- mechanism$design
  wide <- radius_chances(mechanism, radius)
  list(membership = new_membership(at_level(design$exposure, wide$value, design$z), exp(wide$wide)))
}

#' @export
strength_ladder.misspec_radius <- function(misspec, study, design, threads) {
  furthest <- max(furthest_radius(study, design, threads), misspec$strength)
  new_ladder(as.double(wider_radii(misspec, furthest)))
}

# Up to four more steps, for as long as the balls still grow and the work fits.
furthest_radius <- function(study, design, threads) {
  radius <- design$exposure$radius + 0:4
  pairs <- vapply(radius, function(r) estimate_pairs(study$graph, design$rows, r, threads), 0)
  grows <- diff(pairs) > 0
  # The pairs are counted for a few people, who may all lie in closed groups.
  grows[[1]] <- grows[[1]] || !neighbourhoods_are_closed(study, design, threads)
  max(radius[c(TRUE, grows & pairs[-1] <= limits$stored_pairs)])
}

#' @export
traits_of.misspec_radius <- function(misspec) {
  new_traits(
    method = switch(misspec$model,
      trim = "trimming bounds for a wider radius",
      sweep = "a sweep over radii",
      ratio = "ratio bounds for a wider radius",
      core = "core bounds for a wider radius"
    ),
    assumes = switch(misspec$model,
      ratio = density_ratio_assumption,
      core = "each participant's true radius, which may be their own, is at most the stated one",
      "the working mapping is exactly right at one of the radii up to the stated one"
    ),
    axis = "Steps that spillover may reach",
    spacing = "whole", hops = 2 * max(misspec$strength), sweep = swept_radii,
    allows = \(strength) sprintf("spillover reaches up to %s", n_of(strength, "step")),
    rivals = function(design) {
      models <- radius_models[[kind_of(design$exposure)$name]]
      # A share's sweep refits the outcome, so it is shown only if it was asked for.
      if ("core" %in% models || is_sweep(misspec)) models else character()
    }
  )
}
