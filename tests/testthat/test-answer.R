skip_if_not_installed("ggplot2")

# The true cut-off is 60%, and the working one 50%.
stepped <- local({
  people <- larger$people
  people$y <- people$t + 3 * (larger$treated / larger$size >= 0.6) + (people$y - people$t) / 3
  fit_toy(people, larger$ties, misspec = misspec_all(cutoff = 0.1))
})

test_that("a rejected mapping whose errors pass is answered with its bounds", {
  expect_false(all(diagnose(stepped)$working_trend$fits))
  expect_length(warnings_of(stepped), 0)
  row <- subset(tidy(stepped), estimand == "ASE" & t == 0 & strength == 1)
  format <- number_format(row$std.error)
  page <- section_text(stepped)
  expect_text(page, "clear spillover effect", paste("from", span(row$lower, row$upper, format)))
  expect_no_match(unwrapped(page), "check failed|verdict|of neighbours treated")
  expect_text(printed(stepped), "rely on the bounds")
  trimmed <- quietly(update(stepped, misspec_threshold(0.1)))
  expect_text(printed(trimmed), "rely on the bounds")
  expect_text(
    printed(tipping_points(trimmed, errors = "cutoff")), "need not match the fit's trimming"
  )
})

test_that("coverage takes over if the errors fail too, or none can be checked", {
  # The ratio model has no guarantee, and a core at the largest error has nobody to check.
  doubts <- list(
    misspec_all(), misspec_higher_order(1.5), misspec_threshold(0.1, "ratio"),
    misspec_all(cutoff = 0.5), misspec_all(confounding = 1.1)
  )
  for (misspec in doubts) {
    fit <- expect_warned(update(stepped, misspec), "trend", "contradict the exposure mapping")
    expect_text(printed(fit), "get no verdict", "of neighbours treated", "far larger")
    expect_no_match(printed(fit), "high vs low")
  }
  expect_text(section_text(fit), "A check failed", "of neighbours treated", "up to 1.1-fold")
  # The verdict is decided afresh for each doubt.
  expect_length(warnings_of(quietly(update(fit, misspec_all(cutoff = 0.1)))), 0)
})

trial <- function(assignment, ...) {
  withr::local_seed(2)
  people <- data.frame(village = rep(1:60, each = 20), arm = rep(c(0.3, 0.7), each = 20))
  whole <- inherits(assignment, "assign_clusters")
  people$t <- if (whole) people$village %% 2 else rbinom(1200, 1, people$arm)
  people$y <- rnorm(1200, people$t * ifelse(people$arm > 0.5, -1, 1))
  fit <- fit_toy(people, network_groups("village"), y ~ 1, id = NULL, assignment = assignment, ...)
  list(fit = fit, people = people)
}

test_that("a trial compares its arms, and names a cut-off only if one was chosen", {
  stages <- assign_two_stage("village", c(0.3, 0.7), arm = "arm")
  for (assignment in list(assign_clusters("village"), stages)) {
    fit <- trial(assignment)$fit
    said <- c(printed(fit), printed(summary(fit)), section_text(fit, NULL, draw = FALSE))
    expect_no_match(unwrapped(said), "at least 50%|cut-off (is any|from)|high exposure|trimming")
    expect_text(said, "arms")
    expect_equal(nrow(tidy(fit)), 36)
  }
  chosen <- printed(trial(stages, exposure = exposure_threshold(0.5))$fit)
  expect_match(chosen, "70% vs 30% coverage.*at least 50%")
})

test_that("the indirect effect on the treated is the arms' contrast, and comes last", {
  study <- trial(assign_two_stage("village", c(0.3, 0.7), arm = "arm"))
  effects <- quietly(coverage_effects(study$fit, c(0.3, 0.7)))
  expect_equal(effects$effect[5:6], c("overall", "indirect_treated"))
  plain <- coef(lm(y ~ I(arm > 0.5), study$people, t == 1))[[2]]
  expect_within(effects$estimate[[6]], plain, effects$std.error[[6]] / 4)
  expect_no_match(printed(effects), "far larger")
  text <- section_text(study$fit, c("finding", "robustness"))
  expect_text(
    text, "Spillover, treated: 70% vs 30%", "not depend on how the neighbours' treatments add up"
  )
})

test_that("a report takes a result of tipping_points(), and does not search again", {
  tipping <- tipping_points(stepped, per = 10, errors = "weights")
  page <- section_text(stepped, per = 10, tipping = tipping)
  expect_text(page, "some neighbours count more", "not named in")
  expect_no_match(unwrapped(page), "the cut-off is wrong")
  skip_if_not(rmarkdown::pandoc_available())
  file <- sensitivity_report(
    tipping, withr::local_tempfile(fileext = ".html"), sections = "finding"
  )
  expect_text(readLines(file), "difference per 10", "some neighbours count more")
  expect_refused(sensitivity_report(tipping[1:3], file), "argument", "no longer")
})
