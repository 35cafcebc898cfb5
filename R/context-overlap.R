# The overlap population weights each node by 1 / (1 / P(a) + 1 / P(b)), where P is its chance of
# each of the two cells that an effect compares. Whoever was nearly sure to miss either counts for
# nearly nothing, so no estimate rests on them. Means are weighted by all their cells at once.
# The chances are the working mapping's, so the people stay the same under every doubt.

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
