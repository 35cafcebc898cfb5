# Simulated households, about half of whose members could be treated.
mixed <- withr::with_seed(1, {
  people <- data.frame(id = 1:700, house = sample(200, 700, TRUE), x = runif(700))
  people$can <- rbinom(700, 1, 0.5)
  people$t <- people$can * rbinom(700, 1, 0.5)
  others <- function(x) ave(x, people$house, FUN = sum) - x
  people$n <- others(people$can)
  people$z <- (others(people$t) > 0) + 0
  people$y <- people$t + people$z * (2 - people$can) + rnorm(200)[people$house] + rnorm(700)
  people
})

fit_mixed <- function(people = mixed, network = network_groups("house"), ..., formula = y ~ 1,
                      exposure = exposure_any(), misspec = misspec_higher_order(1)) {
  quietly(spill_bounds(
    formula, people, network, "t", "id", exposure, misspec, ...,
    eligible = "can", learners = learner_glm(), folds = 2, seed = 1
  ))
}

housemates <- function(people) {
  ties <- merge(people[c("id", "house")], people[c("id", "house")], by = "house")
  ties[ties$id.x < ties$id.y, c("id.x", "id.y")]
}

# One child in each household is randomised, and only the others have an outcome.
one_child <- withr::with_seed(2, {
  people <- data.frame(id = 1:480, house = rep(1:120, each = 4), can = c(1, 0, 0, 0))
  people$arm <- rbinom(120, 1, 0.6)[people$house]
  people$t <- people$arm * people$can
  people$y <- ifelse(people$can == 1, NA, rbinom(480, 1, runif(120, 0.1, 0.6)[people$house]))
  people
})

test_that("everyone eligible gives the table of a fit without it", {
  expect_identical(tidy(fit_toy(with_column("can", TRUE), eligible = "can")), tidy(fit_toy()))
})

test_that("each row describes all who can have its cells", {
  fit <- fit_mixed(propensity = 0.5)
  table <- tidy(fit)
  expect_equal(table$among, rep(c("eligible", "ineligible"), c(9, 3)))
  expect_equal(table$t[table$among == "ineligible"], c(0, 0, 0))
  lowest <- table$z == 0 & table$among == "eligible"
  expect_equal(table$n, ifelse(
    lowest, sum(mixed$can),
    ifelse(table$among == "eligible", sum(mixed$can & mixed$n > 0), sum(!mixed$can & mixed$n > 0))
  ))
  expect_equal(nobs(fit), sum(mixed$can | mixed$n > 0))
  common <- tidy(fit_mixed(propensity = 0.5, population = "common"))
  expect_equal(unique(common$n), table$n[c(9, 12)])
  expect_output(print(fit), "People.*\\(ineligible\\)")
  expect_equal(tidy(unserialize(serialize(fit, NULL))), table)
})

test_that("a part is an ordinary fit on its rows", {
  fit <- fit_mixed(propensity = 0.5, formula = y ~ x, misspec = misspec_higher_order(2))
  part <- Find(\(part) all(part$design$size > 0), parts_of(open_fit(fit)))
  people <- mixed[fit$study$id[part$design$rows], ]
  model <- part$nuisances[[1]]$outcome$mean
  mean_in <- function(t, z) {
    weight <- (people$t == t & people$z == z) /
      if (z == 1) 1 - 0.5^people$n else 0.5^people$n
    m <- model[, 1 + z + 2 * t]
    mean(m) + weighted.mean(people$y - m, weight)
  }
  total <- subset(tidy(fit), estimand == "AOE")
  expect_equal(total$estimate, mean_in(1, 1) - mean_in(0, 0), tolerance = 1e-3)
})

test_that("a trial of one child in each home gives the crude contrast, however it is written", {
  skip_if_not_installed("sandwich")
  crude <- lm(y ~ arm, one_child)
  error <- sqrt(sandwich::vcovCL(crude, ~house)[2, 2])
  people <- transform(one_child, p = ifelse(can == 1, 0.6, NA), t = ifelse(can == 1, t, NA))
  draws <- withr::with_seed(1, matrix(rbinom(120 * 2000, 1, 0.6), 120))
  ways <- list(
    list(propensity = 0.6), list(propensity = "p"), list(),
    list(assignment = assign_clusters("house", "p")), list(assignment = assign_draws(draws))
  )
  for (way in ways) {
    fit <- do.call(fit_mixed, c(list(people), way))
    expect_length(warnings_of(fit), 0)
    table <- tidy(fit)
    expect_equal(table$estimand, c("APO", "APO", "ASE"))
    expect_lt(abs(table$estimate[[3]] - coef(crude)[[2]]), error / 5)
    expect_equal(table$std.error[[3]], error, tolerance = 0.05)
    expect_no_match(capture.output(print(fit)), "NA")
  }
})

