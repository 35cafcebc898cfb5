known_designs <- list(
  list(
    assign_clusters("village", 0.3),
    function(t) if (all(t == 1)) 0.3 else if (all(t == 0)) 0.7 else 0
  ),
  list(
    assign_two_stage("village", c(0.2, 0.7), c(0.4, 0.6)),
    function(t) 0.4 * prod(dbinom(t, 1, 0.2)) + 0.6 * prod(dbinom(t, 1, 0.7))
  ),
  list(
    assign_two_stage("village", c(0.5, 1), fixed = TRUE),
    function(t) 0.5 * sum(mean(t) == c(0.5, 1)) / choose(length(t), sum(t))
  )
)

mixed_assignment <- function(all) {
  all$treated[which.min(abs(rowMeans(all$treated) - 0.6)), ]
}

count_chances <- function(mechanism, k) {
  expected_values(mechanism, cbind(grid_of(mechanism)$k == k))
}

test_that("each design's law of the count equals enumeration, ties across clusters included", {
  for (design in known_designs) {
    all <- hamlet_assignments(design[[2]])
    expect_equal(sum(all$chance), 1)
    mechanism <- hamlet_mechanism(mixed_assignment(all), design[[1]])
    count <- all$treated %*% hamlet_balls(1)
    for (k in 0:3) {
      expect_equal(count_chances(mechanism, k), chance_given_own(all, count == k))
    }
    expect_equal(mechanism$propensity, colSums(all$chance * all$treated))
  }
})

test_that("draws of a design agree with it within their stated error", {
  withr::local_seed(1)
  for (design in known_designs) {
    all <- hamlet_assignments(design[[2]])
    draws <- t(all$treated[sample(nrow(all$treated), 20000, TRUE, all$chance), ])
    exact <- hamlet_mechanism(mixed_assignment(all), design[[1]])
    counted <- hamlet_mechanism(mixed_assignment(all), assign_draws(draws, "village"))
    # The rarer arm has a quarter of the draws or more.
    expect_within(level_probability(counted), level_probability(exact), 4 * 0.5 / sqrt(5000))
  }
})

test_that("a design's chance of keeping a level at a wider radius is near enumeration", {
  for (design in known_designs) {
    all <- hamlet_assignments(design[[2]])
    high <- function(radius) {
      at_least(t(t(all$treated %*% hamlet_balls(radius)) / colSums(hamlet_balls(radius))), 0.5)
    }
    mechanism <- hamlet_mechanism(mixed_assignment(all), design[[1]])
    core <- radius_membership(mechanism, 2)$probability
    expect_within(core[, c(2, 4)], chance_given_own(all, high(1) & high(2)), 4 * 0.5 / sqrt(250))
    expect_equal(exp(radius_chances(mechanism, 2)$wide)[, c(2, 4)], chance_given_own(all, high(2)))
  }
})

test_that("a shifted law is the mixture that it claims to be", {
  law <- new_cluster_law("law_shifted", hamlets$village, offset = c(-1, 1), weight = c(0.5, 0.5))
  all <- hamlet_assignments(function(t) {
    mean(c(prod(dbinom(t, 1, plogis(-1))), prod(dbinom(t, 1, plogis(1)))))
  })
  mechanism <- vary_mechanism(hamlet_mechanism(rep(0:1, 5)), law = law)
  two_treated <- all$treated %*% hamlet_balls(1) == 2
  expect_equal(count_chances(mechanism, 2), chance_given_own(all, two_treated))
})

test_that("the learned law can be narrower than a binomial", {
  study <- draw_design(fixed_numbers(groups = 90))
  mechanism <- mechanism_of(study$fit)
  # Exactly 4, 11 or 16 of 20, so the treated never see 4, and the untreated never 3.
  expect_equal(count_chances(mechanism, 4)[, 2], numeric(1800))
  expect_equal(count_chances(mechanism, 3)[, 1], numeric(1800))
  expect_true(all(diagnose(study$fit)$law$fits))
  expect_covers(study)
})

test_that("the learned law knows who shares a cluster, and works with a wider radius", {
  study <- draw_design(ties_across("learned", villages = 300))
  expect_covers(study)
  for (model in c("trim", "sweep", "core")) {
    study$fit <- quietly(update(study$fit, misspec_radius(2, model)))
    expect_covers(study)
  }
})

