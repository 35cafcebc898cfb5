#' Misspecification: the true cut-off is not quite the working one
#'
#' For [exposure_threshold()]: the true cut-off lies within `eps` of the working
#' one. The bounds are step functions of `eps`. They jump at once if some
#' participants can sit exactly on the cut-off, such as two treated of four at
#' 0.5, because the smallest `eps` already reclassifies them.
#'
#' @section Models:
#' * `"trim"` lets every participant have a cut-off of their own. A known least
#'   share of each cell is then classified correctly, and the bounds take the
#'   best and worst such share. They contain the truth whenever the true cut-offs
#'   are within `eps`.
#' * `"sweep"` assumes one common cut-off, and takes the least and greatest
#'   estimate over the window, with the union of their intervals. It assumes
#'   more and is far narrower. It contains the truth whenever that assumption
#'   holds. Every cut-off that classifies differently is tried. If the network
#'   has more than 500 such shares, the multiples of 0.005 and the window's ends
#'   are tried instead. A cell that is too thin at some cut-off may take any
#'   value in the outcome's range, and so may participants whose propensity there is
#'   under `clip`.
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
#' misspec_threshold(c(0, 0.05, 0.1))
#' misspec_threshold(0.1, model = "sweep")
#' @export
misspec_threshold <- function(eps, model = c("trim", "ratio", "sweep")) {
  new_misspec(
    "misspec_threshold", check_numbers(eps, "eps", min = 0, max = 0.5), "eps",
    none = 0, model = check_choice(model, "model", c("trim", "ratio", "sweep"))
  )
}

is_plain_threshold <- function(exposure) {
  inherits(exposure, "exposure_threshold") && exposure$counted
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
ratio_limits.misspec_threshold <- function(misspec, world, setting) {
  design <- world$design
  bind_limits(lapply(world_tails(world), function(tails) {
    .Call(
      C_ratio_threshold, tails, as.integer(design$z), design$exposure$cutoff, setting,
      as.integer(misspec$model == "trim"), world$threads
    )
  }))
}

# Every share k / n that an analysed node can have.
possible_shares <- function(design) {
  sizes <- unique(design$size)
  sort(unique(sequence(sizes + 1L, 0L) / rep(sizes, sizes + 1L)))
}

#' @export
scenarios.misspec_threshold <- function(misspec, design) {
  if (!is_sweep(misspec)) {
    return(NextMethod())
  }
  cutoff <- design$exposure$cutoff
  shares <- possible_shares(design)
  # A cut-off classifies exactly as the next possible share at or above it does.
  standard <- function(x) shares[findInterval(x - share_tolerance, shares, left.open = TRUE) + 1]
  grid <- if (length(shares) <= 500) shares else (0:200) / 200
  windows <- lapply(misspec$strength, function(eps) {
    tried <- c(cutoff - eps, grid[abs(grid - cutoff) <= eps], min(cutoff + eps, 1))
    data.frame(strength = eps, setting = standard(tried))
  })
  all <- do.call(rbind, windows)
  all[!duplicated(all$setting) & all$setting != standard(cutoff), ]
}

#' @export
remap_exposure.misspec_threshold <- function(misspec, world, setting) {
  design <- world$design
  needed <- count_needed(design$size, setting)
  probability <- lapply(world_tails(world), function(tails) {
    at <- tails$start[seq_along(needed)] + needed
    low <- ifelse(needed > 0, exp(tails$at_most[pmax(at, 1)]), 0)
    cbind(low, exp(tails$at_least[at + 1]))[, design$z + 1, drop = FALSE]
  })
  list(value = as.double(design$treated >= needed), probability = do.call(cbind, probability))
}

# A share is reclassified once the window reaches it from above, but only once
# the window has passed it from below.
just_past <- 1e-9

#' @export
strength_ladder.misspec_threshold <- function(misspec, study, design, threads) {
  gap <- possible_shares(design) - design$exposure$cutoff
  steps <- ifelse(gap < -share_tolerance, -gap, pmax(gap, 0) + just_past)
  steps <- sort(unique(steps))
  steps[steps <= widest_eps(design$exposure) + share_tolerance]
}

#' @export
misspec_words.misspec_threshold <- function(misspec) {
  list(
    method = switch(misspec$model,
      trim = "trimming bounds",
      sweep = "a sweep over common cut-offs",
      ratio = "ratio bounds"
    ),
    assumes = switch(misspec$model,
      trim = "each participant's true cut-off, which may be their own, lies within the window",
      sweep = "one cut-off within the window is exactly right for everyone",
      ratio = density_ratio_assumption
    ),
    axis = "Distance of the true cut-off from the working one (eps)"
  )
}

#' @export
strength_words.misspec_threshold <- function(misspec, strength) {
  ifelse(
    strength <= 2 * just_past, "the cut-off is off by any amount at all",
    sprintf("the cut-off is off by up to %s", short_number(strength))
  )
}

#' @export
strength_spacing.misspec_threshold <- function(misspec) {
  "steps"
}
