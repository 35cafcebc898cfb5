skip_if_not_installed("survival")

# Simulated couples, in whom the partner's treatment is the exposure. Times are whole weeks, so
# events tie with censoring.
cohort <- withr::with_seed(1, {
  n <- 2400
  people <- data.frame(id = seq_len(n), home = rep(seq_len(n / 2), each = 2), x = rnorm(n))
  people$t <- rbinom(n, 1, 0.5)
  people$z <- ave(people$t, people$home, FUN = rev)
  times <- ceiling(cbind(
    rexp(n, 0.03 + 0.04 * people$t), rexp(n, 0.06 * exp(-0.5 * people$t - 0.4 * people$z)),
    rexp(n, 0.02)
  ))
  people$weeks <- apply(times, 1, min)
  people$status <- factor(max.col(-times, "last"), 1:3, c("censored", "ill", "died"))
  people$ill <- people$status == "ill"
  transform(people, w = runif(n, 1, 3) + t, cell = 2 * t + z)
})

fit_cohort <- function(formula = Surv(weeks, ill) ~ 1, data = cohort, horizon = 15, ...,
                       fit = fit_toy, misspec = misspec_threshold(0)) {
  fit(
    data, network_groups("home"), formula,
    horizon = horizon, propensity = 0.5, variance = "iid", misspec = misspec, ...
  )
}

# The outcome model differs a little by fold, which is all that keeps these from being equal.
expect_curve <- function(fit, risk, se) {
  means <- tidy(fit)[1:4, ]
  expect_within(means$estimate, risk, 0.1 * min(se))
  expect_within(means$std.error / se, 1, 0.03)
}

test_that("with no covariates, each cell has the Kaplan-Meier estimate and Greenwood's error", {
  curve <- summary(survival::survfit(survival::Surv(weeks, ill) ~ cell, cohort), times = 15)
  fit <- fit_cohort()
  expect_curve(fit, 1 - curve$surv, curve$std.err)
  crude <- tapply(seq_along(fit$study$y), cohort$cell[fit$study$id], crude_mean, study = fit$study)
  expect_equal(unname(c(crude)), 1 - curve$surv)
})

test_that("competing events give the Aalen-Johansen estimate, with weights too", {
  for (weights in list(NULL, "w")) {
    curves <- lapply(split(cohort, cohort$cell), function(rows) {
      rows$w <- if (is.null(weights)) 1 else rows$w
      curve <- survival::survfit(survival::Surv(weeks, status) ~ 1, rows, weights = w)
      unlist(lapply(summary(curve, times = 15)[c("pstate", "std.err")], `[`, 2))
    })
    curves <- do.call(rbind, curves)
    expect_curve(fit_cohort(Surv(weeks, status) ~ 1, weights = weights), curves[, 1], curves[, 2])
  }
})

test_that("with no censoring, the table is that of the yes/no outcome", {
  whole <- transform(cohort, weeks = ifelse(ill, weeks, 15), early = ill & weeks <= 15)
  doubt <- misspec_higher_order(c(1, 1.5))
  timed <- tidy(fit_cohort(Surv(weeks, ill) ~ x, whole, misspec = doubt))
  plain <- tidy(fit_cohort(early ~ x, whole, NULL, misspec = doubt))
  expect_equal(timed[names(timed) != "term"], plain[names(plain) != "term"])
  expect_match(timed$term[[1]], "Risk by time 15")
})

test_that("under limits, the bounds are the sharp ones for the Kaplan-Meier risk", {
  curve <- summary(survival::survfit(survival::Surv(weeks, ill) ~ cell, cohort), times = 15)
  # The best cut-off changes at risks of 0.2 and 0.8, which no cell is near.
  table <- tidy(fit_cohort(misspec = misspec_higher_order(4)))
  table <- table[table$estimand == "APO" & table$strength == 4, ]
  sharp <- lapply(curve$surv, \(s) sharp_bounds(0:1, 1 / 4, 4, weights = c(s, 1 - s)))
  expect_within(table$lower, vapply(sharp, `[[`, 0, "lower"), 0.01)
  expect_within(table$upper, vapply(sharp, `[[`, 0, "upper"), 0.01)
})

