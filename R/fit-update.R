#' Try other errors
#'
#' No learner is refitted, so this is much faster than [spill_bounds()], and
#' gives what that would have given with the same seed. The one exception is a sweep
#' over radii for a share, which must refit the outcome model at each, and says so.
#'
#' @param object A fit from [spill_bounds()].
#' @param ... Must be empty. Any other change needs a new fit.
#' @param misspec,estimator,variance,hops,level,threads As in [spill_bounds()].
#'   By default each stays as it was.
#' @return A `spillbounds` fit.
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts, "vaccinated",
#'   misspec = misspec_all(cutoff = 0.1)
#' )
#' update(fit, misspec = misspec_all(contacts = 1, confounding = 1.2))
#' @export
update.spillbounds <- function(object, misspec = NULL, ..., estimator = NULL, variance = NULL,
                               hops = NULL, level = NULL, threads = NULL) {
  check_no_dots(..., hint = "That would refit the learners, so call `spill_bounds()` again.")
  fit <- open_fit(object, "object")
  old <- fit$settings
  inference <- read_inference(
    estimator %||% old$estimator, variance %||% old$variance, hops %||% old$hops,
    level %||% old$level, !is.null(fit$study$cluster)
  )
  fit$settings[names(inference)] <- inference
  fit$settings$hops_given <- old$hops_given || !is.null(hops)
  fit$settings$threads <- usable_threads(threads %||% old$threads)
  fit$call <- call_text(match.call(), environment(), names(fit$study$data), fit$call)
  fit$software <- software_versions(fit$call, earlier = fit$software)
  misspec <- settle_doubt(fit, misspec %||% fit$misspec)
  fit <- check_mapping(with_bounds(with_context(fit), misspec)) |>
    with_own_words(fit$study$labels, misspec)
  notes <- Filter(\(finding) finding$stage == "bounds", at_level_of(fit$findings, "note"))
  if (length(notes) > 0) {
    rlang::inform(finding_text(notes), class = "spillbounds_message", use_cli_format = TRUE)
  }
  close_fit(fit)
}

# The fit's misspecification at other strengths.
with_strength <- function(fit, strength) {
  misspec <- fit$misspec
  if (is.null(strength)) {
    return(misspec)
  }
  ladder <- strength_ladder(misspec, fit$study, fit$design, fit$settings$threads)
  strength <- check_numbers(
    strength, "strength",
    min = max(misspec$none, 0), whole = traits_of(misspec)$spacing == "whole",
    max = max(ladder$at, misspec$strength, if (traits_of(misspec)$spacing == "steps") 0.5)
  )
  misspec$strength <- sort(unique(strength))
  settle_doubt(fit, misspec)
}

one_strength <- function(fit, strength) {
  max(with_strength(fit, if (!is.null(strength)) check_number(strength, "strength"))$strength)
}
