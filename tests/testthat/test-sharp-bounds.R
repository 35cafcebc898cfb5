test_that("the known answers hold", {
  bounds <- sharp_bounds(1:10, c(0.5, 0.8, 0.25, 1), c(2, 1.1, Inf, 3))
  expect_named(bounds, c("lower", "upper", "q_lower", "q_upper"))
  expect_equal(bounds$lower, c(3.85, 5.170454545, 1.8, 5.5), tolerance = 1e-9)
  expect_equal(bounds$upper, c(7.15, 5.829545455, 9.2, 5.5), tolerance = 1e-9)
  expect_equal(unlist(sharp_bounds(0:1, 0.5, 2, c(0.7, 0.3))[1:2]), c(lower = 0.15, upper = 0.6))
  normal <- sharp_bounds(qnorm(ppoints(2e5)), 0.5, 2)
  expect_within(c(normal$lower, normal$upper), c(-0.5454, 0.5454), 5e-5)
  expect_within(normal$q_upper, qnorm(2 / 3), 5e-5)
})

test_that("the bounds solve the linear programme, with ties and weights", {
  skip_if_not_installed("lpSolve")
  withr::local_seed(1)
  errors <- replicate(300, {
    n <- sample(1:12, 1)
    y <- round(rnorm(n), sample(0:2, 1))
    weights <- rexp(n)
    b <- c(sample(c(runif(3), 1), 1), sample(c(1 + rexp(3), 1, Inf), 1))
    unlist(sharp_bounds(y, b[[1]], b[[2]], weights)[1:2]) -
      linear_programme(y, weights, b[[1]], b[[2]])
  })
  expect_within(errors, 0, 1e-9)
})

test_that("a lower limit of zero puts the spare weight on the end of the range", {
  bounds <- sharp_bounds(1:10, 0, c(2, Inf, 1))
  expect_equal(bounds$lower, c(0.5 * 5.5 + 0.5, 1, 5.5))
  expect_equal(bounds$upper, c(0.5 * 5.5 + 5, 10, 5.5))
  expect_equal(sharp_bounds(1:10, 1e-300, 2)[1:2], bounds[1, 1:2])
})

test_that("an outcome of no weight is not part of the range", {
  expect_equal(sharp_bounds(c(1, 2, 99), 0, Inf, c(1, 1, 0))$upper, 2)
})

test_that("the scores average to the sharp bounds, and any other cut-off widens them", {
  y <- withr::with_seed(1, rexp(200))
  bounds <- sharp_bounds(y, 0.4, 3)
  score <- function(q, side) mean(pseudo_outcome(y, 1, q, 0.3, 7, 0.4, 3, side))
  expect_equal(score(bounds$q_upper, "upper"), bounds$upper)
  expect_equal(score(bounds$q_lower, "lower"), bounds$lower)
  expect_gt(score(bounds$q_upper + 0.5, "upper"), bounds$upper)
  expect_lt(score(bounds$q_lower + 0.5, "lower"), bounds$lower)
})

test_that("with a limit of one the score is the doubly robust one", {
  y <- c(1, 4, -2)
  w <- c(2, 0, 3)
  mean <- 0.5 + 0.9 - 0.2
  for (b in list(c(1, 1), c(1, 3), c(0.5, 1))) {
    expect_equal(pseudo_outcome(y, w, 0.5, 0.9, 0.2, b[[1]], b[[2]]), mean + w * (y - mean))
  }
})

test_that("the braces take the nuisances at the node's own exposure", {
  score <- pseudo_outcome(
    3, 2, 1, 0.5, 0.25, 0.5, 2,
    q_own = 2, gamma_u_own = 0.1, gamma_l_own = 0.6, b_lower_own = 0.25, b_upper_own = 4
  )
  expect_equal(score, 1 + 2 * 0.5 - 0.5 * 0.25 + 2 * (4 * (1 - 0.1) - 0.25 * (0 - 0.6)))
})

test_that("bad arguments are named", {
  expect_refused(sharp_bounds(c(1, NA), 0.5, 2), "argument", "`y`")
  expect_refused(sharp_bounds(numeric(), 0.5, 2), "argument", "empty")
  expect_refused(sharp_bounds(1:3, 1.5, 2), "argument", "`b_lower`", "1.5")
  expect_refused(sharp_bounds(1:3, 0.5, 0.9), "argument", "`b_upper`")
  expect_refused(sharp_bounds(1:3, c(0.5, 0.6), 2:4), "argument", "length")
  expect_refused(sharp_bounds(1:3, 0.5, 2, c(0, 0, 0)), "argument", "`weights`")
  expect_refused(pseudo_outcome(2, 1, 0, 1, 1, 0, 2), "argument", "infinite")
})
