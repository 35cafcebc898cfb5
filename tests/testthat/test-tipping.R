fit <- fit_larger(formula = sick ~ x, misspec = misspec_all(cutoff = 0.05, confounding = 1.1))
tipping <- tipping_points(fit)

shown <- function(x, ...) capture.output(print(x, ...))

row_under <- function(fit, errors, term, ...) {
  rows <- tidy(quietly(update(fit, do.call(misspec_all, c(errors, strength = 1)))), ...)
  rows[rows$term == term, ]
}

# The rows at the error that is lost and at the one that is held, as a user would get them.
expect_agreement <- function(values, rows_under, null = 0) {
  checked <- 0
  for (row in split(as.data.frame(values), seq_len(nrow(values)))) {
    for (end in c("", ".ci")) {
      includes <- function(error) {
        ends <- rows_under(rlang::set_names(list(error), row$doubt), row)
        ends <- ends[if (end == "") c("lower", "upper") else c("conf.low", "conf.high")]
        ends[[1]] <= null && null <= ends[[2]]
      }
      lost <- row[[paste0("strength", end)]]
      held <- row[[paste0("held", end)]]
      if (is.finite(lost)) expect_true(includes(lost))
      if (is.finite(held)) expect_false(includes(held))
      checked <- checked + is.finite(lost) * is.finite(held)
    }
  }
  expect_gt(checked, 0)
}

test_that("a tipping point agrees with the row of a fit that states that error", {
  expect_equal(tipping$doubt, rep(error_names, 5))
  expect_equal(names(tipping)[1:12], names(robustness_value(fit)))
  expect_agreement(
    tipping[tipping$estimand == "AOE" | tipping$estimand == "ASE" & tipping$doubt == "reach", ],
    \(errors, row) row_under(fit, errors, row$term)
  )
})

test_that("it does not depend on the fit's own doubt, and is that doubt's robustness value", {
  other <- quietly(update(fit, misspec_threshold(0.1, "core")))
  columns <- c("strength", "strength.ci", "status", "status.ci")
  own <- robustness_value(other)[columns]
  expect_equal(tipping[tipping$doubt == "cutoff", columns], own, ignore_attr = TRUE)
})

test_that("E-values allow for the mapping's error, and not for confounding twice", {
  row <- row_under(fit, list(cutoff = 0.05), tipping$term[[25]], scale = "ratio")
  e_value <- function(ratio) ratio + sqrt(ratio * (ratio - 1))
  expect_equal(tipping$e.value[[25]], e_value(row$lower))
  expect_equal(tipping$e.value.ci[[25]], e_value(row$conf.low))
  against <- function(...) {
    fit <- open_fit(fit)
    e_values(fit, effects_among(exposure_estimands(fit)), new_hypothesis(...))[5, ]
  }
  expect_equal(against("ratio", null = 1.2)$e.value, e_value(row$lower / 1.2))
  expect_equal(against("ratio", null = 10)$e.value, e_value(10 / row$upper))
  expect_equal(against("ratio", null = row$estimate)$e.value.ci, 1)
  expect_equal(against(null = 0.1)$e.value, NA_real_)
  expect_text(shown(tipping), "E-values allow for the fit's stated error")
})

test_that("it prints in words within 80 columns, whole or in part", {
  total <- subset(tipping, estimand == "AOE")
  held <- 100 * total$held.ci[[1]]
  expect_text(
    shown(total), sprintf("holds for any cut-off from %g%% to %g%%", 50 - held, 50 + held),
    sprintf("lost with %d unrecorded contact", total$strength.ci[[3]]),
    sprintf("confounding up to %g-fold", total$held.ci[[5]])
  )
  expect_text(shown(total, by = "bounds"), sprintf("up to %g-fold", total$held[[5]]))
  expect_lte(max(nchar(shown(tipping))), 80)
  expect_equal(shown(rbind(tipping[1:7, ], tipping[-(1:7), ])), shown(tipping))
  expect_text(shown(tipping[c("doubt", "held")]), "doubt held")
})

