#' @rdname print.spillbounds_rings
#' @export
plot.spillbounds_rings <- function(x, ...) {
  check_no_dots(..., hint = "Give `scale` and `per` to `distance_effects()` itself.")
  need_package("ggplot2", "Plotting")
  if (!has_all_rings(x)) {
    abort("plot", "`x` must be a result of `distance_effects()`, with all its rows and columns.")
  }
  if (all(is.na(x$estimate))) {
    abort("plot", "There is nothing to plot: no ring has an estimate.")
  }
  plot_distance(x)
}

#' @rdname print.spillbounds_rings
#' @exportS3Method ggplot2::autoplot
autoplot.spillbounds_rings <- function(object, ...) {
  plot.spillbounds_rings(object, ...)
}

plot_distance <- function(x) {
  about <- attr(x, "about")
  steps <- is.null(about$unit)
  # A step is drawn from half a step before it to half a step after.
  shift <- steps / 2
  table <- data.frame(
    effect = capitalise(x[["among"]] %||% "all"), left = x$from + shift, right = x$to + shift,
    x = (x$from + x$to) / 2 + shift, t_ref = 0, as.data.frame(x)[drawn_columns]
  )
  table$left[x$to == 0] <- -max(x$to) / 50
  band <- replace(table, interval_ends, list(x$band.low, x$band.high))
  on_axis <- function(rows) {
    if (about$scale == "ratio") {
      rows[drawn_columns] <- lapply(rows[drawn_columns], log)
    }
    rows[!is.na(rows$estimate), ]
  }
  band <- cut_to_axis(on_axis(band), about$scale)
  rows <- on_axis(table)
  rows[drawn_columns] <- lapply(rows[drawn_columns], clamp, range(band$rows[drawn_columns]))
  ticks <- if (nrow(x) <= 12) unique(c(if (!steps) 0, x$to)) else ggplot2::waiver()
  bar <- \(low, high, ...) limit_layer(ggplot2::geom_linerange, rows, low, high, list(), ...)
  ggplot2::ggplot(rows, ggplot2::aes(.data$x)) +
    ggplot2::geom_rect(
      ggplot2::aes(
        xmin = .data$left, xmax = .data$right, ymin = .data$conf.low, ymax = .data$conf.high
      ),
      data = band$rows, fill = ink[["light"]]
    ) +
    no_effect_line(rows) +
    ggplot2::geom_vline(
      xintercept = as.double(about$reach) + shift, colour = ink[["mark"]], linetype = "dashed"
    ) +
    ggplot2::geom_line(
      ggplot2::aes(y = .data$estimate), colour = ink[["dark"]],
      data = rows[rows$effect %in% rows$effect[duplicated(rows$effect)], ]
    ) +
    bar("conf.low", "conf.high", colour = ink[["dark"]]) +
    (if (about$bounded) bar("lower", "upper", colour = ink[["middle"]], linewidth = 3)) +
    ggplot2::geom_point(ggplot2::aes(y = .data$estimate), colour = ink[["dark"]], size = 2) +
    arrow_layer(band$arrows, all = TRUE) +
    (if (!is.null(x[["among"]])) ggplot2::facet_wrap("effect")) +
    ggplot2::scale_x_continuous(distance_axis(about), ticks, labels = tick_labels) +
    scale_axis(about$words$axis, about$scale) +
    plot_theme() +
    plot_caption(c(distance_caption(about), if (nrow(band$arrows) > 0) arrow_words))
}

distance_axis <- function(about) {
  unit <- about$unit %||% "steps"
  paste0("Distance from the ", about$words$unit, " treated", sprintf(" (%s)", unit[nzchar(unit)]))
}

distance_caption <- function(about) {
  c(
    sprintf("Points are estimates, and lines are %s intervals.", percent_words(about$level)),
    "The shaded band covers all rings at once.",
    if (about$bounded) "Bars are the bounds under confounding.",
    if (!is.null(about$reach)) "The dashed line is the fit's reach.",
    if (length(about$failed) > 0) sprintf("There is no verdict: %s.", reason_words(about$failed))
  )
}
