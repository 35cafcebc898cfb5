#' Misspecification: several errors at once, and unmeasured confounding
#'
#' A real mapping is wrong in several ways, and bounds for each alone do not add up to a bound
#' for all. This allows for every combination of the errors that you name. Effects are estimated
#' from the *core*: participants whose exposure is the same under all of them, weighted to stand
#' for everyone. Under confounding, the core may also be a biased sample of them, by up to the
#' factor that you state. If exposure is a share, outcomes are assumed only to rise with it, or only
#' to fall.
#'
#' Each size of error has its own core, so by chance a larger error could give a narrower result. To
#' prevent that, the bounds that are shown also take in the estimate with no error, the results at
#' fixed smaller `strength`s, and those of each error alone. `tidy(nested = FALSE)` gives each
#' strength on its own. Two separate calls are not ordered in this way, although both hold: to
#' compare sizes of error, give one call several values of `strength`.
#'
#' @param cutoff How far each participant's cut-off may be from that of [exposure_threshold()].
#' @param weights How far each neighbour's weight may be off: 0.2 is 20%. For a threshold or a
#'   share.
#' @param contacts How many of each participant's contacts may be missing from the network. Any
#'   number, even 0, also allows for recorded contacts whose treatment is unknown.
#' @param reach How many steps further spillover may reach. For [network_distance()], how far
#'   the reach may be from `within`, either way. For a discrete exposure.
#' @param confounding The factor by which something unmeasured may multiply or divide the odds
#'   of having a given treatment and exposure, as in the marginal sensitivity model (Tan, 2006).
#'   It is the only error for a weighted or observed exposure. [benchmark_confounding()] gives a
#'   yardstick.
#' @param ... Must be empty.
#' @inheritParams misspec-models
#' @param strength Multiples of all the errors: 0 is none, and 1 is as given. Contacts and steps
#'   are rounded down, and `confounding` is raised to this power.
#' @return A misspecification for [spill_bounds()].
#' @references The idea of the core is from Weinstein, B. and Nevo, D. (2026). Causal inference with
#'   misspecified network interference structure. \doi{10.1093/biomtc/ujag023}
#' @examples
#' misspec_all(cutoff = 0.1, contacts = 1, confounding = 1.2)
#' misspec_all(confounding = 2, strength = c(0.5, 1))
#' @export
misspec_all <- function(cutoff = 0, weights = 0, contacts = NULL, reach = 0, confounding = 1, ...,
                        chance = c(0, 1), strength = c(0, 1)) {
  check_no_dots(..., hint = sprintf("The errors are %s.", and_list(code(error_names))))
  chance <- check_chance(chance)
  if (is.null(contacts) && any(chance != 0:1)) {
    abort(
      "argument", "`chance` describes hidden contacts, so it needs `contacts`.",
      i = "`contacts = 0` allows only for named contacts whose treatment is unknown."
    )
  }
  with_joint_model(new_misspec(
    "misspec_all", check_numbers(strength, "strength", 0, 100), "strength",
    none = 0, model = "core", cutoff = check_number(cutoff, "cutoff", 0, 0.5),
    weights = check_number(weights, "weights", 0, 1),
    contacts = if (!is.null(contacts)) check_number(contacts, "contacts", 0, 100, whole = TRUE),
    reach = check_number(reach, "reach", min = 0, unit = unit_of(reach)),
    confounding = check_number(confounding, "confounding", 1, 1e6), chance = chance,
    quantity = if (nzchar(unit_of(reach))) reach, named = TRUE
  ))
}

is_joint <- function(misspec) {
  inherits(misspec, "misspec_all")
}

# The errors that a doubt states, or that errors_at() gave. An error of no contacts still allows
# for the named ones.
stated_errors <- function(errors) {
  if (inherits(errors, "spillbounds_misspec") && !is_joint(errors)) {
    return(setdiff(sole_error(errors), NA))
  }
  none <- new_errors()
  Filter(\(name) !identical(errors[[name]] %||% none[[name]], none[[name]]), error_names)
}

# Those that change something. `contacts = 0` does only if someone of unknown treatment may be
# within reach, which `named` says.
active_errors <- function(misspec) {
  setdiff(stated_errors(misspec), if (identical(misspec$contacts, 0) && !misspec$named) "contacts")
}

