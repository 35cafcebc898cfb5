# The overlap population weights each node by 1 / (1 / P(a) + 1 / P(b)), where P is its chance of
# each of the two cells that an effect compares. Whoever was nearly sure to miss either counts for
# nearly nothing, so no estimate rests on them. Means are weighted alike, by all their cells at once.
# The chances are the working mapping's, so the people stay the same under every doubt.

# A number for each of the `contrasts`, the same for those that can share a part. `set` numbers the
# people who can have their cells. The means of the first set are part 1, which holds everyone.
overlap_parts <- function(contrasts, set, exists) {
  is_mean <- is.na(contrasts$b)
  cells <- function(set, cells) paste(set, toString(sort(cells)))
  of_means <- function(one) cells(one, contrasts$a[exists & is_mean & set == one])
  key <- ifelse(
    is_mean, vapply(set, of_means, ""), unlist(Map(cells, set, Map(c, contrasts$a, contrasts$b)))
  )
  match(key, unique(c(of_means(1), key)))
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

# Each member's weight in the part that has this `design`, or NULL for any other population.
overlap_weights <- function(study, design, nuisances) {
  if (!isTRUE(design[["overlap"]])) {
    return(NULL)
  }
  total <- sum_over(which(!design$closed), function(cell) {
    chance <- sum_over(nuisances, \(nuisance) nuisance$cell_density[, cell])
    # A part that supplies no rows holds people who can have only some of its cells.
    (chance > 0 | supplies_rows(design)) / pmax(chance, 1e-100)
  })
  replace(numeric(length(study$t)), design$rows, 1 / pmax(total, 1e-100))
}

# Parts that weight the same people differently have the same chances, which are computed once.
share_mechanisms <- function(splits, context) {
  if (!isTRUE(context$design[["overlap"]]) || is.null(context$common)) {
    return(splits)
  }
  people <- rlang::hash(context$design$rows)
  Map(function(split, number) {
    split$mechanism$memo <- remember(context$common, c("mechanism", people, number), new_memo())
    split
  }, splits, seq_along(splits))
}

# Each part would hold weights for everyone, so in a large study they are made again when needed.
forget_weights <- function(context) {
  if (isTRUE(context$design[["overlap"]]) && length(context$design$rows) >= 5e5) {
    rlang::env_unbind(context$memo, "splits")
  }
}
