#' Misspecification: neighbours do not count equally
#'
#' For [exposure_mean()]: each neighbour's true weight differs from the working
#' one, so the true share lies within a factor \eqn{1 \pm \delta}{1 +/- delta} of
#' the working share. The bounds contain the truth when the outcome's true
#' distribution is a reweighting of the observed one within the resulting limits,
#' which is an assumption of its own.
#'
#' @param eps One or more strengths, from 0 to 1.
#' @param scale `"relative"`: `eps` is \eqn{\delta}{delta}, so 0.2 lets each
#'   weight be 20% off. `"absolute"`: each of \eqn{n} weights is within `eps` of
#'   \eqn{1/n}, so \eqn{\delta}{delta} is the lesser of \eqn{n} `eps` and 1.
#' @param form `"kernel"` compares the true and working exposures at the
#'   resolution of the exposure's kernel. `"interval"` is the formula of Schröder
#'   et al. (2026), which takes the worst of all windows. Its lower limit is zero
#'   for almost any `eps`, so its bounds are infinite unless the outcome has a
#'   known `outcome_range`.
#' @inherit misspec_threshold return
#' @family misspecifications
#' @examples
#' misspec_weights(c(0, 0.1, 0.2))
#' @export
misspec_weights <- function(eps, scale = c("relative", "absolute"),
                            form = c("kernel", "interval")) {
  form <- check_choice(form, "form", c("kernel", "interval"))
  new_misspec(
    "misspec_weights", check_numbers(eps, "eps", min = 0, max = 1), "eps",
    none = 0, model = form, scale = check_choice(scale, "scale", c("relative", "absolute")),
    needs_range = form == "interval"
  )
}

#' @export
settle_misspec.misspec_weights <- function(misspec, study, design, settings) {
  if (!inherits(design$exposure, "exposure_mean")) {
    abort_pair("`misspec_weights()` needs the share of treated neighbours as its exposure.")
  }
  if (!design$exposure$counted && misspec$model == "interval") {
    abort_pair("`form = \"interval\"` needs an unweighted share.")
  }
  misspec
}

weight_slack <- function(eps, scale, size) {
  if (scale == "relative") rep_len(eps, length(size)) else pmin(size * eps, 1)
}

#' @export
ratio_limits.misspec_weights <- function(misspec, world, setting) {
  design <- world$design
  delta <- weight_slack(setting, misspec$scale, design$size)
  kernel <- if (misspec$model == "kernel") kernel_of(design$exposure)
  bind_limits(lapply(world_laws(world), function(laws) {
    .Call(C_ratio_weights, laws, design$z, delta, kernel, world$threads)
  }))
}

#' @export
strength_ladder.misspec_weights <- function(misspec, study, design, threads) {
  (1:1e5) / 1e5 / if (misspec$scale == "relative") 1 else min(design$size)
}

#' @export
misspec_words.misspec_weights <- function(misspec) {
  list(
    method = "bounds for unequal tie weights", assumes = density_ratio_assumption,
    axis = sprintf("Largest %s error in a neighbour's weight (eps)", misspec$scale)
  )
}

#' @export
strength_words.misspec_weights <- function(misspec, strength) {
  amount <- if (misspec$scale == "relative") {
    paste0(short_number(100 * strength), "%")
  } else {
    short_number(strength)
  }
  paste("tie weights are off by up to", amount)
}