test_that("the learned law recovers the spread between clusters", {
  withr::local_seed(1)
  people <- data.frame(village = rep(1:1500, each = 6), x = runif(9000, -1, 1), y = rnorm(9000))
  people$t <- rbinom(9000, 1, plogis(0.3 * people$x + rnorm(1500)[people$village]))
  fit <- fit_toy(people, network_groups("village"), id = NULL, exposure_law = "learned")
  law <- fit$parts[[1]]$nuisances[[1]]$law
  expect_within(sqrt(sum(law$weight * law$offset^2) - sum(law$weight * law$offset)^2), 1, 0.12)
  expect_within(diagnose(fit)$cells$mean_weight, 1, 0.06)
})

test_that("the check is of the law that was used", {
  withr::local_seed(1)
  people <- data.frame(id = 1:3000, home = rep(1:300, each = 10), y = rnorm(3000))
  people$t <- rbinom(3000, 1, sample(c(0.15, 0.85), 300, TRUE)[people$home])
  people$unrelated <- sample(100, 3000, TRUE)
  fit <- function(...) {
    fit_aloud(people, network_groups("home"), y ~ 1, exposure_law = "learned", ...)
  }
  expect_true(all(diagnose(expect_silent(suppressMessages(fit())))$law$fits))
  wrong <- expect_warned(fit(cluster = "unrelated"), "exposure_law", "learned law", "`cluster`")
  expect_true(abs(diagnose(wrong)$law$observed[[3]]) <= 1)
  expect_false(grepl("guaranteed", guarantee_words(open_fit(wrong))))
})

test_that("with randomised villages and outward people who differ, no spillover is found", {
  study <- draw_design(ties_across(model = "core"))
  rows <- expect_covers(study)
  expect_within(rows$estimate, rows$true, 3.5 * rows$std.error)
  expect_gt(removed(study$fit, "nodes", "Cannot have every exposure level"), 0)
  expect_text(assumption_words(open_fit(study$fit)), "randomised")
  expect_false(any(grepl("confounding", assumption_words(open_fit(study$fit)))))
})

test_that("a cell that the design rules out is NA, and the seed moves nothing else", {
  withr::local_seed(1)
  people <- data.frame(village = rep(1:40, each = 25), x = rnorm(1000))
  people$v <- rnorm(40)[people$village]
  people$t <- rep(sample(rep(0:1, 20)), each = 25)
  people$y <- with(people, t + x + 0.3 * v + rep(rnorm(40, sd = 0.5), each = 25) + rnorm(1000))
  tables <- lapply(1:6, function(seed) {
    tidy(fit_toy(
      people, network_groups("village"), y ~ x + v,
      id = NULL, assignment = assign_clusters("village"), misspec = misspec_threshold(0),
      seed = seed
    ))
  })
  expect_equal(which(!is.na(tables[[1]]$estimate)), c(1, 4, 9))
  expect_lt(sd(vapply(tables, function(x) x$estimate[[9]], 0)), tables[[1]]$std.error[[9]] / 10)
})

test_that("every misspecification that needs a law works with each known design", {
  skip_if_not_installed("dbscan")
  people <- draw_design(own_reach(villages = 30))$people
  draws <- withr::with_seed(1, replicate(400, {
    rbinom(750, 1, sample(c(0.3, 0.7), 30, TRUE)[people$cluster])
  }))
  misspecs <- c(
    lapply(c("trim", "ratio", "sweep", "core"), misspec_threshold, eps = 0.05),
    lapply(c("trim", "core"), misspec_radius, radius = 2),
    list(
      misspec_weights(0.1, form = "core"), misspec_higher_order(2, "odds"), misspec_contacts(1),
      misspec_distance(40)
    )
  )
  for (design in list(assign_two_stage("cluster", c(0.3, 0.7)), assign_draws(draws, "cluster"))) {
    fit <- fit_toy(people, network_distance("east", "north", 350), assignment = design)
    for (misspec in misspecs) expect_ordered(tidy(quietly(update(fit, misspec))))
  }
})
