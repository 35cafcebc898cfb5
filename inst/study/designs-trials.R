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

clustered_people <- function(size) {
  cluster <- rep(seq_along(size), size)
  data.frame(id = seq_along(cluster), cluster, x = runif(length(cluster), -1, 1))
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

# Villages on a grid touch, so people near an edge have neighbours in the next. Villages draw
# a coverage. With an `error`, each person's reach is their own.
distance_trial <- function(clusters, rate, error = 0) {
  people <- clustered_people(rep(if (clusters > 100) 15 else 40, clusters))
  n <- nrow(people)
  people$east <- 1000 * ((people$cluster - 1) %% 10 + runif(n))
  people$north <- 1000 * ((people$cluster - 1) %/% 10 + runif(n))
  people$t <- coins(sample(c(0.3, 0.7), clusters, TRUE)[people$cluster])
  within <- if (clusters > 100) 450 else 300
  reach <- within + error * sign(people$x)
  found <- dbscan::frNN(people[c("east", "north")], within + error, sort = FALSE)
  share <- mapply(function(id, distance, reach) {
    sum(people$t[id[distance <= reach]]) / max(sum(distance <= reach), 1)
  }, found$id, found$dist, reach)
  study <- infections(people, reaches(share, 0.5), rate)
  fit <- quiet_fit(
    study$formula, study$people, spillbounds::network_distance("east", "north", within),
    assignment = spillbounds::assign_two_stage("cluster", c(0.3, 0.7)),
    misspec = spillbounds::misspec_distance(error)
  )
  list(fit = fit, mean = study$mean)
}
