# Models that keep the working cells, and limit how far their outcomes may be reweighted.

limit_model <- function(cells, guaranteed = FALSE) {
  limits <- function(misspec, world, setting) ratio_limits(misspec, world, setting)
  new_model(cells, guaranteed, nested = TRUE, limits = limits)
}

limited_cells <- function(misspec, split, setting) {
  cells <- split$working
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

# A ratio from the law can allow for far less than the misclassification that trimming sees.
ratio_cells <- function(misspec, split, setting) {
  cells <- limited_cells(misspec, split, setting)[[1]]
  if (misspec$uses_law && !split$world$design$exposure$continuous) {
    misclassified <- 1 - ratio_limits(with_model(misspec, "trim"), split$world, setting)$lower
    allowed <- (1 - cells$limits$lower) * (cells$limits$upper > 1)
    usable <- !rep_len(split$world$design$closed, ncol(allowed)) | ncol(allowed) < length(cells$due)
    cells$collapsed <- rowSums((allowed < misclassified / 10)[, usable, drop = FALSE]) > 0
  }
  list(cells)
}
