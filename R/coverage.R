#' Direct, indirect, total and overall effects of coverage
#'
#' Compares policies that treat a given share, as Halloran and Struchiner (1995) and
#' Hudgens and Halloran (2008) define the effects. **It needs no exposure mapping**, and holds
#' however the neighbours' treatments add up, so it is the answer when you trust none.
#'
#' | Effect | Compares | With |
#' |---|---|---|
#' | direct | treated, at this coverage | untreated, at this coverage |
#' | indirect | untreated, at this coverage | untreated, at the reference |
#' | total | treated, at this coverage | untreated, at the reference |
#' | overall | everyone, at this coverage | everyone, at the reference |
#' | indirect_treated | treated, at this coverage | treated, at the reference |
#'
#' All but the overall effect are those of [tidy()][tidy.spillbounds], with the neighbours
#' following a policy where those fix their exposure level. Indirect effects print as spillover.
#'
#' **The policy reaches only one's neighbours.** In households or villages that is everyone who
#' matters. In a network or on a map, everyone else stays as in the study, so a programme that
#' changes everyone's coverage may have a far larger effect: an infection travels further than any
#' neighbourhood. If treating someone never raises another's risk, and the study's own coverage
#' lies between the two compared, the programme's indirect effect is at least the one given.
#'
#' A policy multiplies everyone's odds of treatment by one factor, chosen so that the mean chance
#' is the coverage, and treats people independently. In a trial with equal chances that is a
#' coin toss, and in a two-stage trial a coverage of the design's own means that arm's rule. With
#' `arm` in [assign_two_stage()], it is estimated from that arm's clusters, which may be samples.
#' With no covariates, the effects are then contrasts of the arms' plain means.
#' Otherwise every neighbour needs a row, and participants are reweighted by how likely their number
#' of treated neighbours is under the policy. Where the study seldom produced such numbers, outcomes
#' may be anywhere in their range, so the interval widens. The estimate then describes the rest. If
#' that is under half, it is `NA`, and a rate has no upper limit.
#'
#' It assumes that only the fit's neighbours matter, and that the fit's chances of each number
#' treated are right. If neighbours lie in several assigned clusters, it also assumes that
#' only their number matters, and says so.
#'
#' The fit's doubt applies at its largest strength. Confounding gives bounds, and a doubt about
#' reach makes everyone within the widest reach a neighbour. Other doubts change nothing.
#'
#' @param fit A fit from [spill_bounds()], whose exposure is neither weighted nor observed.
#' @param coverage Shares from 0 to 1. The first is the reference.
#' @param ... Must be empty.
#' @param scale,per As in [tidy()][tidy.spillbounds].
#' @param level The confidence level. By default, the fit's.
#' @return A data frame with the `effect`, its `coverage` and `coverage_ref`, the `estimate`,
#'   `std.error`, `conf.low` and `conf.high`, the effective size `ess` of the thinner side,
#'   the share `unreached` of that side for which the outcome's range stood in, and the bounds
#'   `lower` and `upper`. The interval is for the effect under the doubt. It has a `plot()` method.
#'   If some are ineligible, coverage is of the eligible, and `among` says whom a row describes.
#' @references Halloran, M. E. and Struchiner, C. J. (1995). Causal inference in infectious
#'   diseases. *Epidemiology*, 6, 142-151.
#'
#'   Hudgens, M. G. and Halloran, M. E. (2008). Toward causal inference with interference.
#'   *Journal of the American Statistical Association*, 103, 832-842.
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts,
#'   treatment = "vaccinated", id = "id", misspec = misspec_all(), seed = 1
#' )
#' coverage_effects(fit, c(0.4, 0.6), scale = "effectiveness")
#' @export
coverage_effects <- function(fit, coverage, ..., scale = c("difference", "ratio", "effectiveness"),
                             per = 1, level = NULL) {
  check_no_dots(...)
  fit <- open_fit(fit)
  coverage <- check_coverage(coverage, fit)
  scale <- check_scale(scale, fit)
  level <- check_level(level %||% fit$settings$level)
  table <- coverage_table(fit, coverage, scale, check_per(per), level)
  for (text in attr(table, "notes")) {
    rlang::inform(text, class = "spillbounds_message", use_cli_format = TRUE)
  }
  table
}

# The effects under the fit's doubt, at its largest strength.
coverage_table <- function(fit, coverage, scale, per, level = fit$settings$level) {
  estimands <- effects_among(coverage_estimands(fit, coverage))
  if (nrow(estimands) == 0) {
    abort_argument("coverage", "two or more shares, since the ineligible have no direct effect")
  }
  strength <- max(fit$misspec$strength)
  rows <- bound_estimands(fit, estimands, strength, scale, per, level = level)
  failed <- voiding(findings_with(fit, estimands, rows), rows$id)
  columns <- setdiff(coverage_columns, c("effect", if (all(is_eligible(fit$study))) "among"))
  structure(
    new_frame(c(list(effect = rows$estimand), rows[columns]), nrow(rows)),
    class = c("spillbounds_coverage", "data.frame"), scale = scale, per = per, level = level,
    notes = c(
      sprintf("These effects get no verdict, because %s.", reason_words(failed)),
      with_labels(coverage_caveats(fit, estimands, rows, fit$misspec), fit$study$labels)
    ),
    bounded = strength > fit$misspec$none && !is.null(policy_errors(fit$misspec, strength)),
    held = any(estimands$held), arms = fit$study[["arms"]],
    caveat = if (scale == "difference") with_labels(outbreak_caveat(fit), fit$study$labels)
  )
}

check_coverage <- function(coverage, fit) {
  coverage <- check_numbers(coverage, "coverage", min = 0, max = 1)
  if (anyDuplicated(coverage)) {
    abort_argument("coverage", "distinct shares", coverage)
  }
  check_limit(length(coverage), "levels", "The number of coverages", "Use a coarser grid.")
  require_kind(fit$design$exposure, "counted", abort(
    "pair", "Effects of `coverage` need a fit whose exposure counts treated neighbours.",
    i = "Fit again with `exposure_threshold()`: the effects of coverage do not depend on it."
  ))
  coverage
}
