# The mean of `y` under the most extreme weights from `light` to `heavy` that average one.
filled_mean <- function(y, light, heavy, upper) {
  spare <- length(y) * (1 - light)
  extra <- diff(c(0, pmin(seq_along(y) * (heavy - light), spare)))
  mean((light + extra) * sort(y, decreasing = upper))
}

declining <- withr::with_seed(1, {
  people <- data.frame(village = rep(1:40, each = 40), old = rbinom(1600, 1, 0.5), x = rnorm(1600))
  people <- transform(people, arm = c(0.3, 0.7)[village %% 2 + 1], time = runif(1600, 0.5, 2))
  people$willing <- rbinom(1600, 1, 0.45 + 0.35 * people$old)
  people$t <- rbinom(1600, 1, people$arm)
  people$took <- pmax(people$t * people$willing, rbinom(1600, 1, 0.1))
  people$y <- people$old - 3 * people$took + rnorm(1600)
  people$cases <- rpois(1600, people$time * (1 - 0.5 * people$took))
  whole <- transform(people, t = village %% 2)
  whole$took <- whole$t * whole$willing
  whole$ill <- rbinom(1600, 1, 0.45 + 0.3 * whole$old - 0.2 * whole$t - 0.2 * whole$took)
  whole$y <- whole$old - whole$t - whole$took + rnorm(1600)
  list(stages = people, whole = whole)
})

fit_declining <- function(formula, people, ..., received = "took") {
  quietly(spill_bounds(
    formula, people, network_groups("village"), "t", ...,
    received = received, learners = learner_glm(), folds = 2, seed = 1
  ))
}

fit_stages <- function(formula, people = declining$stages, ...) {
  design <- assign_two_stage("village", c(0.3, 0.7), arm = "arm")
  fit_declining(formula, people, assignment = design, ...)
}

fit_whole <- function(formula, people = declining$whole, ...) {
  fit_declining(formula, people, assignment = assign_clusters("village"), ...)
}

rows_of <- function(x, effect) as.data.frame(x)[x$effect == effect, ]

staged <- fit_stages(y ~ 1)
adjusted <- fit_whole(ill ~ old + x)

test_that("with no covariates, the complier effect is two-stage least squares within an arm", {
  effects <- uptake_effects(staged)
  expect_equal(effects$coverage, c(0.3, 0.7, 0.3, 0.7))
  for (j in 1:2) {
    arm <- subset(declining$stages, arm == c(0.3, 0.7)[[j]])
    first <- lm(took ~ t, arm)
    slope <- coef(lm(arm$y ~ fitted(first)))[[2]]
    expect_equal(effects$estimate[c(j, j + 2)], c(coef(first)[[2]], slope))
    # Its standard error by clusters, or by people if that is more. The package's also has a floor
    # at the variance that the outcome model expects.
    offer <- arm$t - mean(arm$t)
    residual <- arm$y - slope * arm$took
    terms <- offer * (residual - mean(residual)) / sum(offer * arm$took)
    se <- sqrt(max(sum(rowsum(terms, arm$village)^2) * 20 / 19, sum(terms^2)))
    expect_gt(effects$std.error[[j + 2]], 0.98 * se)
    expect_lt(effects$std.error[[j + 2]], 1.15 * se)
  }
  expect_equal(uptake_effects(staged, 0.7, per = 10)$estimate, effects$estimate[c(2, 4)] * c(1, 10))
})

test_that("at Fieller's limits, the offer's effect on what is left is only just unclear", {
  limit <- uptake_effects(staged, 0.3)$conf.high[[2]]
  left <- fit_stages(I(y - limit * took) ~ 1, received = NULL)
  direct <- coverage_effects(left, 0.3)
  expect_lt(abs(direct$conf.high), 0.2 * direct$std.error)
  useless <- uptake_effects(fit_stages(y ~ 1, transform(declining$stages, took = old)))
  expect_equal(unlist(rows_of(useless, "complier")[1, interval_ends]), c(-Inf, Inf),
    ignore_attr = TRUE
  )
  expect_text(printed(useless), "cannot show that the offer moved uptake")
})

