# Samples, censored follow-up and uneven denominators. Everyone has six contacts, and a covariate
# confounds treatment. Sampling, censoring and follow-up each depend on that covariate and on
# treatment.

# The working cut-off of a half is right. Each design returns its `fit` and true `mean(t, z)`.
contact_study <- function(n) {
  graph <- igraph::sample_k_regular(n, 6)
  people <- confounded_people(n)
  people$z <- reaches(share_treated(adjacency(graph), people$t), 0.5)
  list(people = people, graph = graph)
}

fit_contacts <- function(formula, people, graph, ...) {
  withr::local_options(spillbounds.seed_check = FALSE)
  quiet_fit(formula, people, graph, misspec = spillbounds::misspec_threshold(0), ...)
}

# Everyone's treatment is on record, but only a sample has the `outcome` and a weight `w`.
sampled <- function(people, outcome) {
  chance <- 0.15 + 0.7 * plogis(2 * people$x + people$t - 0.5)
  people$w <- ifelse(coins(chance) == 1, 1 / chance, NA)
  people[is.na(people$w), outcome] <- NA
  people
}

# The vaccine does nothing. The old have five times the rate, and leave early if vaccinated.
useless_vaccine <- function(n = 2000) {
  study <- contact_study(n)
  people <- study$people
  people$old <- coins(0.5, n)
  rate <- ifelse(people$old == 1, 0.5, 0.1)
  people$years <- runif(n, 0.5, 1.5) * ifelse(people$old & people$t, 0.3, 1)
  people$cases <- rpois(n, rate * people$years)
  fit <- fit_contacts(cases ~ old + x + offset(log(years)), people, study$graph)
  list(fit = fit, mean = function(t, z) weighted.mean(rate, people$years))
}

# Those who are sampled most gain most from treatment.
weighted_sample <- function(n = 2500) {
  study <- contact_study(n)
  people <- study$people
  people$y <- people$t * (1 + people$x) + people$z * (0.5 + 0.5 * people$x) + people$x + rnorm(n)
  fit <- fit_contacts(y ~ x, sampled(people, "y"), study$graph, weights = "w")
  list(fit = fit, mean = function(t, z) t + 0.5 * z)
}

# The risk of illness by one year, with death competing. The treated at high risk leave most.
censored_cohort <- function(sample = FALSE, n = if (sample) 2500 else 2000) {
  study <- contact_study(n)
  people <- study$people
  illness <- function(t, z, x) 0.5 * exp(x - 0.5 * t - 0.5 * z)
  death <- function(x) 0.2 * exp(0.5 * x)
  leaving <- 0.4 * exp(0.5 * people$t + (0.3 + people$t) * people$x)
  rates <- c(leaving, illness(people$t, people$z, people$x), death(people$x))
  times <- matrix(rexp(3 * n, rates), n)
  people$years <- apply(times, 1, min)
  people$status <- factor(max.col(-times, "first"), 1:3, c("censored", "ill", "died"))
  fit <- fit_contacts(
    Surv(years, status) ~ x, if (sample) sampled(people, c("years", "status")) else people,
    study$graph, horizon = 1, weights = if (sample) "w"
  )
  list(fit = fit, mean = function(t, z) {
    x <- seq(-0.999, 0.999, by = 0.002)
    either <- illness(t, z, x) + death(x)
    mean(illness(t, z, x) / either * (1 - exp(-either)))
  })
}

# The treated at high risk are tested least, and one person's tests go together.
repeated_tests <- function(n = 1500) {
  study <- contact_study(n)
  people <- study$people
  risk <- function(t, z) plogis(-0.5 + people$x - 0.5 * t - 0.5 * z)
  people$tests <- 1 + rpois(n, 4 * exp(-people$t * (1 + people$x)))
  usual <- risk(people$t, people$z)
  people$positive <- rbinom(n, people$tests, rbeta(n, 5 * usual, 5 * (1 - usual)))
  fit <- fit_contacts(cbind(positive, tests - positive) ~ x, people, study$graph)
  list(fit = fit, mean = function(t, z) weighted.mean(risk(t, z), people$tests))
}

study_samples <- function() {
  with_doubt <- function(study) {
    doubt <- spillbounds::misspec_all(cutoff = 0.05, weights = 0.1, confounding = 1.1)
    doubted <- beside_mean(quiet_update(study$fit, doubt), study$mean)
    rbind(beside_truth_of(study), marked(doubted, "all errors"))
  }
  run_designs(rows = with_doubt, alist(
    "Useless vaccine, uneven follow-up" = useless_vaccine(),
    "Sampling weights" = weighted_sample(),
    "Horizon, competing events" = censored_cohort(),
    "Sampling weights and a horizon" = censored_cohort(sample = TRUE),
    "Cases out of those tested" = repeated_tests()
  ))
}
