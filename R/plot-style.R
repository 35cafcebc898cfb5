# What the plots share. The colours are Okabe and Ito's blue and vermilion.

ink <- c(dark = "#0072B2", middle = "#7FB8D8", light = "#D9EAF4", mark = "#D55E00")

# The rows to draw, labelled. Ratios are logged here, so that no effect is at zero on
# every scale, and 0 and Inf draw no warning.
plot_rows <- function(fit, table, view) {
  table <- table[table$estimand %in% view$estimand & !is.na(table$estimate), ]
  if (nrow(table) == 0) {
    abort("plot", "There is nothing to plot: the fit has no estimate of that kind.")
  }
  words <- term_words(fit, table)
  table$effect <- factor(words, unique(words))
  if (view$scale == "ratio") {
    table[drawn_columns] <- lapply(table[drawn_columns], log)
  }
  table
}

plot_theme <- function() {
  ggplot2::theme_bw(base_size = 11) + ggplot2::theme(
    legend.position = "bottom", legend.title = ggplot2::element_blank(),
    panel.grid.minor = ggplot2::element_blank(), panel.spacing = ggplot2::unit(1, "lines"),
    legend.margin = ggplot2::margin(), plot.caption = ggplot2::element_text(hjust = 0),
    plot.caption.position = "plot", plot.margin = ggplot2::margin(6, 12, 6, 6),
    strip.background = ggplot2::element_blank(), strip.text = ggplot2::element_text(face = "bold")
  )
}

no_effect_line <- function(table) {
  effects <- table[!is.na(table$t_ref) & !duplicated(table$effect), "effect", drop = FALSE]
  if (nrow(effects) > 0) {
    effects$none <- 0
    ggplot2::geom_hline(ggplot2::aes(yintercept = .data$none), data = effects, colour = "grey30")
  }
}

effect_panels <- function(table) {
  means <- is.na(table$t_ref)
  ggplot2::facet_wrap(
    "effect",
    ncol = if (nlevels(table$effect) == 4) 2 else 3, labeller = ggplot2::label_wrap_gen(24),
    scales = if (any(means) && !all(means)) "free_y" else "fixed"
  )
}

# A layer between two columns, or nothing if no row has them.
limit_layer <- function(geom, rows, low, high, key, ...) {
  rows <- rows[!is.na(rows[[low]]) & !is.na(rows[[high]]), ]
  if (nrow(rows) > 0) {
    geom(ggplot2::aes(ymin = .data[[low]], ymax = .data[[high]], !!!key), data = rows, ...)
  }
}

plot_frame <- function(fit, table, view, x_name, caption, arrows) {
  list(
    arrow_layer(arrows), scale_axis(axis_words(fit, view, is.na(table$t_ref)), view$scale),
    plot_theme(), ggplot2::labs(x = if (!is.null(x_name)) fold_text(x_name, 80)),
    plot_caption(c(name_rows(caption, fit$study$labels), if (nrow(arrows) > 0) arrow_words))
  )
}

# It keeps its `sentences`, so that a report can leave out those that it has said.
plot_caption <- function(text) {
  folded <- if (length(text) > 0) fold_text(paste(text, collapse = " "), 100)
  ggplot2::labs(caption = if (!is.null(folded)) structure(folded, sentences = text))
}

# Bounds inside their interval along `x`, with a panel for each `effect`. The bands
# follow `path`, and rows that are `marked` also get a bar.
band_plot <- function(fit, table, view, x_name, caption = NULL, path = table) {
  interval <- interval_words(fit)
  drawn <- cut_to_axis(path, view$scale)
  rows <- drawn$rows
  marked <- rows[which(as.logical(rows[["marked"]])), ]
  fills <- rlang::set_names(ink[c("middle", "light")], c("Bounds", interval))
  ggplot2::ggplot(table, ggplot2::aes(.data$x)) +
    limit_layer(ggplot2::geom_ribbon, rows, "conf.low", "conf.high", list(fill = interval)) +
    limit_layer(
      ggplot2::geom_ribbon, rows, "lower", "upper", list(fill = "Bounds"),
      colour = ink[["dark"]], linewidth = 0.3
    ) +
    limit_layer(
      ggplot2::geom_linerange, marked, "conf.low", "conf.high", list(),
      colour = ink[["dark"]], linewidth = 0.4
    ) +
    limit_layer(
      ggplot2::geom_linerange, marked, "lower", "upper", list(),
      colour = ink[["dark"]], linewidth = 1.4
    ) +
    no_effect_line(table) +
    ggplot2::geom_line(ggplot2::aes(y = .data$estimate, linetype = "Estimate"), data = rows) +
    ggplot2::scale_fill_manual(values = fills, breaks = names(fills), guide = ggplot2::guide_legend(
      order = 2, override.aes = list(colour = NA)
    )) +
    ggplot2::scale_linetype_manual(values = "dashed", guide = ggplot2::guide_legend(order = 1)) +
    effect_panels(table) +
    plot_frame(fit, table, view, x_name, caption, drawn$arrows)
}

# The same, for a few separate values of `x`.
range_plot <- function(fit, table, view, x_name, caption = NULL) {
  interval <- interval_words(fit)
  drawn <- cut_to_axis(table, view$scale)
  range <- function(low, high, name) {
    limit_layer(
      ggplot2::geom_linerange, drawn$rows, low, high, list(linewidth = name),
      colour = ink[["dark"]]
    )
  }
  widths <- rlang::set_names(c(2.5, 0.5), c("Bounds", interval))
  ggplot2::ggplot(table, ggplot2::aes(.data$x)) +
    no_effect_line(table) +
    range("conf.low", "conf.high", interval) +
    range("lower", "upper", "Bounds") +
    ggplot2::geom_point(
      ggplot2::aes(y = .data$estimate, shape = "Estimate"),
      data = drawn$rows, fill = "white"
    ) +
    ggplot2::scale_shape_manual(values = 21, guide = ggplot2::guide_legend(order = 1)) +
    ggplot2::scale_linewidth_manual(
      values = widths, breaks = names(widths), guide = ggplot2::guide_legend(order = 2)
    ) +
    plot_frame(fit, table, view, x_name, caption, drawn$arrows)
}

bounds_caption <- function(fit, strength) {
  c(sprintf("Bounds if %s.", doubt_words(fit$misspec, strength)), core_words(fit, strength))
}
