# Studies in clusters, whose members share a frailty. The working mapping is right.

# Cases, or cases over person-time, with their true means. Follow-up ends at a case.
infections <- function(people, high, rate) {
  frailty <- rgamma(max(people$cluster), 8, 8)[people$cluster]
  hazard <- function(t, z, frailty) 0.25 * frailty * exp(-0.5 * t - 0.6 * z + 0.4 * people$x)
  follow <- runif(nrow(people), 0.5, 1.5)
  onset <- rexp(nrow(people), hazard(people$t, high, frailty))
  people$y <- as.double(onset < follow)
  people$time <- pmin(onset, follow)
  # Over the gamma frailty, survival to s is (1 + h s / 8)^-8.
  true_mean <- function(t, z) {
    h <- hazard(t, z, 1)
    risk <- mean(1 - (1 + h * follow / 8)^-8)
    if (rate) risk / mean(8 / (7 * h) * (1 - (1 + h * follow / 8)^-7)) else risk
  }
  list(people = people, formula = if (rate) Surv(time, y) ~ x else y ~ x, mean = true_mean)
}

grouped_study <- function(people, rate, ...) {
  study <- infections(people, reaches(share_in_group(people$cluster, people$t), 0.5), rate)
  fit <- quiet_fit(
    study$formula, study$people, spillbounds::network_groups("cluster"),
    misspec = spillbounds::misspec_threshold(0), ...
  )
  list(fit = fit, mean = study$mean)
}

cluster_sizes <- function(clusters) {
  10 * sample(if (clusters > 100) 1:2 else 2:6, clusters, TRUE)
}

cluster_trial <- function(clusters, rate) {
  people <- clustered_people(cluster_sizes(clusters))
  people$t <- coins(0.5, clusters)[people$cluster]
  grouped_study(people, rate, assignment = spillbounds::assign_clusters("cluster"))
}

two_stage_coins <- function(clusters, rate) {
  people <- clustered_people(cluster_sizes(clusters))
  people$t <- coins(sample(c(0.3, 0.7), clusters, TRUE)[people$cluster])
  grouped_study(people, rate, assignment = spillbounds::assign_two_stage("cluster", c(0.3, 0.7)))
}

two_stage_fixed <- function(clusters, rate) {
  size <- cluster_sizes(clusters)
  people <- clustered_people(size)
  treated <- round(size * sample(c(0.3, 0.7), clusters, TRUE))
  people$t <- unlist(Map(function(n, k) sample(seq_len(n) <= k) + 0, size, treated))
  design <- spillbounds::assign_two_stage("cluster", c(0.3, 0.7), fixed = TRUE)
  grouped_study(people, rate, assignment = design)
}

# Uptake depends on a covariate, and runs in families.
households <- function(clusters, rate) {
  people <- clustered_people(sample(4:10, clusters, TRUE))
  people$t <- coins(plogis(0.6 * people$x + rnorm(clusters, sd = 0.8)[people$cluster]))
  grouped_study(people, rate, exposure_law = "learned")
}

# Villages on a grid touch, so people near an edge have neighbours in the next.
distance_trial <- function(clusters, rate) {
  people <- villages_on_grid(clusters, if (clusters > 100) 15 else 40)
  within <- if (clusters > 100) 450 else 300
  study <- infections(people, reaches(share_within(people, within), 0.5), rate)
  fit <- quiet_fit(
    study$formula, study$people, spillbounds::network_distance("east", "north", within),
    assignment = spillbounds::assign_two_stage("cluster", c(0.3, 0.7)),
    misspec = spillbounds::misspec_distance(0)
  )
  list(fit = fit, mean = study$mean, people = study$people)
}

# The four effects of 70% against 30% coverage. The outcome follows a threshold of 0.6, which
# the fit does not know.
coverage_trial <- function(clusters, design = "coins") {
  people <- clustered_people(rep(if (design == "observed") 6 else 20, clusters))
  n <- nrow(people) / clusters - 1
  arm <- sample(c(0.3, 0.7), clusters, TRUE)
  people$t <- switch(design,
    coins = coins(arm[people$cluster]),
    fixed = c(vapply(arm, function(share) sample(1:20 <= round(20 * share)) + 0, numeric(20))),
    observed = coins(plogis(rnorm(clusters, sd = 0.8)[people$cluster]))
  )
  study <- infections(people, reaches(share_in_group(people$cluster, people$t), 0.6), FALSE)
  known <- if (design != "observed") {
    spillbounds::assign_two_stage("cluster", c(0.3, 0.7), fixed = design == "fixed")
  }
  fit <- quiet_fit(
    y ~ x, study$people, spillbounds::network_groups("cluster"),
    assignment = known, exposure_law = if (is.null(known)) "learned",
    misspec = spillbounds::misspec_threshold(0)
  )
  mu <- function(t, share) {
    high <- if (design == "fixed") {
      reaches((20 * share - t) / n, 0.6)
    } else {
      sum(dbinom(0:n, n, share) * reaches(0:n / n, 0.6))
    }
    high * study$mean(t, 1) + (1 - high) * study$mean(t, 0)
  }
  all <- function(share) share * mu(1, share) + (1 - share) * mu(0, share)
  rows <- as.data.frame(suppressMessages(spillbounds::coverage_effects(fit, c(0.3, 0.7))))
  rows$true <- c(
    mu(1, 0.3) - mu(0, 0.3), mu(1, 0.7) - mu(0, 0.7), mu(0, 0.7) - mu(0, 0.3),
    mu(1, 0.7) - mu(0, 0.3), all(0.7) - all(0.3), mu(1, 0.7) - mu(1, 0.3)
  )
  rows$effect <- paste(rows$effect, rows$coverage)
  columns <- c("effect", "true", "estimate", "std.error", "conf.low", "conf.high")
  list(fit = fit, rows = rows[columns])
}
