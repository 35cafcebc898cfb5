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
    c(cells, list(core = core, mean_share = sure$mean_share))
  })
}

# Where the least chance of being classified correctly is more than the core would keep of a
# node, its working cell is trimmed instead.
trim_unsure <- function(sure, cells, split) {
  working <- working_cells(split$world)
  each_cell <- function(x) x[, rep_len(seq_len(ncol(x)), length(cells$due)), drop = FALSE]
  trimmed <- each_cell(sure$correct) > cells$support
  either <- function(field) ifelse(trimmed, each_cell(working[[field]]), each_cell(sure[[field]]))
  cells <- weigh_shortest(list(near = either("near"), probability = either("probability")), split$sample)
  cells$limits <- list(
    lower = ifelse(trimmed, each_cell(sure$correct), 1), upper = ifelse(trimmed, Inf, 1)
  )
  cells
}
