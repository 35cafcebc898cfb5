#' @rdname tipping_points
#' @param doubts Two doubts, such as `c("cutoff", "confounding")`, to plot where each effect holds
#'   under both at once. By default, each doubt is plotted alone.
#' @export
plot.spillbounds_tipping <- function(x, doubts = NULL, ..., by = c("interval", "bounds")) {
  check_no_dots(...)
  need_package("ggplot2", "Plotting")
  by <- check_choice(by, "by", c("interval", "bounds"))
  words <- tipping_of(x, "plot")
  values <- tipping_values(x, words)
  values <- values[!is.na(values$status) & values$verdict != "void", ]
  if (nrow(values) == 0) {
    abort("plot", "There is nothing to plot: none of these effects has a verdict.", words$trust)
  }
  if (is.null(doubts)) plot_doubts(values, words) else plot_frontier(values, words, doubts, by)
}

tipping_values <- function(x, words) {
  cbind(
    as.data.frame(x),
    id = words$rows$id, verdict = words$rows$interval_verdict,
    effect = factor(x$term, unique(x$term))
  )
}

#' @rdname tipping_points
#' @exportS3Method ggplot2::autoplot
autoplot.spillbounds_tipping <- function(object, ...) {
  plot.spillbounds_tipping(object, ...)
}

# A panel for each doubt, with a bar from no error to the largest that each effect survives.
plot_doubts <- function(values, words) {
  fit <- words$fit
  terms <- lapply(values$doubt, error_of, fit)
  field <- function(name) unlist(lapply(terms, `[[`, name))
  values$doubt <- factor(field("axis"), unique(field("axis")))
  values$effect <- factor(values$effect, rev(levels(values$effect)))
  values$none <- field("none")
  kinds <- c("Bounds hold", paste(interval_words(fit), "holds"))
  bar <- function(kind, held, status) {
    held <- ifelse(status == "already" | is.infinite(held), NA, pmax(held, 0, na.rm = TRUE))
    data.frame(values[c("effect", "doubt", "none")], kind, x = held * field("shown"), status)
  }
  bars <- rbind(
    bar(kinds[[1]], values$held, values$status), bar(kinds[[2]], values$held.ci, values$status.ci)
  )
  bars <- bars[!is.na(bars$x), ]
  ends <- bars[bars$kind == kinds[[2]], ]
  ends$end <- names(end_shapes)[1 + (ends$status == "never")]
  text <- c(unclear = "not clear", untried = "not tried", plain_verdicts["independent"])
  values$text <- ifelse(values$verdict %in% names(text), text[values$verdict], "")
  # Whole numbers need room for whole ticks.
  room <- vapply(seq_along(terms), \(i) setdiff(terms[[i]]$rungs, 0)[[1]] * terms[[i]]$shown, 0)
  values$room <- values$none + 3 * (room - values$none)
  ggplot2::ggplot(values, ggplot2::aes(y = .data$effect)) +
    ggplot2::geom_blank(ggplot2::aes(.data$room)) +
    ggplot2::geom_segment(
      ggplot2::aes(.data$none, xend = .data$x, yend = .data$effect, colour = .data$kind),
      data = bars, linewidth = 3, show.legend = c(colour = TRUE, shape = FALSE)
    ) +
    ggplot2::geom_point(
      ggplot2::aes(.data$x, shape = .data$end),
      data = ends, colour = ink[["mark"]], size = 2, stroke = 1.1,
      # Newer ggplot2 otherwise draws no symbol for a key that the data lack.
      show.legend = c(colour = FALSE, shape = TRUE)
    ) +
    ggplot2::geom_text(ggplot2::aes(.data$none, label = .data$text), hjust = -0.05, size = 3) +
    ggplot2::scale_colour_manual(
      values = rlang::set_names(c(ink[["middle"]], ink[["dark"]]), kinds), limits = rev(kinds)
    ) +
    ggplot2::scale_shape_manual(values = end_shapes, limits = names(end_shapes)) +
    ggplot2::scale_x_continuous(NULL, breaks = \(ends) pretty(ends, 3), labels = tick_labels) +
    ggplot2::scale_y_discrete(NULL, labels = \(x) vapply(x, fold_text, "", 26)) +
    ggplot2::facet_wrap(
      "doubt",
      scales = "free_x", ncol = if (nlevels(values$doubt) == 4) 2 else 3,
      labeller = ggplot2::label_wrap_gen(22)
    ) +
    plot_theme() +
    # Side by side, the two keys are wider than a page.
    ggplot2::theme(legend.box = "vertical", legend.spacing = ggplot2::unit(0, "lines")) +
    tipping_caption(words, "Each error is tried alone.")
}

