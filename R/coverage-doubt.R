# What one strength of a doubt means for the effects of coverage, which use no exposure mapping.
#   gamma             the strength of confounding
#   steps, distance   how much further than the working neighbourhood spillover may reach
#   words             sentences for the table's notes
coverage_doubt <- function(misspec, strength) {
  if (strength == misspec$none) new_coverage_doubt() else UseMethod("coverage_doubt")
}

# `mapping` names the parts of the mapping that are in doubt, and `hidden` says if contacts are.
new_coverage_doubt <- function(gamma = 1, steps = 0, distance = 0, mapping = NULL, hidden = FALSE,
                               words = NULL) {
  list(gamma = gamma, steps = steps, distance = distance, words = c(
    words,
    if (gamma > 1) {
      sprintf(
        "Bounds and intervals allow for unmeasured confounding of up to %s-fold in the odds.",
        short_number(gamma)
      )
    },
    if (steps + distance > 0) "Everyone within the widest reach in doubt counts as a neighbour.",
    if (length(mapping) > 0) {
      sprintf("Doubt about %s does not touch these effects.", and_list(mapping, "or"))
    },
    if (hidden) {
      paste(
        "Hidden contacts keep the study's coverage under every policy, and no bound allows for",
        "them. If their treatment acts in the same direction as the others', the indirect effect of",
        "treating everyone is at least the one shown."
      )
    }
  ))
}

#' @export
coverage_doubt.default <- function(misspec, strength) {
  new_coverage_doubt(
    words = "The fit's doubt has no counterpart for these effects, so they do not allow for it."
  )
}

#' @export
coverage_doubt.misspec_threshold <- function(misspec, strength) {
  new_coverage_doubt(mapping = "the cut-off")
}

#' @export
coverage_doubt.misspec_weights <- function(misspec, strength) {
  new_coverage_doubt(mapping = "the weights")
}

#' @export
coverage_doubt.misspec_contacts <- function(misspec, strength) {
  new_coverage_doubt(hidden = TRUE)
}

#' @export
coverage_doubt.misspec_radius <- function(misspec, strength) {
  new_coverage_doubt(steps = strength - misspec$none)
}

#' @export
coverage_doubt.misspec_distance <- function(misspec, strength) {
  new_coverage_doubt(distance = strength)
}

# The split with everyone within the doubt's widest reach as a neighbour.
widest_split <- function(split, doubt) {
  study <- split$study
  if (doubt$steps + doubt$distance == 0 || !can_reach_further(study)) {
    return(split)
  }
  remember(split, c("widest", doubt$steps, doubt$distance), {
    if (doubt$distance > 0) {
      found <- neighbours_within(study$space$points, study$space$within + doubt$distance)
      study$graph[c("start", "node")] <- found[c("start", "node")]
    }
    radius <- split$design$exposure$radius + doubt$steps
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
