# The strengths of misspec_all(), which are multiples of every error at once.

# The errors in the mapping that grow with the strength.
growing_errors <- function(misspec) {
  sizes <- unlist(misspec[setdiff(error_names, "confounding")])
  sizes[sizes > 0]
}

# Does every error come in whole contacts or steps?
grows_in_jumps <- function(misspec) {
  all(of_errors(stated_errors(misspec), "whole", misspec$working))
}

rounded_strength <- function(misspec, strength) {
  if (!grows_in_jumps(misspec)) {
    return(strength)
  }
  reached <- lapply(growing_errors(misspec), \(size) floor(signif(strength * size, 12)) / size)
  Reduce(pmax, reached, pmin(strength, just_past))
}

# One error climbs its own ladder, so that its rows are those of the doubt about it alone.
joint_rungs <- function(misspec) {
  sizes <- growing_errors(misspec)
  rungs <- if (length(sizes) == 1 && misspec$confounding == 1) {
    setdiff(error_kind(names(sizes), misspec$working)$rungs, 0) / sizes[[1]]
  } else {
    top <- min(of_errors(names(sizes), "most", misspec$working) / sizes, 100)
    steps <- c(1:16 / 4, count_rungs[count_rungs > 4])
    c(steps[steps < top * (1 - just_past)], top)
  }
  unique(rounded_strength(misspec, c(if (grows_in_jumps(misspec)) just_past, rungs)))
}

# The largest errors, as their row rounds them.
widest_errors <- function(misspec) {
  strength <- rounded_strength(misspec, max(misspec$strength))
  climbs <- strength > 0 && has_core(misspec)
  errors_at(misspec, if (climbs) rung_above(strength, joint_rungs(misspec)) else strength)
}

# Confounding alone, up to 1000-fold.
#' @export
strength_ladder.misspec_all <- function(misspec, study, design, threads) {
  top <- if (misspec$confounding > 1) min(log(1000, misspec$confounding), 1e6) else 1
  new_ladder(top * (1:2^18) / 2^18)
}

# The doubt with only one of its errors, or with all if `name` is NA.
error_alone <- function(misspec, name) {
  if (is.na(name)) {
    return(misspec)
  }
  others <- setdiff(error_names, name)
  misspec[others] <- new_errors()[others]
  with_joint_model(revise(misspec, beyond_count = name == "reach"))
}

# A further error changes who is in the core, and so could narrow a row by chance. So each rung of
# the `planned` ones also needs each error alone, up that error's own ladder.
with_each_alone <- function(planned, misspec, design) {
  names <- active_errors(misspec)
  if (length(names) < 2) {
    return(planned)
  }
  rungs <- keep_rows(planned, planned$enveloped)
  alone <- lapply(names, function(name) {
    own <- scenarios(revise(error_alone(misspec, name), strength = rungs$setting), design)
    new_scenarios(rungs$strength[match(own$strength, rungs$setting)], own$setting, alone = name)
  })
  planned <- bind_frames(c(list(planned), alone))
  take_rows(planned, order(planned$strength))
}
