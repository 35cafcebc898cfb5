#' @rdname uptake_effects
#' @export
plot.spillbounds_uptake <- function(x, ...) {
  check_no_dots(..., hint = "Give `scale` and `per` to `uptake_effects()` itself.")
  need_package("ggplot2", "Plotting")
  words <- words_of(x) %||% abort(
    "plot", "`x` no longer has what the plot needs.",
    i = "Plot one or more rows of the result of `uptake_effects()`, with all of its columns."
  )
  # Uptake is in other units, so is drawn only if there is nothing else.
  alone <- all(x$effect == "uptake")
  shown <- alone | x$effect != "uptake"
  scale <- if (alone) "effectiveness" else words$scale
  table <- uptake_bars(keep_rows(as.data.frame(x), shown), any(words$rows$bounded[shown]))
  if (scale == "ratio") {
    table[drawn_columns] <- lapply(table[drawn_columns], log)
  }
  drawn <- cut_to_axis(table, scale)
  bar <- function(low, high, ...) {
    limit_layer(ggplot2::geom_linerange, drawn$rows, low, high, list(), ...)
  }
  ggplot2::ggplot(table, ggplot2::aes(.data$x)) +
    ggplot2::geom_blank() +
    no_effect_line(table) +
    bar("conf.low", "conf.high", colour = ink[["dark"]]) +
    bar("lower", "upper", colour = ink[["middle"]], linewidth = 3) +
    ggplot2::geom_point(
      ggplot2::aes(y = .data$estimate),
      data = drawn$rows[!is.na(drawn$rows$estimate), ], colour = ink[["dark"]], size = 2
    ) +
    arrow_layer(drawn$arrows) +
    ggplot2::scale_x_discrete(NULL, labels = \(x) vapply(x, fold_text, "", 26)) +
    scale_axis(if (alone) "Rise in the share who received it" else words$axis, scale, 60) +
    ggplot2::coord_flip() +
    plot_theme() +
    plot_caption(c(
      words$trust, sprintf("Points are estimates, and lines are %ss.", words$interval),
      if (!all(is.na(table$lower))) "Bars are bounds.",
      if (!alone && words$kind == "strata") "The worst case assumes nothing of who refuses.",
      if (nrow(drawn$arrows) > 0) arrow_words
    ))
}

#' @rdname uptake_effects
#' @exportS3Method ggplot2::autoplot
autoplot.spillbounds_uptake <- function(object, ...) {
  plot.spillbounds_uptake(object, ...)
}

# A line for each row, and under it any worst case.
uptake_bars <- function(rows, bounded) {
  ends <- c(bound_ends, interval_ends)
  table <- data.frame(x = rows$term, rows[drawn_columns], effect = "all", t_ref = 0)
  if (!bounded) {
    table[bound_ends] <- NA_real_
  }
  if (any(rows$effect %in% c("takers", "refusers"))) {
    worst <- replace(table, ends, rows[paste0(ends, ".worst")])
    worst[c("x", "estimate")] <- list(paste0(rows$term, ", worst case"), NA_real_)
    table <- take_rows(rbind(table, worst), order(rep(seq_len(nrow(rows)), 2)))
  }
  table$x <- factor(table$x, rev(unique(table$x)))
  table
}
