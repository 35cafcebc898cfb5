test_that("in a network the effects are those of reweighting by the binomial", {
  graph <- withr::with_seed(1, igraph::sample_k_regular(1500, 4))
  count <- c(as.matrix(igraph::as_adjacency_matrix(graph)) %*% larger$people$t)
  # With no noise, and an outcome that is a line in the share, the answer is exact.
  people <- transform(larger$people, y = 2 * t + (1 + t) * count / 4)
  nothing <- learner_custom(function(x, y) 0, function(model, x) rep(1.5, nrow(x)))
  fit <- fit_toy(people, graph, y ~ 1, propensity = 0.5, learners = nothing)
  effects <- quietly(coverage_effects(fit, c(0.45, 0.55)))
  mu <- function(t, share) 2 * t + (1 + t) * share
  all <- function(share) share * mu(1, share) + (1 - share) * mu(0, share)
  expect_equal(
    effects$effect, c("direct", "direct", "indirect", "total", "overall", "indirect_treated")
  )
  expect_equal(effects$estimate, c(2.45, 2.55, 0.1, mu(1, 0.55) - 0.45, all(0.55) - all(0.45), 0.2))
  expect_text(printed(effects), "55% vs 45% of neighbours treated", "far larger")
  expect_equal(names(effects)[1:8], c(
    "effect", "coverage", "coverage_ref", "estimate", "std.error", "conf.low", "conf.high", "ess"
  ))
  weight <- (people$t == 0) * dbinom(count, 4, 0.45) / dbinom(count, 4, 0.5)
  other <- (people$t == 0) * dbinom(count, 4, 0.55) / dbinom(count, 4, 0.5)
  expect_equal(effects$ess[[3]], min(sum(weight)^2 / sum(weight^2), sum(other)^2 / sum(other^2)))
})

test_that("the effects are right though the mapping is wrong, in trials and households", {
  for (design in c("coins", "fixed", "observed")) {
    rows <- draw_design(coverage_trial(500, design))$rows
    expect_within(rows$estimate, rows$true, 3.5 * rows$std.error)
    expect_lt(max(rows$std.error), 0.04)
  }
})

test_that("a policy multiplies everyone's odds by one factor", {
  mechanism <- mechanism_of(clean_fit)
  p <- policy_propensity(mechanism, 0.8)
  expect_equal(mean(p), 0.8)
  expect_equal(sd(qlogis(p) - qlogis(mechanism$propensity)), 0)
})

test_that("a coverage that the study cannot reach gives a wide interval, and no estimate", {
  fit <- draw_design(cluster_trial(40, FALSE))$fit
  said <- capture_messages(effects <- coverage_effects(fit, c(0, 0.5, 1)))
  expect_text(said, "says little")
  overall <- effects[effects$effect == "overall", ]
  expect_true(is.na(overall$estimate[[1]]) && overall$conf.high[[1]] - overall$conf.low[[1]] > 0.99)
  total <- subset(tidy(fit), estimand == "AOE")
  expect_within(overall$estimate[[2]], total$estimate, total$std.error / 4)
})

test_that("scales agree, and neighbours in several clusters are mentioned", {
  effects <- function(...) quietly(coverage_effects(vaccine_fit, c(0.4, 0.6), ...))
  expect_equal(effects(per = 1000)$estimate, 1000 * effects()$estimate)
  ratio <- effects(scale = "ratio")
  expect_equal(effects(scale = "effectiveness")$conf.low, 1 - ratio$conf.high)
  expect_equal(ratio$estimate[[4]], ratio$estimate[[2]] * ratio$estimate[[3]], tolerance = 1e-3)
  across <- draw_design(ties_across(villages = 60))$fit
  expect_text(capture_messages(coverage_effects(across, c(0.4, 0.6))), "only the number")
})

test_that("a floor chosen on a sample of a large study gives the closed form's effects", {
  fit <- draw_design({
    graph <- igraph::sample_k_regular(12000, 6)
    people <- confounded_people(12000)
    share <- share_treated(adjacency(graph), people$t)
    people$y <- people$t + 2 * share + 0.5 * people$x + rnorm(12000, sd = 0.3)
    quiet_fit(y ~ x, people, graph)
  })
  effects <- quietly(coverage_effects(fit, c(0.4, 0.6)))
  truth <- c(direct = 1, indirect = 0.4, total = 1.4, overall = 0.6, indirect_treated = 0.4)
  truth <- truth[effects$effect]
  expect_lt(max(abs(effects$estimate - truth) / effects$std.error), 4)
  expect_lt(max(effects$conf.high - effects$conf.low), 0.15)
})

test_that("bad requests are named", {
  expect_refused(coverage_effects(clean_fit, c(30, 60)), "argument", "`coverage`")
  expect_refused(coverage_effects(clean_fit, c(0.3, 0.3)), "argument", "distinct")
  observed <- fit_toy(exposure = exposure_observed("group"))
  expect_refused(coverage_effects(observed, 0.5), "pair", "counts")
})
