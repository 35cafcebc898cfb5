in_groups <- function(size, groups, chance = 0.5) {
  withr::with_seed(1, {
    n <- size * groups
    data.frame(id = 1:n, home = rep(1:groups, each = size), t = rbinom(n, 1, chance), y = rnorm(n))
  })
}

fit_groups <- function(people, ...) {
  fit_toy(
    people, network_groups("home"), y ~ 1, ..., misspec = misspec_all(), learners = learner_glm()
  )
}

test_that("among 40 alike, a shared shift has a binomial closed form", {
  fit <- fit_groups(in_groups(40, 10), propensity = 0.5)
  gamma <- vapply(c(1.05, 1.3, 2), function(shift) {
    p <- 1 / (1 + shift)
    (1 / 3) / exp(qlogis(p * pbinom(19, 39, p, lower.tail = FALSE)))
  }, 0)
  expect_gt(gamma[[2]], 3)
  expect_within(shared_shift(fit, gamma), c(1.05, 1.3, 2), 0.003)
  expect_equal(shared_shift(fit, c(1, Inf, NA)), c(1, Inf, NA))
})

test_that("with unequal chances, it agrees with enumerating each household's assignments", {
  people <- in_groups(4, 100)
  people$p <- withr::with_seed(2, runif(400, 0.2, 0.7))
  assignments <- as.matrix(expand.grid(rep(list(0:1), 4)))
  odds <- function(i, shift) {
    p <- plogis(qlogis(people$p[c(i, setdiff(which(people$home == people$home[i]), i))]) + shift)
    chance <- exp(assignments %*% log(p) + (1 - assignments) %*% log(1 - p))
    qlogis(rowsum(chance, paste(assignments[, 1], rowSums(assignments[, -1]) >= 2)))
  }
  moved <- vapply(1:400, \(i) max(abs(cbind(odds(i, -0.4), odds(i, 0.4)) - c(odds(i, 0)))), 0)
  found <- shared_shift(fit_groups(people, propensity = "p"), exp(sort(moved)[[360]]))
  expect_within(log(found), 0.4, 0.002)
})

test_that("where whole clusters are treated, nothing compounds", {
  people <- within(in_groups(10, 60), t <- home %% 2)
  fit <- fit_groups(people, cluster = "home", exposure_law = "learned")
  expect_within(shared_shift(fit, 2), 2, 0.05)
  expect_identical(
    shared_shift(fit_groups(people, assignment = assign_clusters("home")), 2:3), c(NA_real_, NA)
  )
})
