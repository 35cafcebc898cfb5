# The effects of coverage use no exposure mapping, so of a doubt's `errors` only confounding and
# reach can move them.

# `errors` is NULL for a doubt that is not made of such errors.
coverage_doubt_words <- function(errors) {
  if (is.null(errors)) {
    return("The fit's doubt has no counterpart for these effects, so they do not allow for it.")
  }
  mapping <- c("the cut-off", "the weights")[c(errors$cutoff, errors$weights) > 0]
  c(
    if (errors$confounding > 1) {
      sprintf(
        "Bounds and intervals allow for unmeasured confounding up to %s-fold.",
        short_number(errors$confounding)
      )
    },
    if (errors$reach > 0) "Everyone within the widest reach in doubt counts as a neighbour.",
    if (length(mapping) > 0) {
      sprintf("Doubt about %s does not touch these effects.", and_list(mapping, "or"))
    },
    if (!is.null(errors$contacts)) {
      paste(
        "Hidden contacts keep the study's coverage under every policy, and no bound allows for",
        "them. If their treatment acts in the same direction as the others', the indirect effect",
        "of treating everyone is at least the one shown."
      )
    }
  )
}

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
      study$graph[c("start", "node")] <- found[c("start", "node")]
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
