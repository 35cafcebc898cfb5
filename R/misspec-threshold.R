#' One error at a time: the paper's settings and other models
#'
#' Most studies need only [misspec_all()]. These doubt one thing, over a grid of *strengths*, which
#' are sizes of the error. They include the three settings of Schröder et al. (2026).
#'
#' | Function | What may be wrong | Goes with |
#' |---|---|---|
#' | `misspec_threshold()` | the cut-off | a threshold |
#' | `misspec_weights()` | each neighbour's weight | a share; as `"core"`, a threshold too |
#' | `misspec_radius()` | how many steps spillover reaches | any unweighted count or share |
#' | `misspec_higher_order()` | each level's chance, by a factor | any exposure |
#' | `misspec_custom()` | the same, within your own limits | any exposure |
#' | `misspec_contacts()` | the list of contacts | a discrete, unweighted exposure of one step |
#' | `misspec_distance()` | the reach of [network_distance()] | the same |
#'
#' A threshold's bounds move in steps. They jump at once if some people sit exactly on the cut-off.
#'
#' @section The paper's three settings:
#' | Setting | With the paper's own limits | Those limits alone |
#' |---|---|---|
#' | 1. Weighted mean | `misspec_weights(eps, "absolute", "interval")` | [ratio_bounds_weights()] |
#' | 2. Threshold | `misspec_threshold(eps, "ratio")` | [ratio_bounds_threshold()] |
#' | 3. Higher-order spillover | `misspec_higher_order(gamma)` | [ratio_bounds_higher_order()] |
#'
#' The first goes with [exposure_mean()], and the second with [exposure_threshold()].
#' [simulate_spillover()] draws the paper's design for each. [sharp_bounds()] and [pseudo_outcome()]
#' turn limits into bounds and scores, for those who bring their own models. `vignette("method")`
#' says why the defaults depart from the paper.
#'
#' @section Models:
#' The first three contain the truth, apart from sampling error, if their assumption holds and the
#' chances of treatment and exposure are right. Wrong chances can make any of them too narrow.
#'
#' * `"core"` is the model of [misspec_all()], `misspec_contacts()` and `misspec_distance()`. Each
#'   person may have a true mapping of their own, within the stated error. For a share, outcomes
#'   must also move one way with it.
#' * `"trim"`, the default for a discrete exposure, allows the same errors. It works out the least
#'   share of each group who are classified correctly, and supposes that they had the group's
#'   highest outcomes, or its lowest. That is far wider.
#' * `"sweep"` assumes one true cut-off or radius for everyone, and spans the estimates and
#'   intervals under each. Use it for the reach of a share. With over 500 distinct cut-offs, it
#'   tries multiples of 0.005, and sets aside shares between two of them.
#'
#' The rest, with `misspec_higher_order()` and `misspec_custom()`, assume that the outcome's true
#' distribution is a limited reweighting of the observed one. **They can exclude the truth even
#' when the mapping is within the stated error**, above all with strong spillover and little noise.
#'
#' * `"ratio"` has the paper's limits, and is the default for the radius of a share. With few
#'   neighbours it shrinks to the biased estimate, and warns.
#' * `"kernel"`, the default for weights, compares true and working shares at a `resolution`.
#' * `"interval"` is the paper's formula for weights. It needs a known `outcome_range`.
#'
#' @param eps Distances from the working cut-off, or errors in the weights, from 0 to 1.
#' @param model,form See "Models". For `misspec_higher_order()`, `"ratio"` limits the ratio of true
#'   to working chances, and `"odds"`, for a discrete exposure, that of their odds.
#' @return A misspecification for [spill_bounds()].
#' @examples
#' misspec_threshold(c(0, 0.05, 0.1), "sweep")
#' misspec_higher_order(c(1, 1.5, 2))
#' misspec_custom(function(z, data) ifelse(data$age > 60, 0.5, 0.8), function(z, data) 2)
#' @name misspec-models
#' @order 1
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
  misspec$cutoff <- design$exposure$cutoff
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
  gap <- possible_shares(design) - design$exposure$cutoff
  past <- gap >= -share_tolerance
  ladder <- new_ladder(gap, ifelse(past, pmax(gap, 0), -gap), past)
  ladder$at <- step_starts(ladder)
  tried <- !duplicated(ladder$at) & ladder$at <= widest_eps(design$exposure) + share_tolerance
  take_rows(ladder, which(tried)[order(ladder$at[tried])])
}

#' @export
traits_of.misspec_threshold <- function(misspec) {
  widest <- cutoff_words(misspec, max(misspec$strength))
  new_traits(
    method = switch(misspec$model,
      trim = "trimming bounds",
      sweep = "a sweep over common cut-offs",
      ratio = "ratio bounds",
      core = "core bounds"
    ),
    assumes = switch(misspec$model,
      core = ,
      trim = paste("each participant's true cut-off, which may be their own, is", widest),
      sweep = paste("everyone has the same true cut-off, which is", widest),
      ratio = density_ratio_assumption
    ),
    axis = "Distance of the true cut-off from the working one",
    spacing = "steps", remark = step_remark, sweep = swept_cutoffs,
    rivals = \(design) c("trim", "sweep", "ratio", "core"),
    allows = \(strength) paste("the cut-off is", cutoff_words(misspec, strength))
  )
}

cutoff_words <- function(misspec, eps) {
  cutoff <- misspec[["cutoff"]]
  words <- if (is.null(cutoff)) {
    paste("off by up to", short_number(eps))
  } else {
    paste("anywhere from", span(cutoff - eps, cutoff + eps, \(x) percent_words(round(x, 10))))
  }
  ifelse(eps > 2 * just_past, words, ifelse(eps > 0, "off by any amount at all", "as stated"))
}

off_by <- function(subject, strength, amount) {
  sprintf("%s off by %s", subject, ifelse(strength > 2 * just_past, amount, "any amount at all"))
}

step_remark <- function(design) {
  cutoff <- design$exposure$cutoff
  on_edge <- abs(round(design$size * cutoff) / pmax(design$size, 1) - cutoff) <= share_tolerance
  paste0(
    "The bounds grow in steps, as the cut-off passes each share that someone can have.",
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
