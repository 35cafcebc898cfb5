modified <- local({
  study <- toy_study(6000, seed = 7)
  high <- study$treated / study$size >= 0.5
  noise <- withr::with_seed(1, rnorm(6000))
  study$people$y <- with(study$people, t * (1 + x) + 0.6 * high + noise)
  fit_toy(study$people, study$ties, misspec = misspec_higher_order(c(1, 2)))
})

test_that("conditional bounds follow the closed form", {
  each <- predict(modified, data.frame(x = c(-0.6, 0, 0.6)), estimand = "IDE", strength = 2)
  expect_named(each, c(".row", "x", names(clean)))
  half <- 2 * normal_half_width(0.5, 2)
  expect_within(each$estimate, 1 + each$x, 3.5 * each$std.error)
  expect_within(each$lower, 1 + each$x - half, 3.5 * each$lower.se)
  expect_within(each$upper, 1 + each$x + half, 3.5 * each$upper.se)
  expect_lt(max(each$upper.se), 0.15)
})

test_that("lower never exceeds upper, even far from the data", {
  far <- data.frame(x = c(-50, 0, 50))
  for (misspec in list(misspec_threshold(c(0.01, 0.2)), misspec_threshold(0.03, "sweep"))) {
    each <- expect_warned(predict(quietly(update(clean_fit, misspec)), far), "extrapolation", "`x`")
    expect_setequal(each$estimand, c("CAPO", "IDE", "ISE", "IOE"))
    expect_ordered(each)
  }
})

test_that("with no covariate, the conditional bounds are the average ones", {
  fit <- fit_larger(y ~ 1, misspec = misspec_higher_order(2), variance = "iid")
  columns <- c("estimate", bound_columns)
  expect_equal(predict(fit, data.frame(any = 1))[columns], tidy(fit)[columns], tolerance = 1e-6)
})

test_that("subgroups average to the whole", {
  groups <- predict(modified, by = "group", estimand = "IOE", strength = 2)
  expect_equal(groups$group, c("a", "b", "c"))
  whole <- subset(tidy(modified), estimand == "AOE" & strength == 2)
  expect_equal(sum(groups$n), 6000)
  expect_equal(weighted.mean(groups$upper, groups$n), whole$upper)
  expect_within(groups$upper.se / whole$upper.se, sqrt(3), 0.4)
})

test_that("new data go through the formula's own transformations", {
  fit <- fit_toy(formula = y ~ poly(x, 2) + group)
  everyone <- predict(fit, estimand = "IOE", strength = 0.1)
  expect_equal(
    predict(fit, toy$people[7, ], estimand = "IOE", strength = 0.1)$upper, everyone$upper[[7]]
  )
  expect_refused(predict(fit, data.frame(x = 0)), "column", "`group`")
  expect_refused(predict(fit, data.frame(x = 0, group = "d")), "column", "never saw")
  expect_refused(predict(fit, toy$people, by = "group"), "argument", "not both")
})

test_that("a thin subgroup is NA, with a warning", {
  fit <- fit_toy(with_column("few", toy$people$id <= 12))
  groups <- expect_warned(predict(fit, by = "few"), "thin_cell", "1 of 2")
  expect_equal(is.na(groups$estimate), groups$few)
})

test_that("subgroups warn of rare outcomes and of few clusters", {
  people <- transform(larger$people, village = id %% 6, rare = as.integer(y > 3))
  fit <- fit_toy(people, larger$ties, rare ~ x, cluster = "village")
  expect_warned(predict(fit, by = "group"), "rare_outcome", "3 of 3")
  expect_warned(predict(fit, by = "village"), "variance", "6 of 6")
})
