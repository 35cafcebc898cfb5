#' The table of effects and bounds
#'
#' @param x,object A fit from [spill_bounds()].
#' @param scale `"difference"`, or `"ratio"` for risk or rate ratios, which needs
#'   an outcome that is never negative. Standard errors of a ratio are on the log
#'   scale, and its limits are Fieller's, so the upper one is infinite when the
#'   denominator could be zero. APO rows stay as they are.
#' @param level,conf.level The confidence level. By default, the fit's.
#' @param parm Estimands to keep, such as `"ADE"`, or row numbers.
#' @param row.names,optional,... Not used.
#' @return `tidy()` and `as.data.frame()` give a data frame with one row for each
#'   estimand, contrast and strength:
#'
#'   | Column | Meaning |
#'   |---|---|
#'   | `estimand` | `"APO"`, `"ADE"`, `"ASE"` or `"AOE"` |
#'   | `t`, `z`, `t_ref`, `z_ref` | treatment and exposure, and what they are compared with |
#'   | `strength` | the row's `eps`, `gamma` or `radius` |
#'   | `estimate`, `std.error` | the doubly robust estimate if the mapping is right |
#'   | `lower`, `upper`, `lower.se`, `upper.se` | the bounds |
#'   | `conf.low`, `conf.high` | the Imbens-Manski interval for the effect itself |
#'   | `n`, `ess` | participants analysed; effective size of the thinner cell |
#'
#'   An APO is the mean outcome if everyone had `t` and `z`. The ADE, or direct
#'   effect, compares treated with untreated at each `z`. The ASE, or spillover
#'   effect, compares each `z` with the reference at each `t`. The AOE, or overall
#'   effect, compares treated at `z` with untreated at the reference.
#'
#'   Bounds and intervals never narrow as the strength grows: where sampling
#'   noise would make them, they are widened, and [diagnose()] counts it. Rows
#'   that need a cell with fewer than ten participants are `NA`.
#'
#'   `confint()` gives the intervals as a matrix, `glance()` one row about the
#'   fit, and `nobs()` the number analysed.
#' @seealso [spill_bounds()]
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts,
#'   treatment = "vaccinated", id = "id", misspec = misspec_threshold(0.05), seed = 1
#' )
#' tidy(fit)
#' tidy(fit, scale = "ratio")
#' confint(fit, "ASE")
#' glance(fit)
#' @method tidy spillbounds
#' @export
tidy.spillbounds <- function(x, scale = c("difference", "ratio"), conf.level = NULL, ...) {
  fit <- open_fit(x, "x")
  # Table-making packages pass arguments of their own, so this cannot be an error.
  ignored <- setdiff(...names(), c("conf.int", "stringsAsFactors", "", NA))
  if (length(ignored) > 0) {
    warn(
      "argument", sprintf("Ignored: %s.", toString(code(ignored))),
      i = "`tidy()` takes `scale = \"ratio\"` and `conf.level`."
    )
  }
  bounds_table(
    fit$estimates, fit, fit$misspec, nobs(fit), fit$cells$ess, check_scale(scale, fit),
    check_level(conf.level %||% fit$settings$level)
  )
}

has_ratios <- function(fit) {
  min(fit$study$y[fit$design$rows]) >= 0
}

check_scale <- function(scale, fit) {
  scale <- check_choice(scale, "scale", c("difference", "ratio"))
  if (scale == "ratio" && !has_ratios(fit)) {
    abort("scale", sprintf(
      "Ratios need an outcome that is never negative, and `%s` sometimes is.",
      fit$study$names$outcome
    ))
  }
  scale
}

#' @rdname tidy.spillbounds
#' @export
as.data.frame.spillbounds <- function(x, row.names = NULL, optional = FALSE, ...) {
  tidy(x, ...)
}

#' @rdname tidy.spillbounds
#' @method glance spillbounds
#' @export
glance.spillbounds <- function(x, ...) {
  fit <- open_fit(x, "x")
  settings <- fit$settings
  data.frame(
    nobs = nobs(fit), n_excluded = sum(exclusions(fit)), n_ties = fit$study$flow$ties,
    min_ess = min(fit$cells$ess), exposure = sub("^exposure_", "", class(fit$design$exposure)[[1]]),
    misspec = sub("^misspec_", "", class(fit$misspec)[[1]]), model = fit$misspec$model,
    exposure_law = settings$exposure_law, estimator = settings$estimator,
    variance = settings$variance,
    hops = if (settings$variance == "network") settings$hops else NA_integer_,
    settings[c("folds", "repeats", "level", "seed")]
  )
}

#' @rdname tidy.spillbounds
#' @importFrom stats nobs
#' @export
nobs.spillbounds <- function(object, ...) {
  recorded_count(open_fit(object, "object"))
}

#' @rdname tidy.spillbounds
#' @export
confint.spillbounds <- function(object, parm, level = NULL, scale = c("difference", "ratio"), ...) {
  check_no_dots(...)
  table <- tidy(object, scale, level)
  tail <- (1 - (level %||% object$settings$level)) / 2
  against <- ifelse(is.na(table$t_ref), "", sprintf(" vs (%d, %s)", table$t_ref, table$z_ref))
  names <- sprintf(
    "%s (%d, %s)%s, %s = %s",
    table$estimand, table$t, table$z, against, object$misspec$symbol, table$strength
  )
  limits <- cbind(table$conf.low, table$conf.high)
  dimnames(limits) <- list(names, paste(short_number(100 * c(tail, 1 - tail)), "%"))
  if (missing(parm)) {
    return(limits)
  }
  if (!all(parm %in% if (is.numeric(parm)) seq_along(names) else c(names, table$estimand))) {
    abort_argument("parm", "estimands such as \"ADE\", or row numbers", parm)
  }
  limits[if (is.numeric(parm)) parm else names %in% parm | table$estimand %in% parm, , drop = FALSE]
}

# The table at any strengths. It is computed afresh only if the fit lacks one.
table_at <- function(fit, strength, scale = "difference") {
  misspec <- fit$misspec
  known <- all(strength %in% c(misspec$none, misspec$strength))
  misspec$strength <- strength
  estimates <- if (known) fit$estimates else estimate_scenarios(new_engine(fit), misspec)
  bounds_table(estimates, fit, misspec, nobs(fit), fit$cells$ess, scale)
}
