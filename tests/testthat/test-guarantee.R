# Designs that are curved, incomplete or clustered.

test_that("local-linear weights average one, and have no lean, under each node's law", {
  fit <- fit_larger(exposure = exposure_mean(), z = 0.37, propensity = 0.3)
  mechanism <- mechanism_of(fit)
  for (n in c(3, 8, 13)) {
    node <- match(n, mechanism$design$size)
    design <- take_nodes(mechanism$design, rep(node, n + 1))
    design$treated <- 0:n
    cells <- working_membership(vary_mechanism(mechanism, design = design))
    weight <- dbinom(0:n, n, 0.3) * cells$kernel / cells$probability
    expect_equal(c(sum(weight), sum(weight * 0:n / n)), c(1, 0.37))
  }
})

test_that("an S-shaped response to the share is followed, even by a linear learner", {
  rows <- expect_covers(draw_design(curved_share("S-shaped", "glm", n = 6000, sd = 0.2)))
  expect_lt(max(rows$std.error), 0.02)
})

test_that("the estimation bandwidth shrinks unless it is given", {
  smoothing <- function(fit) smoothing_of(fit$design$exposure)
  expect_lt(
    smoothing(fit_larger(exposure = exposure_mean())),
    smoothing(fit_toy(exposure = exposure_mean()))
  )
  expect_equal(smoothing(fit_toy(exposure = exposure_mean(0.1))), 0.1)
})

test_that("the limits for weights follow their own resolution, and not the bandwidth", {
  limits <- function(bandwidth, ...) {
    fit <- fit_larger(
      exposure = exposure_mean(bandwidth), z = 0.5, misspec = misspec_weights(0.2, ...),
      subset = larger$size > 4
    )
    diagnose(fit)$limits$b_lower_median
  }
  expect_equal(limits(0.05), limits(0.2))
  expect_true(all(limits(0.2, resolution = 0.05) < limits(0.2)))
  expect_text(strength_words(misspec_weights(0.2), 0.2), "20% (resolution 0.1)")
})

test_that("a sweep over radii refits a share's outcome, and says so", {
  study <- draw_design(wider_share())
  expect_covers(study, longest = 0.1)
  expect_message(suppressWarnings(update(study$fit, variance = "iid")), "refitted")
})

test_that("the weights make up for missing outcomes", {
  study <- draw_design(dropout_by_covariate(12000))
  rows <- expect_covers(study)
  expect_lt(max(rows$std.error), 0.045)
  expect_equal(nobs(study$fit), sum(!is.na(study$fit$study$y)))
  expect_covers(draw_design(dropout_by_exposure()), longest = 0.4)
  expect_covers(draw_design(dropout_by_exposure("core")), longest = 0.15)
})

test_that("those who are never measured are left out, and counted", {
  people <- transform(larger$people, y = replace(y, group == "a", NA))
  fit <- fit_toy(people, larger$ties, y ~ x + group)
  expect_equal(
    removed(fit, "nodes", "Outcome never measured in their group"), sum(people$group == "a")
  )
})

test_that("thirty villages with village covariates give sane estimates", {
  for (law in c("learned", "exact")) {
    errors <- vapply(1:10, function(seed) {
      beside_truth(draw_design(few_villages(law, size = 20), seed))$estimate - 1
    }, 0)
    expect_gte(sum(abs(errors) < 0.8), 9)
  }
})

test_that("an arm's coverage is refused as a propensity, and the design is right", {
  study <- draw_design(observed_arm())
  expect_covers(study, longest = 0.1)
  expect_refused(
    fit_toy(
      study$people, network_groups("village"),
      exposure = exposure_observed("arm"), propensity = "coverage"
    ),
    "propensity", "`propensity`", "assign_two_stage"
  )
})

test_that("a wrong propensity is found, and does not shrink the interval", {
  people <- with_column("dose", larger$people$group == "a", larger$people)
  fit <- function(p) {
    fit_aloud(people, larger$ties, exposure = exposure_observed("dose"), propensity = p)
  }
  wrong <- expect_warned(fit(0.85), "exposure_law", "`propensity`")
  expect_within(tidy(wrong)$std.error / tidy(quietly(fit(0.5)))$std.error, 1, 0.02)
})

test_that("an imbalance that weighting leaves is warned of", {
  withr::local_seed(1)
  people <- transform(larger$people, t = rbinom(1500, 1, plogis(2.5 * x)))
  fit <- expect_warned(fit_aloud(people, larger$ties, propensity = 0.5), "balance", "`x`")
  expect_text(guarantee_words(open_fit(fit)), "did not balance")
})

test_that("a group that is never treated is named", {
  people <- transform(toy$people, t = t * (x > -0.6))
  expect_warned(fit_aloud(people), "overlap", "`x`", "nobody is treated")
  people <- transform(larger$people, t = pmax(t, id %% 10 == 0), ward = letters[id %% 10 + 1])
  expect_warned(fit_aloud(people, larger$ties, y ~ ward), "overlap", "`ward`", "is untreated")
})

test_that("hops cover the largest radius, as far as the network allows", {
  ring <- igraph::connect(igraph::make_ring(1500), 2)
  fit <- fit_toy(larger$people, ring, misspec = misspec_radius(2))
  expect_equal(unlist(glance(fit)[c("hops", "hops_used")]), c(hops = 4, hops_used = 4))
  expect_same_table(fit, quietly(update(fit, hops = 4)))
  expect_warned(update(fit, hops = 2), "hops", "`hops = 4`")
  expect_text(fit_message(misspec = misspec_radius(2)), "intervals allow for 2")
})

