#' Sharp bounds on a mean under bounded reweighting
#'
#' The least and greatest mean of `y` over all reweightings whose weights lie
#' between `1 / b_upper` and `1 / b_lower` and average to one. Discrete outcomes
#' and ties are handled exactly. If either limit is 1, only the weight 1 is
#' admissible, and both bounds and both cut-offs are the mean.
#'
#' @param y The outcomes.
#' @param b_lower,b_upper The limits: from 0 to 1, and from 1 to `Inf`. They are
#'   recycled against each other.
#' @param weights The outcomes' probabilities, up to a constant.
#' @return A data frame with a row for each pair of limits: the bounds `lower` and
#'   `upper`, and the quantiles `q_lower` and `q_upper` at which the extreme
#'   weights change.
#' @concept building blocks
#' @examples
#' sharp_bounds(1:10, b_lower = c(0.5, 0.25), b_upper = c(2, Inf))
#' sharp_bounds(0:1, 0.5, 2, weights = c(0.7, 0.3))
#' @export
sharp_bounds <- function(y, b_lower, b_upper, weights = NULL) {
  y <- check_outcomes(y)
  limits <- recycle(check_ratio_limits(b_lower, b_upper))
  weights <- check_numbers(weights %||% rep(1, length(y)), "weights", min = 0)
  if (length(weights) != length(y) || max(weights) == 0) {
    abort("argument", "`weights` must be as long as `y`, and not all zero.")
  }
  weights <- weights / max(weights)
  keep <- which(weights > 0)
  keep <- keep[order(y[keep])]
  bounds <- .Call(C_sharp_bounds, y[keep], weights[keep] / sum(weights), limits[[1]], limits[[2]])
  if (!all(is.finite(unlist(bounds)))) {
    abort("argument", "The bounds overflow. Rescale `y`.")
  }
  as.data.frame(bounds)
}

check_outcomes <- function(y) {
  check_numbers(if (!missing(y) && is.logical(y)) y + 0 else y, "y")
}

check_ratio_limits <- function(b_lower, b_upper, names = c("b_lower", "b_upper")) {
  rlang::set_names(list(
    check_numbers(b_lower, names[[1]], min = 0, max = 1),
    check_numbers(b_upper, names[[2]], min = 1, infinite = TRUE)
  ), names)
}

#' Orthogonal scores for a bound
#'
#' The score whose mean estimates an average bound, and whose regression on
#' covariates estimates a conditional one. With \eqn{u = 1/b^-}{u = 1/b-} and
#' \eqn{l = 1/b^+}{l = 1/b+}, the upper score is
#' \deqn{q + u \gamma_u - l \gamma_l + w \{u [(y - q)_+ - \gamma_u] -
#'   l [(q - y)_+ - \gamma_l]\},}{q + u gamma_u - l gamma_l +
#'   w (u ((y - q)+ - gamma_u) - l ((q - y)+ - gamma_l)),}
#' and the lower score swaps \eqn{u} and \eqn{l}. If either limit is 1, both
#' weights are 1, and it is the usual doubly robust score.
#'
#' @inheritParams sharp_bounds
#' @param weight The inverse-propensity weight \eqn{w}, zero outside the cell.
#' @param q The cut-off. Any gives a valid bound; the quantile from
#'   [sharp_bounds()] gives the sharp one.
#' @param gamma_u,gamma_l The expected excess of the outcome above `q`, and its
#'   expected shortfall below.
#' @param side Which bound.
#' @param ... Must be empty.
#' @param q_own,gamma_u_own,gamma_l_own,b_lower_own,b_upper_own For a continuous
#'   exposure, the same at each node's own exposure. They are used inside the
#'   braces.
#' @return A numeric vector. Arguments of length one are recycled.
#' @concept building blocks
#' @examples
#' y <- rnorm(1000)
#' scores <- pseudo_outcome(
#'   y,
#'   weight = 1, q = qnorm(2 / 3), gamma_u = 0.22, gamma_l = 0.65, b_lower = 0.5, b_upper = 2
#' )
#' mean(scores)
#' @export
pseudo_outcome <- function(y, weight, q, gamma_u, gamma_l, b_lower, b_upper,
                           side = c("upper", "lower"), ..., q_own = q, gamma_u_own = gamma_u,
                           gamma_l_own = gamma_l, b_lower_own = b_lower, b_upper_own = b_upper) {
  check_no_dots(...)
  side <- check_choice(side, "side", c("upper", "lower"))
  nuisances <- function(q, gamma_u, gamma_l, b_lower, b_upper, suffix) {
    names <- paste0(c("q", "gamma_u", "gamma_l", "b_lower", "b_upper"), suffix)
    moments <- list(
      check_numbers(q, names[[1]]), check_numbers(gamma_u, names[[2]]),
      check_numbers(gamma_l, names[[3]])
    )
    rlang::set_names(c(moments, check_ratio_limits(b_lower, b_upper, names[4:5])), names)
  }
  target <- nuisances(q, gamma_u, gamma_l, b_lower, b_upper, "")
  own <- nuisances(q_own, gamma_u_own, gamma_l_own, b_lower_own, b_upper_own, "_own")
  x <- recycle(
    c(list(y = check_outcomes(y), weight = check_numbers(weight, "weight", 0)), target, own)
  )
  score <- .Call(
    C_pseudo_outcome, x$y, x$weight, x[names(target)],
    rlang::set_names(x[names(own)], names(target)),
    as.integer(side == "upper")
  )
  if (!all(is.finite(score))) {
    abort(
      "argument", sprintf("The score is infinite for %s.", n_of(sum(!is.finite(score)), "row")),
      i = "Where `b_lower` is 0, `q` must be the end of the outcome's range."
    )
  }
  score
}
