#' Plot a fit
#'
#' Each plot is a ggplot, so it can be restyled with `+`. Bounds and intervals differ
#' in shade and line as well as colour, and so survive printing in grey. An arrow marks a
#' limit that is infinite, or too far away to draw.
#'
#' @param x,object A fit from [spill_bounds()].
#' @param type What to show:
#'   * `"curve"`: bounds against strength, up to the fit's largest, with the points at
#'     which the bounds and the interval first include no effect. Bars mark the table's own
#'     values. Between them, about a dozen more strengths are computed and joined;
#'   * `"forest"`: every effect at each strength;
#'   * `"exposure"`: mean outcomes and direct effects along the levels in `z`, so fit
#'     with many levels for a smooth curve;
#'   * `"conditional"`: conditional bounds along a `covariate`, with the others at
#'     their median or commonest value;
#'   * `"overlap"`: the chance of each treatment and exposure, for those who had them and
#'     for everyone else;
#'   * `"core"`: the outcome, adjusted for the covariates, against the share of treated
#'     neighbours. It marks the cut-off and the people whose exposure is in doubt, who are
#'     set aside. If a threshold is right, the other points are flat on each side of it,
#'     though flat points do not prove that it is. Bins of fewer than ten people are left out;
#'   * `"periods"`: for a fit with `period`, the coverage and the crude outcome in each period.
#' @param ... Must be empty.
#' @param estimand Which rows of [tidy()][tidy.spillbounds] to show. By default, the
#'   effects; along the exposure, `"APO"` and `"ADE"`.
#' @param strength The strengths to show, or for a curve the largest, where `"tipping"` goes on
#'   until the effects are lost. `"exposure"`, `"conditional"` and `"core"` take one, by default
#'   the fit's largest.
#' @param scale,per As in [tidy()][tidy.spillbounds]. Ratios are drawn on a log axis. Means
#'   have no ratio, so they cannot share a plot with ratios or effectiveness.
#' @param covariate The name of a column that the formula uses. By default, the first.
#' @return A ggplot.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts, "vaccinated",
#'   misspec = misspec_all(cutoff = 0.1)
#' )
#' plot(fit, "forest", scale = "ratio")
#' @export
plot.spillbounds <- function(x,
                             type = c(
                               "curve", "forest", "exposure", "conditional", "overlap", "core",
                               "periods"
                             ),
                             ..., estimand = NULL, strength = NULL,
                             scale = c("difference", "ratio", "effectiveness"), covariate = NULL,
                             per = 1) {
  check_no_dots(...)
  need_package("ggplot2", "Plotting")
  fit <- open_fit(x, "x")
  types <- c("curve", "forest", "exposure", "conditional", "overlap", "core", "periods")
  # A caller may hand on an earlier release's default, which had fewer choices.
  is_default <- identical(type, types[1:5]) || identical(type, types[1:6])
  type <- check_choice(if (is_default) "curve" else type, "type", types)
  scale <- check_scale(scale, fit)
  per <- check_per(per)
  estimand <- plot_estimands(estimand, type, scale)
  view <- plot_view(estimand, scale, per)
  switch(type,
    curve = plot_curve(fit, view, strength),
    forest = plot_forest(fit, view, strength),
    exposure = plot_exposure(fit, view, one_strength(fit, strength)),
    conditional = plot_conditional(fit, view, one_strength(fit, strength), covariate),
    overlap = plot_overlap(fit),
    core = plot_core(fit, one_strength(fit, strength), per),
    periods = plot_periods(fit, per)
  )
}

#' @rdname plot.spillbounds
#' @exportS3Method ggplot2::autoplot
autoplot.spillbounds <- function(object, ...) {
  plot.spillbounds(object, ...)
}

plot_estimands <- function(estimand, type, scale) {
  if (is.null(estimand)) {
    return(if (type == "exposure") c(if (scale == "difference") "APO", "ADE") else effect_names)
  }
  known <- conditional_names
  check_choices(estimand, "estimand", c(names(known), known))
  estimand <- names(known)[names(known) %in% estimand | known %in% estimand]
  if (scale != "difference" && "APO" %in% estimand && length(estimand) > 1) {
    abort(
      "argument", "`estimand` mixes means with effects, and means have no ratio.",
      i = "Plot the means on their own, or use `scale = \"difference\"`."
    )
  }
  estimand
}

# Which rows a plot shows, and in what units.
plot_view <- function(estimand, scale, per) {
  list(
    estimand = estimand, scale = if (identical(estimand, "APO")) "difference" else scale, per = per
  )
}