test_that("under confounding, one reweighting serves for the outcome and for receipt", {
  people <- transform(declining$stages, level = as.integer(x > 0))
  fit <- fit_declining(
    y ~ 1, people,
    exposure = exposure_observed("level"), misspec = misspec_all(confounding = 1.5)
  )
  row <- rows_of(uptake_effects(fit), "complier")[2, ]
  chance <- colMeans(cell_chance(split_of(open_fit(fit))$mechanism)[people$level == 1, ])
  end <- function(effect, t, upper) {
    cell <- people[people$level == 1 & people$t == t, ]
    p <- chance[[2 * t + 2]]
    filled_mean(cell$y - effect * cell$took, p + (1 - p) / 1.5, p + (1 - p) * 1.5, upper)
  }
  root <- \(upper) uniroot(\(b) end(b, 1, upper) - end(b, 0, !upper), c(-9, 9))$root
  sharp <- c(root(FALSE), root(TRUE))
  expect_equal(c(row$lower, row$upper) - row$estimate, sharp - row$estimate, tolerance = 0.1)
  expect_true(row$conf.low < row$lower && row$upper < row$conf.high)
})

test_that("a level that nobody has leaves the other levels their bounds", {
  people <- transform(declining$stages, level = ifelse(seq_along(t) <= 4, 2L, as.integer(x > 0)))
  fit <- fit_declining(
    y ~ 1, people,
    exposure = exposure_observed("level"), z = 0:2, misspec = misspec_all(), propensity = 0.5
  )
  rows <- rows_of(uptake_effects(fit), "complier")
  expect_equal(rows$upper, rows$estimate)
  expect_equal(is.finite(rows$conf.low), c(TRUE, TRUE, FALSE))
})

test_that("a rate's complier effect is per unit of time received", {
  arm <- subset(declining$stages, arm == 0.7)
  gap <- \(x) diff(tapply(x, arm$t, sum) / tapply(arm$time, arm$t, sum))[[1]]
  effects <- uptake_effects(fit_stages(cases ~ offset(log(time))), 0.7)
  expect_equal(effects$estimate[[2]], gap(arm$cases) / gap(arm$took * arm$time), tolerance = 0.01)
})

test_that("the offer's effects do not depend on `received`", {
  each <- lapply(list("took", NULL), function(received) {
    people <- transform(declining$stages, can = x < 1, t = t * (x < 1))
    tidy(fit_declining(
      y ~ old, people,
      exposure = exposure_threshold(0.4), misspec = misspec_all(), eligible = "can",
      received = received
    ))
  })
  expect_identical(each[[1]], each[[2]])
})

test_that("with no covariates, takers and refusers are compared with reweighted controls", {
  people <- declining$whole
  fit <- fit_whole(y ~ 1, misspec = misspec_all(confounding = 2))
  effects <- uptake_effects(fit)
  offered <- subset(people, t == 1)
  controls <- people$y[people$t == 0]
  expect_equal(unlist(effects[1, c("estimate", "lower", "upper")]), rep(mean(offered$took), 3),
    ignore_attr = TRUE
  )
  for (took in 1:0) {
    row <- as.data.frame(effects)[3 - took, ]
    s <- mean(offered$took == took)
    seen <- mean(offered$y[offered$took == took])
    bounds <- function(gamma) {
      limits <- 1 / (s + (1 - s) * c(gamma, 1 / gamma))
      seen - sapply(c(TRUE, FALSE), \(upper) filled_mean(controls, limits[1], limits[2], upper))
    }
    expect_equal(row$estimate, seen - mean(controls))
    expect_lt(max(abs(c(row$lower, row$upper) - bounds(2))), 0.01)
    expect_lt(max(abs(c(row$lower.worst, row$upper.worst) - bounds(Inf))), 0.02)
  }
})

