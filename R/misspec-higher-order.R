#' @rdname misspec-models
#' @param gamma Factors of at least 1. [benchmark_mappings()] gives a yardstick.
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
  new_ladder(1000^((1:2^18) / 2^18))
}

#' @export
traits_of.misspec_higher_order <- function(misspec) {
  word <- if (misspec$model == "odds") "odds" else "chances"
  new_traits(
    method = "bounds for wrong chances of exposure", assumes = density_ratio_assumption,
    axis = sprintf("Factor by which the %s of an exposure may be off", word),
    allows = \(gamma) sprintf("exposure %s are off by up to %s-fold", word, short_number(gamma))
  )
}
