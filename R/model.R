# A model turns a doubt into scenarios. It is a list of
#   cells       function(misspec, split, setting): who is in each cell, with what weight and
#               within what `limits`. Of several such sets, each cell takes the outermost.
#   nested      a scenario's bounds on each cell contain those of weaker ones
#   separate    each strength's scenario is a result of its own, beside the envelope
#   guaranteed  the bounds hold whenever the true mapping is of the stated kind
#   limits      NULL, or function(misspec, world, setting), for diagnose()
#   trend       the model implies that outcomes are flat within its cells
# Later stages read these, and never a model's name.

model_of <- function(misspec) {
  switch(misspec$model,
    core = new_model(core_cells, guaranteed = TRUE, separate = TRUE, trend = TRUE),
    sweep = new_model(sweep_cells, guaranteed = TRUE),
    trim = limit_model(trimmed_cells, guaranteed = TRUE),
    ratio = limit_model(ratio_cells),
    limit_model(limited_cells)
  )
}

new_model <- function(cells, guaranteed = FALSE, nested = FALSE, separate = FALSE, trend = FALSE,
                      limits = NULL) {
  list(
    cells = cells, guaranteed = guaranteed, nested = nested, separate = separate, trend = trend,
    limits = limits
  )
}

# A NULL setting means that the mapping is right.
scenario_cells <- function(misspec, split, setting) {
  if (is.null(setting)) list(split$working) else model_of(misspec)$cells(misspec, split, setting)
}
