# Do the counts of treated neighbours look like independent draws from the
# propensities? Neighbourhoods overlap, so the yardstick comes from redrawing the
# treatments, not from a formula for independent nodes.
check_law <- function(study, design, propensity, threads, draws = 50) {
  rows <- evenly_spaced(design$rows, 4000)
  near <- balls(study$graph, rows, design$exposure$radius, threads)
  involved <- unique(c(rows, near$node + 1L))
  near$node <- match(near$node + 1L, involved) - 1L
  p <- propensity[involved]
  sd <- sqrt(neighbour_sums(near, p * (1 - p))[, 1])
  free <- which(sd > 0)
  surprise <- cbind(study$t[involved], matrix(stats::runif(length(p) * draws) < p, length(p))) - p
  count <- (neighbour_sums(near, surprise) / sd)[free, , drop = FALSE]
  own <- surprise[free, , drop = FALSE] / sqrt(mean(p[free] * (1 - p[free])))
  statistic <- rbind(colMeans(count), colMeans(count^2), colMeans(count * own))
  expected <- c(0, 1, 0)
  distance <- (statistic[, 1] - expected) / apply(statistic[, -1], 1, stats::sd)
  # In a large study a departure can be certain and still too small to matter.
  matters <- abs(statistic[, 1] - expected) > c(0.15, 0.2, 0.1)
  law_table(
    c("mean", "dispersion", "correlation with own treatment"), statistic[, 1], expected, distance,
    fits = !(abs(distance) > 4 & matters) %in% TRUE
  )
}

law_table <- function(check, observed, expected, statistic, fits) {
  data.frame(check, observed, expected, statistic, fits)
}

warn_law <- function(check) {
  failed <- check[!check$fits, ]
  if (nrow(failed) > 0) {
    found <- sprintf("%s is %.2f, not %g", failed$check, failed$observed, failed$expected)
    warn(
      "exposure_law", "The exact exposure law does not fit the numbers of treated neighbours.",
      x = sprintf("On the standardised scale, their %s.", and_list(found)),
      i = paste(
        "Estimates and bounds may be biased. If treatment was assigned or spread in groups, use",
        "`exposure_law = \"learned\"` with `cluster`. Otherwise check `propensity` and the",
        "covariates."
      )
    )
  }
}
