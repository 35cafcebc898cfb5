skip_if_not_installed("ggplot2")

village_fit <- function(treat, design, ...) {
  withr::local_seed(1)
  people <- data.frame(id = 1:600, village = rep(1:30, each = 20), years = runif(600, 0.5, 1.5))
  people$t <- treat(people$village)
  people$ill <- rbinom(600, 1, 0.4 - 0.2 * people$t)
  fit <- quietly(spill_bounds(
    Surv(years, ill) ~ 1, people, network_groups("village"), "t",
    assignment = design, seed = 1, folds = 2, ...
  ))
  list(fit = fit, people = people)
}

cluster <- village_fit(function(village) village %% 2, assign_clusters("village"))
stages <- village_fit(
  function(village) rbinom(600, 1, c(0.3, 0.7)[village %% 2 + 1]),
  assign_two_stage("village", c(0.3, 0.7)), misspec = misspec_threshold(0.1, "core")
)

test_that("a cluster trial shows its total effect, and no row of NA", {
  expect_false(any(grepl("NA|Direct:|defaults", capture.output(cluster$fit, summary(cluster$fit)))))
  text <- section_text(cluster$fit, c("finding", "participants", "assumptions"))
  expect_text(text, "was randomised", "cannot be split", "30 clusters")
  expect_false(any(grepl("confounding|\\bties?\\b", text)))
})

test_that("a two-stage trial reports its own coverages, and bad ones are refused", {
  expect_text(section_text(stages$fit, "coverage"), "need no exposure mapping", "70% vs 30%")
  expect_null(new_report(open_fit(cluster$fit))$coverage)
  expect_refused(sensitivity_report(clean_fit, coverage = c(0.3, 0.3)), "argument", "`coverage`")
  observed <- fit_toy(with_column("z", toy$people$id %% 2), exposure = exposure_observed("z"))
  expect_refused(sensitivity_report(observed, sections = "coverage"), "argument", "`coverage`")
})

test_that("the code for groups, a design and a rate gives the fit again", {
  text <- section_text(stages$fit, "reproduction")
  code <- gsub("```|library\\(spillbounds\\)|sensitivity_report.*", "", text[[3]])
  expect_text(code, "network_groups(", "assign_two_stage(")
  again <- list2env(stages["people"])
  quietly(eval(str2expression(code), again))
  expect_same_table(again$fit, stages$fit)
})

test_that("effects of coverage print and draw, whole or in part", {
  withr::local_pdf(NULL)
  effects <- quietly(coverage_effects(stages$fit, c(0.3, 0.7, 1), scale = "ratio"))
  expect_text(capture.output(subset(effects, effect == "total")), "(ratio)", "Total: 70% vs 30%")
  expect_text(capture.output(effects[c("effect", "ess")]), "ess")
  expect_true(anyNA(effects$estimate))
  expect_silent(print(ggplot2::autoplot(effects)))
  expect_refused(plot(effects[1:2]), "plot", "all of its columns")
})

test_that("a core fit says who was set aside, and draws them", {
  withr::local_pdf(NULL)
  fit <- quietly(update(vaccine_fit, misspec_threshold(0.1, "core")))
  aside <- reclassified(fit)$n
  expect_text(capture.output(fit), n_of(aside, "participant"))
  expect_text(capture_messages(predict(fit, by = "chronic")), n_of(aside, "participant"))
  expect_text(capture.output(diagnose(fit)), "Set aside", "Finding none does not show")
  plot <- plot(fit, "core")
  expect_equal(sum(plot$data$n[plot$data$doubted]), aside)
  expect_silent(print(plot))
})

test_that("a core model's results show whom the bounds rest on", {
  expect_text(section_text(stages$fit, "results"), "by the share of treated neighbours")
})

test_that("a reviewer gets a warning's finding without its advice", {
  warned <- record(warn_law(
    data.frame(check = "mean", observed = 0.3, expected = 0, fits = FALSE), vaccine_fit
  )) |> suppressWarnings()
  fit <- open_fit(revise(vaccine_fit, findings = warned$warnings))
  expect_match(fit_warnings(fit), "`exposure_law")
  expect_match(fit_warnings(fit, advice = FALSE), "biased\\. .* 0\\.30, not 0\\. .* no effect\\.$")
  raised <- rlang::catch_cnd(warn("codes", "Use is 9.", x = "If so.", i = "Recode."))
  expect_equal(c(raised$finding, raised$advice), c("Use is 9. If so.", "Recode."))
})

test_that("a rough search is owned up to, and the curve keeps to its strengths", {
  expect_false(any(grepl("about 5%", section_text(stages$fit, "robustness"))))
  skip_on_cran()
  fit <- quietly(spill_bounds(
    cholera ~ 1, village_trial, network_groups("village"), "vaccinated",
    assignment = assign_two_stage("village", c(0.3, 0.5, 0.7)),
    misspec = misspec_threshold(0.1, "core"), seed = 1, folds = 2
  ))
  fit <- open_fit(fit)
  search <- search_robustness(fit)
  expect_false(search$rough)
  said <- robustness_display(fit, revise(search, rough = TRUE), new_hypothesis())$note
  expect_text(said, "to within about 5%")
  memo <- fit$context$parts[[1]]$memo
  before <- length(memo)
  plot_curve(fit, plot_view(effect_names, "difference", 1), NULL, search$values)
  expect_lt(length(memo) - before, 2)
})

test_that("points in doubt move clear of the others, and keep their side of the cut-off", {
  bins <- data.frame(t = 0, x = c(0.5, 0.5, 0.49, 0.2), doubted = c(FALSE, TRUE, TRUE, TRUE))
  expect_equal(side_by_side(bins, 0.5), c(0.5, 0.53, 0.4675, 0.2))
})

test_that("designs, units and small shares read as prose", {
  expect_match(assign_two_stage("v", c(0.3, 0.5, 0.7))$label, "30%, 50% or 70%")
  small <- function(share) {
    estimate <- list(strength = 0, range_used = 1, range_share = share, thin = FALSE)
    stand_in_words(part_of(vaccine_fit), list(estimate))
  }
  expect_text(c(small(1e-5), small(0.2)), "(under 0.1% of", "(at most 20% of")
  fit <- stages$fit
  fit$study$labels <- c(years = "person-years")
  expect_equal(plain_words(per_words(fit, 1000), fit), " per 1,000 person-years")
})
