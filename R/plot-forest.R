plot_forest <- function(fit, view, strength) {
  misspec <- with_strength(fit, strength)
  strengths <- shown_strengths(misspec, if (is.null(strength)) 5 else length(strength))
  table <- plot_rows(fit, table_at(fit, strengths, view$scale, view$per), view)
  name <- if (is_joint(misspec)) "error" else paste(misspec$symbol, "=")
  labels <- c("no error", sprintf("%s %s", name, strength_text(misspec, strengths[-1])))
  table$x <- factor(match(table$strength, strengths), rev(seq_along(strengths)), rev(labels))
  range_plot(fit, table, view, NULL, c(mapping_trust(fit), core_words(fit, strengths))) +
    ggplot2::coord_flip() +
    ggplot2::facet_grid("effect ~ .", switch = "y", labeller = ggplot2::label_wrap_gen(24)) +
    ggplot2::theme(
      strip.placement = "outside", panel.spacing = ggplot2::unit(0.3, "lines"),
      strip.text.y.left = ggplot2::element_text(angle = 0, hjust = 0)
    )
}
