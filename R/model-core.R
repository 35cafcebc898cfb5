# The core of a level is everyone whom every mapping in the family puts there. Their
# neighbours' treatments show who they are, so their outcomes identify the level's mean.
core_cells <- function(misspec, split, setting) {
  # The check for a trend asks again for the last of them.
  if (!identical(split$last_sure$key, list(misspec$symbol, setting))) {
    found <- sure_cells(misspec, split$world, setting)
    split$last_sure <- list(key = list(misspec$symbol, setting), found = found)
  }
  lapply(split$last_sure$found, function(sure) {
    cells <- weigh_shortest(sure, split$sample)
    core <- cells$members
    if (!is.null(sure$correct)) {
      cells <- trim_unsure(sure, cells, split)
    }
    if (!cells$smoothed) {
      cells$aside <- rowSums(split$working$members & !cells$members) > 0
    }
    c(cells, list(core = core, mean_share = sure$mean_share, remapped = TRUE))
  })
}

# Where the least chance of being classified correctly is more than the core would keep of a
# node, its working cell is trimmed instead.
trim_unsure <- function(sure, cells, split) {
  count <- length(cells$due)
  working <- working_cells(split$world)
  correct <- each_cell(recorded_limits(list(lower = sure$correct), split)$lower, count)
  trimmed <- correct > cells$support
  either <- lapply(c(near = "near", probability = "probability"), function(field) {
    ifelse(trimmed, each_cell(working[[field]], count), each_cell(sure[[field]], count))
  })
  cells <- weigh_shortest(either, split$sample)
  cells$limits <- list(lower = ifelse(trimmed, correct, 1), upper = ifelse(trimmed, Inf, 1))
  cells
}
