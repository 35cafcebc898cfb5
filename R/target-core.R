# The core of a level is everyone whom every mapping in the family puts there. Their
# neighbours' treatments show who they are, so their outcomes identify the level's mean.
core_targets <- function(misspec, split, setting) {
  errors <- errors_at(misspec, setting)
  if (identical(errors, new_errors())) {
    return(list(working_target(split)))
  }
  lapply(core_under(split$mechanism, errors), function(core) {
    target <- weigh_core(core, split, misspec)
    trimmed <- array(FALSE, dim(target$weight))
    if (!is.null(core$agreement)) {
      agreement <- among_recorded(list(lower = core$agreement), split)$lower
      agreement <- each_cell(agreement, ncol(trimmed))
      # Where the least chance of being classified correctly is more than the core would keep of
      # a node, its working cell is trimmed instead.
      trimmed <- agreement > target$support
      target <- revise(
        weigh_core(core_or_working(core, split$mechanism, trimmed), split, misspec),
        limits = list(lower = ifelse(trimmed, agreement, 1), upper = ifelse(trimmed, Inf, 1))
      )
    }
    if (errors$confounding > 1) {
      target <- confound_core(target, core, trimmed, split, errors)
    }
    # A smoothed level has no sharp edge to be set aside from.
    lost <- if (is.null(core$kernel)) rowSums(working_target(split)$members & !target$members) > 0
    revise(target, membership = core, set_aside = lost)
  })
}

weigh_core <- function(membership, split, misspec) {
  weigh_beyond_count(misspec, split, \(split) weigh_shortest(membership, split))
}

core_or_working <- function(core, mechanism, trimmed) {
  working <- working_membership(mechanism)
  either <- function(field) {
    cells <- ncol(trimmed)
    ifelse(trimmed, each_cell(working[[field]], cells), each_cell(core[[field]], cells))
  }
  new_membership(either("in_level"), either("probability"))
}

# Confounding acts on the chance of whatever cell a node is weighted from.
confound_core <- function(target, core, trimmed, split, errors) {
  if (!is.null(core$kernel)) {
    return(confound(target, 0, errors$confounding))
  }
  chance_under <- function(mechanism, core, trimmed) {
    cell_chance(mechanism, core_or_working(core, mechanism, trimmed)$probability)
  }
  chance <- chance_under(split$mechanism, core, trimmed)
  moved <- perturb_propensities(split)
  confound(target, chance, errors$confounding, perturbed = if (!is.null(moved)) {
    core <- core_under(moved$mechanism, errors)[[1]]
    some <- chance_under(moved$mechanism, core, trimmed[moved$rows, , drop = FALSE])
    `[<-`(chance, moved$rows, , some)
  })
}
