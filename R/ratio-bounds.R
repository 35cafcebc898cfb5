#' Limits on the ratio of true to working exposure propensities
#'
#' The limits \eqn{b^-}{b-} and \eqn{b^+}{b+} for each kind of misspecification,
#' from the exact Poisson-binomial law of the number of treated neighbours. They
#' stay accurate when the probabilities themselves would underflow. A node that
#' cannot have the exposure `z` at all gets 0 and `Inf`.
#'
#' @param p One node's neighbour propensities, or a list of such vectors.
#' @param z The exposure level. Like `eps` and `gamma`, it is recycled against
#'   the nodes in `p`.
#' @param eps,gamma,scale,form As in [misspec-models]. With `p_far`, `form` is the `model` of
#'   [misspec_radius()].
#' @param cutoff The working cut-off.
#' @param bandwidth The `resolution` of [misspec_weights()].
#' @param kernel As in [exposure_mean()].
#' @param p_far In place of `gamma`: the propensities of those who are within the
#'   true radius but beyond the working one, in the same form as `p`.
#' @param exposure The working mapping, for the forms that depend on it.
#' @return A data frame with columns `b_lower` and `b_upper`.
#'   `ratio_bounds_threshold()` gives the ratio model's limits; trimming keeps
#'   `b_lower` and sets `b_upper` to `Inf`.
#' @concept building blocks
#' @examples
#' p <- c(0.2, 0.3, 0.4, 0.5, 0.5, 0.6, 0.7, 0.8)
#' ratio_bounds_threshold(p, z = 1, eps = c(0.05, 0.15))
#' ratio_bounds_weights(p, z = 0.5, eps = 0.2)
#' ratio_bounds_higher_order(p = p[1:4], p_far = p[5:8], z = 1, form = "trim")
#' @name ratio_bounds
NULL

#' @rdname ratio_bounds
#' @export
ratio_bounds_threshold <- function(p, z, eps, cutoff = 0.5) {
  exposure <- exposure_threshold(cutoff)
  eps <- check_numbers(eps, "eps", min = 0)
  check_eps(eps, exposure)
  z <- node_levels(z, exposure)
  by_setting(list(p = node_list(p, "p"), z = z, eps = eps), function(x, z, eps, threads) {
    counts <- node_counts(x$p, threads)
    .Call(C_ratio_threshold, counts, as.integer(z), exposure$cutoff, eps, 0L, threads)
  })
}

#' @rdname ratio_bounds
#' @export
ratio_bounds_weights <- function(p, z, eps, bandwidth = 0.1, kernel = "gaussian",
                                 scale = c("relative", "absolute"),
                                 form = c("kernel", "interval")) {
  misspec <- misspec_weights(0, scale, check_choice(form, "form", c("kernel", "interval")))
  kernel <- new_kernel(kernel, bandwidth)
  arguments <- list(
    p = node_list(p, "p"), z = check_numbers(z, "z", 0, 1), eps = check_numbers(eps, "eps", 0, 1)
  )
  by_setting(arguments, function(x, z, eps, threads) {
    laws <- node_counts(x$p, threads)
    delta <- weight_slack(eps, misspec$scale, lengths(x$p))
    .Call(C_ratio_weights, laws, z, delta, if (misspec$model == "kernel") kernel, threads)
  })
}

#' @rdname ratio_bounds
#' @export
ratio_bounds_higher_order <- function(gamma = NULL, form = c("ratio", "odds", "trim"), p = NULL,
                                      z = NULL, p_far = NULL, exposure = exposure_threshold(0.5)) {
  form <- check_choice(form, "form", c("ratio", "odds", "trim"))
  if (is.null(gamma) == is.null(p_far) || form == if (is.null(gamma)) "odds" else "trim") {
    abort("argument", paste(
      "Give either `gamma`, with the form \"ratio\" or \"odds\",",
      "or `p_far`, with the form \"ratio\" or \"trim\"."
    ))
  }
  require_kind(check_exposure(exposure), if (form == "ratio") "counted" else "count", abort(
    "pair", "`exposure` must be unweighted, and discrete unless the form is \"ratio\"."
  ))
  if (is.null(gamma)) {
    return(radius_ratio_bounds(p, p_far, node_levels(z, exposure), exposure, form))
  }
  gamma <- check_numbers(gamma, "gamma", min = 1)
  if (form == "ratio") {
    return(by_setting(list(z = 0, eps = gamma), function(x, z, gamma, threads) {
      .Call(C_ratio_odds, numeric(length(x$z)), gamma)
    }))
  }
  arguments <- list(p = node_list(p, "p"), z = node_levels(z, exposure), eps = gamma)
  by_setting(arguments, function(x, z, gamma, threads) {
    laws <- node_counts(x$p, threads)
    logs <- .Call(C_level_probabilities, laws, level_map(exposure, lengths(x$p), z), threads)
    .Call(C_ratio_odds, exp(logs), gamma)
  })
}

radius_ratio_bounds <- function(p, p_far, z, exposure, form) {
  arguments <- list(p = node_list(p, "p"), p_far = node_list(p_far, "p_far", 0), z = z, eps = 0)
  by_setting(arguments, function(x, z, eps, threads) {
    all <- as_ragged(Map(c, x$p, x$p_far))
    radius_limits(radius_logs(all, lengths(x$p), exposure, z, threads), form)
  })
}

node_levels <- function(z, exposure) {
  if (missing(z) || !is.atomic(z) || length(z) == 0) {
    abort_argument("z", "one or more exposure levels", z)
  }
  check_levels(unique(z), exposure, exposure_value(exposure, 0, 1))[match(z, unique(z))]
}

node_list <- function(p, name, fewest = 1) {
  is_vector <- function(x) is.numeric(x) && sum(dim(x) > 1) < 2
  nodes <- if (!missing(p) && is.list(p)) p else if (!missing(p)) list(p)
  if (length(nodes) == 0 || !all(vapply(nodes, is_vector, TRUE)) || any(lengths(nodes) < fewest)) {
    abort_argument(name, "one node's neighbour propensities, or a list of them", p)
  }
  check_limit(max(lengths(nodes)), "neighbours", "The largest number of neighbours", NULL)
  unname(as.list(nodes))
}

node_counts <- function(nodes, threads) {
  new_counts(.Call(C_laws, as_ragged(nodes), threads), threads)
}

as_ragged <- function(nodes) {
  list(start = offsets(lengths(nodes)), value = as.double(unlist(nodes, use.names = FALSE)))
}

# Recycles the arguments, and computes once for each distinct pair of `z` and `eps`.
by_setting <- function(arguments, compute) {
  x <- recycle(arguments)
  limits <- list(lower = numeric(length(x$z)), upper = numeric(length(x$z)))
  setting <- match(x$z, x$z) * (length(x$z) + 1) + match(x$eps, x$eps)
  for (rows in split(seq_along(setting), match(setting, setting))) {
    first <- rows[[1]]
    part <- compute(lapply(x, `[`, rows), x$z[[first]], x$eps[[first]], usable_threads())
    limits$lower[rows] <- part$lower
    limits$upper[rows] <- part$upper
  }
  data.frame(b_lower = limits$lower, b_upper = limits$upper)
}