test_that("where the best cut-off is in doubt, the bounds are no narrower than the sharp ones", {
  curve <- summary(survival::survfit(survival::Surv(weeks, ill) ~ cell, cohort), times = 15)
  # It changes at risks of 0.4 and 0.6, so a fold may take the wrong one, which can only widen.
  table <- tidy(fit_cohort(misspec = misspec_higher_order(1.5)))
  table <- table[table$estimand == "APO" & table$strength == 1.5, ]
  sharp <- lapply(curve$surv, \(s) sharp_bounds(0:1, 1 / 1.5, 1.5, weights = c(s, 1 - s)))
  expect_lt(max(table$lower - vapply(sharp, `[[`, 0, "lower")), 0.01)
  expect_gt(min(table$upper - vapply(sharp, `[[`, 0, "upper")), -0.01)
})

test_that("the least variance of a core is Greenwood's, and not that of an uncensored risk", {
  curve <- summary(survival::survfit(survival::Surv(weeks, ill) ~ cell, cohort), times = 15)
  split <- split_of(fit_cohort())
  target <- weigh_shortest(working_membership(split$mechanism), split)
  expect_within(target$least_variance / curve$std.err^2, 1, 0.15)
})

test_that("those who miss the horizon by days cost little, and by most of it a great deal", {
  expect_within(draw_design(staggered_entry())$rows$relative, 1.1, 0.2)
  # Nobody with x > 1 is followed past the second week, so their risk could be anything.
  cut <- transform(cohort, early = x > 1, ill = ill & (x <= 1 | weeks <= 2))
  cut$weeks[cut$early] <- pmin(cut$weeks[cut$early], 2)
  fit <- expect_warned(fit_cohort(Surv(weeks, ill) ~ early, cut, fit = fit_aloud), "horizon")
  means <- tidy(fit)[1:4, ]
  expect_gt(min(means$conf.high - means$estimate), 0.9 * mean(cut$early & !cut$ill))
})

test_that("censoring that follows the risk in one arm is allowed for, beside missing times", {
  people <- withr::with_seed(2, {
    old <- cohort$x > 0
    onset <- rexp(nrow(cohort), ifelse(old, 0.1, 0.01))
    leave <- rexp(nrow(cohort), ifelse(old & cohort$t == 1, 0.15, 0.01))
    weeks <- ifelse(runif(nrow(cohort)) < 0.3 * old, NA, pmin(onset, leave))
    ill <- ifelse(is.na(weeks), NA, onset < leave)
    data.frame(cohort[c("id", "home", "t")], old, weeks, ill)
  })
  means <- tidy(fit_cohort(Surv(weeks, ill) ~ old, people, 10))[1:4, ]
  expect_within(means$estimate, mean(pexp(10, ifelse(people$old, 0.1, 0.01))), 3 * means$std.error)
})

test_that("a horizon that few reach is refused, or gives a wide interval", {
  expect_refused(fit_cohort(horizon = 500), "horizon", "nobody was followed that long")
  cut <- transform(cohort, ill = ill & (cell < 3 | weeks <= 4))
  cut$weeks[cut$cell == 3] <- pmin(cut$weeks[cut$cell == 3], 4)
  expect_warned(fit_cohort(data = cut, fit = fit_aloud), "horizon", "were widened", "0 of")
  row <- tidy(fit_cohort(data = cut))[4, ]
  expect_gt(row$conf.high, 0.9)
})

test_that("a horizon takes a unit and a Surv column, and refuses what it cannot use", {
  timed <- transform(cohort, days = as.difftime(7 * weeks, units = "days"))
  timed$both <- survival::Surv(cohort$weeks, cohort$status)
  fit <- fit_cohort(Surv(days, status) ~ 1, timed, as.difftime(15, units = "weeks"))
  expect_equal(tidy(fit)$estimate, tidy(fit_cohort(both ~ 1, timed))$estimate)
  expect_text(capture.output(print(fit)), "risk by 105 days", "competing event")
  expect_refused(fit_cohort(ill ~ 1), "horizon", "Surv(time, event)")
  expect_refused(fit_cohort(Surv(0 * x, weeks, ill) ~ 1), "horizon", "Surv(stop - start, event)")
  expect_refused(fit_cohort(horizon = 0.5), "horizon", "Nobody had the event")
  expect_refused(fit_cohort(horizon = c(1, 2)), "argument", "horizon")
  expect_refused(fit_cohort(Surv(weeks, relevel(status, "ill")) ~ 1), "outcome", "first level")
  expect_refused(fit_cohort(Surv(weeks, status) ~ 1, horizon = NULL), "outcome", "`horizon`")
})
