skip_if_not_installed("ggplot2")

typed <- function(...) gsub("-", "\u2212", sprintf(...))

trial <- function(outcome, ties = larger$ties, ...) {
  people <- withr::with_seed(1, {
    people <- transform(larger$people, t = rbinom(1500, 1, 0.5), side = 1:1500 %% 2)
    ego <- c(larger$ties$from, larger$ties$to)
    people$share <- c(tapply(people$t[c(larger$ties$to, larger$ties$from)], ego, mean))
    people$y <- eval(outcome, people) + rnorm(1500, sd = 0.5)
    people
  })
  fit_toy(people, ties, y ~ 1, propensity = 0.5, misspec = misspec_all(cutoff = 0.05), ...)
}

stepped <- trial(quote(t + (share >= 0.5) * (0.2 + side)))

test_that("the first page answers the question asked, with that effect's tipping points", {
  row <- subset(tidy(stepped), estimand == "ADE" & z == 0 & strength == 0)
  tipping <- subset(tipping_points(stepped), term == row$term & doubt == "cutoff")
  text <- section_text(stepped, effect = "direct")
  expect_text(
    text, "with chance 0.5", "There was a clear direct effect",
    typed("%.3f (95%% interval %.3f to %.3f)", row$estimate, row$conf.low, row$conf.high),
    sprintf("any cut-off from %g%%", round(50 - 100 * tipping$held.ci, 4)), "were not recorded",
    "reaches further", "from 45% to 55%"
  )
  expect_false(any(grepl("confounding|check failed", text)))
  expect_text(section_text(stepped), "clear spillover effect", "many vs few neighbours treated")
})

test_that("a first page gives the counts, and names a long label and the subset once", {
  people <- withr::with_seed(1, {
    people <- data.frame(id = 1:900, school = rep(1:30, each = 30), grade = rep(1:6, 150))
    transform(people, t = school %% 2, y = rbinom(900, 1, 0.5 - 0.25 * school %% 2))
  })
  long <- "School ID of sampled child in Visit 1, 1998"
  fit <- quietly(spill_bounds(
    y ~ 1, people, network_groups("school"), "t",
    assignment = assign_clusters("school"), subset = grade >= 3 & grade != 6, seed = 1,
    labels = c(school = long)
  ))
  page <- unwrapped(section_text(fit))
  treated <- subset(people, t == 1 & grade %in% 3:5)$y
  expect_text(
    page, "for whom *grade* is at least 3 and *grade* is not 6",
    sprintf(
      "%.3f among 225 participants in treated clusters (%d cases)", mean(treated), sum(treated)
    )
  )
  expect_equal(lengths(gregexpr(long, page, fixed = TRUE)), 1)
  expect_no_match(page, "not analysed|xposure")
})

test_that("a report gives no table twice, and keeps a figure's notes out of the image", {
  fit <- quietly(update(stepped, misspec_all()))
  tables <- grep("^Table: .*differences", section_text(fit, NULL, draw = FALSE), value = TRUE)
  expect_length(tables, 1)
  drawn <- list()
  blocks <- report_blocks(new_report(open_fit(stepped), "results"), function(plot, name, height) {
    drawn[[name]] <<- plot
    name
  })
  expect_null(drawn$core$labels$caption)
  expect_match(blocks[startsWith(blocks, "![The adjusted")], "The dashed line is the cut-off")
  expect_equal(sum(grepl("could be at another exposure", blocks)), 1)
})

test_that("`labels` names the exposure's levels in tables and sentences", {
  labels <- c(.exposure = c("0" = "little cover", "1" = "much cover"))
  fit <- trial(quote(t + (share >= 0.5)), labels = labels)
  expect_true("Total: much cover vs little cover" %in% tidy(fit)$term)
  expect_text(section_text(fit), "untreated participants with much cover", "\"much cover\" (many)")
  expect_refused(trial(quote(t), labels = labels[1]), "argument", "`.exposure.1`")
})

test_that("it can say that there was no clear spillover, and that ties were dropped", {
  strangers <- data.frame(from = rep(1:1500, 2), to = 2000 + 1:3000)
  lost <- 3000 / (3000 + nrow(larger$ties))
  fit <- trial(quote(t), rbind(larger$ties, strangers))
  row <- subset(tidy(fit), estimand == "ASE" & t == 0 & strength == 0)
  text <- section_text(fit)
  expect_text(
    text, "no clear spillover effect",
    typed("rule out any mean difference below %.3f or above %.3f", row$conf.low, row$conf.high),
    sprintf("%.0f%% of the ties (3,000) were dropped", 100 * lost)
  )
  expect_false(any(grepl("overturn", text)))
})

test_that("a gradual response comes first, and the effects of coverage answer instead", {
  fit <- trial(quote(t + 4 * share))
  report <- new_report(open_fit(fit))
  row <- quietly(coverage_effects(fit, range(report$coverage)))
  row <- row[row$effect == "indirect", ]
  text <- section_text(fit)
  expect_match(text[[1]], "A check failed")
  expect_text(text, "contradict the exposure mapping", typed("was %.3f (95%%", row$estimate))
  expect_false(any(grepl("high vs low", text)))
  expect_within(row$estimate, 4 * (row$coverage - row$coverage_ref), 3 * row$std.error)
})