test_that("covariates standardise the controls to each stratum, on every scale", {
  people <- declining$whole
  risk <- with(subset(people, t == 0), tapply(ill, old, mean))
  ratio <- sapply(1:0, function(stratum) {
    with(subset(people, t == 1 & took == stratum), mean(ill) / mean(risk[old + 1]))
  })
  effects <- uptake_effects(adjusted, scale = "effectiveness")
  expect_lt(max(abs(effects$estimate[2:3] - (1 - ratio))), 0.02)
  expect_equal(effects$estimate[[1]], uptake_effects(adjusted, per = 100)$estimate[[1]])
  rate <- \(rows) sum(rows$cases) / sum(rows$time)
  rates <- uptake_effects(fit_whole(cases ~ offset(log(time))), scale = "ratio")
  crude <- rate(subset(people, t == 1 & took == 0)) / rate(subset(people, t == 0))
  expect_equal(rates$estimate[[3]], crude, tolerance = 0.01)
})

test_that("the worst case allows for the error in the share who refuse", {
  # A fifth of each control village is ill, no refuser is, and the share who refuse varies widely.
  people <- transform(declining$whole, place = seq_along(t) %% 40)
  people$took <- with(people, t * (place < ifelse(village %% 4 == 1, 4, 36)))
  people$ill <- with(people, as.integer(place %% 5 == 0 & t == took))
  fit <- open_fit(fit_whole(ill ~ 1, people))
  worst <- bound_estimands(fit, stratum_estimands(fit, worst = TRUE), 0)
  shares <- with(subset(people, t == 1), tapply(1 - took, village, mean))
  expect_equal(worst$lower[[2]], -0.2 / mean(shares), tolerance = 0.01)
  delta_method <- 0.2 * sd(shares) / sqrt(20) / mean(shares)^2
  expect_equal(worst$lower.se[[2]] / delta_method, 1, tolerance = 0.1)
})

test_that("those whose receipt is unknown are stood for by others like them", {
  people <- declining$whole
  people$took[people$t == 0 | (people$old == 1 & seq_len(1600) %% 3 > 0)] <- NA
  fit <- fit_whole(ill ~ old + x, people)
  expect_text(fit_notes(open_fit(fit)), "taken as not received for 800 participants")
  full <- uptake_effects(adjusted)
  expect_true(all(abs(uptake_effects(fit)$estimate - full$estimate) < 1.5 * full$std.error))
  known <- mean(people$took, na.rm = TRUE)
  expect_gt(uptake_effects(fit)$estimate[[1]] - known, 3 * full$std.error[[1]])
})

test_that("takers and refusers get a tipping point and a benchmark, and the offer does not", {
  tipping <- tipping_points(adjusted)
  confounded <- tipping[tipping$doubt == "confounding", ]
  expect_equal(confounded$estimand, c("takers", "refusers"))
  expect_equal(utils::tail(unique(tipping$estimand), 3), c("AOE", "takers", "refusers"))
  high <- function(gamma) {
    uptake_effects(quietly(update(adjusted, misspec_all(confounding = gamma))))$conf.high[[3]]
  }
  expect_lt(high(confounded$held.ci[[2]]), 0)
  expect_gte(high(confounded$strength.ci[[2]]), 0)
  benchmark <- benchmark_confounding(adjusted)
  expect_equal(benchmark$covariate, c("old", "x"))
  odds <- qlogis(with(subset(declining$whole, t == 1), c(mean(took), tapply(took, old, mean))))
  expect_equal(benchmark$gamma[[1]], exp(max(abs(odds[-1] - odds[[1]]))), tolerance = 0.15)
  expect_gt(benchmark$gamma.effect[[1]], 1.2)
  expect_text(printed(benchmark), "odds of their refusing")
  expect_null(confounding_yardstick(open_fit(adjusted)))
  expect_equal(nrow(benchmark_confounding(staged)), 0)
})

