# A world is one law with one set of propensities. What follows from them is computed
# when first needed, and then remembered.
new_world <- function(study, design, law, propensity, threads) {
  list2env(
    list(study = study, design = design, law = law, propensity = propensity, threads = threads),
    parent = emptyenv()
  )
}

# The same world with some of its parts replaced.
other_world <- function(world, design = world$design, law = world$law,
                        propensity = world$propensity) {
  law$probability <- NULL
  new_world(world$study, design, law, propensity, world$threads)
}

world_neighbours <- function(world) {
  design <- world$design
  balls(world$study$graph, design$rows, design$exposure$radius, world$threads)
}

world_counts <- function(world) {
  rlang::env_cache(world, "counts", count_laws(world$law, world))
}

world_grid <- function(world) {
  rlang::env_cache(world, "grid", count_grid(world$design$size, world$design$treated))
}

# For a share this is the mean of its kernel, a density.
world_probability <- function(world) {
  world$law$probability %||% rlang::env_cache(world, "probability", {
    design <- world$design
    logs <- level_logs(world, level_map(design$exposure, design$size, design$z))
    as_probability(logs, design$exposure)
  })
}

as_probability <- function(log_probability, exposure) {
  exp(log_probability) / if (exposure$continuous) exposure$bandwidth else 1
}

level_logs <- function(world, levels) {
  each_law(world, levels$row, function(counts, nodes) {
    levels$row <- if (isTRUE(nodes)) levels$row else levels$row[nodes]
    .Call(C_level_probabilities, counts, levels, world$threads)
  }, costly = is.null(levels$row))
}

# The means of the columns of `values`, which has a row for each place on the grid: a
# matrix, with the columns for the treated after those for the untreated if they differ.
world_means <- function(world, values, grid = world_grid(world)) {
  each_law(world, grid$kind, function(counts, nodes) {
    table <- list(start = grid$start, value = values + 0, key = grid$row[nodes])
    .Call(C_expect, counts, table, world$threads)
  })
}

# Binds the matrices that `compute(counts, nodes)` gives for each own treatment. Costly
# work is done once for nodes that share a law and a `key`.
each_law <- function(world, key, compute, costly = TRUE) {
  parts <- lapply(world_counts(world), function(counts) {
    if (is.null(counts$row) || !costly) {
      return(compute(counts, TRUE))
    }
    kind <- combination(counts$row, counts$own %||% 0, key %||% 0)
    first <- which(!duplicated(kind))
    compute(counts_of(counts, first), first)[kind, , drop = FALSE]
  })
  if (length(parts) == 1) parts[[1]] else do.call(cbind, parts)
}

# The form that src/counts.h reads, from rows of log probabilities.
new_counts <- function(laws, threads, row = NULL, own = NULL) {
  counts <- c(laws, .Call(C_law_tails, laws, threads))
  counts$row <- if (!is.null(row)) row - 1L
  if (!is.null(own)) {
    step <- exp(c(diff(laws$value), -Inf))
    step[laws$start[-1]] <- 0
    counts[c("own", "step")] <- list(own, replace(step, !is.finite(step), 0))
  }
  counts
}

counts_of <- function(counts, nodes) {
  counts$row <- if (is.null(counts$row)) nodes - 1L else counts$row[nodes]
  counts$own <- counts$own[nodes]
  counts
}
