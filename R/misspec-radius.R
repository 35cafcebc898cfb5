#' Misspecification: spillover reaches further through the network
#'
#' The true mapping is the working one, applied to everyone within a larger
#' radius. A strength covers every radius up to it. It needs the exact exposure
#' law.
#'
#' @section Models:
#' * `"trim"`, the default for a discrete exposure, uses the chance that the wider
#'   mapping agrees with the working one. It contains the truth whenever one of
#'   the radii is right.
#' * `"sweep"` takes the least and greatest estimate over the radii, with the
#'   union of their intervals, and has the same guarantee for a discrete
#'   exposure. A cell that is too thin at some radius may take any value in the
#'   outcome's range. For a share, which gathers near its mean as the radius
#'   grows, each estimate is a kernel average and keeps its smoothing bias.
#'   Intervals keep the fit's `hops`, so consider raising that to twice the radius.
#' * `"ratio"`, the default for a share, limits the ratio of the probabilities
#'   under the two mappings. **That ratio can be 1 while much of a cell is
#'   misclassified**, so these bounds can exclude the truth.
#'
#' @param radius One or more radii, none less than the exposure's own.
#' @inheritParams misspec_threshold
#' @inherit misspec_threshold return
#' @family misspecifications
#' @examples
#' misspec_radius(1:2)
#' @export
misspec_radius <- function(radius, model = c("trim", "ratio", "sweep")) {
  new_misspec(
    "misspec_radius", check_numbers(radius, "radius", min = 1, max = 100, whole = TRUE), "radius",
    none = 1, model_given = !missing(model),
    model = check_choice(model, "model", c("trim", "ratio", "sweep"))
  )
}

#' @export
settle_misspec.misspec_radius <- function(misspec, study, design, settings) {
  exposure <- design$exposure
  if (settings$exposure_law != "exact") {
    abort_pair("`misspec_radius()` needs the exact exposure law.")
  }
  if (exposure$continuous && misspec$model == "trim") {
    if (misspec$model_given) {
      abort_pair("`model = \"trim\"` needs a discrete exposure. Use \"ratio\" or \"sweep\".")
    }
    misspec$model <- "ratio"
  }
  if (min(misspec$strength) < exposure$radius) {
    abort("strength", sprintf("`radius` must be at least the exposure's own, %d.", exposure$radius))
  }
  misspec$none <- exposure$radius
  check_radius(max(misspec$strength), study, design, settings$threads)
  misspec
}

check_radius <- function(radius, study, design, threads) {
  advice <- "Use a smaller `radius`, analyse a `subset`, or use `misspec_higher_order()`."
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

#' @export
scenarios.misspec_radius <- function(misspec, design) {
  if (!is_sweep(misspec)) {
    return(NextMethod())
  }
  radius <- wider_radii(misspec, max(misspec$strength))
  covering <- findInterval(radius, misspec$strength, left.open = TRUE) + 1
  data.frame(strength = misspec$strength[covering], setting = radius)
}

wider_radii <- function(misspec, radius) {
  misspec$none + seq_len(radius - misspec$none)
}

# Log probabilities under the working and a wider mapping, and the wider
# exposure itself. Balls are listed a few million entries at a time.
world_radius <- function(world, radius) {
  rlang::env_cache(world, paste("radius", radius), {
    design <- world$design
    graph <- world$study$graph
    size <- ball_sizes(graph, design$rows, radius, world$threads)
    parts <- lapply(split(seq_along(size), cumsum(as.double(size)) %/% 4e6), function(i) {
      wide <- balls(graph, design$rows[i], radius, world$threads)
      logs <- radius_logs(
        gather(wide, world$propensity), design$size[i], design$exposure, design$z, world$threads
      )
      c(logs, list(treated = neighbour_sums(wide, world$study$t)))
    })
    result <- do.call(Map, c(list(rbind), unname(parts)))
    c(result, list(value = exposure_value(design$exposure, result$treated[, 1], size)))
  })
}

radius_logs <- function(p, near_size, exposure, z, threads) {
  near <- level_map(exposure, near_size, z)
  .Call(C_radius, p, near_size, near, level_map(exposure, row_sizes(p), z), threads)
}

radius_limits <- function(logs, model) {
  gap <- if (model == "trim") pmin(logs$both - logs$near, 0) else -abs(logs$wide - logs$near)
  # A gap this small is rounding, and a level that cannot occur has no ratio.
  gap[gap > -1e-13] <- 0
  lower <- replace(exp(gap), is.nan(gap), 0)
  list(lower = lower, upper = if (model == "trim") replace(lower, TRUE, Inf) else 1 / lower)
}

#' @export
ratio_limits.misspec_radius <- function(misspec, world, setting) {
  each <- lapply(wider_radii(misspec, setting), function(radius) {
    radius_limits(world_radius(world, radius), misspec$model)
  })
  Reduce(function(a, b) list(lower = pmin(a$lower, b$lower), upper = pmax(a$upper, b$upper)), each)
}

#' @export
remap_exposure.misspec_radius <- function(misspec, world, setting) {
  wider <- world_radius(world, setting)
  list(value = wider$value, probability = as_probability(wider$wide, world$design$exposure))
}

# Up to four more steps, for as long as the balls still grow and the work fits.
#' @export
strength_ladder.misspec_radius <- function(misspec, study, design, threads) {
  radius <- misspec$none:max(misspec$none + 4, misspec$strength)
  pairs <- vapply(radius, estimate_pairs, 0, graph = study$graph, centres = design$rows, threads)
  useful <- c(FALSE, diff(pairs) > 0) & pairs <= limits$stored_pairs
  as.double(radius[-1][radius[-1] <= max(radius[useful], misspec$strength)])
}

#' @export
misspec_words.misspec_radius <- function(misspec) {
  list(
    method = switch(misspec$model,
      trim = "trimming bounds for a wider radius",
      sweep = "a sweep over radii",
      ratio = "ratio bounds for a wider radius"
    ),
    assumes = if (misspec$model == "ratio") {
      density_ratio_assumption
    } else {
      "the working mapping is exactly right at one of the radii up to the stated one"
    },
    axis = "Steps that spillover may reach (radius)"
  )
}

#' @export
strength_words.misspec_radius <- function(misspec, strength) {
  sprintf("spillover reaches up to %s", n_of(strength, "step"))
}

#' @export
strength_spacing.misspec_radius <- function(misspec) {
  "whole"
}
