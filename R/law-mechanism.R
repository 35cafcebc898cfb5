# The assignment mechanism of the analysed nodes: one law, with one set of propensities. The
# chances of counts and of exposure levels follow from it, and each is computed once. Under
# sampling weights, a node's `own` chance of treatment is the population's and not the sample's.
new_mechanism <- function(study, design, law, propensity, threads, own = NULL) {
  list(
    study = study, design = design, law = law, propensity = propensity, threads = threads,
    own = if (!is.null(own)) replace(propensity, design$rows, own), memo = new_memo()
  )
}

# The same mechanism with some of its parts replaced.
vary_mechanism <- function(mechanism, ...) {
  revise(mechanism, ..., memo = new_memo())
}

neighbours_of <- function(mechanism) {
  design <- mechanism$design
  balls(mechanism$study$graph, design$rows, design$exposure$radius, mechanism$threads)
}

# The laws of the counts: one set, or one for each own treatment if that matters.
counts_under <- function(mechanism) {
  remember(mechanism, "counts", count_laws(mechanism$law, mechanism))
}

# `compute(counts)` for the untreated and for the treated.
by_arm <- function(mechanism, compute = identity) {
  rep_len(lapply(counts_under(mechanism), compute), 2)
}

grid_of <- function(mechanism) {
  remember(mechanism, "grid", count_grid(mechanism$design$size, mechanism$design$treated))
}

# The chance of each level, given the covariates: the generalised propensity score. It has a
# column for each cell if it depends on the own treatment, and is a density if the exposure is
# continuous. A law that is not of the count holds it as its `probability`.
level_probability <- function(mechanism) {
  design <- mechanism$design
  mechanism$law$probability %||% remember(mechanism, "probability", {
    levels <- level_map(design$exposure, design$size, design$z)
    exp(level_logs(mechanism, levels)) / level_width(design$exposure)
  })
}

# The chance or density of each cell, from that of each `level`.
cell_density <- function(mechanism, level = level_probability(mechanism)) {
  arms <- cell_table(mechanism$design$z)$t
  p <- (mechanism[["own"]] %||% mechanism$propensity)[mechanism$design$rows]
  matrix(c(1 - p, p), ncol = 2)[, arms + 1, drop = FALSE] * each_cell(level, length(arms))
}

# No one value of a continuous exposure has any chance.
cell_chance <- function(mechanism, level = level_probability(mechanism)) {
  kind_of(mechanism$design$exposure)$chance(cell_density(mechanism, level))
}

# What turns the mean of a counted exposure's kernel, if it has one, into a density.
level_width <- function(exposure) {
  exposure[["bandwidth"]] %||% 1
}

level_logs <- function(mechanism, levels) {
  each_law(mechanism, levels$row, function(counts, nodes) {
    levels$row <- if (isTRUE(nodes)) levels$row else levels$row[nodes]
    .Call(C_level_probabilities, counts, levels, mechanism$threads)
  }, costly = is.null(levels$row))
}

# The log chance of the count that each node had, with a column for each arm.
observed_count_logs <- function(mechanism) {
  remember(mechanism, "observed count", {
    count <- as.integer(mechanism$design$treated)
    most <- max(count)
    levels <- list(
      count = 1L, start = 0:(most + 1L), from = 0:most, to = 0:most, level = integer(most + 1),
      row = count
    )
    logs <- function(counts) .Call(C_level_probabilities, counts, levels, mechanism$threads)
    do.call(cbind, by_arm(mechanism, logs))
  })
}

# The means of the columns of `values`, which has a row for each place on the grid: a
# matrix, with the columns for the treated after those for the untreated if they differ.
expected_values <- function(mechanism, values, grid = grid_of(mechanism)) {
  each_law(mechanism, grid$kind, function(counts, nodes) {
    table <- list(start = grid$start, value = values + 0, key = grid$row[nodes])
    .Call(C_expect, counts, table, mechanism$threads)
  })
}

# Binds the matrices that `compute(counts, nodes)` gives for each own treatment. Costly
# work is done once for nodes that share a law and a `key`.
each_law <- function(mechanism, key, compute, costly = TRUE) {
  parts <- lapply(counts_under(mechanism), function(counts) {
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

# The chance or density of each cell, for each analysed node.
density_of_cells <- function(mechanism) {
  law <- mechanism$law
  if (!inherits(law, "law_density")) {
    return(cell_density(mechanism))
  }
  # This law holds the density at the exposure that each node had, which is no covariate.
  nodes <- seq_along(mechanism$design$rows)
  cells <- cell_table(mechanism$design$z)
  logs <- Map(\(t, z) log_density(law, cbind(nodes, t + 1), z), cells$t, cells$z)
  cell_density(mechanism, exp(column_matrix(logs, length(nodes))))
}
