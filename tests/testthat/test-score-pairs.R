skip_if_not_installed("lpSolve")

# Simulated couples, in whom the partner's treatment is the exposure. The number tested varies far
# more than the share who are ill.
screened <- withr::with_seed(1, {
  n <- 4000
  people <- data.frame(id = seq_len(n), home = rep(seq_len(n / 2), each = 2), t = rbinom(n, 1, 0.5))
  people$z <- ave(people$t, people$home, FUN = rev)
  people$old <- rbinom(n, 1, 0.5)
  people$tested <- sample(c(1, 3, 12), n, replace = TRUE)
  people$ill <- rbinom(n, people$tested, ifelse(people$t == 1, 0.1, 0.5))
  transform(people, rare = rpois(n, 0.02 * tested), aged = rbinom(n, tested, 0.1 + 0.6 * old))
})

fit_screened <- function(formula, misspec) {
  fit_toy(screened, network_groups("home"), formula, propensity = 0.5, misspec = misspec)
}

# The sharp bounds for these `people`, where each of their cells has the `share` of the time.
sharp_rates <- function(people, events, light, heavy, share = function(t, z) 1) {
  people$events <- people[[events]]
  kinds <- aggregate(cbind(mass = id) ~ events + tested + t + z, people, length)
  cell <- 2 * kinds$t + kinds$z
  mass <- share(kinds$t, kinds$z) * kinds$mass / ave(kinds$mass * kinds$tested, cell, FUN = sum)
  fractional_programme(kinds$events, kinds$tested, mass, light, heavy, cell)
}

# Within a tenth of the sharp width outside it, and a fiftieth inside it.
expect_sharp <- function(found, sharp) {
  beyond <- cbind(sharp[, 1] - found$lower, found$upper - sharp[, 2]) / (sharp[, 2] - sharp[, 1])
  expect_within(beyond, 0.04, 0.06)
}

cells_at <- function(table) subset(table, estimand == "APO" & strength == max(strength))

test_that("a rate's bounds are those of the linear programme, under any limits", {
  by_cell <- function(...) t(sapply(split(screened, ~ z + t), sharp_rates, ...))
  counts <- fit_screened(cbind(ill, tested - ill) ~ 1, misspec_all(confounding = 1.5))
  expect_sharp(cells_at(tidy(counts)), by_cell("ill", 0.25 + 0.75 / 1.5, 0.25 + 0.75 * 1.5))
  rates <- fit_screened(rare ~ offset(log(tested)), misspec_higher_order(4))
  expect_sharp(cells_at(tidy(rates)), by_cell("rare", 1 / 4, 4))
})

test_that("so are a policy's, where everyone together has a rate of their own", {
  fit <- fit_screened(cbind(ill, tested - ill) ~ 1, misspec_all(confounding = 2))
  rate <- function(own, coverage) {
    share <- function(t, z) dbinom(t, 1, own) * dbinom(z, 1, coverage)
    sharp_rates(screened, "ill", 0.25 + 0.75 / 2, 0.25 + 0.75 * 2, share)
  }
  sharp <- rbind(rate(1, 0.4) - rev(rate(0, 0.4)), rate(0.6, 0.6) - rev(rate(0.4, 0.4)))
  effects <- quietly(coverage_effects(fit, c(0.4, 0.6)))
  expect_sharp(effects[match(c("direct", "overall"), effects$effect), ], sharp)
})

test_that("a subgroup is bounded at its own rate, and a prediction is no narrower", {
  fit <- fit_screened(cbind(aged, tested - aged) ~ old, misspec_higher_order(2))
  sharp <- t(sapply(split(screened, ~ z + t + old), sharp_rates, "aged", 1 / 2, 2))
  in_order <- function(x) x[x$strength == 2, ][with(x[x$strength == 2, ], order(old, t, z)), ]
  expect_sharp(in_order(quietly(predict(fit, by = "old", estimand = "CAPO"))), sharp)
  each <- quietly(predict(fit, data.frame(old = 0:1), estimand = "CAPO"))
  each <- each[each$strength == 2, ]
  expect_gt(min(each$upper - each$lower), min(sharp[, 2] - sharp[, 1]))
  expect_gt(mean(each$upper - each$lower), mean(sharp[, 2] - sharp[, 1]))
})

test_that("a few people unlike the rest leave nobody with a small pool", {
  people <- transform(screened, odd = as.double(id %% 500 == 0))
  fit <- fit_toy(
    people, network_groups("home"), cbind(ill, tested - ill) ~ odd, propensity = 0.5, folds = 5,
    learners = learner_glm(), misspec = misspec_all(confounding = 1.5)
  )
  expect_gt(min(residual_pairs(split_of(fit))$size), 60)
  cells <- split(people, ~ z + t)
  sharp <- t(sapply(cells, sharp_rates, "ill", 0.25 + 0.75 / 1.5, 0.25 + 0.75 * 1.5))
  expect_sharp(cells_at(tidy(fit)), sharp)
})

test_that("trimming keeps the people whose rate is most extreme", {
  ties <- data.frame(from = 1:4000, to = (0:3999 + rep(1:2, each = 4000)) %% 4000 + 1)
  fit <- fit_toy(
    screened, ties, cbind(ill, tested - ill) ~ 1, propensity = 0.5,
    misspec = misspec_threshold(0.25, "trim")
  )
  people <- transform(screened, z = 1)
  treated <- rowsum(people$t[c(ties$to, ties$from)], c(ties$from, ties$to))[, 1]
  # Of those with two or more of four treated, 5 in 11 have three or more.
  sharp <- t(sapply(split(people[treated >= 2, ], ~t), sharp_rates, "ill", 0, 11 / 5))
  expect_sharp(subset(cells_at(tidy(fit)), z == 1), sharp)
})
