test_that("an arm's own villages stand for it, though the rows are a sample of each", {
  study <- draw_design(sampled_villages(villages = 600))
  expect_within(study$rows$estimate, study$rows$true, 3 * study$rows$std.error)
  expect_lt(max(study$rows$std.error), 0.06)
  expect_text(summary(study$fit)$assumptions, "Every neighbour is in the data")
  expect_text(capture_messages(coverage_effects(study$fit, c(0.3, 0.5))), "of 50%", "every member")
})

test_that("a known sample gives no estimate at a coverage that no arm had", {
  fit <- draw_design(sampled_villages(fixed = TRUE))$fit
  messages <- capture_messages(effects <- coverage_effects(fit, c(0.3, 0.5)))
  expect_text(messages, "a sample of each cluster cannot show it")
  expect_equal(is.na(effects$estimate), effects$coverage == 0.5)
  expect_text(summary(fit)$assumptions, "only a sample of each cluster")
})

test_that("five villages in each arm give intervals like a t test's, with or without `arm`", {
  for (fixed in c(FALSE, TRUE)) {
    rows <- draw_design(three_arms(fixed))$rows
    expect_equal(rows$unreached, numeric(11))
    expect_within(rows$estimate, rows$true, 3.5 * rows$std.error)
    between <- rows$kind != "direct"
    expect_lt(mean((rows$conf.high - rows$conf.low)[between]), 1.3 * mean(rows$t.test[between]))
    expect_within(draw_design(three_arms(fixed, NULL))$rows$estimate, rows$estimate, 0.01)
  }
})

test_that("an arm that one village drew, or none, has no estimate", {
  for (drawn in list(rep(c(0.2, 0.5, 0.8), c(7, 7, 1)), rep(c(0.2, 0.5), c(7, 8)))) {
    for (arm in list("arm", NULL)) {
      fit <- draw_design({
        people <- treat_villages(villagers(rep(100, 15)), drawn)
        people$y <- people$t + village_noise(people, 0.25)
        design <- assign_two_stage("village", c(0.2, 0.5, 0.8), arm = arm)
        village_fit(y ~ 1, people, assignment = design)
      })
      effects <- suppressMessages(coverage_effects(fit, c(0.2, 0.5, 0.8)))
      expect_equal(is.na(effects$estimate), effects$coverage == 0.8)
    }
  }
})

test_that("arms may be recorded where neighbours lie in other villages", {
  skip_if_not_installed("dbscan")
  fit <- draw_design({
    people <- villages_on_grid(150, 15)
    people$arm <- sample(c(0.3, 0.7), 150, TRUE)[people$cluster]
    people$t <- coins(people$arm)
    people$y <- people$t + 2 * share_within(people, 450) + rnorm(nrow(people), sd = 0.3)
    quiet_fit(
      y ~ 1, people, network_distance("east", "north", 450), misspec = misspec_threshold(0),
      assignment = assign_two_stage("cluster", c(0.3, 0.7), arm = "arm")
    )
  })
  effects <- suppressMessages(coverage_effects(fit, c(0.3, 0.7)))
  expect_within(effects$estimate, c(1, 1, 0.8, 1.8, 1.2, 0.8), 0.1)
})

test_that("a rate that the study cannot reach has no upper limit, and keeps its lower", {
  fit <- draw_design(cluster_trial(40, TRUE))$fit
  expect_text(capture_messages(effects <- coverage_effects(fit, c(0, 0.5, 1))), "from zero upward")
  overall <- effects[effects$effect == "overall", ]
  untreated <- subset(tidy(fit), estimand == "APO" & t == 0 & z == 0)
  expect_equal(is.finite(overall$conf.high), c(FALSE, TRUE))
  expect_within(overall$lower[[1]], -untreated$estimate, untreated$std.error / 4)
  expect_text(capture_output(print(effects)), "Inf")
})