test_that("it leaves out what cannot apply, and says why effects tip at once", {
  people <- withr::with_seed(1, data.frame(home = (1:3000 + 3) %/% 4, t = rbinom(3000, 1, 0.5)))
  people$y <- withr::with_seed(2, rbinom(3000, 1, 0.5 - 0.3 * people$t))
  trial <- quietly(spill_bounds(
    y ~ 1, people, network_groups("home"), "t",
    exposure = exposure_any(), propensity = 0.5, seed = 1, folds = 2
  ))
  values <- tipping_points(trial)
  expect_equal(unique(values$doubt), "contacts")
  expect_text(
    shown(values), "Left out: unmeasured confounding (these effects were randomised)",
    "Left out: the reach", "can expose anybody", "`chance", "lost with 1 unrecorded contact each"
  )
  trial <- with_warning(trial, "overlap")
  untreated <- tipping_points(quietly(update(trial, misspec_contacts(1, chance = c(0, 0)))))
  expect_equal(untreated$held.ci[[1]], 20)
  expect_equal(untreated$held, tipping_points(trial, chance = c(0, 0))$held)
  expect_text(shown(untreated), "taken to be untreated")
  expect_text(shown(untreated)[1:2], "no verdict", "overlap is poor")
  expect_no_match(unwrapped(shown(untreated)), "holds with")
})

test_that("named outsiders are a doubt before any unrecorded contact", {
  named <- rbind(toy$ties, data.frame(from = rep(1:300, 6), to = 1001:2800))
  values <- tipping_points(fit_toy(network = named, direction = "both"))
  expect_equal(values$strength.ci[[3]], 0)
  expect_text(shown(values), "named contacts of unknown treatment alone", "`chance = c(0, 0)`")
  expect_true(all(is.na(values$e.value)))
})

test_that("distances keep their unit", {
  skip_if_not_installed("dbscan")
  withr::local_seed(1)
  people <- data.frame(lon = runif(1200, 0, 0.09), lat = runif(1200, 0, 0.09))
  people$t <- rbinom(1200, 1, 0.5)
  people$y <- 0.4 * people$t + rnorm(1200)
  near <- quietly(spill_bounds(
    y ~ 1, people, network_distance("lon", "lat", 500, lonlat = TRUE), "t",
    propensity = 0.5, seed = 1, folds = 2
  ))
  values <- subset(tipping_points(near), doubt == "reach")
  expect_agreement(values[1:2, ], \(errors, row) row_under(near, errors, row$term))
  held <- values$held.ci[[1]]
  expect_text(
    shown(values), sprintf("any reach from %s to %s m", 500 - held, full_number(500 + held)),
    "not clear even with no error"
  )
})

test_that("a failed check comes first, even if the fit's model made no such test", {
  gradual <- with_column("y", larger$people$t + 6 * larger$treated / larger$size, larger$people)
  gradual$y <- gradual$y + larger$people$x
  trimmed <- fit_toy(gradual, larger$ties, misspec = misspec_threshold(0.05))
  said <- shown(tipping_points(trimmed, errors = "cutoff"))
  expect_text(said[1:2], "no verdict", "contradict")
  expect_text(said, "add `coverage = c(", "not named in `errors`")
  expect_no_match(unwrapped(shown(tipping)), "no verdict")
})

test_that("effects of coverage have their own rows", {
  values <- tipping_points(fit, 1.1, "ratio", coverage = c(0.4, 0.6))
  overall <- subset(values, estimand == "total")
  expect_equal(overall$status.ci[1:3], c("never", "never", NA))
  expect_agreement(overall[4:5, ], null = 1.1, function(errors, row) {
    doubted <- quietly(update(fit, do.call(misspec_all, errors)))
    subset(quietly(coverage_effects(doubted, c(0.4, 0.6), scale = "ratio")), effect == "total")
  })
  expect_text(shown(overall), "Total: 60% vs 40% of neighbours treated", "no bound under hidden")
})

test_that("a cluster trial shows only its total effect, and no trend where shares cannot vary", {
  withr::local_seed(1)
  people <- data.frame(village = sample(36, 3000, TRUE))
  people$t <- rbinom(60, 1, 0.5)[people$village + 1]
  people$y <- rpois(3000, 0.5 - 0.3 * people$t)
  trial <- quietly(spill_bounds(
    y ~ 1, people, network_groups("village"), "t",
    assignment = assign_clusters("village"), seed = 1, folds = 2
  ))
  text <- unwrapped(shown(tipping_points(trial)))
  expect_text(
    text, "Total: all vs no neighbours", "cannot be split", "Cut-off does not depend on it"
  )
  expect_no_match(text, "Direct:|no verdict")
})

