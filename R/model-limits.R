# Models that keep the working cells, and limit how far their outcomes may be reweighted.

limit_model <- function(cells, guaranteed = FALSE) {
  limits <- function(misspec, world, setting) ratio_limits(misspec, world, setting)
  new_model(cells, guaranteed, nested = TRUE, limits = limits)
}

limited_cells <- function(misspec, split, setting, sure = FALSE) {
  cells <- if (sure) split$bounded else split$working
  cells$limits <- ratio_limits(misspec, split$world, setting)
  if (misspec$uses_law && !is.null(split$nudge)) {
    move <- function(all, moved) {
      all[split$nudge$index, ] <- moved
      all
    }
    cells$nudged <- Map(move, cells$limits, ratio_limits(misspec, split$nudge$world, setting))
  }
  if (misspec$model == "interval") {
    cells$open <- cells$limits$lower == 0
  }
  list(cells)
}

# Trimming is a guarantee, so it leaves nothing to the outcome model where a weight is floored.
trimmed_cells <- function(misspec, split, setting) {
  cells <- limited_cells(misspec, split, setting, sure = TRUE)[[1]]
  if (isTRUE(misspec$beyond_count)) {
    limits <- intersect(c("limits", "nudged"), names(cells))
    cells[limits] <- lapply(cells[limits], recorded_limits, split)
  }
  list(cells)
}

# The weights for missing outcomes see only the working count. If the true exposure is not a
# function of that, all who dropped out may have been classified correctly.
recorded_limits <- function(limits, split) {
  boost <- split$sample$boost
  if (is.null(boost)) {
    return(limits)
  }
  members <- split$working$members
  limits <- lapply(limits, each_cell, ncol(members))
  for (cell in which(split$working$count > 0)) {
    most <- max(stats::quantile(boost[members[, cell]], 0.9, names = FALSE), 1)
    limits$lower[, cell] <- pmax(1 - (1 - limits$lower[, cell]) * most, 0)
  }
  limits
}

# A ratio from the law can allow for far less than the misclassification that trimming sees.
ratio_cells <- function(misspec, split, setting) {
  cells <- limited_cells(misspec, split, setting)[[1]]
  if (misspec$uses_law && !split$world$design$exposure$continuous) {
    misclassified <- 1 - ratio_limits(with_model(misspec, "trim"), split$world, setting)$lower
    allowed <- (1 - cells$limits$lower) * (cells$limits$upper > 1)
    collapsed <- each_cell(allowed < misclassified / 10, length(cells$due))
    cells$collapsed <- rowSums(collapsed[, !split$world$design$closed, drop = FALSE]) > 0
  }
  list(cells)
}
