# A simulated vaccine that does nothing. The old have five times the rate, and leave early if
# they were vaccinated.
useless <- withr::with_seed(1, {
  n <- 6000
  people <- data.frame(id = seq_len(n), home = rep(seq_len(n / 2), each = 2))
  people$old <- rbinom(n, 1, 0.5)
  people$t <- rbinom(n, 1, 0.5)
  people$years <- runif(n, 0.5, 1.5) * ifelse(people$old & people$t, 0.3, 1)
  people$cases <- rpois(n, people$years * ifelse(people$old, 1, 0.2))
  people$tested <- 1 + rpois(n, ifelse(people$old & people$t, 1, 6))
  transform(people, positive = rbinom(n, tested, ifelse(old, 0.6, 0.1)))
})

fit_useless <- function(formula, data = useless, ..., fit = fit_toy,
                        misspec = misspec_threshold(0)) {
  fit(data, network_groups("home"), formula, propensity = 0.5, misspec = misspec, ...)
}

test_that("every cell has the study's mix of person-time, even under a wrong model of it", {
  truth <- with(useless, weighted.mean(ifelse(old, 1, 0.2), years))
  crude <- with(useless, tapply(cases, t, sum) / tapply(years, t, sum))
  expect_lt(crude[[2]] / crude[[1]], 0.75)
  fit <- fit_useless(cases ~ old + offset(log(years)))
  means <- tidy(fit)[1:4, ]
  expect_within(means$estimate, truth, 3 * means$std.error)
  policy <- quietly(coverage_effects(fit, c(0.3, 0.6)))
  expect_within(policy$estimate, 0, 3 * policy$std.error)
  groups <- quietly(predict(fit, by = "old", estimand = "CAPO"))
  expect_within(groups$estimate, ifelse(groups$old == 1, 1, 0.2), 3 * groups$std.error)

  # A linear learner cannot see that only the vaccinated old leave.
  linear <- tidy(fit_useless(cases ~ old + offset(log(years)), learners = learner_glm()))
  direct <- linear[linear$estimand == "ADE", ]
  expect_within(direct$estimate, 0, 3 * direct$std.error)
})

test_that("cases out of those tested are a risk, within 0 and 1", {
  fit <- fit_useless(cbind(positive, tested - positive) ~ old, misspec = misspec_higher_order(20))
  table <- tidy(fit)
  means <- table[table$estimand == "APO", ]
  truth <- with(useless, weighted.mean(ifelse(old, 0.6, 0.1), tested))
  expect_within(means$estimate, truth, 3 * means$std.error)
  expect_true(all(means$conf.low >= 0 & means$conf.high <= 1))
  expect_text(capture.output(print(fit)), "risk differences", "out of those tested")
})

test_that("one test each is a yes/no outcome, and bad counts are named", {
  few <- transform(useless[1:600, ], ill = as.double(cases > 0))
  expect_same_table(fit_useless(cbind(ill, 1 - ill) ~ old, few), fit_useless(ill ~ old, few))
  expect_refused(fit_useless(cbind(positive, 1 - positive) ~ 1, few), "outcome", "is negative")
  expect_refused(fit_useless(cbind(positive, tested, old) ~ 1, few), "formula", "two counts")
  expect_refused(fit_useless(cbind(positive, tested) ~ tested, few), "formula", "covariate")
  total <- cbind(positive, tested) ~ 1
  expect_warned(fit_useless(total, few, fit = fit_aloud), "outcome", "a total")
})

test_that("a core's rate is its own, though the models were learned in the working cell", {
  rows <- draw_design(rate_in_core(12000))$rows
  expect_within(rows$estimate / rows$true, 1, 0.1)
})
