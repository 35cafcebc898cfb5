#' Misspecification: the true cut-off is not quite the working one
#'
#' For [exposure_threshold()]: the true cut-off lies within `eps` of the working
#' one. The bounds are step functions of `eps`. They jump at once if some
#' participants can sit exactly on the cut-off, such as two treated of four at
#' 0.5, because the smallest `eps` already reclassifies them.
#'
#' @section Models:
#' * `"core"` is the one to use. It lets every participant have a cut-off of their own, and
#'   estimates each effect from the *core*: those whose exposure is the same under every
#'   cut-off in the window. The others are set aside, and weights make the core stand for
#'   everyone. Where someone has almost no chance of being in a core, as hubs do, their outcome
#'   may be anywhere in its range. The bounds contain the truth whenever the true cut-offs are
#'   within `eps`. A row spans the working estimate and round strengths up to the first at or
#'   above its own: 0.01, 0.025, 0.05, 0.075, 0.1, and then steps of 0.05.
#' * `"trim"`, the default, has the same assumption and guarantee, but ignores who is
#'   classified correctly. It knows only their least share, and takes the best and worst
#'   such share, so it is far wider.
#' * `"sweep"` assumes one common cut-off, and takes the least and greatest
#'   estimate over the window, with the union of their intervals. It can miss
#'   the truth if people have cut-offs of their own. Every cut-off that classifies differently is
#'   tried. If the network has more than 500 such shares, the multiples of 0.005 and the window's
#'   ends are tried instead, with shares between two of them set aside. A cell that is too thin at
#'   some cut-off may take any value in the outcome's range, and so may participants whose
#'   propensity there is under `clip`.
#' * `"ratio"` uses the limits of Schröder et al. (2026). **It can exclude the
#'   truth even when the true cut-off is within `eps`**, and with few neighbours
#'   it shrinks to the biased point estimate, which draws a warning.
#'
#' @param eps One or more distances from the working cut-off. None may reach
#'   past 0 or 1.
#' @param model See "Models".
#' @return A misspecification for [spill_bounds()] or
#'   [update()][update.spillbounds].
#' @family misspecifications
#' @examples
#' misspec_threshold(c(0, 0.05, 0.1), model = "core")
#' @export
misspec_threshold <- function(eps, model = c("trim", "ratio", "sweep", "core")) {
  new_misspec(
    "misspec_threshold", check_numbers(eps, "eps", min = 0, max = 0.5), "eps",
    none = 0, model_given = !missing(model), model = check_model(model)
  )
}

is_plain_threshold <- function(exposure) {
  inherits(exposure, "exposure_threshold") && is_kind(exposure, "count")
}

widest_eps <- function(exposure) {
  min(exposure$cutoff, 1 - exposure$cutoff)
}

check_eps <- function(eps, exposure) {
  if (max(eps) > widest_eps(exposure) + share_tolerance) {
    abort("strength", sprintf(
      "`eps` can be at most %s with a cut-off of %s, not %s.",
      short_number(widest_eps(exposure)), short_number(exposure$cutoff), short_number(max(eps))
    ))
  }
}

#' @export
settle_misspec.misspec_threshold <- function(misspec, study, design, settings) {
  if (!is_plain_threshold(design$exposure)) {
    abort_pair("`misspec_threshold()` needs an unweighted threshold exposure.")
  }
  check_eps(misspec$strength, design$exposure)
  misspec
}

#' @export
ratio_limits.misspec_threshold <- function(misspec, mechanism, setting) {
  design <- mechanism$design
  parts <- lapply(counts_under(mechanism), function(counts) {
    .Call(
      C_ratio_threshold, counts, as.integer(design$z), design$exposure$cutoff, setting,
      as.integer(misspec$model == "trim"), mechanism$threads
    )
  })
  if (length(parts) == 1) parts[[1]] else Map(cbind, parts[[1]], parts[[2]])
}

# The membership of those who are surely `high` or surely `low`, at each place on the grid.
threshold_membership <- function(mechanism, low, high) {
  position <- match(0:1, mechanism$design$z, nomatch = 0L)
  rule_membership(mechanism, position[[1]] * low + position[[2]] * high)
}

#' @export
errors_at.misspec_threshold <- function(misspec, strength) {
  new_errors(cutoff = strength)
}

