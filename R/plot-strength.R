# Plots across strengths.

plot_curve <- function(engine, estimand, strength, scale, tipping = search_robustness(engine)) {
  fit <- engine$fit
  misspec <- fit$misspec
  ladder <- strength_ladder(misspec, fit$study, fit$design, engine$threads)
  top <- max(with_strength(fit, strength)$strength)
  if (top == misspec$none && length(ladder) > 0) {
    top <- ladder[[ceiling(length(ladder) / 10)]]
  }
  if (inherits(misspec, "misspec_threshold")) {
    # A step at the very edge would be drawn as a spike.
    top <- min(1.1 * top, widest_eps(fit$design$exposure))
  }
  marks <- tipping_points(fit, tipping, top)
  misspec$strength <- sort(unique(c(curve_strengths(misspec, ladder, top), marks$x)))
  estimates <- estimate_scenarios(engine, misspec)
  table <- bounds_table(estimates, fit, misspec, nobs(fit), fit$cells$ess, scale)
  table <- plot_rows(fit, table, estimand, scale)
  table$x <- table$strength
  marks$effect <- factor(marks$effect, levels(table$effect))
  band_plot(fit, table, scale, misspec_words(misspec)$axis) +
    ggplot2::geom_point(
      ggplot2::aes(y = 0, shape = .data$kind, size = .data$kind),
      data = marks[!is.na(marks$effect), ], colour = ink[["mark"]], stroke = 1
    ) +
    ggplot2::scale_shape_manual(values = rlang::set_names(c(16, 5), levels(marks$kind))) +
    ggplot2::scale_size_manual(values = rlang::set_names(c(2, 3), levels(marks$kind))) +
    ggplot2::scale_x_continuous(
      breaks = if (misspec$symbol == "radius") misspec$strength else function(ends) pretty(ends, 3),
      labels = short_number
    ) +
    ggplot2::guides(
      shape = ggplot2::guide_legend(ncol = 1, order = 3),
      size = ggplot2::guide_legend(ncol = 1, order = 3)
    )
}

# The fit's own grid would draw a slope where the bounds jump, so a threshold
# gets both sides of each step.
curve_strengths <- function(misspec, ladder, top) {
  steps <- ladder[ladder <= top]
  if (misspec$symbol == "radius") {
    return(c(misspec$none, steps))
  }
  if (inherits(misspec, "misspec_threshold") && length(steps) > 0) {
    steps <- c(steps[[1]], evenly_spaced(steps, 60))
    return(c(0, steps, pmax(steps - 2 * just_past, 0), top))
  }
  c(seq(misspec$none, top, length.out = 21), misspec$strength[misspec$strength < top])
}

tipping_points <- function(fit, tipping, top) {
  kinds <- c("Bounds reach no effect", "Interval reaches no effect")
  marks <- data.frame(
    effect = effect_words(fit$design$exposure, tipping),
    x = c(tipping$strength, tipping$strength.ci),
    kind = factor(rep(kinds, each = nrow(tipping)), kinds)
  )
  marks[which(marks$x <= top), ]
}

plot_forest <- function(fit, estimand, strength, scale) {
  misspec <- with_strength(fit, strength)
  strengths <- shown_strengths(misspec, if (is.null(strength)) 5 else length(strength))
  table <- plot_rows(fit, table_at(fit, strengths, scale), estimand, scale)
  labels <- c("mapping is right", sprintf("%s = %s", misspec$symbol, short_number(strengths[-1])))
  table$x <- factor(table$strength, rev(strengths), rev(labels))
  range_plot(fit, table, scale, NULL) +
    ggplot2::coord_flip() +
    ggplot2::facet_grid("effect ~ .", switch = "y", labeller = ggplot2::label_wrap_gen(24)) +
    ggplot2::theme(
      strip.placement = "outside", panel.spacing = ggplot2::unit(0.3, "lines"),
      strip.text.y.left = ggplot2::element_text(angle = 0, hjust = 0)
    )
}
