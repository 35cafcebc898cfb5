#' Misspecification: some contacts are hidden
#'
#' Surveys miss contacts, and people name contacts who took no part. Here everyone may have
#' up to `unrecorded` contacts who were never recorded. Those whom they named, but who have
#' no row or no recorded treatment, count as well, so `unrecorded = 0` already allows for them.
#'
#' It uses the core model of [misspec_threshold()]: effects are estimated from participants
#' whose exposure is the same whatever the hidden contacts had. It goes with any discrete,
#' unweighted exposure of one step.
#'
#' With [exposure_any()] nobody is surely unexposed, since one hidden contact could be treated.
#' Then say how likely that is, with `chance`. Where no count of known neighbours is sure,
#' the bounds keep the least share of people who are classified correctly, and take the best
#' and worst such share. That assumes that hidden contacts are treated independently of each
#' other, and for reasons unrelated to the participant's outcome.
#'
#' @param unrecorded One or more numbers of contacts, each from 0 to 100.
#' @param chance The least and greatest chance that a hidden contact is treated. In a trial
#'   that randomised everyone with chance one half, `c(0.5, 0.5)`; if those outside it could not
#'   be treated, `c(0, 0.5)`.
#' @inherit misspec_threshold return
#' @family misspecifications
#' @examples
#' misspec_contacts(0:2)
#' misspec_contacts(1, chance = c(0, 0.3))
#' @export
misspec_contacts <- function(unrecorded, chance = c(0, 1)) {
  chance <- check_numbers(chance, "chance", min = 0, max = 1)
  if (length(chance) > 2 || is.unsorted(chance)) {
    abort_argument("chance", "the least and the greatest chance, such as `c(0, 0.5)`", chance)
  }
  new_misspec(
    "misspec_contacts", check_numbers(unrecorded, "unrecorded", 0, 100, whole = TRUE), "unrecorded",
    none = 0, model = "core", chance = rep_len(chance, 2)
  )
}

#' @export
settle_misspec.misspec_contacts <- function(misspec, study, design, settings) {
  require_one_step(design$exposure, "misspec_contacts()")
  if (is.null(study$unknown)) {
    abort_refit("did not count each participant's contacts of unknown treatment")
  }
  # With contacts of unknown treatment, even a strength of 0 doubts the mapping.
  misspec$none <- if (any(study$unknown[design$rows] > 0)) -1 else 0
  misspec
}

#' @export
core_membership.misspec_contacts <- function(misspec, mechanism, setting) {
  design <- mechanism$design
  unknown <- mechanism$study$unknown[design$rows]
  grid <- count_grid(design$size, design$treated, unknown)
  level <- grid_levels(design, grid)
  correct <- as.double(level > 0)
  sure <- level > 0
  for (extra in 0:setting) {
    hidden <- unknown[grid$node] + extra
    room <- level_room(design, grid$k, grid$n + hidden, level, hidden, misspec$chance)
    sure <- sure & room$sure
    correct <- pmin(correct, room$chance)
  }
  core <- rule_membership(mechanism, level * sure, grid)
  if (any(misspec$chance != 0:1)) {
    both <- expected_values(mechanism, outer(level, seq_along(design$z), "==") * correct, grid)
    core$agreement <- pmin(both / pmax(level_probability(mechanism), 1e-300), 1)
  }
  list(core)
}

# With `hidden` more contacts, `size` in all: is a node with `k` known to be treated `sure` to
# keep its `level`, and what is the least `chance` that it does? The chance is that of staying
# in one run of counts, the run that a typical number of treated contacts would lead to.
level_room <- function(design, k, size, level, hidden, chance) {
  grid <- count_grid(size)
  true <- grid_levels(design, grid)
  starts <- grid$k == 0L | true != c(0L, true[-length(true)])
  run <- cumsum(starts)
  first <- grid$k[starts]
  last <- grid$k[c(which(starts)[-1] - 1L, length(true))]
  fewest <- hidden * (chance[[1]] == 1)
  most <- hidden * (chance[[2]] > 0)
  staying <- function(treated) {
    place <- grid$at + k + treated
    from <- first[run[place]] - k
    to <- last[run[place]] - k
    leaves <- stats::pbinom(from - 1, hidden, chance[[1]]) +
      stats::pbinom(to, hidden, chance[[2]], lower.tail = FALSE)
    same <- true[place] == level
    list(sure = same & from <= fewest & to >= most, chance = same * pmax(1 - leaves, 0))
  }
  tried <- lapply(list(fewest, round(hidden * mean(chance)), most), staying)
  list(sure = tried[[1]]$sure, chance = do.call(pmax, lapply(tried, `[[`, "chance")))
}

#' @export
strength_ladder.misspec_contacts <- function(misspec, study, design, threads) {
  rungs <- traits_of(misspec)$rungs(design)
  rung_starts(rungs[rungs <= rung_above(max(20, misspec$strength), rungs)], misspec$none, 1)
}

#' @export
traits_of.misspec_contacts <- function(misspec) {
  new_traits(
    method = "core bounds for hidden contacts",
    assumes = paste0(
      "the mapping is right once each participant's hidden contacts are counted, and nobody has ",
      "more unrecorded ones than stated",
      if (any(misspec$chance != 0:1)) {
        sprintf(
          ", and hidden contacts are treated independently, with a chance from %s to %s",
          percent(misspec$chance[[1]]), percent(misspec$chance[[2]])
        )
      }
    ),
    axis = "Contacts who were never recorded (unrecorded)", hidden_ties = TRUE,
    rungs = \(design) count_rungs[count_rungs > misspec$none],
    spacing = "whole", allows = \(strength) ifelse(
      strength == 0, "named contacts whose treatment is unknown may be treated or not",
      sprintf("everyone has up to %s", n_of(strength, "unrecorded contact"))
    )
  )
}