# Every share k / n that an analysed node can have.
possible_shares <- function(design) {
  sizes <- unique(pmax(design$size, 1L))
  sort(unique(sequence(sizes + 1L, 0L) / rep(sizes, sizes + 1L)))
}

swept_cutoffs <- function(misspec, design) {
  cutoff <- design$exposure$cutoff
  shares <- possible_shares(design)
  grid <- sweep_grid(shares, misspec)
  windows <- lapply(misspec$strength, function(eps) {
    tried <- c(cutoff - eps, grid[abs(grid - cutoff) <= eps], min(cutoff + eps, 1))
    data.frame(strength = eps, setting = next_share(tried, shares))
  })
  all <- do.call(rbind, windows[misspec$strength > 0])
  known <- if (length(grid) == length(shares)) next_share(cutoff, shares)
  all[!duplicated(all$setting) & !all$setting %in% known, ]
}

# Every share, unless there are many more than the `steps` that the sweep can afford.
sweep_grid <- function(shares, misspec) {
  steps <- misspec[["steps"]] %||% 200
  if (length(shares) <= 2.5 * steps) shares else (0:steps) / steps
}

# A cut-off classifies exactly as the next possible share at or above it does.
next_share <- function(cutoff, shares) {
  shares[findInterval(cutoff - share_tolerance, shares, left.open = TRUE) + 1]
}

# A scenario serves every cut-off above the grid's last one, so shares between the two, which
# only a coarse grid has, are set aside.
#' @export
remap_exposure.misspec_threshold <- function(misspec, mechanism, setting) {
  grid <- grid_of(mechanism)
  tried <- remember(mechanism, c("cut-offs", misspec[["steps"]]), {
    shares <- possible_shares(mechanism$design)
    next_share(sweep_grid(shares, misspec), shares)
  })
  last <- max(tried[tried < setting], -1)
  low <- grid$k <= grid$n * (last + share_tolerance)
  list(membership = threshold_membership(mechanism, low, grid$k >= count_needed(grid$n, setting)))
}

# A share is reclassified once the window reaches it from above, but only once
# the window has passed it from below.
#' @export
strength_ladder.misspec_threshold <- function(misspec, study, design, threads) {
  if (misspec$model == "core") {
    return(rung_starts(traits_of(misspec)$rungs(design)))
  }
  gap <- possible_shares(design) - design$exposure$cutoff
  steps <- ifelse(gap < -share_tolerance, -gap, pmax(gap, 0) + just_past)
  steps <- sort(unique(steps))
  steps[steps <= widest_eps(design$exposure) + share_tolerance]
}

#' @export
traits_of.misspec_threshold <- function(misspec) {
  new_traits(
    method = switch(misspec$model,
      trim = "trimming bounds",
      sweep = "a sweep over common cut-offs",
      ratio = "ratio bounds",
      core = "core bounds"
    ),
    assumes = switch(misspec$model,
      core = ,
      trim = "each participant's true cut-off, which may be their own, lies within the window",
      sweep = "one cut-off within the window is exactly right for everyone",
      ratio = density_ratio_assumption
    ),
    axis = "Distance of the true cut-off from the working one (eps)",
    spacing = "steps", remark = step_remark, sweep = swept_cutoffs,
    rungs = if (misspec$model == "core") \(design) share_rungs(widest_eps(design$exposure)),
    rivals = \(design) c("trim", "sweep", "ratio", "core"),
    allows = \(strength) off_by("the cut-off is", strength, paste("up to", short_number(strength)))
  )
}

off_by <- function(subject, strength, amount) {
  sprintf("%s off by %s", subject, ifelse(strength > 2 * just_past, amount, "any amount at all"))
}

step_remark <- function(design) {
  cutoff <- design$exposure$cutoff
  on_edge <- abs(round(design$size * cutoff) / pmax(design$size, 1) - cutoff) <= share_tolerance
  paste0(
    "The bounds grow in steps, as the window passes each share that someone can have.",
    if (any(on_edge)) {
      sprintf(
        paste(
          " They can jump at the smallest error, because any rise in the cut-off would reclassify",
          "someone with exactly %s%% of neighbours treated."
        ),
        short_number(100 * cutoff)
      )
    }
  )
}
