# The mean outcome of the rows with this treatment in this arm.
arm_mean <- function(fit, t, arm, among = TRUE) {
  people <- fit$study$data
  mean(people$y[people$t == t & people$arm == arm & among])
}

test_that("a count of rows that differs by arm is reported, and is not adjusted for", {
  withr::local_seed(1)
  size <- rnorm(200, sd = 0.3)
  village <- rep(1:200, round(exp(size) * c(20, 12)))
  people <- data.frame(village, t = (village + 1) %% 2)
  people$home <- paste(village, seq_along(village) %% 2)
  people$y <- 3 * size[village] + rnorm(length(village), sd = 0.1)
  plain <- coef(lm(y ~ t, people))[["t"]]
  for (group in c("village", "home")) {
    fit <- expect_warned(
      fit_aloud(
        people, network_groups(group), y ~ 1, id = NULL, assignment = assign_clusters("village"),
        misspec = misspec_all(), learners = learner_glm()
      ),
      "arm_sizes", "rows on average"
    )
    expect_named(warnings_of(fit), "arm_sizes")
    # Adjusting would make up an effect of 3 log(20 / 12), which is 1.5.
    expect_within(na.omit(effect_rows(table_at(open_fit(fit), 0))$estimate), plain, 0.01)
  }
})

test_that("a trial whose few large clusters outweigh the rest is told so", {
  noted <- function(size) {
    people <- data.frame(id = seq_len(sum(size)), village = rep(seq_along(size), size), y = 0:1)
    study <- read_toy(
      transform(people, t = village %% 2), network_groups("village"),
      formula = y ~ 1, assignment = assign_clusters("village")
    )
    finding_text(record(with_assigned_groups(study))$notes)
  }
  expect_length(noted(rep(c(10, 10, 14, 14), 5)), 0)
  # 480^2 / (4 * 100^2 + 16 * 5^2) is 5.7.
  expect_text(noted(rep(c(100, 5), c(4, 16))), "count as about 6")
})

test_that("the number of neighbours is adjusted for unless the design assigns their groups", {
  withr::local_seed(1)
  people <- data.frame(id = 1:600, village = sample(60, 600, TRUE), club = 1:50, y = rnorm(600))
  people$t <- people$village %% 2
  adjusts <- function(group, ...) {
    study <- read_toy(people, network_groups(group), formula = y ~ 1, ...)
    expect_warning(study <- with_assigned_groups(study), NA)
    adjusts_for_degree(study)
  }
  expect_false(adjusts("village", assignment = assign_clusters("village")))
  expect_true(adjusts("club", assignment = assign_clusters("village")))
  expect_true(adjusts("village"))
})

test_that("the ineligible are compared by their cluster's arm", {
  study <- draw_design(ineligible_in_arms())
  fit <- study$fit
  ineligible <- fit$study$data$could == 0
  expect_within(
    study$rows$estimate[study$rows$among == "ineligible"],
    arm_mean(fit, 0, 0.7, ineligible) - arm_mean(fit, 0, 0.3, ineligible), 0.002
  )
  split <- splits_of(wholes_of(open_fit(fit))[[2]]$context)[[1]]
  source <- source_of(split, 0.7)
  expect_equal(unique(c(source$chance)), 0.5)
  counts <- dbinom(split$design$treated, 4, 0.7, log = TRUE)
  expect_equal(observed_count_logs(source$mechanism)[, 1], counts)
  expect_no_match(capture_messages(coverage_effects(fit, c(0.3, 0.7))), "failed")
})

test_that("a cluster with nobody eligible drew no arm, and stands for each", {
  people <- data.frame(id = 1:120, village = rep(1:12, each = 10), y = sin(1:120))
  people$could <- people$village > 2
  people$arm <- ifelse(people$could, c(0.3, 0.7)[people$village %% 2 + 1], NA)
  people$t <- as.double(people$could & people$id %% 10 < 10 * people$arm)
  fit <- fit_toy(
    people, data.frame(from = 1:119, to = c(21:40, 22:120)), y ~ 1, eligible = "could",
    assignment = assign_two_stage("village", c(0.3, 0.7), arm = "arm"), misspec = misspec_all()
  )
  split <- splits_of(wholes_of(open_fit(fit))[[2]]$context)[[1]]
  for (coverage in c(0.3, 0.7)) {
    source <- source_of(split, coverage)
    expect_equal(c(source$among / source$chance), rep(1, 40))
  }
})

test_that("at an arm's own coverage the effects are contrasts of its plain means", {
  for (study in list(draw_design(inexact_numbers()), draw_design(treated_interviewed()))) {
    means <- function(t, arms) vapply(arms, arm_mean, 0, fit = study$fit, t = t)
    everyone <- function(arms) arms * means(1, arms) + (1 - arms) * means(0, arms)
    direct <- study$rows[study$rows$kind == "direct", ]
    overall <- study$rows[study$rows$kind == "overall", ]
    # The outcome model is a constant in each fold, and differs a little between folds.
    expect_within(direct$estimate, means(1, direct$coverage) - means(0, direct$coverage), 0.01)
    expect_within(
      overall$estimate, everyone(overall$coverage) - everyone(overall$coverage_ref), 0.02
    )
    expect_equal(study$rows$unreached, numeric(nrow(study$rows)))
    expect_no_match(c("", capture_messages(coverage_effects(study$fit, direct$coverage))), "failed")
  }
})

test_that("weights that differ between neighbours warn of a sample, unless the rest have rows", {
  withr::local_seed(1)
  people <- data.frame(village = rep(1:40, each = 10), t = rbinom(400, 1, 0.5), y = rnorm(400))
  people$high <- people$village %% 2
  warns <- function(w, ...) {
    people$w <- w
    people$y[is.na(w)] <- NA
    fit <- fit_toy(
      people, network_groups("village"), y ~ 1, id = NULL, weights = "w", propensity = 0.5,
      learners = learner_glm(), ...
    )
    "sampled_neighbours" %in% names(warnings_of(fit))
  }
  by_age <- rep(c(8, 14), 200)
  expect_true(warns(by_age))
  expect_false(warns(people$village))
  expect_false(warns(replace(by_age, 1:400 %% 5 == 0, NA)))
  expect_false(warns(by_age, exposure = exposure_observed("high")))
})
