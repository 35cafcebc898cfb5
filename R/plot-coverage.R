#' @rdname print.spillbounds_coverage
#' @export
plot.spillbounds_coverage <- function(x, ...) {
  check_no_dots(..., hint = "Give `scale` and `per` to `coverage_effects()` itself.")
  need_package("ggplot2", "Plotting")
  if (!is_whole_coverage(x)) {
    abort(
      "plot", "`x` no longer has what the plot needs.",
      i = "Plot one or more rows of the result of `coverage_effects()`, with all of its columns."
    )
  }
  plot_coverage(x, capitalise(coverage_measure(x)))
}

#' @rdname print.spillbounds_coverage
#' @exportS3Method ggplot2::autoplot
autoplot.spillbounds_coverage <- function(object, ...) {
  plot.spillbounds_coverage(object, ...)
}

plot_coverage <- function(x, axis) {
  scale <- attr(x, "scale")
  interval <- coverage_interval_words(x)
  words <- policy_names(x$effect, attr(x, "arms"))
  words <- ifelse(
    x$effect == "direct", words, paste0(words, ", vs ", percent_words(x$coverage_ref))
  )
  words <- paste0(words, among_words(x))
  table <- data.frame(
    effect = factor(words, unique(words)), x = x$coverage, t_ref = 0, estimate = x$estimate,
    lower = NA_real_, upper = NA_real_, conf.low = x$conf.low, conf.high = x$conf.high
  )
  if (shows_bounds(x)) {
    table[c("lower", "upper")] <- list(x$lower, x$upper)
  }
  if (scale == "ratio") {
    table[drawn_columns] <- lapply(table[drawn_columns], log)
  }
  drawn <- cut_to_axis(table, scale)
  known <- drawn$rows[!is.na(drawn$rows$estimate), ]
  breaks <- sort(unique(table$x))
  ggplot2::ggplot(table, ggplot2::aes(.data$x)) +
    no_effect_line(table) +
    limit_layer(
      ggplot2::geom_linerange, drawn$rows, "conf.low", "conf.high", list(), colour = ink[["dark"]]
    ) +
    limit_layer(
      ggplot2::geom_linerange, drawn$rows, "lower", "upper", list(),
      colour = ink[["middle"]], linewidth = 3
    ) +
    ggplot2::geom_point(
      ggplot2::aes(y = .data$estimate), data = known, colour = ink[["dark"]], size = 2
    ) +
    arrow_layer(drawn$arrows, all = TRUE) +
    ggplot2::facet_wrap("effect", ncol = 2) +
    ggplot2::scale_x_continuous(
      if (isTRUE(attr(x, "held"))) "Coverage among neighbours" else "Coverage",
      if (length(breaks) > 6) pretty(breaks) else breaks,
      labels = percent_words, expand = ggplot2::expansion(0.15)
    ) +
    scale_axis(axis, scale) +
    plot_theme() +
    plot_caption(c(
      sprintf("Points are estimates, and lines are %ss.", interval),
      if (isTRUE(attr(x, "held"))) "A programme for everyone may have a far larger effect.",
      if (shows_bounds(x)) "Bars are the bounds under the fit's doubt.",
      if (anyNA(table$estimate)) "There is no point where the study says too little of a coverage.",
      if (nrow(drawn$arrows) > 0) arrow_words
    ))
}