test_that("wrong weights remove every verdict", {
  text <- section_text(with_warning(stepped, "exposure_law"), effect = "direct")
  expect_text(text, "A check failed", "No verdict can be given")
  expect_false(any(grepl("overturn|There was a clear", text)))
})

test_that("an observational finding is hedged, and has a yardstick for confounding", {
  fit <- fit_larger(misspec = misspec_all())
  text <- section_text(fit, effect = "direct")
  gamma <- fold_number(benchmark_confounding(fit)$gamma)
  expect_text(text, "as observational", "if no confounder was missed", sprintf("is %s-fold", gamma))
})

test_that("with no error named, nothing is said of bounds", {
  fit <- quietly(update(stepped, misspec_all()))
  said <- c(capture.output(fit), section_text(fit, c("finding", "results", "methods")))
  expect_false(any(grepl("no error|Bounds|allow for an error", said)))
})

test_that("a question that the study cannot answer is refused, or said to be so", {
  observed <- fit_toy(with_column("z", toy$people$id %% 2), exposure = exposure_observed("z"))
  expect_refused(section_text(observed, effect = "overall"), "effect", "\"direct\"")
  expect_refused(sensitivity_report(clean_fit, effect = "indirekt"), "argument", "`effect`")
  expect_text(section_text(fit_toy(subset = id <= 20)), "could not be estimated")
})

test_that("the test between two independent subgroups is the usual z test", {
  fit <- quietly(update(stepped, variance = "iid"))
  report <- new_report(open_fit(fit), by = "side")
  found <- subgroup_effects(report)
  rows <- subset(quietly(predict(fit, by = "side", estimand = "ASE")), t == 0 & strength == 0)
  expect_equal(found$rows$estimate, rows$estimate)
  z <- abs(diff(rows$estimate)) / sqrt(sum(rows$std.error^2))
  expect_within(qnorm(found$p_value / 2, lower.tail = FALSE), z, 0.01 * z)
  expect_text(section_text(fit, "subgroups", by = "side"), "differed by", "P < 0.001")
  expect_text(section_text(fit, "subgroups", by = "group"), "did not clearly differ")
})

test_that("subgroups print in words, and stay a data frame", {
  rows <- quietly(predict(stepped, by = "side", estimand = "ASE"))
  expect_equal(rows, quietly(predict(stepped, by = "side", estimand = "ISE")))
  shown <- capture.output(rows)
  expect_text(shown, "by `side`", "Spillover, untreated", sprintf("%.2f", rows$estimate[[1]]))
  expect_lte(max(nchar(shown)), 80)
  expect_identical(class(rows[c("side", "estimate")]), "data.frame")
})

test_that("rows go by the user's word, and her own text stays as it is", {
  fit <- trial(quote(t), labels = c(.rows = "household", y = "people's take-up"))
  said <- c(capture.output(fit), section_text(fit, c("finding", "participants", "methods")))
  expect_text(said, "1,500 households", "people's take-up")
  expect_false(any(grepl("participant", said, ignore.case = TRUE)))
  expect_equal(name_rows("A participant, 2 people", c(.rows = "ox/oxen")), "An ox, 2 oxen")
  nouns <- c(
    household = "households", family = "families", class = "classes", house = "houses",
    campus = "campus/campuses", woman = "women", child = "children"
  )
  for (one in names(nouns)) {
    many <- sub(".*/", "", nouns[[one]])
    for (given in c(one, nouns[[one]])) {
      expect_equal(name_rows(c("person", "people"), c(.rows = given)), c(one, many))
    }
  }
})

test_that("a warning does not advise what has been done", {
  ties <- rbind(toy$ties, data.frame(from = 1:300, to = 1000 + 1:300))
  advice <- function(...) {
    unwrapped(capture_warnings(suppressMessages(fit_aloud(network = ties, ...))))
  }
  expect_match(advice(), "contacts = 0", fixed = TRUE)
  expect_no_match(advice(misspec = misspec_all(contacts = 0)), "contacts = 0", fixed = TRUE)
  learned <- revise(clean_fit, settings = revise(clean_fit$settings, exposure_law = "learned"))
  expect_match(law_remedy(clean_fit), "\"learned\"", all = FALSE)
  expect_false(any(grepl("\"learned\"", law_remedy(learned))))
})

test_that("among the ineligible, the eligible are no loss and no row is empty", {
  people <- withr::with_seed(1, {
    people <- data.frame(id = 1:600, home = rep(1:150, each = 4), can = c(1, 0, 0, 0))
    transform(people, t = can * rbinom(600, 1, 0.6), y = ifelse(can, NA, rbinom(600, 1, 0.3)))
  })
  fit <- fit_toy(
    people, network_groups("home"), y ~ 1,
    eligible = "can", propensity = 0.6, exposure = exposure_any(), misspec = misspec_all()
  )
  text <- section_text(fit, c("finding", "diagnostics"))
  expect_text(
    text, "ineligible participants with some neighbours treated", "each eligible participant",
    "450 of the 600"
  )
  expect_false(any(grepl("NA|not analysed", text)))
})
