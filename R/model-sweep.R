# A sweep estimates the effects under each other mapping. Only the weights carry an estimate
# there, so what a floored weight leaves uncorrected may lie anywhere in the outcome's range.
# That holds for the working mapping too, whose setting is NA.
sweep_cells <- function(misspec, split, setting) {
  if (is.na(setting)) {
    return(list(c(split$bounded, remapped = TRUE)))
  }
  other <- remap_exposure(misspec, split$world, setting)
  outcomes <- NULL
  # Smoothed weights lean on the outcome model, so that must belong to the same mapping.
  if (!is.null(other$design)) {
    outcomes <- split$refit(other$design)
    other <- working_cells(other_world(split$world, other$design))
  }
  cells <- weigh_cells(other, split$sample, clip_floors(split$sample), bounded = TRUE)
  cells$outcomes <- outcomes
  list(c(cells, remapped = TRUE))
}
