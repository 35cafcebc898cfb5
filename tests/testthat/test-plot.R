skip_if_not_installed("ggplot2")

expect_draws <- function(plot) {
  withr::local_pdf(NULL)
  expect_s3_class(expect_silent(ggplot2::ggplot_gtable(ggplot2::ggplot_build(plot))), "gtable")
}

panel <- function(plot, number = 1) ggplot2::ggplot_build(plot)$layout$panel_params[[number]]

layer_rows <- function(plot, geom) {
  lapply(Filter(function(layer) inherits(layer$geom, geom), plot$layers), function(x) x$data)
}

binary <- fit_toy(formula = sick ~ x, misspec = misspec_threshold(0.1))

test_that("every type draws for every estimand and scale", {
  cases <- expand.grid(
    type = c("curve", "forest", "exposure", "conditional"), estimand = names(conditional_names),
    scale = scale_names, stringsAsFactors = FALSE
  )
  for (case in split(cases, seq_len(nrow(cases)))) {
    draw <- function() plot(binary, case$type, estimand = case$estimand, scale = case$scale)
    if (case$type == "conditional" && case$scale != "difference" && case$estimand != "APO") {
      expect_refused(draw(), "scale", "subgroups")
    } else {
      expect_draws(draw())
    }
  }
})

test_that("every type draws for a share, with means and effects together", {
  share <- fit_larger(sick ~ x + group, exposure = exposure_mean(), z = c(0.4, 0.6))
  for (type in c("curve", "forest", "exposure", "conditional", "overlap")) {
    expect_draws(ggplot2::autoplot(share, type, estimand = c("APO", "ADE"), per = 100))
  }
  expect_draws(plot(share, "exposure", scale = "effectiveness"))
  expect_draws(plot(share, "conditional", covariate = "group", estimand = "IDE"))
})

test_that("curves draw for whole strengths, for no error, and with no tipping point", {
  radius <- plot(quietly(update(binary, misspec_radius(2))))
  expect_equal(levels(radius$data$x), c("no error", "2"))
  expect_draws(radius)
  expect_draws(plot(quietly(update(binary, misspec_threshold(0)))))
  expect_draws(plot(quietly(update(vaccine_fit, misspec_higher_order(1.01))), estimand = "ADE"))
  expect_draws(plot(binary, "exposure", strength = 0))
})

test_that("the curve holds the table's numbers, and ends where the strengths do", {
  plot <- plot(vaccine_fit, estimand = "AOE", per = 100)
  table <- subset(tidy(vaccine_fit, per = 100), estimand == "AOE")
  expect_equal(
    plot$data[plot$data$x %in% table$strength, bound_columns], table[bound_columns],
    ignore_attr = TRUE
  )
  expect_lte(nrow(plot$data), 20)
  path <- layer_rows(plot, "GeomRibbon")[[1]]
  expect_equal(range(path$x), c(0, 0.1))
  expect_false(is.unsorted(path$x) || is.unsorted(path$upper) || is.unsorted(-path$conf.low))
  tipping <- robustness_value(vaccine_fit)[5, ]
  expect_equal(layer_rows(plot, "GeomPoint")[[1]]$x, c(tipping$strength, tipping$strength.ci))
  expect_equal(max(path$x[path$conf.high < 0]), tipping$strength.ci)
})

test_that("between few steps, the curve is the bounds themselves", {
  path <- layer_rows(plot(binary, estimand = "AOE"), "GeomRibbon")[[2]]
  between <- c(0.01, 0.06, 0.09)
  exact <- table_at(open_fit(binary), 1:99 / 1000)
  exact <- subset(exact, estimand == "AOE" & strength %in% between)
  expect_equal(approx(path$x, path$upper, between, ties = "ordered")$y, exact$upper)
})

test_that("a ratio's axis has several ticks, and far limits get arrows", {
  for (ends in list(c(0.9, 1.1), c(0.35, 1.05), c(0.11, 1.2), c(0.03, 30), c(1e-9, 1e3))) {
    expect_true(length(log_breaks(log(ends))) %in% 3:8)
  }
  wide <- plot(vaccine_fit, estimand = "ADE", scale = "ratio", strength = 0.5)
  expect_true(all(abs(panel(wide)$y.range) < log(100)))
  expect_setequal(sign(layer_rows(wide, "GeomSegment")[[1]]$to), c(-1, 1))
  expect_draws(wide)
  expect_length(layer_rows(plot(vaccine_fit, "forest"), "GeomSegment"), 0)
})

test_that("means are not drawn from zero, and axes use labels", {
  fit <- fit_toy(with_column("y", toy$people$y + 100))
  expect_gt(panel(plot(fit, "exposure", estimand = "APO"))$y.range[[1]], 90)
  expect_gt(panel(plot(fit, "exposure"))$y.range[[1]], 90)
  fit$study$labels <- c(y = "blood pressure", x = "Age")
  along <- plot(fit, "conditional", estimand = "IDE")
  expect_equal(along$labels$x, "Age")
  expect_equal(panel(along)$y$name, "Mean difference (blood pressure)")
})

test_that("accents of unmarked encoding, and a decimal comma, draw", {
  skip_if_not(l10n_info()[["UTF-8"]])
  towns <- c("Z\u00fcrich", "Bern", "Basel")
  Encoding(towns) <- "unknown"
  fit <- fit_toy(with_column("town", rep(towns, 100)), formula = y ~ x + town)
  withr::local_options(OutDec = ",")
  expect_draws(plot(fit, "conditional", estimand = "IDE"))
  expect_draws(plot(fit, "conditional", estimand = "IDE", covariate = "town"))
  expect_draws(plot(fit, estimand = "AOE", per = 1000))
})

test_that("bad requests are named", {
  expect_refused(plot(clean_fit, "pie"), "argument", "`type`")
  expect_refused(plot(clean_fit, estimand = "ATE"), "argument", "`estimand`")
  expect_refused(plot(binary, estimand = c("APO", "ADE"), scale = "ratio"), "argument", "no ratio")
  expect_refused(plot(clean_fit, "conditional", covariate = "age"), "argument", "`covariate`")
})

test_that("a curve can run on to the last tipping point", {
  for (misspec in list(misspec_threshold(0.05, "core"), misspec_higher_order(1.1))) {
    fit <- quietly(update(vaccine_fit, misspec))
    last <- max(robustness_value(fit)$strength)
    plot <- plot(fit, strength = "tipping")
    expect_gt(last, max(misspec$strength))
    expect_true(max(plot$data$x) > last && max(plot$data$x) < 1.5 * last)
    expect_draws(plot)
  }
})

test_that("every key of the tipping plot has its symbol, even if no effect needs it", {
  tipping <- quietly(tipping_points(clean_fit))
  withr::local_pdf(NULL)
  table <- ggplot2::ggplotGrob(plot(tipping[tipping$status.ci %in% "found", ]))
  symbols <- function(grob) {
    inside <- c(grob$grobs, grob$children)
    if (inherits(grob, "points")) grob$pch else unlist(lapply(inside, symbols))
  }
  keys <- lapply(table$grobs[startsWith(table$layout$name, "guide-box")], symbols)
  expect_setequal(unname(unlist(keys)), unname(end_shapes))
})
