# A model is a way to turn a doubt about the mapping, the user's `misspec`, into bounds.
# It declares
#   targets     function(misspec, split, setting): a list of targets. If there are several, each
#               cell takes the outermost bounds.
#   guaranteed  the bounds hold whenever the true mapping is of the stated kind, given the right
#               law, and a true range wherever the outcome's range stands in
#   monotone    it limits the reweighting of the working cells, so its bounds on each cell
#               contain those of weaker doubts
#   separate    it estimates from a core, so each strength is a result of its own
# Later stages read these, and never a model's name.
model_of <- function(misspec) {
  switch(misspec$model,
    core = new_model(core_targets, guaranteed = TRUE, separate = TRUE),
    sweep = new_model(sweep_targets, guaranteed = TRUE),
    trim = new_model(trimmed_targets, guaranteed = TRUE, monotone = TRUE),
    ratio = new_model(ratio_targets, monotone = TRUE),
    interval = new_model(interval_targets, monotone = TRUE),
    new_model(limited_targets, monotone = TRUE)
  )
}

new_model <- function(targets, guaranteed = FALSE, monotone = FALSE, separate = FALSE) {
  as.list(environment())
}

# A scenario is one computation for a model. Its `setting` is a strength, or the cut-off or radius
# that a sweep tries, or NULL if the mapping is right.
scenario_targets <- function(misspec, split, setting) {
  if (is.null(setting)) {
    return(list(working_target(split)))
  }
  model_of(misspec)$targets(misspec, split, setting)
}
