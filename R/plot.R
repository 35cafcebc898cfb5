#' Plot a fit
#'
#' Each plot is a ggplot, so it can be restyled with `+`. Bounds and intervals differ
#' in shade and line as well as colour, and so survive printing in grey.
#'
#' @param x,object A fit from [spill_bounds()].
#' @param type What to show:
#'   * `"curve"`: bounds against strength, to about the fit's largest, with the points at
#'     which the bounds and the interval first include no effect;
#'   * `"forest"`: every effect at each strength;
#'   * `"exposure"`: mean outcomes and direct effects along the levels in `z`, so fit
#'     with many levels for a smooth curve;
#'   * `"conditional"`: conditional bounds along a `covariate`, with the others at
#'     their median or commonest value;
#'   * `"overlap"`: the chance of each cell, for those in it and for everyone else.
#' @param ... Must be empty.
#' @param estimand Which rows of [tidy()][tidy.spillbounds] to show. By default, the
#'   effects; along the exposure, `"APO"` and `"ADE"`.
#' @param strength The strengths to show, or for a curve the largest. `"exposure"` and
#'   `"conditional"` take one, by default the fit's largest.
#' @param scale As in [tidy()][tidy.spillbounds]. Ratios are drawn on a log axis.
#' @param covariate The name of a column that the formula uses. By default, the first.
#' @return A ggplot.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts,
#'   treatment = "vaccinated", id = "id", misspec = misspec_threshold(0.05), seed = 1
#' )
#' plot(fit, "forest", scale = "ratio")
#' @export
plot.spillbounds <- function(x, type = c("curve", "forest", "exposure", "conditional", "overlap"),
                             ..., estimand = NULL, strength = NULL,
                             scale = c("difference", "ratio"), covariate = NULL) {
  check_no_dots(...)
  need_package("ggplot2", "Plotting")
  fit <- open_fit(x, "x")
  type <- check_choice(type, "type", c("curve", "forest", "exposure", "conditional", "overlap"))
  scale <- check_scale(scale, fit)
  estimand <- plot_estimands(estimand, type, scale)
  switch(type,
    curve = plot_curve(new_engine(fit), estimand, strength, scale),
    forest = plot_forest(fit, estimand, strength, scale),
    exposure = plot_exposure(fit, estimand, one_strength(fit, strength), scale),
    conditional = plot_conditional(fit, estimand, one_strength(fit, strength), scale, covariate),
    overlap = plot_overlap(fit)
  )
}

#' @rdname plot.spillbounds
#' @exportS3Method ggplot2::autoplot
autoplot.spillbounds <- function(object, ...) {
  plot.spillbounds(object, ...)
}

plot_estimands <- function(estimand, type, scale) {
  means <- if (scale == "difference") "APO"
  if (is.null(estimand)) {
    return(if (type == "exposure") c(means, "ADE") else effect_names)
  }
  known <- conditional_names[c(means, effect_names)]
  check_choices(estimand, "estimand", c(names(known), known))
  names(known)[names(known) %in% estimand | known %in% estimand]
}
