#' Misspecification: spillover from beyond the neighbours, by strength
#'
#' Treatments that the mapping ignores may change the chance of each exposure
#' level by up to a factor `gamma`. It goes with any exposure. The bounds contain
#' the truth when the outcome's true distribution is a reweighting of the
#' observed one within the resulting limits, which is an assumption of its own.
#' [benchmark_mappings()] shows what `gamma` a named mapping amounts to.
#'
#' @param gamma One or more strengths, each at least 1.
#' @param form `"ratio"` limits the ratio of true to working probabilities.
#'   `"odds"` limits the ratio of their odds, as in the marginal sensitivity
#'   model, and needs a discrete exposure.
#' @inherit misspec_threshold return
#' @family misspecifications
#' @examples
#' misspec_higher_order(c(1, 1.5, 2))
#' @export
misspec_higher_order <- function(gamma, form = c("ratio", "odds")) {
  form <- check_choice(form, "form", c("ratio", "odds"))
  new_misspec(
    "misspec_higher_order", check_numbers(gamma, "gamma", min = 1), "gamma",
    none = 1, model = form, uses_law = form == "odds"
  )
}

#' @export
settle_misspec.misspec_higher_order <- function(misspec, study, design, settings) {
  if (misspec$model == "odds") {
    require_kind(design$exposure, "discrete", abort_pair(
      "`form = \"odds\"` needs a discrete exposure. Use `form = \"ratio\"`."
    ))
  }
  misspec
}

#' @export
ratio_limits.misspec_higher_order <- function(misspec, mechanism, setting) {
  probability <- if (misspec$model == "odds") {
    level_probability(mechanism)
  } else {
    # The ratio form is the odds form at a probability of zero.
    matrix(0, length(mechanism$design$rows))
  }
  .Call(C_ratio_odds, probability, setting)
}

#' @export
strength_ladder.misspec_higher_order <- function(misspec, study, design, threads) {
  1000^((1:2^18) / 2^18)
}

#' @export
traits_of.misspec_higher_order <- function(misspec) {
  word <- if (misspec$model == "odds") "odds" else "chances"
  new_traits(
    method = "bounds for spillover from further away", assumes = density_ratio_assumption,
    axis = sprintf("Factor by which the %s of an exposure may be off (gamma)", word),
    allows = \(gamma) sprintf("exposure %s are off by up to %s-fold", word, short_number(gamma))
  )
}
