# The core of a level is everyone whom every mapping in the family puts there. Their
# neighbours' treatments show who they are, so their outcomes identify the level's mean.
core_targets <- function(misspec, split, setting) {
  lapply(core_membership(misspec, split$mechanism, setting), function(core) {
    target <- weigh_shortest(core, split)
    if (!is.null(core$agreement)) {
      target <- trim_unsure(target, core, split)
    }
    # A smoothed level has no sharp edge to be set aside from.
    lost <- if (is.null(core$kernel)) rowSums(working_target(split)$members & !target$members) > 0
    revise(target, membership = core, set_aside = lost)
  })
}

# Where the least chance of being classified correctly is more than the core would keep of a
# node, its working cell is trimmed instead.
trim_unsure <- function(target, core, split) {
  cells <- length(split$arms)
  working <- working_membership(split$mechanism)
  agreement <- each_cell(among_recorded(list(lower = core$agreement), split)$lower, cells)
  trimmed <- agreement > target$support
  either <- function(field) {
    ifelse(trimmed, each_cell(working[[field]], cells), each_cell(core[[field]], cells))
  }
  revise(
    weigh_shortest(new_membership(either("in_level"), either("probability")), split),
    limits = list(lower = ifelse(trimmed, agreement, 1), upper = ifelse(trimmed, Inf, 1))
  )
}