end_shapes <- c("Lost beyond this" = 4, "The most tried" = 1)

tipping_caption <- function(words, text) {
  plot_caption(c(
    words$trust, sprintf("An effect holds while it is clear of %s.", null_words(words$hypothesis)),
    text
  ))
}

plot_frontier <- function(values, words, doubts, by) {
  check_choices(doubts, "doubts", unique(values$doubt))
  if (length(doubts) != 2 || doubts[[1]] == doubts[[2]]) {
    abort_argument("doubts", "two different doubts", doubts)
  }
  column <- function(name) paste0(name, if (by == "interval") ".ci")
  terms <- lapply(doubts, error_of, words$fit)
  ids <- Reduce(intersect, lapply(doubts, \(doubt) values$id[values$doubt == doubt]))
  if (length(ids) == 0) {
    abort("plot", "There is nothing to plot: no effect has a tipping point for both doubts.")
  }
  alone <- lapply(doubts, function(doubt) {
    rows <- values[values$doubt == doubt, ]
    rows[match(ids, rows$id), ]
  })
  held <- column_matrix(lapply(alone, `[[`, column("held")), length(ids))
  colnames(held) <- doubts
  tried <- find_frontier(words, ids, held, if (by == "interval") interval_ends else bound_ends)
  # Along the axes, the tipping points themselves stand.
  none <- vapply(terms, `[[`, 0, "none")
  clear <- alone[[1]][[column("status")]] != "already"
  tried <- rbind(tried, do.call(rbind, lapply(1:2, function(axis) {
    points <- data.frame(effect = ids, x = none[[1]], y = none[[2]], holds = TRUE)
    points[[axis + 1]] <- pmax(held[, axis], none[[axis]], na.rm = TRUE)
    points[clear & is.finite(points[[axis + 1]]), ]
  })))
  panels <- data.frame(effect = droplevels(alone[[1]]$effect), clear)
  tried$effect <- panels$effect[match(tried$effect, ids)]
  judge <- if (by == "interval") interval_words(words$fit) else "bounds"
  frontier_plot(tried, panels, terms) +
    tipping_caption(words, sprintf(
      "By its %s, it holds in the shaded area under both errors at once.", judge
    ))
}

frontier_plot <- function(tried, panels, terms) {
  axis <- function(scale, terms) {
    scale(
      terms$axis,
      breaks = \(ends) Filter(\(x) !terms$whole || x == round(x), pretty(ends, 4)),
      labels = \(x) ifelse(x == terms$none, "none", tick_labels(x * terms$shown))
    )
  }
  none <- lapply(terms, `[[`, "none")
  kinds <- c("Holds", "Lost")
  tried$kind <- kinds[2 - tried$holds]
  panels$text <- ifelse(panels$clear, "", capitalise(plain_verdicts[["unclear"]]))
  ggplot2::ggplot(tried) +
    ggplot2::geom_rect(
      ggplot2::aes(xmin = none[[1]], xmax = .data$x, ymin = none[[2]], ymax = .data$y),
      data = tried[tried$holds, ], fill = ink[["middle"]], colour = ink[["middle"]]
    ) +
    ggplot2::geom_point(
      ggplot2::aes(.data$x, .data$y, shape = .data$kind, colour = .data$kind),
      stroke = 0.9, show.legend = TRUE
    ) +
    ggplot2::geom_text(
      ggplot2::aes(none[[1]], none[[2]], label = .data$text),
      data = panels, hjust = 0, vjust = 0, size = 3
    ) +
    ggplot2::scale_shape_manual(values = c(Holds = 16, Lost = 4), limits = kinds) +
    ggplot2::scale_colour_manual(
      values = c(Holds = ink[["dark"]], Lost = ink[["mark"]]), limits = kinds
    ) +
    axis(ggplot2::scale_x_continuous, terms[[1]]) + axis(ggplot2::scale_y_continuous, terms[[2]]) +
    effect_panels(cbind(panels, t_ref = 0)) +
    plot_theme()
}
