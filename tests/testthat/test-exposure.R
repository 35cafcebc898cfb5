test_that("kernel weights are the usual kernels", {
  x <- seq(-0.43, 1.4, by = 0.1)
  for (kernel in names(reference_kernels)) {
    expect_equal(
      kernel_weights(x, 0.5, 0.3, kernel), reference_kernels[[kernel]]((x - 0.5) / 0.3) / 0.3
    )
  }
  expect_refused(kernel_weights(x, 0.5, 0), "argument", "`bandwidth`")
  expect_refused(kernel_weights(x, 0.5, 1, "cosine"), "argument", "`kernel`")
})

test_that("each mapping gives what the adjacency matrix gives, at any radius", {
  distance <- igraph::distances(toy_graph())
  for (radius in 1:2) {
    near <- unname(distance > 0 & distance <= radius)
    k <- drop(near %*% toy$people$t)
    n <- rowSums(near)
    expect_exposure <- function(exposure, expected, ...) {
      design <- fit_toy(exposure = exposure, variance = "iid", ...)$design
      expect_equal(design$value, expected[design$rows])
    }
    expect_exposure(exposure_threshold(0.4, radius), at_least(k / n, 0.4) + 0)
    expect_exposure(exposure_mean(radius = radius), k / n)
    expect_exposure(exposure_any(radius), (k > 0) + 0)
    expect_exposure(exposure_count(radius), k)
    expect_exposure(exposure_custom(function(treated, degree) treated %% 2, radius), k %% 2)
  }
})

test_that("nominations expose the namer, or the named", {
  named <- function(ego, alter) c(tapply(toy$people$t[alter], ego, mean) >= 0.5) + 0
  exposures <- function(direction) {
    fit <- fit_toy(direction = direction)
    setNames(fit$design$value, fit$study$id[fit$design$rows])
  }
  expect_equal(exposures("out"), named(toy$ties$from, toy$ties$to))
  expect_equal(exposures("in"), named(toy$ties$to, toy$ties$from))
})

test_that("a custom function may take scalars, and give labels", {
  scalar <- function(treated, degree) if (treated >= degree / 2) "high" else "low"
  table <- tidy(fit_toy(exposure = exposure_custom(scalar), z = c("low", "high")))
  expect_equal(unique(table$estimate), unique(clean$estimate))
  expect_same_table(
    fit_toy(exposure = exposure_custom(function(treated, degree) min(treated, 3))),
    fit_toy(exposure = exposure_custom(function(treated, degree) pmin(treated, 3)))
  )
  expect_refused(fit_toy(exposure = exposure_custom(function(k, n) 1 / k)), "exposure", "Inf")
  expect_refused(
    fit_toy(exposure = exposure_custom(function(k, n) stop("no"))), "exposure", "`fun`"
  )
})

test_that("those who cannot reach a level leave every row, and are counted", {
  fit <- fit_larger(exposure = exposure_count(), z = c(3, 5))
  expect_equal(unique(tidy(fit)$n), sum(larger$size >= 5))
  expect_equal(removed(fit, "nodes", "Cannot have every exposure level"), sum(larger$size < 5))
  reaches <- sapply(larger$size, function(n) any(abs(0:n / n - 0.5) <= 0.08))
  expect_equal(nobs(fit_larger(exposure = exposure_mean(0.04), z = 0.5)), sum(reaches))
})

test_that("the automatic bandwidth follows its rule", {
  fit <- fit_larger(exposure = exposure_mean("auto"))
  rule <- max(sd(larger$treated / larger$size) * 1500^-0.25, 1 / (4 * sort(larger$size)[[150]]))
  expect_equal(fit$design$exposure$bandwidth, rule)
})

test_that("weighted ties give a weighted share, whose learned law recovers its effect", {
  study <- toy_study(5000, seed = 3)
  withr::local_seed(1)
  ties <- cbind(study$ties, hours = rexp(nrow(study$ties)))
  total <- function(x) c(rowsum(x * ties$hours, c(ties$from, ties$to)))
  share <- total(study$people$t[c(ties$to, ties$from)]) / total(rep(1, 2 * nrow(ties)))
  people <- with_column("y", with(study$people, t + 2 * share + x + rnorm(5000)), study$people)
  fit <- fit_toy(people, ties, exposure = exposure_mean(weights = "hours"), z = c(0.3, 0.7))
  expect_equal(fit$design$value, share[fit$design$rows])
  expect_within(diagnose(fit)$cells$mean_weight, 1, 0.15)
  effects <- effect_rows(table_at(open_fit(fit), 0))
  expect_within(effects$estimate, c(1, 1, 0.8, 0.8, 1.8), 3.5 * effects$std.error)
  expect_ordered(tidy(fit))
})

test_that("equal weights change nothing, and bad ones are refused", {
  weighted <- function(w) {
    fit_toy(network = cbind(toy$ties, w), exposure = exposure_threshold(weights = "w"))
  }
  expect_equal(tidy(weighted(2)), clean)
  expect_refused(weighted(-1), "weights", "negative")
  expect_refused(fit_toy(exposure = exposure_mean(weights = "w")), "weights", "`w`")
})

test_that("an observed exposure's law is learned well enough to undo confounding alone", {
  study <- toy_study(6000, seed = 4)
  withr::local_seed(1)
  people <- transform(study$people, dose = x + rnorm(6000))
  people$band <- ifelse(people$dose > 0, "high", "low")
  blind <- list(outcome = learner_custom(function(x, y) mean(y), function(m, x) rep(m, nrow(x))))
  check <- function(column, effect, z, ...) {
    people$y <- effect + 2 * people$x + rnorm(6000)
    fit <- fit_toy(
      people, study$ties, exposure = exposure_observed(column), z = z, learners = blind
    )
    effects <- subset(table_at(open_fit(fit), 1), estimand == "ASE")
    expect_within(effects$estimate, 1, 3.5 * effects$std.error)
    expect_lt(max(effects$std.error), 0.2)
  }
  check("dose", people$dose, c(-0.5, 0.5))
  check("band", people$band == "high", c("low", "high"))
})

test_that("constructors refuse what makes no sense", {
  expect_refused(exposure_threshold(0), "argument", "`cutoff`")
  expect_refused(exposure_threshold(radius = 1.5), "argument", "`radius`")
  expect_refused(exposure_mean(weights = "w", radius = 2), "argument", "`radius = 1`")
  expect_refused(exposure_custom("sum"), "argument", "function")
  expect_output(print(exposure_any(2)), "within 2 steps")
})
