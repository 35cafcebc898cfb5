exact_laws <- function(nodes) .Call(C_laws, as_ragged(nodes), 2L)$value

test_that("the law matches another package's", {
  skip_if_not_installed("PoissonBinomial")
  nodes <- withr::with_seed(1, lapply(c(1:20, 600, 1500), runif))
  other <- lapply(nodes, function(p) PoissonBinomial::dpbinom(NULL, p, method = "Convolve"))
  expect_within(exp(exact_laws(nodes)), unlist(other), 1e-12)
})

test_that("the law is accurate far into its tails, and with certain treatments", {
  p <- withr::with_seed(2, c(runif(700)^8, 1e-200))
  expect_within(exact_laws(list(p)), log_law(p), 1e-8)
  expect_equal(exp(exact_laws(list(c(1, 0, 0.25)))), c(0, 0.75, 0.25, 0))
})

test_that("a cell's probability uses each neighbour's own propensity", {
  p <- plogis(toy$people$x)
  fit <- fit_toy(with_column("p", p), propensity = "p")
  for (node in 1:5) {
    near <- with(toy$ties, c(to[from == node], from[to == node]))
    high <- enumerate(p[near], function(share) at_least(share, 0.5))
    expect_equal(level_probability(mechanism_of(fit))[node, ], c(1 - high, high))
  }
})

# Villages get a coverage of 20% or 80%, and ties stay within them.
village_trial <- function(villages = 300, size = 20) {
  withr::local_seed(1)
  village <- rep(seq_len(villages), each = size)
  id <- seq_along(village)
  ties <- do.call(rbind, lapply(1:3, function(step) {
    data.frame(from = id, to = (village - 1) * size + (id - 1 + step) %% size + 1)
  }))
  t <- rbinom(length(id), 1, sample(c(0.2, 0.8), villages, replace = TRUE)[village])
  high <- tapply(t[c(ties$to, ties$from)], c(ties$from, ties$to), mean) >= 0.5
  list(people = data.frame(id, village, t, y = c(t + 0.6 * high) + rnorm(length(id))), ties = ties)
}

test_that("assignment by cluster fails the check, and the learned law mends the weights", {
  trial <- village_trial()
  fit <- function(...) fit_aloud(trial$people, trial$ties, y ~ 1, cluster = "village", ...)
  exact <- expect_warned(fit(propensity = 0.5), "exposure_law", "dispersion", "\"learned\"")
  expect_gt(max(abs(diagnose(exact)$cells$mean_weight - 1)), 0.3)
  learned <- expect_silent(suppressMessages(fit(propensity = 0.5, exposure_law = "learned")))
  expect_within(diagnose(learned)$cells$mean_weight, 1, 0.15)
  effects <- effect_rows(table_at(open_fit(learned), 0))
  expect_within(effects$estimate, c(1, 1, 0.6, 0.6, 1.6), 3.5 * effects$std.error)
})

test_that("independent treatments pass the check", {
  expect_true(all(diagnose(vaccine_fit)$law$fits))
})

test_that("a Gaussian mixture is recovered", {
  x <- c(qnorm(ppoints(1500), -2, 0.6), qnorm(ppoints(500), 2, 0.8))
  mixture <- best_mixture(x)
  expect_within(unlist(mixture[c("share", "mean", "sd")]), c(0.75, 0.25, -2, 2, 0.6, 0.8), 0.02)
})