test_that("a staircase finds the edge of a region in few steps", {
  inside <- function(i, j) i^2 + j^2 < 50
  steps <- walk_staircase(9, 9, inside)
  expect_lte(nrow(steps), 17)
  grid <- expand.grid(i = 1:9, j = 1:9)
  covered <- mapply(\(i, j) any(steps$holds & steps$i >= i & steps$j >= j), grid$i, grid$j)
  expect_equal(covered, inside(grid$i, grid$j))
})

test_that("the plots draw, and the frontier's marks are those of the joint doubt", {
  skip_if_not_installed("ggplot2")
  withr::local_pdf(NULL)
  expect_silent(print(ggplot2::autoplot(tipping)))
  total <- subset(tipping, estimand == "AOE")
  frontier <- plot(total, c("cutoff", "confounding"))
  expect_silent(print(frontier))
  marks <- subset(frontier$data, x > 0 & y > 1)
  expect_setequal(marks$holds, c(TRUE, FALSE))
  for (i in seq_len(nrow(marks))) {
    row <- row_under(fit, list(cutoff = marks$x[[i]], confounding = marks$y[[i]]), total$term[[1]])
    expect_equal(row$conf.low > 0, marks$holds[[i]])
  }
  expect_silent(print(plot(total, c("contacts", "weights"), by = "bounds")))
  expect_refused(plot(tipping, "cutoff"), "argument", "two different doubts")
  expect_refused(plot(tipping, c("cutoff", "luck")), "argument", "`doubts`")
  expect_refused(plot(tipping[1:3]), "plot", "no longer")
})

test_that("a reach that cannot grow moves nothing, and one that is too large is not tried", {
  homes <- subset(merge(census[c("id", "hh")], census[c("id", "hh")], by = "hh"), id.x < id.y, -hh)
  closed <- fit_toy(transform(census, y = y + t), homes)
  reach <- tipping_points(closed, errors = "reach")
  expect_equal(reach$held.ci[1:2], c(Inf, Inf))
  expect_text(shown(reach), "does not depend on it")
  local_limits(stored_pairs = 10)
  expect_text(shown(tipping_points(fit, errors = "reach")), "not tried")
})

test_that("a ladder is climbed once, and only as far as some effect holds", {
  open <- open_fit(quietly(update(fit, misspec_all())))
  effects <- take_rows(effects_among(exposure_estimands(open)), 3:4)
  passes <- numeric()
  effects$targets[] <- list(revise(exposure_targets(), feels = function(misspec, setting) {
    passes <<- c(passes, setting)
    scenario_value(misspec, setting)
  }))
  found <- search_error(effects, open, "weights", c(0, 1), new_hypothesis())
  rungs <- error_of("weights", open)$rungs
  expect_equal(passes, utils::head(rungs, sum(rungs <= max(found$bounds$held)) + 1))
  expect_lt(length(passes), length(rungs))
})

test_that("an observed exposure was not randomised, unless it is the recorded arm", {
  people <- withr::with_seed(1, {
    people <- data.frame(village = rep(1:40, each = 15), arm = rep(c(0.3, 0.7), each = 15))
    transform(people, t = rbinom(600, 1, arm), near = rbinom(40, 1, 0.5)[village], y = rnorm(600))
  })
  observing <- function(column) {
    fit_toy(
      people, network_groups("village"), y ~ 1,
      id = NULL, exposure = exposure_observed(column),
      assignment = assign_two_stage("village", c(0.3, 0.7), arm = "arm")
    )
  }
  expect_equal(unique(tipping_points(observing("near"))$doubt), "confounding")
  expect_text(section_text(observing("near")), "was only observed", "assumes no confounding")
  expect_refused(tipping_points(observing("arm")), "pair", "these effects were randomised")
  expect_equal(nrow(tipping_points(observing("arm"), errors = "confounding")), 5)
  expect_refused(tipping_points(observing("arm"), errors = "cutoff"), "pair", "does not apply")
})

test_that("a result saved by an earlier release prints as its numbers", {
  attr(tipping, "words")$format <- NULL
  expect_text(shown(tipping), "strength.ci")
})
