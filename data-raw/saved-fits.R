# Saves fits in the current format, with their answers, for the tests of later
# releases. Run it once for each new format; never replace an older file.
library(spillbounds)

study <- simulate_spillover("threshold", 120, degree = 6, seed = 1)
study$data$event <- study$data$y > 1
study$data$stands_for <- 1 + study$data$id %% 2
villages <- transform(study$data, village = id %% 20, home = (id - 1) %/% 4, time = 1 + id %% 3)
fit <- function(formula, ...) {
  spill_bounds(formula, study$data, study$network, "t", "id", ..., folds = 2, hops = 1, seed = 1)
}
fits <- list(
  fit(y ~ x1),
  fit(event ~ x1, exposure = exposure_mean(0.2), z = c(0.4, 0.6), exposure_law = "learned"),
  fit(y ~ x1, exposure = exposure_observed("true_exposure"), propensity = "propensity"),
  spill_bounds(
    Surv(time, event) ~ x1, villages, network_groups("village"), "t",
    misspec = misspec_threshold(0.1, "core"), folds = 2, seed = 1,
    assignment = assign_two_stage("village", c(0.3, 0.7))
  ),
  spill_bounds(
    y ~ x1, transform(villages, y = replace(y, id %% 7 == 0, NA)), network_groups("village"), "t",
    exposure_law = "learned", folds = 2, seed = 1
  ),
  fit(y ~ x1, misspec = misspec_all(0.05, contacts = 1, confounding = 1.2), weights = "stands_for"),
  spill_bounds(
    Surv(time, event) ~ x1, transform(villages, can = id %% 2, t = t * id %% 2),
    network_groups("home"), "t", "id", exposure_any(),
    eligible = "can", propensity = 0.5, horizon = 2, folds = 2, seed = 1
  )
)
saved <- lapply(fits, function(fit) {
  list(
    fit = fit, tidy = tidy(fit), update = tidy(update(fit, misspec_higher_order(2))),
    predict = predict(fit, data.frame(x1 = 0.5))
  )
})
file <- sprintf("tests/testthat/fixtures/format-%d.rds", fits[[1]]$format)
stopifnot(!file.exists(file))
saveRDS(saved, file, compress = "xz")
