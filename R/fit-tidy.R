#' The table of effects and bounds
#'
#' @param x,object A fit from [spill_bounds()].
#' @param scale `"difference"`; `"ratio"`, for risk ratios, rate ratios or ratios of
#'   means; or `"effectiveness"`, which is one minus the ratio, as for a vaccine. The last
#'   two need an outcome that is never negative. Their standard errors are those of the log
#'   ratio, and their limits are Fieller's, so one is infinite when the denominator could be
#'   zero. APO rows have no ratio, and stay means.
#' @param per Multiplies differences and means, so that `per = 1000` gives cases per 1,000
#'   people, or per 1,000 units of person-time. Ratios and effectiveness stay as they are.
#' @param level,conf.level The confidence level. By default, the fit's.
#' @param nested A row of [misspec_all()] or a core model spans the working estimate and weaker
#'   errors too. `FALSE` gives each strength alone, which is narrower and as valid, but need not
#'   widen with the strength.
#' @param parm Estimands to keep, such as `"ADE"`, or row numbers.
#' @param row.names,optional,... Not used.
#' @return `tidy()` and `as.data.frame()` give a data frame with one row for each
#'   estimand, contrast and strength:
#'
#'   | Column | Meaning |
#'   |---|---|
#'   | `estimand` | `"APO"`, `"ADE"`, `"ASE"` or `"AOE"` |
#'   | `t`, `z`, `t_ref`, `z_ref` | treatment and exposure, and what they are compared with |
#'   | `strength` | the size of the error: for [misspec_all()], 0 is none and 1 is as stated |
#'   | `estimate`, `std.error` | the doubly robust estimate if the mapping is right |
#'   | `lower`, `upper`, `lower.se`, `upper.se` | the bounds |
#'   | `conf.low`, `conf.high` | the interval for the effect itself, over all errors up to this |
#'   | `n`, `ess` | participants analysed; effective size of the smaller group compared |
#'   | `term` | the estimand and contrast in words |
#'   | `among` | whom the row describes: `"all"`, `"eligible"` or `"ineligible"` |
#'
#'   An APO is the mean outcome if everyone had `t` and `z`. The ADE, or direct
#'   effect, compares treated with untreated at each `z`. The ASE, or spillover
#'   effect, compares each `z` with the reference at each `t`; epidemiologists also call
#'   it the indirect effect. The AOE, or total effect, compares treated at `z` with
#'   untreated at the reference. For a programme's overall effect, see [coverage_effects()].
#'
#'   Bounds and intervals never narrow as the strength grows: where sampling
#'   noise would make them, they are widened, and [diagnose()] counts it. Rows
#'   are `NA` if fewer than ten participants had a treatment and exposure that they need,
#'   or if the design rules that out, as a cluster trial does for all but the total effect.
#'   With `eligible` or `population = "each"`, rows that cannot exist are left out.
#'
#'   `confint()` gives the intervals as a matrix, `glance()` one row about the
#'   fit, and `nobs()` the number analysed. In `glance()`, `df.residual` is the fewest degrees of
#'   freedom behind any mean, which few clusters make small. See also [coef()][coef.spillbounds].
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts, "vaccinated",
#'   misspec = misspec_all(cutoff = 0.1)
#' )
#' tidy(fit, scale = "effectiveness")
#' confint(fit, "ASE")
#' glance(fit)
#' @method tidy spillbounds
#' @export
tidy.spillbounds <- function(x, scale = c("difference", "ratio", "effectiveness"),
                             conf.level = NULL, # nolint: object_name_linter. It is broom's name.
                             ..., per = 1, nested = TRUE) {
  fit <- open_fit(x, "x")
  # These two are how mice::pool() asks.
  pooling <- all(c("effects", "parametric") %in% dots_names(...))
  known <- c("conf.int", "stringsAsFactors", c("effects", "parametric", "exponentiate")[pooling])
  warn_ignored(
    setdiff(dots_names(...), known), "`tidy()` takes `scale`, `conf.level`, `per` and `nested`."
  )
  scale <- check_scale(scale, fit)
  level <- check_level(conf.level %||% fit$settings$level)
  nested <- check_flag(nested, "nested")
  table <- table_at(
    fit, fit$misspec$strength, scale, check_per(per), level = level, nested = nested
  )
  table <- with_terms(table, fit)
  if (pooling) pooled_rows(table) else table
}

with_terms <- function(table, fit) {
  others <- table[names(table) != "among"]
  new_frame(c(others, list(term = term_words(fit, table), among = table$among)), nrow(table))
}

dots_names <- function(...) {
  rlang::names2(rlang::enexprs(...))
}

# Other packages pass arguments of their own to these generics, so this cannot be an error.
warn_ignored <- function(names, hint) {
  if (length(names) > 0) {
    shown <- ifelse(nzchar(names), code(names), "an argument without a name")
    warn("argument", sprintf("Ignored: %s.", toString(shown)), i = hint)
  }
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
  hops <- most_of(fit, "hops")
  hops <- replace(hops, settings$variance != "network" && hops[["wanted"]] == 0, NA)
  data.frame(
    nobs = nobs(fit), n_excluded = sum(exclusions(fit)), n_ties = fit$study$flow$ties,
    min_ess = min(used_cells(fit)$ess),
    exposure = sub("^exposure_", "", class(fit$design$exposure)[[1]]),
    misspec = sub("^misspec_", "", class(fit$misspec)[[1]]), model = fit$misspec$model,
    exposure_law = settings$exposure_law, estimator = settings$estimator,
    variance = settings$variance,
    hops = hops[["wanted"]], settings[c("folds", "repeats", "level", "seed")],
    hops_used = hops[["used"]], seed_spread = most_of(fit, "seed_spread") %||% NA_real_,
    df.residual = residual_freedom(fit)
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
confint.spillbounds <- function(object, parm, level = NULL,
                                scale = c("difference", "ratio", "effectiveness"), ..., per = 1) {
  check_no_dots(...)
  table <- tidy(object, scale, level, per = per)
  tail <- (1 - (level %||% object$settings$level)) / 2
  names <- sprintf("%s, %s = %s", contrast_names(table), object$misspec$symbol, table$strength)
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
