#' @rdname print.spillbounds_power
#' @export
plot.spillbounds_power <- function(x, ...) {
  check_no_dots(...)
  need_package("ggplot2", "Plotting")
  if (!is_whole_power(x)) {
    abort(
      "plot", "`x` no longer has what the plot needs.",
      i = "Plot rows of the result of `spill_power()` with all their columns, joined by `rbind()`."
    )
  }
  plans <- attr(x, "plans")[unique(x$design)]
  by_people <- anyNA(x$clusters)
  rows <- power_points(x, plans, by_people)
  joined <- rows[stats::ave(rows$x, rows$line, rows$panel, FUN = length) > 1, ]
  several <- length(plans) > 1
  wanted <- unique(vapply(plans, `[[`, 0, "power"))
  sizes <- sort(unique(rows$x))
  apart <- ggplot2::position_dodge(0.04 * max(diff(range(sizes)), 1))
  ggplot2::ggplot(rows, ggplot2::aes(.data$x, .data$power, group = .data$line)) +
    ggplot2::aes(colour = .data$design) +
    ggplot2::geom_hline(yintercept = wanted, colour = "grey30", linewidth = 0.3) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = .data$low, ymax = .data$high),
      position = apart, alpha = 0.4, show.legend = FALSE
    ) +
    ggplot2::geom_line(ggplot2::aes(linetype = .data$errors), data = joined, position = apart) +
    ggplot2::geom_point(
      ggplot2::aes(shape = .data$errors), position = apart, fill = "white", size = 2
    ) +
    ggplot2::facet_wrap("panel", ncol = 2, labeller = ggplot2::label_wrap_gen(48)) +
    ggplot2::scale_x_continuous(
      if (by_people) "People" else "Clusters", if (length(sizes) > 6) pretty(sizes) else sizes,
      labels = big
    ) +
    ggplot2::scale_y_continuous("Power", 0:5 / 5, limits = c(0, 1), labels = percent_words) +
    ggplot2::scale_colour_manual(
      values = design_colours(length(plans)), guide = if (several) "legend" else "none"
    ) +
    ggplot2::scale_shape_manual(values = c(16, 21)) +
    ggplot2::scale_linetype_manual(values = c("solid", "dashed")) +
    (if (nlevels(rows$errors) == 1) ggplot2::guides(shape = "none", linetype = "none")) +
    plot_theme() +
    ggplot2::theme(legend.box = "vertical") +
    plot_caption(c(
      "Power is simulated, and bars are 95% intervals for it.",
      sprintf("The grey line is the %s that is wanted.", and_list(percent_words(wanted), "or"))
    ))
}

#' @rdname print.spillbounds_power
#' @exportS3Method ggplot2::autoplot
autoplot.spillbounds_power <- function(object, ...) {
  plot.spillbounds_power(object, ...)
}

# A row for each point. Designs share a panel for each effect, which is named in full if it can be.
power_points <- function(x, plans, by_people) {
  kind <- paste0(capitalise(x$effect), among_words(x))
  one_term <- stats::ave(combination(x$term), kind, FUN = \(term) all(term == term[[1]])) == 1
  panel <- ifelse(one_term, x$term, kind)
  runs <- vapply(plans, `[[`, 0, "runs")[x$design]
  points <- function(power, errors) {
    # Wilson's interval, which has a width even at 0 and 1.
    pull <- stats::qnorm(0.975)^2 / runs
    centre <- (power + pull / 2) / (1 + pull)
    half <- sqrt(pull * power * (1 - power) + pull^2 / 4) / (1 + pull)
    data.frame(
      x = if (by_people) x$n else x$clusters, power, low = pmax(centre - half, 0),
      high = pmin(centre + half, 1), errors, design = factor(x$design, names(plans)),
      panel = factor(panel, unique(panel)), line = paste(x$design, errors), row.names = NULL
    )
  }
  doubted <- vapply(plans, `[[`, NA, "doubted")[x$design] & !is.na(x$power.bounds)
  rows <- rbind(points(x$power, "No errors"), points(x$power.bounds, "With errors")[doubted, ])
  rows$errors <- factor(rows$errors, unique(rows$errors))
  rows
}

# Okabe and Ito's colours, for as long as they last.
design_colours <- function(count) {
  colours <- c(unname(ink[c("dark", "mark")]), "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "black")
  rep_len(colours, count)
}
