test_that("a bound's error includes that of the propensity behind its limits", {
  n <- 8000
  people <- withr::with_seed(1, data.frame(id = 1:n, t = rbinom(n, 1, 0.5), y = rbinom(n, 1, 0.33)))
  ties <- data.frame(from = 1:n, to = (0:(n - 1) + rep(1:10, each = n)) %% n + 1)
  fit <- fit_toy(people, ties, y ~ 1, misspec = misspec_threshold(0.1, "trim"), variance = "iid")
  row <- subset(tidy(fit), estimand == "APO" & z == 1 & strength == 0.1)
  # The upper bound is the risk over the chance that 10 or more of 20 are 12 or more.
  exposed <- function(p, count = 10) pbinom(count - 1, 20, p, lower.tail = FALSE)
  heavy <- function(p) exposed(p) / exposed(p, 12)
  p <- mean(people$t)
  of_risk <- heavy(p)^2 * row$estimate * (1 - row$estimate) / row$ess
  of_propensity <- (row$estimate * (heavy(p + 1e-5) - heavy(p)) / 1e-5)^2 * p * (1 - p) / n
  expect_gt(min(of_propensity / of_risk), 0.8)
  expect_within(row$upper.se / sqrt(of_risk + of_propensity), 1, 0.05)
})

test_that("negating the outcome mirrors its bounds and intervals", {
  # Each pool has 300 residuals, so a tail of 40% ends exactly between two of them.
  ring <- data.frame(from = 1:600, to = c(2:600, 1))
  columns <- c("lower", "upper", "conf.low", "conf.high")
  both <- lapply(c(y ~ x, I(-y) ~ x), function(formula) {
    fit <- fit_toy(larger$people[1:600, ], ring, formula, misspec = misspec_all(confounding = 1.5))
    policy <- as.data.frame(quietly(coverage_effects(fit, c(0.4, 0.6))))
    unname(as.matrix(rbind(tidy(fit)[columns], policy[columns])))
  })
  expect_equal(both[[1]], -both[[2]][, c(2, 1, 4, 3)], tolerance = 1e-8)
})
