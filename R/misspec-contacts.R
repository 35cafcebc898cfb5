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
  new_misspec(
    "misspec_contacts", check_numbers(unrecorded, "unrecorded", 0, 100, whole = TRUE), "unrecorded",
    none = 0, model = "core", chance = check_chance(chance)
  )
}

check_chance <- function(chance) {
  chance <- check_numbers(chance, "chance", min = 0, max = 1)
  if (length(chance) > 2 || is.unsorted(chance)) {
    abort_argument("chance", "the least and the greatest chance, such as `c(0, 0.5)`", chance)
  }
  rep_len(chance, 2)
}

#' @export
settle_misspec.misspec_contacts <- function(misspec, study, design, settings) {
  require_one_step(design$exposure, "misspec_contacts()")
  # With contacts of unknown treatment, even a strength of 0 doubts the mapping.
  misspec$none <- if (names_unknown(study, design)) -1 else 0
  misspec
}

names_unknown <- function(study, design) {
  if (is.null(study$unknown)) {
    abort_refit("did not count each participant's contacts of unknown treatment")
  }
  any(study$unknown[design$rows] > 0)
}

#' @export
errors_at.misspec_contacts <- function(misspec, strength) {
  new_errors(contacts = strength, chance = misspec$chance)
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
    assumes = paste(collapse = ", and ", c(
      "the mapping is right once each participant's hidden contacts are counted",
      "nobody has more unrecorded ones than stated", chance_assumption(misspec$chance)
    )),
    axis = "Contacts who were never recorded (unrecorded)", hidden_ties = TRUE,
    rungs = \(design) count_rungs[count_rungs > misspec$none],
    spacing = "whole", allows = \(strength) ifelse(
      strength == 0, "named contacts whose treatment is unknown may be treated or not",
      sprintf("everyone has up to %s", n_of(strength, "unrecorded contact"))
    )
  )
}

chance_assumption <- function(chance) {
  if (any(chance != 0:1)) {
    sprintf(
      "hidden contacts are treated independently, with a chance from %s to %s",
      percent(chance[[1]]), percent(chance[[2]])
    )
  }
}
