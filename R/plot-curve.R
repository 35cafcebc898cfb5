# Bounds against strength. Each strength costs a pass over the participants, so few are
# computed, and the table's own are not computed again.

curve_points <- 12

# With `strength = "tipping"`, the curve runs on to the last of the `tipping` points.
plot_curve <- function(fit, view, strength, tipping = search_robustness(fit)$values) {
  misspec <- fit$misspec
  spacing <- traits_of(misspec)$spacing
  path <- misspec_path(fit, misspec)
  # A step is drawn from where it starts.
  path$ladder <- unique(c(step_starts(path$ladder), max(path$ladder$at)))
  top <- curve_end(fit, strength, path$ladder[-1], tipping[tipping$estimand %in% view$estimand, ])
  marks <- if (any(view$estimand != "APO")) tipping_marks(fit, tipping, view, top)
  ladder <- path$ladder[-1][path$ladder[-1] <= top + 1e-12]
  strengths <- c(top, marks$x, curve_strengths(path, ladder, top, marks$x, searches_exactly(fit)))
  table <- plot_rows(fit, curve_table(fit, strengths, view), view)
  axis <- sprintf("%s (%s)", traits_of(misspec)$axis, misspec$symbol)
  listed <- doubted_strengths(misspec)
  # Past the last tipping point hardly anyone is left, which says nothing of the table's rows.
  end <- if (identical(strength, "tipping")) max(misspec$strength) else top
  notes <- c(mapping_trust(fit), core_words(fit, unique(c(listed[listed < end], end))))
  if (spacing == "whole" || top == misspec$none) {
    levels <- unique(table$strength)
    place <- function(x) factor(x, levels, strength_labels(misspec, levels, "no error"))
    table$x <- place(table$strength)
    plot <- range_plot(fit, table, view, axis, notes) + effect_panels(table)
    return(plot + tipping_layers(marks, table, place))
  }
  table$x <- table$strength
  outline <- if (spacing == "steps") step_path(table, ladder) else table
  caption <- c(if (any(table$marked)) "Bars mark the values in the table.", notes)
  band_plot(fit, table, view, axis, caption, outline) +
    ggplot2::scale_x_continuous(
      breaks = function(ends) pretty(ends, 3),
      labels = function(x) strength_labels(misspec, x, "no error")
    ) +
    tipping_layers(marks, table, identity)
}

curve_end <- function(fit, strength, ladder, tipping) {
  misspec <- fit$misspec
  top <- if (identical(strength, "tipping")) {
    found <- c(tipping$strength, tipping$strength.ci)
    last <- max(misspec$none, found[is.finite(found) & found > 0])
    # A step is seen only if the curve goes on a little beyond it.
    beyond <- ladder[ladder > last + 0.05 * (last - max(misspec$none, 0))]
    more <- last > misspec$none && traits_of(misspec)$spacing != "whole"
    max(misspec$strength, last, if (more) signif(utils::head(beyond, 1), 6))
  } else {
    max(with_strength(fit, strength)$strength)
  }
  if (top == misspec$none && length(ladder) > 0) ladder[[ceiling(length(ladder) / 10)]] else top
}

# `ladder` is the part of the path's that is drawn.
curve_strengths <- function(path, ladder, top, tipping, exact) {
  searched <- path$ladder[search_stops(path$ladder, listed = NULL)]
  if (path$stepwise) {
    ladder
  } else if (!exact && sum(searched <= top) > 4) {
    # In a large study the search's coarse strengths will do, and it may have paid for them.
    searched[searched <= top]
  } else if (path$smooth) {
    seq(path$ladder[[1]], top, length.out = curve_points + 1)
  } else {
    # With the step before a tipping point, the curve crosses no effect just there.
    before <- ladder[pmax(match(tipping, ladder, 0) - 1, 0)]
    c(utils::head(ladder, 1), evenly_spaced(ladder, curve_points), before)
  }
}

curve_table <- function(fit, strengths, view) {
  misspec <- fit$misspec
  listed <- doubted_strengths(misspec)
  listed <- c(misspec$none, listed[listed <= max(strengths)])
  table <- table_at(fit, listed, view$scale, view$per)
  table$marked <- table$strength > misspec$none
  is_new <- vapply(strengths, function(strength) all(abs(strength - listed) > 1e-12), TRUE)
  new <- sort(unique(strengths[is_new]))
  if (!any(is_new)) {
    return(table)
  }
  more <- table_at(fit, new, view$scale, view$per)
  more$marked <- FALSE
  # A finer grid has more noise to take the envelope of. The table decides, so each new row
  # is held between the table's rows on either side of it.
  contrasts <- seq_len(nrow(table) / length(listed))
  of_more <- rep(contrasts, each = length(new))
  position <- findInterval(more$strength, listed)
  before <- (of_more - 1) * length(listed) + position
  after <- ifelse(position < length(listed), before + 1, NA_real_)
  for (name in setdiff(drawn_columns, "estimate")) {
    outward <- if (name %in% c("lower", "conf.low")) -1 else 1
    limit <- outward * table[[name]]
    wide <- pmax(outward * more[[name]], limit[before])
    more[[name]] <- outward * pmin(wide, limit[after], na.rm = TRUE)
  }
  table <- rbind(table, more)
  take_rows(table, order(c(rep(contrasts, each = length(listed)), of_more), table$strength))
}

# Bounds are flat from a computed strength to the next step, and from the last step to
# the next computed strength. Steps in between, if there are any, are joined by a slope.
step_path <- function(table, ladder) {
  passed <- findInterval(table$strength + 1e-12, ladder)
  from <- which(table$effect[-1] == table$effect[-nrow(table)] & diff(passed) > 0)
  corners <- table[c(from, from + 1), ]
  corners$x <- pmin(ladder[c(passed[from] + 1, passed[from + 1])], table$x[from + 1])
  corners$marked <- logical(nrow(corners))
  rbind(table, corners)[order(c(seq_len(nrow(table)), from + 0.3, from + 0.6)), ]
}

tipping_marks <- function(fit, tipping, view, top) {
  kinds <- c("Bounds reach no effect", "Interval reaches no effect")
  marks <- data.frame(
    effect = term_words(fit, tipping), x = c(tipping$strength, tipping$strength.ci), y = 0,
    kind = factor(rep(kinds, each = nrow(tipping)), kinds)
  )
  marks$x[c(tipping$status, tipping$status.ci) %in% "already"] <- fit$misspec$none
  drawn <- tipping$estimand %in% view$estimand
  marks[which(marks$x <= top + 1e-12 & drawn), ]
}

# A manual scale with nothing to show draws a warning, so all of this goes or stays together.
tipping_layers <- function(marks, table, place) {
  if (NROW(marks) == 0) {
    return(NULL)
  }
  marks$effect <- factor(marks$effect, levels(table$effect))
  marks$x <- place(marks$x)
  # The shape scale belongs to the estimate, so the legend gets these by hand.
  shapes <- c(16, 5)
  sizes <- rlang::set_names(c(2, 3), levels(marks$kind))
  guide <- ggplot2::guide_legend(
    ncol = 1, order = 3, override.aes = list(shape = shapes[sort(unique(marks$kind))])
  )
  list(
    ggplot2::geom_point(
      ggplot2::aes(y = .data$y, size = .data$kind),
      data = marks, shape = shapes[marks$kind], colour = ink[["mark"]], stroke = 1
    ),
    ggplot2::scale_size_manual(values = sizes, guide = guide)
  )
}