# misspec_all() with no argument has a strength, and nothing for it to multiply.
states_error <- function(misspec) {
  length(doubted_strengths(misspec)) > 0 &&
    (!is_joint(misspec) || length(stated_errors(misspec)) > 0)
}

# Confounding alone keeps everyone, so its bounds are nested and need no ladder.
with_joint_model <- function(misspec) {
  misspec$model <- if (all(active_errors(misspec) == "confounding")) "confounding" else "core"
  misspec
}

check_errors_suit <- function(stated, study, design) {
  why <- unsuited_errors(study, design)
  refused <- intersect(stated, error_names[!is.na(why)])
  if (length(refused) > 0) {
    swept <- "reach" %in% refused && is_kind(design$exposure, "share") && can_reach_further(study)
    abort(
      "pair",
      paste(sprintf("`%s` does not apply here, since %s.", refused, why[refused]), collapse = " "),
      i = sprintf("Here `misspec_all()` takes %s.", and_list(code(error_names[is.na(why)]))),
      i = if (swept) "For a share's reach, use `misspec_radius(2, model = \"sweep\")`."
    )
  }
}

#' @export
settle_misspec.misspec_all <- function(misspec, study, design, settings) {
  check_errors_suit(stated_errors(misspec), study, design)
  space <- study[["space"]]
  misspec$reach <- check_number(
    misspec$quantity %||% misspec$reach, "reach",
    min = 0, whole = is.null(space), unit = space$unit %||% ""
  )
  misspec$named <- !is.null(misspec$contacts) && (names_unknown(study, design) || misspec$reach > 0)
  misspec$working <- working_mapping(study, design)
  misspec$beyond_count <- misspec$reach > 0
  misspec <- with_joint_model(misspec)
  check_error_sizes(misspec)
  if (misspec$reach > 0) {
    check_joint_reach(widest_errors(misspec), study, design, settings)
  }
  if (misspec$confounding > 1 && exposure_is_randomised(study, design)) {
    note(
      "Treatment was randomised, so %s`confounding` stands for a failure of the randomisation.",
      if (is.null(study[["received"]])) "" else "for the effects of the offer "
    )
  }
  misspec
}

check_error_sizes <- function(misspec) {
  strength <- max(misspec$strength)
  sizes <- growing_errors(misspec)
  most <- of_errors(names(sizes), "most", misspec$working)
  for (name in names(sizes)[strength * sizes > most * (1 + 1e-12)]) {
    abort("strength", sprintf(
      "`%s`%s can be at most %s here, not %s.",
      name, if (strength == 1) "" else " times `strength`",
      short_number(most[[name]]), short_number(strength * sizes[[name]])
    ))
  }
}

check_joint_reach <- function(errors, study, design, settings) {
  if (isTRUE(settings$law_ignores_clusters)) {
    abort_refit("did not learn which neighbours are treated together")
  }
  check_reach_draws(study, settings)
  if (is.null(study[["space"]])) {
    check_radius(design$exposure$radius + errors$reach, study, design, settings$threads, "reach")
  } else {
    check_distance_error(errors$reach, "reach", study, design)
    if (!is.null(errors$contacts) && is.null(study$space$unknown) && any(study$unknown > 0)) {
      abort_refit("did not keep the places of people whose treatment is unknown")
    }
  }
}

#' @export
errors_at.misspec_all <- function(misspec, strength) {
  times <- function(error) signif(strength * error, 12)
  within <- if (misspec$reach > 0 && strength > 0) misspec$working$within
  contacts <- if (!is.null(misspec$contacts) && strength > 0) floor(times(misspec$contacts))
  hidden <- !is.null(contacts) && (contacts > 0 || misspec$named)
  new_errors(
    times(misspec$cutoff), times(misspec$weights), if (hidden) contacts,
    if (is.null(within)) floor(times(misspec$reach)) else min(times(misspec$reach), within),
    min(misspec$confounding^strength, 1e100), if (hidden) misspec$chance else c(0, 1),
    within = within
  )
}

#' @export
ratio_limits.misspec_all <- function(misspec, mechanism, setting) {
  .Call(C_ratio_odds, cell_chance(mechanism), errors_at(misspec, setting)$confounding)
}
