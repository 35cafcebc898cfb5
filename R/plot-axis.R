# The axis of effects, and what happens to limits that do not fit on it.

drawn_columns <- c("estimate", "lower", "upper", "conf.low", "conf.high")

axis_words <- function(fit, view, means = FALSE) {
  measure <- if (any(means)) {
    paste0(mean_word(fit), if (!all(means)) " or difference", per_words(fit, view$per))
  } else if (view$scale == "effectiveness") {
    "effectiveness"
  } else {
    measure_words(fit, view$scale, view$per)
  }
  plain_words(sprintf("%s (%s)", capitalise(measure), outcome_words(fit)), fit)
}

scale_axis <- function(name, scale, width = 40) {
  name <- fold_text(name, width)
  switch(scale,
    difference = ggplot2::scale_y_continuous(name, labels = tick_labels),
    effectiveness = ggplot2::scale_y_continuous(name, labels = \(x) tick_labels(100 * x, "%")),
    ratio = ggplot2::scale_y_continuous(name, log_breaks, labels = \(x) short_number(exp(x)))
  )
}

fold_text <- function(text, width) {
  paste(strwrap(text, width), collapse = "\n")
}

tick_labels <- function(x, unit = "") {
  # Breaks are sums of steps, so zero can arrive as 1e-17.
  paste0(full_number(replace(x, abs(x) < 1e-10 * max(abs(x), 0, na.rm = TRUE), 0)), unit)
}

# The finest series of round ratios that gives at most seven ticks.
log_breaks <- function(ends) {
  inside <- function(x) x[x >= ends[[1]] & x <= ends[[2]]]
  if (diff(ends) < log(8)) {
    even <- pretty(exp(ends), 5)
    return(inside(log(even[even > 0])))
  }
  powers <- seq(floor(ends[[1]] / log(10)), ceiling(ends[[2]] / log(10)))
  for (steps in list(c(1, 2, 5), c(1, 3), 1)) {
    breaks <- inside(log(sort(outer(steps, 10^powers))))
    if (length(breaks) <= 7) {
      return(breaks)
    }
  }
  inside(log(10) * pretty(powers))
}

# The stretch of the axis worth drawing. A ratio's limit near 0 or infinity would
# squeeze the rest into a corner.
drawn_range <- function(table, scale) {
  values <- unlist(table[drawn_columns], use.names = FALSE)
  estimates <- table$estimate[is.finite(table$estimate)]
  most <- switch(scale,
    difference = c(-Inf, Inf),
    ratio = range(log(c(0.05, 20)), estimates - log(2), estimates + log(2)),
    effectiveness = c(min(-1, estimates - 0.5), 1)
  )
  fits <- is.finite(values) & values >= most[[1]] & values <= most[[2]]
  ends <- range(values[fits], if (!anyNA(table$t_ref) || !any(fits)) 0)
  beyond <- c(any(values < ends[[1]], na.rm = TRUE), any(values > ends[[2]], na.rm = TRUE))
  ends + c(-1, 1) * beyond * 0.15 * if (diff(ends) > 0) diff(ends) else 1
}

# The rows cut to that stretch, and an arrow for each limit that was cut. Means and
# effects are cut apart, as they may be far from each other.
cut_to_axis <- function(table, scale) {
  parts <- lapply(split(table, is.na(table$t_ref)), function(rows) {
    ends <- drawn_range(rows, scale)
    arrow <- function(cut, tip, inward) {
      cut <- which(cut)
      tip <- rep(tip, length(cut))
      data.frame(rows[cut, c("effect", "x")], from = tip + inward * diff(ends) / 20, to = tip)
    }
    arrows <- rbind(
      arrow(pmin(rows$lower, rows$conf.low, na.rm = TRUE) < ends[[1]], ends[[1]], 1),
      arrow(pmax(rows$upper, rows$conf.high, na.rm = TRUE) > ends[[2]], ends[[2]], -1)
    )
    rows[drawn_columns] <- lapply(rows[drawn_columns], clamp, ends)
    list(rows = rows, arrows = arrows)
  })
  lapply(c(rows = "rows", arrows = "arrows"), \(part) do.call(rbind, lapply(parts, `[[`, part)))
}

arrow_words <- "Arrows mark limits that lie beyond the axis."

arrow_layer <- function(arrows, all = is.factor(arrows$x)) {
  if (nrow(arrows) == 0) {
    return(NULL)
  }
  if (!all) {
    # Along a band, a few arrows say as much as one at every point.
    edges <- split(seq_len(nrow(arrows)), list(arrows$effect, arrows$to > arrows$from), drop = TRUE)
    arrows <- arrows[unlist(lapply(edges, evenly_spaced, 3)), ]
  }
  ggplot2::geom_segment(
    ggplot2::aes(xend = .data$x, y = .data$from, yend = .data$to),
    data = arrows, colour = "grey10", linewidth = 0.4,
    arrow = ggplot2::arrow(length = ggplot2::unit(0.07, "inches"), type = "closed")
  )
}
