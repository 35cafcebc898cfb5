skip_if_not_installed("ggplot2")

fit <- open_fit(fit_larger(misspec = misspec_all(confounding = 1.1)))

# An estimand that the package lacks: the direct effect with the neighbours left as they are, which
# is the ordinary average treatment effect. Its two cells are the untreated and the treated.
own_arm_scorer <- function(split, misspec, setting, given) {
  nodes <- length(split$t)
  everyone <- new_membership(matrix(TRUE, nodes, 2), matrix(1, nodes, 2))
  floors <- list(arm = split$settings$clip, level = 0, cell = c(1e-300, 1e-300))
  target <- weigh(everyone, split, floors, bounded = FALSE)
  target <- revise(target, outcomes = arm_outcomes(split), closed = FALSE)
  if (!is.null(setting)) {
    chance <- cbind(1 - split$propensity, split$propensity)
    target <- confound(target, chance, errors_at(misspec, setting)$confounding)
  }
  function(rows) score(target, split, rows)
}

own_arm_targets <- new_target_set(
  "own arm", own_arm_scorer, \(fit, estimands) "The neighbours are left as they are.",
  noun = "average effects", sound = "the assumptions hold",
  feels = function(misspec, setting) {
    confounding <- errors_at(misspec, setting)$confounding
    if (confounding > 1) confounding
  },
  ignores = c("rule", "ties", "reach")
)

average_effect <- new_estimands(
  "average", "direct", own_arm_targets, a = 2, b = 1, term = "Average effect",
  group = "treated participants", group_ref = "untreated participants", randomised = FALSE
)

test_that("a new estimand gets a table, which is augmented inverse-probability weighting", {
  split <- split_of(fit)
  model <- arm_outcomes(split)$y$mean
  weight <- cbind((1 - split$t) / (1 - split$propensity), split$t / split$propensity)
  residual <- fit$study$y[fit$design$rows] - model
  table <- bound_estimands(fit, average_effect)
  expect_equal(
    table$estimate[[1]], diff(colMeans(model) + colSums(weight * residual) / colSums(weight))
  )
  expect_ordered(table)
  expect_lt(table$lower[[2]], table$lower[[1]] - 0.01)
})

test_that("it gets tipping points and a first page", {
  tipping <- find_tipping(fit, average_effect)
  expect_equal(tipping$held.ci[1:4], rep(Inf, 4))
  low <- function(gamma) {
    bound_estimands(
      fit, average_effect, 1, misspec = joint_doubt(fit, list(confounding = gamma))
    )$conf.low
  }
  expect_gt(low(tipping$held.ci[[5]]), 0)
  expect_lte(low(tipping$strength.ci[[5]]), 0)
  expect_text(
    section_text(fit, c("finding", "subgroups"), estimands = average_effect, by = "group"),
    "There was a clear direct effect", "left as they are", "did not clearly differ",
    sprintf("was %.3f (95%% interval", tipping$estimate[[1]]),
    sprintf("confounding up to %g-fold", tipping$held.ci[[5]]), "and the finding holds"
  )
})

test_that("a ratio of two contrasts has Fieller's limits", {
  # The share of the total effect that is spillover on the untreated.
  share <- new_estimands(
    "share", "spillover", exposure_targets(), a = 2, b = 1, over_a = 4, over_b = 1,
    term = "Share", group = "", group_ref = "", randomised = FALSE
  )
  iid <- open_fit(quietly(update(fit, variance = "iid")))
  rows <- bound_estimands(iid, share)
  scores <- working_scores(iid)
  p_value <- function(ratio) {
    scores <- scores[2, ] - scores[1, ] - ratio * (scores[4, ] - scores[1, ])
    2 * pnorm(-abs(t.test(scores)$statistic[[1]]))
  }
  expect_equal(sapply(c(rows$conf.low[[1]], rows$conf.high[[1]]), p_value), c(0.05, 0.05))
  effects <- subset(tidy(iid), strength == 1 & estimand %in% c("ASE", "AOE") & t_ref == 0)
  expect_equal(
    c(rows$lower[[2]], rows$upper[[2]]), with(effects, c(lower[1] / upper[2], upper[1] / lower[2]))
  )
  over_nothing <- bound_estimands(iid, revise(share, over_b = 4))
  expect_equal(c(over_nothing$conf.low, over_nothing$conf.high), rep(c(-Inf, Inf), each = 2))
})

test_that("ids are distinct, and the same whatever else is asked for", {
  ids <- function(coverage) coverage_estimands(fit, coverage)$id
  expect_equal(anyDuplicated(c(exposure_estimands(fit)$id, ids(3:5 / 10))), 0)
  expect_true(all(ids(c(0.3, 0.5)) %in% ids(3:5 / 10)))
})

test_that("a crude contrast is that of the groups' plain means", {
  means <- tapply(larger$people$y, list(larger$treated / larger$size >= 0.5, larger$people$t), mean)
  crude <- crude_effects(fit, effects_among(exposure_estimands(fit)), "difference", 10)
  expect_equal(crude, 10 * (means[c(3, 4, 2, 4, 4)] - means[c(1, 2, 1, 3, 1)]))
  expect_text(capture.output(summary(fit)), "Crude", sprintf("%.3f", crude[[5]] / 10))
})