test_that("few clusters widen the critical value, at the level asked for", {
  people <- transform(toy$people, village = id %% 8)
  critical <- function(hops, level) {
    fit <- fit_toy(people, cluster = "village", hops = hops, misspec = misspec_threshold(0))
    with(tidy(fit, conf.level = level), (conf.high - estimate) / std.error)
  }
  for (level in c(0.8, 0.99)) {
    alone <- critical(0, level)
    expect_true(all(alone >= qt((1 + level) / 2, 7) - 1e-6 & alone < qt((1 + level) / 2, 5)))
  }
  # Ties that cross the clusters leave fewer separate units still.
  expect_true(all(critical(2, 0.99) > alone))
})

test_that("intervals stay inside what the outcome allows", {
  table <- tidy(fit_toy(formula = sick ~ x, misspec = misspec_higher_order(50)))
  expect_true(all(table$conf.high <= 1 & table$conf.low >= -(table$estimand != "APO")))
})

test_that("a thin tail is counted in its own cell", {
  # The treated are few, and none of them has the rare large outcome.
  study <- toy_study(3000, seed = 3)
  people <- transform(study$people, t = as.integer(id %% 30 == 0))
  people$y <- people$y + 30 * (people$id %% 30 == 1)
  fit <- fit_toy(people, study$ties, exposure = exposure_any(), misspec = misspec_higher_order(50))
  treated <- subset(tidy(fit), estimand == "APO" & t == 1)
  expect_true(all(treated$upper > 0.95 * max(people$y)))
})

test_that("pointwise intervals have the table's allowances", {
  people <- transform(toy$people, sick = sick * (1 - t), village = id %% 10)
  fit <- fit_toy(people, formula = sick ~ 1, cluster = "village", misspec = misspec_threshold(0))
  margins <- function(table) cbind(table$std.error, table$conf.high - table$estimate)
  expect_equal(margins(predict(fit, data.frame(any = 1))), margins(tidy(fit)), tolerance = 1e-4)
})

test_that("the fit says when another seed would matter, and is not far wrong", {
  withr::local_options(spillbounds.seed_check = TRUE)
  fits <- lapply(1:12, function(seed) fit_toy(misspec = misspec_threshold(0), seed = seed))
  effects <- lapply(fits, function(fit) effect_rows(tidy(fit)))
  spread <- max(apply(sapply(effects, `[[`, "estimate"), 1, sd) / effects[[1]]$std.error)
  said <- vapply(fits, function(fit) glance(fit)$seed_spread, 0)
  expect_within(log(median(said) / spread), 0, log(2.5))
  expect_text(fit_message(), "`repeats = ")
})

spillover_of <- function(fit) {
  rows <- tidy(fit, conf.level = 0.999)
  rows[rows$estimand == "ASE" & rows$strength == max(rows$strength), ]
}

test_that("trimming holds when dropout follows an exposure that the count does not show", {
  withr::local_seed(1)
  ring <- igraph::make_ring(8000)
  people <- data.frame(id = 1:8000, t = rbinom(8000, 1, 0.3))
  exposed <- c(people$t[-1], people$t[[1]]) + c(people$t[[8000]], people$t[-8000]) +
    rbinom(8000, 1, 0.3) > 0
  people$y <- replace(rbinom(8000, 1, 0.9 - 0.85 * exposed), !exposed & runif(8000) < 0.5, NA)
  misspec <- misspec_contacts(1, c(0.3, 0.3))
  fit <- fit_toy(people, ring, y ~ 1, exposure = exposure_any(), misspec = misspec)
  expect_true(all(spillover_of(fit)$conf.low < -0.85))
})

test_that("trimming and sweeps do not extrapolate where a weight is floored", {
  withr::local_seed(1)
  home <- rep(1:4000, each = 4)
  remote <- home <= 320
  people <- data.frame(home, p = ifelse(remote, 0.015, 0.5))
  people$t <- rbinom(16000, 1, people$p)
  people$y <- rbinom(16000, 1, ifelse(remote, 0.9, 0.1))
  for (model in c("trim", "sweep")) {
    misspec <- misspec_threshold(0.1, model)
    fit <- fit_toy(
      people, network_groups("home"), y ~ 1, id = NULL, propensity = "p", misspec = misspec
    )
    expect_true(all(spillover_of(fit)$conf.high > 0))
  }
})

test_that("a sweep on a coarse grid covers the cut-offs between its points", {
  withr::local_seed(1)
  graph <- igraph::sample_gnp(1500, 100 / 1500)
  people <- data.frame(id = 1:1500, t = rbinom(1500, 1, 0.5))
  share <- as.vector(igraph::as_adjacency_matrix(graph) %*% people$t) / igraph::degree(graph)
  people$y <- (share >= 0.5175) + rnorm(1500, sd = 0.01)
  misspec <- misspec_threshold(0.03, "sweep")
  fit <- fit_toy(people, graph, y ~ 1, propensity = 0.5, misspec = misspec, variance = "iid")
  expect_within(spillover_of(fit)$upper, 1, 0.01)
})

test_that("a conditional bound for a share's core takes each row's own outer side", {
  withr::local_seed(1)
  home <- rep(1:800, each = 11)
  people <- data.frame(home, town = home <= 40)
  people$p <- ifelse(people$town, 0.95, 0.5)
  people$t <- rbinom(8800, 1, people$p)
  people$y <- (ave(people$t, home, FUN = sum) - people$t) / 10 + rnorm(8800, sd = 0.1)
  fit <- fit_toy(
    people, network_groups("home"), y ~ town,
    id = NULL, propensity = "p", exposure = exposure_mean(), z = 0.5, outcome_range = c(-10, 10),
    misspec = misspec_weights(0.2, form = "core")
  )
  each <- quietly(predict(fit, data.frame(town = FALSE), estimand = "CAPO"))
  expect_true(all(each$lower < 0.45 & each$upper > 0.55))
})
