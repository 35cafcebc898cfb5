test_that("coef() and vcov() agree with the table, and with each other", {
  table <- tidy(vaccine_fit)
  table <- table[table$strength == 0, ]
  estimates <- coef(vaccine_fit)
  covariance <- vcov(vaccine_fit)
  expect_equal(unname(estimates), table$estimate)
  expect_equal(sqrt(diag(covariance)), rlang::set_names(table$std.error, names(estimates)))
  expect_true(all(paste0(names(estimates), ", eps = 0") %in% rownames(confint(vaccine_fit))))
  expect_gt(min(eigen(covariance, symmetric = TRUE)$values), -1e-12)
})

test_that("for independent people, vcov() is that of the scores' means and their contrasts", {
  fit <- fit_toy(variance = "iid", propensity = 0.5)
  means <- stats::cov(t(working_scores(fit)[1:4, ])) / 300
  contrasts <- contrasts_of(fit$design)
  weights <- diag(4)[contrasts$a, ] - rbind(diag(4), 0)[replace(contrasts$b, 1:4, 5), ]
  expect_equal(unname(vcov(fit)), weights %*% means %*% t(weights))
})

test_that("rows that describe different people have no covariance", {
  people <- transform(census, can = line > 1, t = t * (line > 1))
  fit <- fit_toy(people, network_groups("hh"), eligible = "can")
  apart <- endsWith(names(coef(fit)), "ineligible")
  expect_true(all(is.na(vcov(fit)[apart, !apart])) && !anyNA(vcov(fit)[apart, apart]))
  expect_equal(unname(diag(vcov(fit))), working_rows(tidy(fit))$std.error^2)
})

test_that("formula() gives one that fits again", {
  expect_equal(formula(clean_fit), y ~ x, ignore_formula_env = TRUE)
  dotted <- fit_toy(toy$people[c("id", "x", "t", "y", "group")], formula = y ~ . - group)
  expect_equal(attr(stats::terms(formula(dotted)), "term.labels"), "x")
  own <- local({
    same <- function(x) x
    fit_toy(formula = y ~ same(x))
  })
  expect_clean(formula = formula(own))
})

test_that("saved fits have these methods too", {
  for (format in 1:3) {
    fit <- readRDS(test_path("fixtures", sprintf("format-%d.rds", format)))[[1]]$fit
    expect_equal(unname(diag(vcov(fit))), working_rows(tidy(fit))$std.error^2)
    expect_equal(all.vars(formula(fit)), c(fit$study$names$outcome, fit$study$recipe$columns))
    expect_gt(glance(fit)$df.residual, 0)
  }
})

test_that("pooling gets each estimate once, and says that the bounds are left out", {
  asked <- function() tidy(vaccine_fit, effects = "fixed", parametric = TRUE, exponentiate = FALSE)
  rows <- expect_warned(asked(), "pool", "working mapping")
  expect_equal(rows$estimate, unname(coef(vaccine_fit)))
  expect_false(anyDuplicated(rows$term) > 0)
})
