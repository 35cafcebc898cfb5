# Histograms are counted here, so that the plot does not hold a row for each
# participant and cell.
plot_overlap <- function(fit) {
  design <- fit$design
  exposure <- design$exposure
  split <- splits_of(fit$context)[[1]]
  members <- cell_members(exposure, design$value, design$z, split$t)
  words <- capitalise(cell_words(exposure, fit$cells))
  chances <- lapply(seq_along(words), function(cell) {
    arm_chance(split, split$arms[[cell]]) * cell_column(level_probability(split$mechanism), cell)
  })
  width <- max(unlist(chances)) / 25
  groups <- c("In this group", "Everyone else")
  bars <- do.call(rbind, lapply(which(!design$closed), function(cell) {
    bin <- pmin(floor(chances[[cell]] / width), 24) + 1
    shares <- function(inside) tabulate(bin[inside], 25) / max(sum(inside), 1)
    data.frame(
      cell = factor(words[[cell]], unique(words)), x = (1:25 - 0.5) * width,
      group = factor(rep(groups, each = 25), groups),
      share = c(shares(members[, cell]), -shares(!members[, cell]))
    )
  }))
  ggplot2::ggplot(bars, ggplot2::aes(.data$x, .data$share, fill = .data$group)) +
    ggplot2::geom_col(width = width, position = "identity") +
    ggplot2::geom_hline(yintercept = 0, colour = "grey30") +
    ggplot2::scale_fill_manual(values = c(ink[["dark"]], "grey75")) +
    ggplot2::scale_y_continuous("Share of people", labels = function(x) percent(abs(x))) +
    ggplot2::facet_wrap("cell", ncol = min(length(design$z), 3)) +
    ggplot2::labs(x = sprintf(
      "%s of this treatment and exposure, given the covariates", kind_of(exposure)$words$chance
    )) +
    plot_theme()
}
