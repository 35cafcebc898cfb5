village <- (toy$people$id - 1) %/% 10 + 1

fit_draws <- function(draw, ...) {
  draws <- withr::with_seed(1, replicate(500, draw()))
  fit_aloud(with_column("t", draws[, 1]), assignment = assign_draws(draws[, -1], ...))
}

test_that("people who are always assigned together become clusters", {
  fit <- quietly(fit_draws(function() rbinom(30, 1, 0.5)[village]))
  expect_equal(glance(fit)$variance, "cluster")
  expect_equal(fit$study$cluster, village)
})

test_that("looser clusters in the draws are asked for, and independent draws are not", {
  two_stages <- function() rbinom(300, 1, sample(rep(c(0.2, 0.8), 15))[village])
  expect_warned(fit_draws(two_stages), "assignment", "`assign_draws(draws, cluster")
  for (draw in list(function() sample(rep(0:1, 150)), function() rbinom(300, 1, 0.1))) {
    expect_false("assignment" %in% names(warnings_of(quietly(fit_draws(draw)))))
  }
})

test_that("a policy keeps the draws' unequal chances", {
  chance <- rep(c(0.2, 0.8), 150)
  mechanism <- mechanism_of(quietly(fit_draws(function() rbinom(300, 1, chance))))
  expect_within(policy_propensity(mechanism, 0.5), chance, 0.08)
})
