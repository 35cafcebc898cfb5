# The split with everyone within the widest reach as a neighbour.
widest_split <- function(split, errors) {
  study <- split$study
  if (errors$reach == 0 || !can_reach_further(study)) {
    return(split)
  }
  remember(split, c("widest", errors$reach, errors$within), {
    radius <- split$design$exposure$radius
    if (is.null(errors$within)) {
      radius <- radius + errors$reach
    } else {
      found <- neighbours_within(study$space$points, errors$within + errors$reach)
      study$graph <- with_ties(study$graph, found)
    }
    design <- wider_design(study, split$design, radius, split$settings$threads)
    # A prediction at the working exposure is not one at the wider.
    cells <- seq_along(split$arms)
    revise(
      split,
      mechanism = vary_mechanism(split$mechanism, study = study, design = design),
      outcomes = lapply(split$outcomes, \(x) revise(x, mean = x$mean[, cells, drop = FALSE])),
      study = study, design = design, memo = new_memo()
    )
  })
}
