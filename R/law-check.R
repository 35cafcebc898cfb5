# Do the counts of treated neighbours look like draws from the law that was used?
# Neighbourhoods overlap, so the yardstick comes from redrawing the treatments, not from
# a formula for independent nodes.
# A law fails beyond `limit` standard deviations from what is `expected`, or if that is NULL, from
# the draws' own mean.
check_law <- function(mechanism, draws = 50, limit = 4, expected = c(0, 1, 0)) {
  sample <- law_sample(mechanism)
  centres <- seq_along(sample$index)
  treated <- cbind(mechanism$study$t[sample$nodes], draw_members(mechanism, sample$nodes, draws))
  # The fit's own mechanism has everyone's counts already. Any other needs only the sample's.
  index <- sample$index
  if (is.null(mechanism$memo$counts)) {
    mechanism <- vary_mechanism(mechanism, design = take_nodes(mechanism$design, index))
    index <- centres
  }
  grid <- grid_of(mechanism)
  table <- list(start = grid$start, value = cbind(grid$k, grid$k^2), key = grid$row[index])
  moments <- by_arm(mechanism, function(counts) {
    .Call(C_expect, counts_of(counts, index), table, mechanism$threads)
  })
  t <- treated[centres, , drop = FALSE]
  given <- function(j) (1 - t) * moments[[1]][, j] + t * moments[[2]][, j]
  variance <- given(2) - given(1)^2
  free <- variance > 1e-6
  count <- free * (neighbour_sums(sample$near, treated) - given(1)) / sqrt(pmax(variance, 1e-6))
  surprise <- free * (t - mechanism$propensity[sample$nodes[centres]])
  sampling <- sampling_weights(mechanism$study, mechanism$design$rows[index])
  total <- function(x) colSums(weighted(x, sampling))
  statistic <- rbind(
    total(count) / total(free), total(count^2) / total(free),
    total(count * surprise) / sqrt(total(count^2) * total(surprise^2))
  )
  expected <- expected %||% rowMeans(statistic[, -1], na.rm = TRUE)
  distance <- (statistic[, 1] - expected) / apply(statistic[, -1], 1, stats::sd, na.rm = TRUE)
  # In a large study a departure can be certain and still too small to matter.
  matters <- abs(statistic[, 1] - expected) > c(0.15, 0.2, 0.1)
  table <- law_table(
    c("mean", "dispersion", "correlation with own treatment"), statistic[, 1], expected, distance,
    fits = !(abs(distance) > limit & matters) %in% TRUE
  )
  table[is.finite(table$observed), ]
}

# Up to 4,000 analysed nodes, and fewer if they would involve too many others.
law_sample <- function(mechanism) {
  design <- mechanism$design
  apart <- one_period_each(mechanism$study, design$rows)
  for (most in c(4000, 1000, 250, 60, 30)) {
    index <- evenly_spaced(apart, most)
    near <- neighbours_of(vary_mechanism(mechanism, design = take_nodes(design, index)))
    involved <- involved_in(near, design$rows[index])
    if (length(involved$nodes) <= 30000) {
      break
    }
  }
  c(list(index = index), involved)
}

law_table <- function(check = character(), observed = numeric(), expected = numeric(),
                      statistic = numeric(), fits = logical()) {
  data.frame(check, observed, expected, statistic, fits)
}
