homes <- withr::with_seed(1, {
  home <- rep(1:150, sample(1:9, 150, TRUE))
  x <- rnorm(length(home))
  t <- rbinom(length(home), 1, plogis(0.5 * x + rnorm(150, sd = 0.3)[home]))
  data.frame(id = seq_along(home), home, x, t, y = t + x + rnorm(length(home)))
})
cliques <- subset(merge(homes[1:2], homes[1:2], by = "home"), id.x < id.y)
cliques <- data.frame(from = cliques$id.x, to = cliques$id.y)

test_that("groups give the same table as their cliques' edge list", {
  settings <- list(
    list(), list(misspec = misspec_threshold(0.2, "core")), list(variance = "network"),
    list(exposure_law = "learned", misspec = misspec_threshold(0.1, "sweep")),
    list(exposure = exposure_mean(), z = c(0.4, 0.6)), list(exposure = exposure_count(), z = 1:2),
    list(exposure = exposure_any(), misspec = misspec_contacts(1, c(0, 0.2))),
    list(misspec = misspec_radius(2))
  )
  for (setting in settings) {
    table <- function(...) tidy(do.call(fit_toy, c(list(homes, ...), setting)))
    expect_equal(table(network_groups("home")), table(cliques, cluster = "home"), tolerance = 1e-7)
  }
})

test_that("a member's law is the group's without them, far into its tails", {
  p <- withr::with_seed(1, c(runif(597)^3, 0, 1, 1 - 1e-9))
  near <- balls(structure(list(group = rep(1L, 600)), class = "group_graph"), c(1:3, 598:600))
  counts <- independent_counts(near, p, 1L)
  expect_length(counts$value, 601)
  runs <- list(c(0, 5), c(0, 170), c(140, 599), c(560, 599), c(100, 200), c(590, 590))
  for (run in runs) {
    levels <- list(
      count = 1L, start = 0:1, from = as.integer(run[[1]]), to = as.integer(run[[2]]), level = 0L,
      row = integer(6)
    )
    expected <- vapply(near$centres, function(i) {
      others <- p[-i]
      certain <- sum(others == 1)
      law <- c(rep(-Inf, certain), log_law(others[others > 0 & others < 1]), -Inf)
      log_total(law[(run[[1]]:run[[2]]) + 1][(run[[1]]:run[[2]]) < length(law)])
    }, 0)
    expect_within(c(.Call(C_level_probabilities, counts, levels, 1L)), expected, 1e-7)
  }
})

test_that("members of large villages share their laws", {
  withr::local_seed(1)
  people <- data.frame(village = rep(1:12, each = 500), x = rnorm(6000), y = rnorm(6000))
  people$t <- rbinom(6000, 1, rep(c(0.3, 0.7), 6)[people$village])
  designs <- list(
    list(), list(exposure_law = "learned"),
    list(assignment = assign_two_stage("village", c(0.3, 0.7)))
  )
  for (design in designs) {
    fit <- do.call(fit_toy, c(list(people, network_groups("village"), id = NULL), design))
    expect_lt(length(counts_under(mechanism_of(fit))[[1]]$value), 6000 * 500 / 50)
  }
})

test_that("a distance gives the same table as its pairs' edge list", {
  skip_if_not_installed("dbscan")
  people <- withr::with_seed(1, transform(toy$people, east = runif(300), north = runif(300)))
  people[c("east", "north")] <- 1000 * people[c("east", "north")]
  pairs <- which(as.matrix(dist(people[c("east", "north")])) <= 60 & upper.tri(diag(300)), TRUE)
  expect_same_table(
    fit_toy(people, network_distance("east", "north", 60)),
    fit_toy(people, data.frame(from = pairs[, 1], to = pairs[, 2]))
  )
})
