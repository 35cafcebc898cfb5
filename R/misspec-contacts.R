#' @rdname misspec-models
#' @param unrecorded Numbers of contacts, as for `contacts` in [misspec_all()].
#' @param chance The least and greatest chance that a hidden contact is treated: `c(0, 0)` if
#'   nobody outside a trial could be. Limits assume that hidden contacts are treated independently,
#'   for reasons unrelated to the participant's outcome.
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
traits_of.misspec_contacts <- function(misspec) {
  new_traits(
    method = "core bounds for hidden contacts",
    assumes = paste(collapse = ", and ", c(
      "the mapping is right once each participant's hidden contacts are counted",
      "nobody has more unrecorded ones than stated", chance_assumption(misspec$chance)
    )),
    axis = "Number of contacts who were never recorded", hidden_ties = TRUE,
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
