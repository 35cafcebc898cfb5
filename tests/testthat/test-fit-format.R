format_1 <- readRDS(test_path("fixtures", "format-1.rds"))

test_that("fits saved in format 1 give the table that they gave, within the outcome's range", {
  for (saved in format_1) {
    expect_identical(saved$fit$format, 1L)
    range <- saved$fit$settings$outcome$declared
    is_mean <- saved$tidy$estimand == "APO"
    expected <- transform(
      saved$tidy,
      conf.low = pmax(conf.low, ifelse(is_mean, range[[1]], -diff(range))),
      conf.high = pmin(conf.high, ifelse(is_mean, range[[2]], diff(range)))
    )
    expect_equal(tidy(saved$fit)[names(expected)], expected)
    expect_output(print(diagnose(saved$fit)), "Covariate balance")
    expect_output(print(summary(saved$fit)), "What is assumed")
  }
})

test_that("what is computed afresh from format 1 is what a new fit gives", {
  old <- format_1[[1]]$fit
  new <- refit_saved(old, y ~ x1)
  for (misspec in list(misspec_higher_order(2), misspec_threshold(0.1, "core"))) {
    expect_same_table(quietly(update(old, misspec)), quietly(update(new, misspec)))
  }
  expect_equal(predict(old, data.frame(x1 = 0.5)), predict(new, data.frame(x1 = 0.5)))
  for (saved in format_1[-1]) {
    now <- tidy(quietly(update(saved$fit, misspec_higher_order(2))))
    expect_within(now$estimate, saved$update$estimate, saved$update$std.error)
  }
})

test_that("a fit in format 1 that lacks what is needed says to fit again", {
  expect_refused(update(format_1[[1]]$fit, misspec_contacts(1)), "format", "Fit it again")
  expect_refused(update(format_1[[2]]$fit, misspec_radius(2)), "format", "Fit it again")
})

answers <- function(fit) {
  quietly(list(
    tidy = tidy(fit), update = tidy(update(fit, misspec_higher_order(2))),
    predict = predict(fit, data.frame(x1 = 0.5))
  ))
}

expect_no_narrower <- function(now, saved, may_widen) {
  same <- setdiff(names(saved), if (may_widen) bound_columns)
  expect_equal(now[same], saved[same])
  expect_true(all(now$conf.low <= saved$conf.low + 1e-9))
  expect_true(all(now$conf.high >= saved$conf.high - 1e-9))
}

test_that("fits saved in format 2 still open", {
  for (saved in readRDS(test_path("fixtures", "format-2.rds"))) {
    expect_identical(saved$fit$format, 2L)
    now <- answers(saved$fit)
    expect_equal(now[c("tidy", "update")], lapply(saved[c("tidy", "update")], cbind, among = "all"))
    # A core's rows now span more strengths than the one that was listed.
    expect_no_narrower(now$predict, saved$predict, may_widen = saved$fit$misspec$model == "core")
  }
})

test_that("fits saved in format 3 still open", {
  for (saved in readRDS(test_path("fixtures", "format-3.rds"))) {
    expect_identical(saved$fit$format, 3L)
    now <- answers(saved$fit)
    expect_equal(now[c("tidy", "update")], saved[c("tidy", "update")])
    # The rows of several errors now span those of each alone.
    expect_no_narrower(now$predict, saved$predict, may_widen = is_joint(saved$fit$misspec))
  }
})

test_that("fits saved in format 4 still open", {
  for (saved in readRDS(test_path("fixtures", "format-4.rds"))) {
    expect_identical(saved$fit$format, 4L)
    now <- answers(saved$fit)
    expect_equal(now, saved[names(now)])
  }
})

test_that("a saved fit of any format has its findings, a summary and a report", {
  skip_if_not_installed("ggplot2")
  for (file in c("format-1.rds", "format-2.rds", "format-3.rds", "format-4.rds")) {
    for (saved in readRDS(test_path("fixtures", file))) {
      warned <- c(saved$fit[["warnings"]], saved$fit[["bound_warnings"]])
      expect_true(all(names(warned) %in% names(warnings_of(saved$fit))))
      expect_output(print(saved$fit), "Analysed")
    }
    expect_text(section_text(saved$fit, NULL, draw = FALSE), "The finding", "To reproduce it")
  }
})

test_that("what this release adds works on fits of earlier formats", {
  for (file in c("format-1.rds", "format-2.rds")) {
    fit <- readRDS(test_path("fixtures", file))[[1]]$fit
    fresh <- refit_saved(fit, y ~ x1)
    doubt <- misspec_all(cutoff = 0.05, confounding = 1.2)
    expect_same_table(quietly(update(fit, doubt)), quietly(update(fresh, doubt)))
    expect_equal(benchmark_confounding(fit), benchmark_confounding(fresh))
    expect_output(print(tipping_points(fit)), "Cut-off")
  }
})
