# Histograms are counted here, so that the plot does not hold a row for each
# participant and cell.
plot_overlap <- function(fit) {
  design <- fit$design
  exposure <- design$exposure
  cells <- do.call(c, lapply(diagnosed_parts(fit), overlap_cells))
  words <- vapply(cells, `[[`, "", "words")
  width <- max(unlist(lapply(cells, `[[`, "chance"))) / 25
  groups <- c("In this group", "Everyone else")
  bars <- do.call(rbind, lapply(cells, function(cell) {
    bin <- pmin(floor(cell$chance / width), 24) + 1
    shares <- function(inside) tabulate(bin[inside], 25) / max(sum(inside), 1)
    data.frame(
      cell = factor(cell$words, unique(words)), x = (1:25 - 0.5) * width,
      group = factor(rep(groups, each = 25), groups),
      share = c(shares(cell$members), -shares(!cell$members))
    )
  }))
  ggplot2::ggplot(bars, ggplot2::aes(.data$x, .data$share, fill = .data$group)) +
    ggplot2::geom_col(width = width, position = "identity") +
    ggplot2::geom_hline(yintercept = 0, colour = "grey30") +
    ggplot2::scale_fill_manual(values = c(ink[["dark"]], "grey75")) +
    ggplot2::scale_y_continuous("Share of people", labels = function(x) percent(abs(x))) +
    ggplot2::facet_wrap(
      "cell", ncol = min(length(design$z), 3), labeller = ggplot2::label_wrap_gen(40)
    ) +
    ggplot2::labs(x = sprintf(
      "%s of this treatment and exposure, given the covariates", kind_of(exposure)$words$chance
    )) +
    plot_theme()
}

# For each open cell: its name, who is in it, and everyone's chance of that.
overlap_cells <- function(fit) {
  design <- fit$design
  split <- splits_of(fit$context)[[1]]
  members <- cell_members(design$exposure, design$value, design$z, split$t)
  people <- people_words(list(among = design$among, n = recorded_count(fit)))
  words <- paste0(capitalise(cell_words(design$exposure, cell_table(design$z))), people)
  lapply(which(!design$closed), function(cell) {
    level <- cell_column(level_probability(split$mechanism), cell)
    chance <- arm_chance(split, split$arms[[cell]]) * level
    list(words = words[[cell]], members = members[, cell], chance = chance)
  })
}