test_that("ties to the ineligible carry dependence, in an edge list as in groups", {
  groups <- tidy(fit_mixed(formula = y ~ x))
  listed <- fit_mixed(network = housemates(mixed), formula = y ~ x, cluster = "house")
  expect_equal(tidy(listed), groups)
  ties <- tidy(fit_mixed(one_child, housemates(one_child), propensity = 0.6))
  clustered <- tidy(fit_mixed(one_child, propensity = 0.6))
  expect_equal(ties$std.error, clustered$std.error, tolerance = 0.05)
})

test_that("an egocentric trial runs in both directions", {
  people <- transform(one_child, y = ifelse(can == 1, t + id %% 7, y))
  ties <- data.frame(from = 4 * people$house - 3, to = people$id)[people$can == 0, ]
  named <- tidy(fit_mixed(people, ties, propensity = 0.6, direction = "in"))
  naming <- data.frame(from = ties$to, to = ties$from)
  expect_equal(tidy(fit_mixed(people, naming, propensity = 0.6, direction = "out")), named)
  backwards <- fit_mixed(people, ties, propensity = 0.6, direction = "out")
  expect_match(warnings_of(backwards)[["eligible"]], "`direction`")
  expect_equal(tidy(fit_mixed(people, ties, propensity = 0.6)), named)
  effects <- effect_rows(named)
  expect_equal(paste(effects$estimand, effects$n), c("ADE 120", "ASE 360"))
  crude <- coef(lm(y ~ t, people, can == 1))[[2]]
  expect_lt(abs(effects$estimate[[1]] - crude), effects$std.error[[1]] / 5)
})

test_that("a design with fixed numbers counts only the eligible", {
  # One or three of the four eligible are treated. Three are tied to one ineligible, one to another.
  people <- data.frame(id = 1:360, house = rep(1:60, each = 6), can = c(1, 1, 1, 1, 0, 0))
  people$t <- c(1, 0, 0, 0, 0, 0, 1, 0, 1, 1, 0, 0)
  people$y <- sin(people$id)
  before <- 6 * rep(0:59, each = 4)
  ties <- data.frame(from = before + 1:4, to = before + c(5, 5, 5, 6))
  fit <- fit_mixed(
    people, ties, exposure = exposure_threshold(0.5),
    assignment = assign_two_stage("house", c(0.25, 0.75), c(0.4, 0.6), fixed = TRUE)
  )
  allocations <- rbind(diag(4), 1 - diag(4))
  chance <- rep(c(0.4, 0.6) / 4, each = 4)
  high <- c(sum(chance[rowSums(allocations[, 1:3]) >= 2]), sum(chance[allocations[, 4] == 1]))
  part <- Find(\(part) part$design$among == "ineligible", parts_of(open_fit(fit)))
  found <- level_probability(splits_of(part$context)[[1]]$mechanism)[, 2]
  expect_equal(found, high[(fit$study$id[part$design$rows] %% 6 == 0) + 1])
})

test_that("a wider reach passes through the ineligible, and never counts them", {
  graph <- eligible_graph(undirected_graph(1:4, 2:5, 5), c(TRUE, FALSE, TRUE, FALSE, TRUE))
  expect_equal(row_sizes(graph), c(0, 2, 0, 2, 0))
  expect_equal(ball_sizes(graph, 1:5, 2, 1L), c(1, 2, 2, 2, 1))
  expect_equal(balls(graph, 1L, 4, 1L)$node + 1, c(3, 5))
  expect_equal(row_sizes(all_ties(graph)), c(1, 2, 2, 2, 1))
})

test_that("nobody with no neighbour is sure of their level once a contact may be hidden", {
  fit <- fit_mixed(
    propensity = 0.5, exposure = exposure_threshold(0.75), misspec = misspec_contacts(1)
  )
  part <- parts_of(open_fit(fit))[[1]]
  core <- scenario_targets(fit$misspec, splits_of(part$context)[[1]], 1)[[1]]$membership
  expect_false(any(core$in_level[part$design$size == 0, ]))
  expect_true(any(core$in_level[part$design$size == 1, ]))
})

