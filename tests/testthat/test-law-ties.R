# Everyone names six others, each of whom is treated with the `chance` for that person.
naming <- function(t, chance) {
  from <- rep(seq_along(t), each = 6)
  treated <- runif(length(from)) < chance[from]
  pick <- function(among) sample(which(among), length(from), TRUE)
  ties <- data.frame(from, to = ifelse(treated, pick(t == 1), pick(t == 0)))
  people <- data.frame(id = seq_along(t), t, y = rnorm(length(t)))
  people$district <- sample(40, length(t), TRUE)
  list(people = people, ties = unique(ties[ties$from != ties$to, ]))
}

fit_naming <- function(study, ...) {
  fit_toy(
    study$people, study$ties, y ~ 1, direction = "out", propensity = 0.5, misspec = misspec_all(),
    exposure_law = "learned", learners = learner_glm(), ...
  )
}

test_that("the untreated and the treated each get their own shift and dispersion", {
  withr::local_seed(1)
  t <- rep(0:1, 3000)
  study <- naming(t, ifelse(t == 1, sample(c(0.3, 0.9), 6000, TRUE), 0.35))
  truth <- cbind(dbinom(0:6, 6, 0.35), (dbinom(0:6, 6, 0.3) + dbinom(0:6, 6, 0.9)) / 2)
  for (cluster in list(NULL, "district")) {
    fit <- fit_naming(study, cluster = cluster)
    mechanism <- mechanism_of(fit)
    node <- match(6, mechanism$design$size)
    learned <- expected_values(mechanism, outer(grid_of(mechanism)$k, 0:6, "=="))[node, ]
    # A share of 3,000 has a standard error under 0.009.
    expect_within(learned, c(truth), 0.03)
    expect_false("exposure_law" %in% names(warnings_of(fit)))
  }
})

test_that("without clusters, the learned law's check can fail, and is surer in a larger study", {
  withr::local_seed(1)
  distance <- vapply(c(400, 3600), function(n) {
    # Exactly three of each one's six are treated, which is narrower than the law can be.
    study <- naming(rep(0:1, n / 2), numeric(n))
    from <- rep(1:n, each = 6)
    start <- from + 2 * sample(n / 2 - 4, n, TRUE)[from]
    study$ties <- data.frame(from, to = (start + 0:5) %% n + 1)
    check <- diagnose(fit_naming(study))$law
    expect_false(check$fits[[2]])
    abs(check$statistic[[2]])
  }, 0)
  expect_gt(distance[[2]], 2 * distance[[1]])
})

test_that("draws keep each chance, and ties as alike as they were, with no share in common", {
  withr::local_seed(1)
  t <- rep(0:1, 1000)
  study <- naming(t, 0.44 + 0.12 * t)
  draws <- draw_members(mechanism_of(fit_naming(study)), 1:2000, 40)
  alike <- function(t) mean(cbind(t)[study$ties$from, ] == cbind(t)[study$ties$to, ])
  expect_within(alike(draws), alike(t), 0.01)
  expect_within(colMeans(draws), 0.5, 0.1)
})

test_that("at a wider reach the law is learned again, and effects of coverage are right", {
  study <- draw_design(friends_alike(n = 3000, alike = 0.6))
  expect_within(study$rows$estimate, study$rows$true, 3.5 * study$rows$std.error)
  wider <- wider_mechanism(mechanism_of(study$fit), 2)
  design <- wider$design
  t <- wider$study$t[design$rows]
  grid <- grid_of(wider)
  expected <- expected_values(wider, cbind(grid$k / grid$n))[cbind(seq_along(t), t + 1)]
  expect_within(tapply(expected, t, mean), tapply(design$treated / design$size, t, mean), 0.005)
})

test_that("weights that stray at a wide reach are an alarm only if redrawn treatments agree", {
  stray <- list(list(off = logical(4)), list(off = rep(TRUE, 4)))
  for (seed in 1:3) {
    fit <- draw_design(coin_tosses_with_reach(), seed)$fit
    expect_false("exposure_law" %in% names(warnings_of(fit)))
    expect_silent(warn_mean_weights(stray, part_of(fit)))
  }
  withr::local_seed(1)
  # One's friends are treated by coin tosses, but their friends are treated as oneself is.
  t <- rbinom(2000, 1, 0.5)
  coin <- 1001:2000
  wanted <- rep(0:1, 500)
  pick <- function(from, like) vapply(like, \(x) sample(from[[x + 1]], 1), 0)
  ties <- data.frame(from = rep(1:2000, each = 3))
  ties$to <- c(
    pick(split(coin, wanted), rep(t[-coin], each = 3)),
    pick(split(1:1000, t[-coin]), rep(wanted, each = 3))
  )
  fit <- fit_toy(
    data.frame(id = 1:2000, t, y = rnorm(2000)), unique(ties), y ~ 1, direction = "out",
    subset = id <= 1000, propensity = 0.5, misspec = misspec_all(reach = 1),
    learners = learner_glm()
  )
  expect_false("exposure_law" %in% names(warnings_of(fit)))
  expect_warned(warn_mean_weights(stray, part_of(fit)), "exposure_law", "other mappings")
})