test_that("it says why a design gives only the uptake", {
  leaked <- transform(declining$whole, took = willing * (t == 1 | x > 1))
  effects <- uptake_effects(fit_whole(ill ~ 1, leaked))
  expect_equal(effects$estimate, unname(diff(tapply(leaked$took, leaked$t, mean))),
    ignore_attr = TRUE
  )
  expect_text(printed(effects), "some controls received it too", "`eligible`")
  unstated <- uptake_effects(fit_declining(ill ~ 1, declining$whole, exposure_law = "learned"))
  expect_equal(unstated$effect, "uptake")
  expect_text(printed(unstated), "need a randomised offer")
})

test_that("a stratum that is empty has no row, and one that is thin no estimate", {
  everyone <- fit_whole(ill ~ old, transform(declining$whole, took = t))
  effects <- uptake_effects(everyone)
  expect_equal(effects$effect, c("uptake", "takers"))
  expect_equal(nrow(benchmark_confounding(everyone)), 0)
  few <- fit_whole(ill ~ 1, transform(declining$whole, took = replace(t, 1:3, 0)))
  expect_equal(is.na(uptake_effects(few)$estimate), c(FALSE, FALSE, TRUE))
  skip_if_not_installed("ggplot2")
  expect_text(section_text(few, "uptake", draw = FALSE), "refusers | too little data")
})

test_that("`received` is read as a treatment is, and bad calls are refused", {
  read <- function(took, t = c(1, 1, 0, 0), treated = NULL, formula = y ~ 1) {
    roles <- list(treatment = "t", received = "took", treated = treated)
    read_received(data.frame(t, took), formula, roles, c(1L, 1L, 0L, 0L), NULL)
  }
  arms <- c("drug", "drug", "none", "none")
  expect_equal(read(c("Yes", "no ", "", "No")), c(1, 0, 0, 0))
  expect_equal(read(c(TRUE, NA, TRUE, NA)), c(1, NA, 1, NA))
  expect_equal(read(c("vaccinated", rep("unvaccinated", 3))), c(1, 0, 0, 0))
  expect_equal(read(c("drug", "refused", "none", "none"), arms, "drug"), c(1, 0, 0, 0))
  expect_equal(read(c(1, 0, 0, 0), arms, "drug"), c(1, 0, 0, 0))
  expect_equal(read(c(2, 1, 1, 1), c(2, 2, 1, 1), 2), c(1, 0, 0, 0))
  expect_refused(read(c(2, 1, 1, 1)), "received", "It has 1, 2")
  expect_refused(read(c(2, 1, 0, 0), c(1, 1, 2, 2), 1), "received", "It has 0, 1, 2")
  expect_refused(read(c(NA, NA, 0, 0)), "received", "missing for everyone")
  expect_refused(read(c(1, 0, 0, 0), formula = y ~ took), "received", "`formula`")
  expect_warned(read(c(0, 1, 1, 1)), "received", "less likely")
  expect_refused(fit_whole(ill ~ 1, received = "tok"), "column", "`took`")
  expect_refused(uptake_effects(fit_whole(ill ~ 1, received = NULL)), "received", "Fit again")
  expect_refused(uptake_effects(adjusted, 0.5), "pair", "one by one")
  dotted <- fit_whole(ill ~ ., declining$whole[c("village", "t", "took", "ill", "old")])
  expect_named(dotted$study$covariates, "old")
})

test_that("the plot and the report show the table's numbers", {
  skip_if_not_installed("ggplot2")
  effects <- uptake_effects(adjusted, scale = "ratio")
  expect_equal(
    exp(plot(effects)$data$conf.high), c(rbind(effects$conf.high, effects$conf.high.worst)[, -1])
  )
  expect_refused(plot(effects["estimate"]), "plot", "no longer")
  expect_text(
    section_text(adjusted, c("uptake", "methods"), scale = "ratio"),
    sprintf("Spillover on refusers | %.2f", effects$estimate[[3]]), "worst case",
    "holds for confounding up to", "strongest measured covariate, *old*", "weighted each control"
  )
  expect_text(section_text(staged, "uptake"), "Effect on compliers: at 70% coverage")
})