test_that("a coverage is of the eligible", {
  effects <- quietly(coverage_effects(fit_mixed(one_child, propensity = 0.6), c(0.2, 0.7)))
  expect_equal(paste(effects$effect, effects$among), "indirect ineligible")
  crude <- coef(lm(y ~ arm, one_child))[[2]]
  expect_lt(abs(effects$estimate - 0.5 * crude), effects$std.error / 5)
})

test_that("everything that takes a fit takes one of several parts", {
  limits <- misspec_custom(\(z, data) 0.9 - data$x / 9, \(z, data) 2)
  fit <- fit_mixed(formula = y ~ x, misspec = limits)
  effects <- effect_rows(tidy(fit))
  expect_true(all(effects$lower < effects$estimate))
  expect_equal(robustness_value(fit)$among, effects$among)
  expect_equal(predict(fit, data.frame(x = 0.5))$n, tidy(fit)$n)
  expect_equal(unique(diagnose(fit)$cells$among), c("eligible", "ineligible"))
  expect_equal(anyDuplicated(rownames(confint(fit))), 0)
  updated <- quietly(update(fit, misspec_higher_order(2)))
  expect_equal(tidy(updated), tidy(fit_mixed(formula = y ~ x, misspec = misspec_higher_order(2))))
})

test_that("eligibility that cannot be right is refused", {
  expect_refused(fit_mixed(transform(one_child, t = arm)), "eligible", "ineligible")
  expect_refused(fit_mixed(transform(mixed, can = replace(can, 3, NA))), "eligible", "row 3")
  expect_refused(fit_mixed(transform(mixed, can = can + 1)), "eligible", "TRUE or 1")
  expect_refused(fit_mixed(population = "all"), "argument", "population")
})

test_that("a study that hides its ineligible is pointed to `eligible`", {
  fit <- function(...) {
    people <- transform(one_child, p = 0.6 * can, child = can == 1, y = id %% 3)
    suppressMessages(spill_bounds(..., people, network_groups("house"), "t", seed = 1))
  }
  expect_error(fit(y ~ 1, propensity = "p"), "`eligible`")
  expect_error(fit(y ~ 1, assignment = assign_clusters("house")), "`eligible`")
  expect_match(capture_warnings(fit(y ~ 1, propensity = 0.6)), "`eligible`", all = FALSE)
  expect_match(capture_warnings(fit(y ~ child, z = 0)), "`eligible`", all = FALSE)
})

test_that("a spatial cluster trial says whom it loses, and that its direct effect is unlike", {
  skip_if_not_installed("dbscan")
  people <- withr::with_seed(3, {
    people <- data.frame(east = runif(900, 0, 6), north = runif(900, 0, 6), y = rnorm(900))
    people$village <- 6 * floor(people$east) + floor(people$north) + 1
    transform(people, t = rbinom(36, 1, 0.5)[village])
  })
  fit <- function(population) {
    quietly(spill_bounds(
      y ~ 1, people, network_distance("east", "north", 0.3), "t", exposure = exposure_any(),
      assignment = assign_clusters("village"), population = population, seed = 1
    ))
  }
  near <- as.matrix(dist(people[c("east", "north")])) <= 0.3 & !diag(900)
  border <- rowSums(near & outer(people$village, people$village, "!=")) > 0
  common <- fit("common")
  expect_equal(nobs(common), sum(border))
  expect_match(warnings_of(common)[["population"]], "population = \"each\"")
  each <- fit("each")
  expect_named(warnings_of(each), "shares")
  expect_no_match(guarantee_words(open_fit(each)), "guaranteed")
  effects <- effect_rows(tidy(each))
  expect_equal(effects$n, ifelse(effects$estimand == "AOE", sum(rowSums(near) > 0), sum(border)))
})

test_that("in a part, each node keeps its own cluster's share of the slopes' error", {
  people <- transform(larger$people, village = id %% 40, can = id %% 3 == 0)
  people$t <- people$t * people$can
  fit <- open_fit(fit_toy(people, larger$ties, eligible = "can", cluster = "village"))
  expect_gt(length(parts_of(fit)), 2)
  for (part in parts_of(fit)) {
    cluster <- splits_of(part$context)[[1]]$outcomes$y$slopes$cluster
    expect_equal(combination(cluster), combination(fit$study$cluster[part$design$rows]))
  }
})
