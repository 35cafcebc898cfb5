test_that("the oracle reproduces population values computed elsewhere", {
  spillover <- function(model, ...) {
    misspec <- misspec_threshold(0.05, model)
    truth <- simulate_spillover(2, 6000, confounding = 0, misspec = misspec, seed = 1, ...)$truth
    unlist(truth[7, c("naive", "lower", "upper")])
  }
  expect_values <- function(expected, ...) {
    # The margin is for the degrees, which are another draw of the same graph model.
    expect_within(c(spillover("ratio", ...), spillover("trim", ...)[-1]), expected, 0.02)
  }
  expect_values(c(0.557, 0.433, 0.681, 0.057, 1.057), cutoff = 0.45)
  expect_values(c(0.458, 0.334, 0.582, -0.053, 0.970), cutoff = 0.55)
  expect_values(c(0.458, 0.424, 0.491, 0.295, 0.629), cutoff = 0.55, sd = 0.2)
  expect_values(c(0.352, 0.332, 0.372, -0.364, 1.070), cutoff = 0.55, degree = 4)
})

test_that("the oracle's normal mixture matches a fine sample from it", {
  mixture <- list(list(share = 0.3, mean = 2, sd = 0.5), list(share = 0.7, mean = 0, sd = 1))
  y <- c(qnorm(ppoints(3e4), 2, 0.5), qnorm(ppoints(7e4)))
  expect_within(oracle_bounds(mixture, 0.3, 4, FALSE), unlist(sharp_bounds(y, 0.3, 4)[1:2]), 1e-4)
})

test_that("each design draws what it says", {
  for (setting in 1:3) {
    study <- simulate_spillover(setting, 5000, covariates = 2, noise = "shared", sd = 2, seed = 1)
    noise <- with(study$data, y - study$true_mean(t, true_exposure, study$data))
    expect_within(c(mean(noise), sd(noise)), c(0, 2), 0.3)
    ends <- igraph::as_edgelist(study$network)
    expect_gt(cor(noise[ends[, 1]], noise[ends[, 2]]), 0.08)
    expect_true(with(study$truth, all(lower <= true & true <= upper)))
  }
  expect_equal(study$truth$true[5:9], c(0.8, 1, 0.6, 0.8, 1.6))
  expect_identical(
    simulate_spillover(1, seed = 1)$data, simulate_spillover("weights", seed = 1)$data
  )
  expect_refused(simulate_spillover(4), "argument", "`setting`")
})
