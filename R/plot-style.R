# What the plots share. The colours are Okabe and Ito's blue and vermilion.

ink <- c(dark = "#0072B2", middle = "#7FB8D8", light = "#D9EAF4", mark = "#D55E00")

# The rows to draw, labelled. Ratios are logged here, so that 0 and Inf reach the
# panel's edge without a warning.
plot_rows <- function(fit, table, estimand, scale) {
  table <- table[table$estimand %in% estimand & !is.na(table$estimate), ]
  if (nrow(table) == 0) {
    abort("plot", "There is nothing to plot: the fit has no estimate of that kind.")
  }
  words <- effect_words(fit$design$exposure, table)
  table$effect <- factor(words, unique(words))
  if (scale == "ratio") {
    values <- c("estimate", "lower", "upper", "conf.low", "conf.high")
    table[values] <- lapply(table[values], log)
  }
  table
}

plot_theme <- function() {
  ggplot2::theme_bw(base_size = 11) + ggplot2::theme(
    legend.position = "bottom", legend.title = ggplot2::element_blank(),
    panel.grid.minor = ggplot2::element_blank(), panel.spacing = ggplot2::unit(1, "lines"),
    legend.margin = ggplot2::margin(), plot.caption = ggplot2::element_text(hjust = 0),
    strip.background = ggplot2::element_blank(), strip.text = ggplot2::element_text(face = "bold")
  )
}

effect_axis <- function(fit, table, scale, axis = ggplot2::scale_y_continuous) {
  measure <- capitalise(measure_words(fit, scale))
  if (anyNA(table$t_ref)) {
    measure <- if (all(is.na(table$t_ref))) "Mean" else "Mean or difference"
  }
  name <- sprintf("%s (%s)", measure, fit$study$names$outcome)
  if (scale == "difference") {
    return(axis(name))
  }
  axis(name, breaks = log_breaks, labels = function(x) short_number(exp(x)))
}

# Evenly spaced powers of a round number, so that labels never collide.
log_breaks <- function(ends) {
  if (diff(ends) < log(3)) {
    return(log(pretty(exp(ends), 4)))
  }
  step <- if (diff(ends) < log(32)) log(2) else log(10) * ceiling(diff(ends) / log(1e5))
  step * seq(floor(ends[[1]] / step), ceiling(ends[[2]] / step))
}

no_effect_line <- function(table) {
  ggplot2::geom_hline(
    ggplot2::aes(yintercept = 0),
    data = table[!is.na(table$t_ref) & !duplicated(table$effect), ], colour = "grey30"
  )
}

effect_panels <- function(table) {
  columns <- if (nlevels(table$effect) == 4) 2 else 3
  ggplot2::facet_wrap("effect", ncol = columns, labeller = ggplot2::label_wrap_gen(26))
}

# Bounds inside their interval along `x`, with a panel for each `effect`.
band_plot <- function(fit, table, scale, x_name) {
  interval <- interval_words(fit)
  band <- function(low, high, name, ...) {
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data[[low]], ymax = .data[[high]], fill = name),
      data = table[!is.na(table[[low]]), ], ...
    )
  }
  fills <- rlang::set_names(ink[c("middle", "light")], c("Bounds", interval))
  ggplot2::ggplot(table, ggplot2::aes(.data$x)) +
    band("conf.low", "conf.high", interval) +
    band("lower", "upper", "Bounds", colour = ink[["dark"]], linewidth = 0.4) +
    no_effect_line(table) +
    ggplot2::geom_line(ggplot2::aes(y = .data$estimate, linetype = "Estimate")) +
    ggplot2::scale_fill_manual(values = fills, guide = ggplot2::guide_legend(
      order = 2, override.aes = list(colour = NA)
    )) +
    ggplot2::scale_linetype_manual(values = "dashed", guide = ggplot2::guide_legend(order = 1)) +
    effect_panels(table) +
    effect_axis(fit, table, scale) +
    ggplot2::labs(x = x_name) +
    plot_theme()
}

# The same, for a few separate values of `x`.
range_plot <- function(fit, table, scale, x_name) {
  interval <- interval_words(fit)
  range <- function(low, high, name) {
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = .data[[low]], ymax = .data[[high]], linewidth = name),
      data = table[!is.na(table[[low]]), ], colour = ink[["dark"]]
    )
  }
  ggplot2::ggplot(table, ggplot2::aes(.data$x)) +
    no_effect_line(table) +
    range("conf.low", "conf.high", interval) +
    range("lower", "upper", "Bounds") +
    ggplot2::geom_point(ggplot2::aes(y = .data$estimate, shape = "Estimate"), fill = "white") +
    ggplot2::scale_shape_manual(values = 21, guide = ggplot2::guide_legend(order = 1)) +
    ggplot2::scale_linewidth_manual(values = rlang::set_names(c(2.5, 0.5), c("Bounds", interval))) +
    effect_axis(fit, table, scale) +
    ggplot2::labs(x = x_name) +
    plot_theme()
}

bounds_caption <- function(fit, strength, ...) {
  text <- paste(sprintf("Bounds if %s.", strength_words(fit$misspec, strength)), ...)
  ggplot2::labs(caption = paste(strwrap(text, 90), collapse = "\n"))
}
