test_that("reclassified() counts shares inside the window", {
  share <- toy$treated / toy$size
  moved <- reclassified(clean_fit, 0.1)
  expect_equal(moved$up, sum(at_least(share, 0.4) & !at_least(share, 0.5)))
  expect_equal(moved$down, sum(at_least(share, 0.5) & !at_least(share, 0.6)))
  expect_refused(reclassified(fit_toy(exposure = exposure_any())), "pair", "threshold")
})

test_that("a wider radius amounts to the gamma that the binomial gives", {
  wide <- igraph::ego_size(toy_graph(), 2) - 1
  high <- function(n) pbinom(ceiling(n / 2) - 1, n, 0.5, lower.tail = FALSE)
  gap <- pmax(
    abs(log(high(wide) / high(toy$size))), abs(log((1 - high(wide)) / (1 - high(toy$size))))
  )
  benchmark <- benchmark_mappings(fit_toy(propensity = 0.5))
  expect_equal(benchmark$mapping, "within 2 steps")
  expect_equal(c(benchmark$gamma, benchmark$gamma.max), exp(sort(gap)[c(150, 300)]))
})

test_that("the law of a weighted share matches enumeration", {
  weights <- c(1, 5, 2, 2, 7, 1, 1, 2)
  all <- patterns(eight)
  share <- drop(all$treated %*% weights) / sum(weights)
  law <- weighted_law(eight, weights)
  expect_equal(sum(law[0:5040 >= 2520]), sum(all$chance[share >= 0.5]))
})

test_that("the graph's own weights are a default benchmark", {
  ties <- cbind(toy$ties, weight = rep_len(c(1, 3), nrow(toy$ties)))
  benchmark <- benchmark_mappings(fit_toy(network = ties))
  expect_equal(benchmark$mapping, c("within 2 steps", "tie weights"))
  expect_true(all(benchmark$gamma.max > 1 & benchmark$reclassified > 0))
})

test_that("another mapping's estimates are those of a fit under it", {
  compared <- quietly(compare_mappings(clean_fit, higher = exposure_threshold(0.6)))
  expect_equal(unique(compared$mapping), c("working", "higher"))
  refit <- effect_rows(table_at(open_fit(fit_toy(exposure = exposure_threshold(0.6))), 0))
  expect_equal(compared$estimate[6:10], refit$estimate)
  expect_equal(compared$lower[6:10], subset(clean, strength == 0.1 & estimand != "APO")$lower)
  expect_refused(compare_mappings(clean_fit, share = exposure_mean()), "pair", "discrete")
  expect_refused(compare_mappings(clean_fit, 0.6), "argument", "mapping")
})
