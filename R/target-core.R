# The core of a level is everyone whom every mapping in the family puts there. Their
# neighbours' treatments show who they are, so their outcomes identify the level's mean.
core_targets <- function(misspec, split, setting) {
  errors <- errors_at(misspec, setting)
  if (identical(errors, new_errors())) {
    return(list(working_target(split)))
  }
  lapply(core_under(split$mechanism, errors), function(core) {
    target <- weigh_shortest(core, split)
    kept <- core
    if (!is.null(core$agreement)) {
      agreement <- among_recorded(list(lower = core$agreement), split)$lower
      agreement <- each_cell(agreement, length(split$arms))
      # Where the least chance of being classified correctly is more than the core would keep of
      # a node, its working cell is trimmed instead.
      trimmed <- agreement > target$support
      kept <- either_membership(trimmed, working_membership(split$mechanism), core)
      target <- revise(
        weigh_shortest(kept, split),
        limits = list(lower = ifelse(trimmed, agreement, 1), upper = ifelse(trimmed, Inf, 1))
      )
    }
    if (errors$confounding > 1) {
      target <- confound(target, cell_chance(split$mechanism, kept$probability), errors$confounding)
    }
    # A smoothed level has no sharp edge to be set aside from.
    lost <- if (is.null(core$kernel)) rowSums(working_target(split)$members & !target$members) > 0
    revise(target, membership = core, set_aside = lost)
  })
}

either_membership <- function(first, a, b) {
  either <- function(field) {
    ifelse(first, each_cell(a[[field]], ncol(first)), each_cell(b[[field]], ncol(first)))
  }
  new_membership(either("in_level"), either("probability"))
}
