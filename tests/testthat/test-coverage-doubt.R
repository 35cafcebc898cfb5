quiet_effects <- function(...) suppressMessages(coverage_effects(...))

ring <- withr::with_seed(3, {
  graph <- igraph::make_ring(6000)
  people <- data.frame(id = 1:6000, t = rbinom(6000, 1, 0.5))
  treated <- function(steps) {
    rowSums(vapply(c(-steps, steps), \(step) people$t[(0:5999 + step) %% 6000 + 1], numeric(6000)))
  }
  people[c("near", "far")] <- list(treated(1), treated(2))
  people$case <- rbinom(6000, 1, 0.15 + 0.2 * people$t + 0.45 * (people$near > 0))
  people$y <- people$t + people$far / 2 + rnorm(6000, sd = 0.2)
  people$time <- runif(6000, 0.001, 2)
  people$east <- 10 * people$id
  people$north <- 0
  list(graph = graph, people = people)
})
fit_ring <- function(formula, ..., network = ring$graph) {
  suppressMessages(
    spill_bounds(formula, ring$people, network, "t", "id", ..., propensity = 0.5, seed = 1)
  )
}

test_that("confounding bounds each policy's risk as the closed form does, count by count", {
  fit <- fit_ring(case ~ 1, misspec = misspec_all(confounding = 2))
  effects <- quiet_effects(fit, c(0.4, 0.6))
  mu <- function(t, share) {
    people <- ring$people[ring$people$t == t, ]
    p <- tapply(people$case, people$near, mean)
    chance <- 0.5 * dbinom(0:2, 2, 0.5)
    u <- chance + (1 - chance) * 2
    l <- chance + (1 - chance) / 2
    ends <- cbind(pmax(l * p, 1 - u * (1 - p)), pmin(u * p, 1 - l * (1 - p)))
    colSums(dbinom(0:2, 2, share) * ends)
  }
  everyone <- function(share) share * mu(1, share) + (1 - share) * mu(0, share)
  expected <- rbind(
    mu(1, 0.4) - rev(mu(0, 0.4)), mu(1, 0.6) - rev(mu(0, 0.6)), mu(0, 0.6) - rev(mu(0, 0.4)),
    mu(1, 0.6) - rev(mu(0, 0.4)), everyone(0.6) - rev(everyone(0.4)), mu(1, 0.6) - rev(mu(1, 0.4))
  )
  expect_equal(tail(names(effects), 2), c("lower", "upper"))
  expect_within(c(effects$lower, effects$upper), c(expected), 0.008)
  expect_true(all(effects$conf.low < effects$lower & effects$upper < effects$conf.high))
  plain <- quiet_effects(update(fit, misspec = misspec_threshold(0)), c(0.4, 0.6))
  expect_equal(effects$estimate, plain$estimate)
  expect_equal(plain$lower, plain$estimate)
  expect_text(capture_output(print(effects)), "Estimate Bounds", "2-fold")
  expect_no_match(capture_output(print(plain)), "Bounds")
  skip_if_not_installed("ggplot2")
  expect_equal(ggplot2::layer_data(plot(effects), 3)$ymax, effects$upper)
})

test_that("confounding bounds a continuous mean as the normal's closed form does", {
  fit <- fit_ring(y ~ far, misspec = misspec_all(confounding = 2), peer_covariates = FALSE)
  direct <- quiet_effects(fit, 0.5)
  unexplained <- 1 - sum(0.5 * dbinom(0:2, 2, 0.5)^2)
  half <- 2 * 0.2 * unexplained * (2 - 1 / 2) * dnorm(qnorm(2 / 3))
  expect_within((direct$upper - direct$lower) / 2, half, 0.01)
})

test_that("a doubt about reach takes the widest reach as the neighbourhood", {
  skip_if_not_installed("dbscan")
  indirect <- function(fit) subset(quiet_effects(fit, c(0.4, 0.6)), effect == "indirect")
  fit <- fit_ring(y ~ 1, misspec = misspec_threshold(0))
  expect_lt(indirect(fit)$conf.high, 0.1)
  line <- network_distance("east", "north", within = 12)
  wider <- suppressWarnings(classes = "spillbounds_warning", list(
    update(fit, misspec = misspec_radius(2)), update(fit, misspec = misspec_all(reach = 1)),
    fit_ring(y ~ 1, network = line, misspec = misspec_distance(10))
  ))
  for (fit in wider) {
    row <- indirect(fit)
    expect_within(row$estimate, 0.2, 3 * row$std.error)
    expect_lt(row$std.error, 0.02)
  }
})

test_that("doubts that leave the effects as they are say so", {
  fit <- fit_ring(y ~ 1, misspec = misspec_threshold(0))
  expect_no_match(capture_messages(plain <- coverage_effects(fit, 0.5)), "oubt")
  doubts <- list(
    "the cut-off or tie weights" = misspec_all(0.1, 0.1), "same direction" = misspec_contacts(1),
    "no counterpart" = misspec_higher_order(2)
  )
  for (words in names(doubts)) {
    doubted <- suppressWarnings(update(fit, misspec = doubts[[words]]))
    expect_text(capture_messages(effects <- coverage_effects(doubted, 0.5)), words)
    expect_equal(unlist(effects[-1]), unlist(plain[-1]))
  }
})

test_that("a rate's bounds widen with confounding, whichever way its person-time moves", {
  fit <- fit_ring(case ~ offset(log(time)), misspec = misspec_all(confounding = 1.5))
  risk <- quiet_effects(fit_ring(case ~ 1, misspec = fit$misspec), 0.5, scale = "ratio")
  rate <- quiet_effects(fit, 0.5, scale = "ratio")
  expect_lt(rate$lower / rate$estimate, risk$lower / risk$estimate)
  expect_gt(rate$upper / rate$estimate, risk$upper / risk$estimate)
})

test_that("the coverages that are offered are reached, and a design's are its own", {
  fit <- open_fit(fit_ring(y ~ 1))
  coverage <- supported_coverages(fit)
  expect_equal(coverage, c(0.3, 0.5, 0.7))
  expect_equal(max(quiet_effects(fit, coverage)$unreached), 0)
  expect_equal(supported_coverages(open_fit(draw_design(coverage_trial(40))$fit)), c(0.3, 0.7))
})
