#' How wrong would the mapping have to be?
#'
#' For each effect, the smallest strength of the fit's own misspecification at which its bounds
#' include the `null`, and the smallest at which its confidence interval does. Under any weaker
#' one, the conclusion holds. From there on *these bounds* cannot tell, which does not show that
#' such an error would remove the effect. [tipping_points()] does this for every kind of error.
#'
#' No learner is refitted. A threshold's bounds move in steps, and the step is found
#' exactly; one that happens just past a share is reported as 1e-9 past it.
#' The rows of [misspec_all()] move in fixed steps, and its value is just past the last that the
#' effect survives. Other strengths are found to about five digits. The search covers every
#' admissible `eps`, `gamma` up to 1,000, powers of custom limits up to 10, and
#' up to four steps beyond the working radius, for as long as the neighbourhoods
#' grow and hold under 50 million entries in all.
#'
#' @param fit A fit from [spill_bounds()].
#' @param null The value that an effect is to be told from, as [tidy()][tidy.spillbounds] would
#'   show it with this `scale` and `per`. By default, no effect. For 30% effectiveness, use
#'   `null = 0.3, scale = "effectiveness"`.
#' @inheritParams tidy.spillbounds
#' @return A data frame that prints in words; `as.data.frame()` shows its numbers. It has a row
#'   for each effect: the columns that name it in [tidy()][tidy.spillbounds], its `estimate`, and
#'   * `strength`, `strength.ci`: the robustness values for the bounds and for
#'     the interval. `Inf` means never in the range searched.
#'   * `status`, `status.ci`: `"found"`; `"already"`, if the null is included
#'     even when the mapping is right; `"any"`, if the smallest error suffices;
#'     or `"never"`.
#'   * `searched`: the largest strength in the range.
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts, "vaccinated",
#'   misspec = misspec_all(cutoff = 0.1)
#' )
#' robustness_value(fit, null = 0.3, scale = "effectiveness")
#' @export
robustness_value <- function(fit, null = NULL, scale = c("difference", "ratio", "effectiveness"),
                             per = 1) {
  fit <- open_fit(fit)
  hypothesis <- read_hypothesis(fit, null, scale, per)
  search <- search_robustness(fit, hypothesis, exact = TRUE)
  with_words(search$values, "spillbounds_robustness", robustness_words(fit, search, hypothesis))
}

# The search of the fit's own doubt, with the `verdicts` that it starts from and its `values`.
search_robustness <- function(fit, hypothesis = new_hypothesis(), exact = searches_exactly(fit)) {
  estimands <- effects_among(exposure_estimands(fit))
  path <- misspec_path(fit, fit$misspec)
  search <- search_path(fit, estimands, path, hypothesis, exact)
  verdicts <- judge(fit, estimands, hypothesis)
  stated <- stated_errors(fit$misspec)
  idle <- (is_joint(fit$misspec) || length(stated) > 0) && all(vapply(stated, is_inert, NA, fit))
  search <- overrule(
    search, idle & search$interval$verdict %in% c("holds", "untried"), "independent"
  )
  c(overrule(search, verdicts$rows$void, "void"), list(
    verdicts = verdicts, rough = !exact && !path$stepwise,
    values = cbind(estimands[effect_columns], search_columns(search), estimands["among"])
  ))
}

# Can this error change nobody's exposure?
is_inert <- function(name, fit) {
  error_of(name, fit)$inert(fit$study, fit$design, fit$settings$threads)
}

read_hypothesis <- function(fit, null, scale, per) {
  scale <- check_scale(scale, fit)
  null <- check_number(null %||% no_effect(scale), "null")
  if (scale == "ratio" && null <= 0) {
    abort(
      "argument", sprintf("`null` must be a ratio above 0, not %s.", short_number(null)),
      i = "No effect is a ratio of 1."
    )
  }
  if (scale == "effectiveness" && null >= 1) {
    abort(
      "argument", sprintf("`null` must be an effectiveness under 1, not %s.", short_number(null)),
      i = "Give a share, such as 0.3 for 30%."
    )
  }
  hypothesis <- new_hypothesis(scale, check_per(per), null)
  most <- hypothesis$per * diff(fit$settings$outcome$declared)
  if (scale == "difference" && abs(null) >= most) {
    abort(
      "argument",
      sprintf("`null` is %s, and no difference exceeds %s.", full_number(null), full_number(most)),
      i = "Give the `scale` or `per` that it is on."
    )
  }
  hypothesis
}
