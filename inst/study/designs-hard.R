# Designs that are curved, incomplete or clustered.

responses <- list(
  straight = function(share) share, saturating = function(share) 1 - exp(-5 * share),
  "S-shaped" = function(share) plogis((share - 0.5) / 0.05)
)

curved_share <- function(response = "S-shaped", learner = "gam", n = 2000, sd = 0.3) {
  graph <- igraph::sample_k_regular(n, 20)
  people <- data.frame(id = seq_len(n), x = runif(n, -1, 1), t = coins(0.5, n))
  f <- responses[[response]]
  share <- share_treated(adjacency(graph), people$t)
  people$y <- people$t + f(share) + 0.5 * people$x + rnorm(n, sd = sd)
  fit <- quiet_fit(
    y ~ x, people, graph,
    exposure = spillbounds::exposure_mean(), misspec = spillbounds::misspec_weights(0),
    z = c(0.425, 0.5), propensity = 0.5,
    learners = if (learner == "gam") spillbounds::learner_gam() else spillbounds::learner_glm()
  )
  list(fit = fit, mean = function(t, z) t + f(z))
}

# The outcome is linear in the share within two steps.
wider_share <- function(n = 4000) {
  graph <- igraph::sample_k_regular(n, 4)
  people <- confounded_people(n)
  share <- share_treated(two_steps(adjacency(graph)), people$t)
  people$y <- people$t + 2 * share + 0.5 * people$x + rnorm(n, sd = 0.5)
  fit <- quiet_fit(
    y ~ x, people, graph,
    exposure = spillbounds::exposure_mean(), z = c(0.4, 0.6),
    misspec = spillbounds::misspec_radius(2, "sweep")
  )
  list(fit = fit, mean = function(t, z) t + 2 * z)
}

# Those in whom the effect is largest drop out most.
dropout_by_covariate <- function(n = 3000) {
  graph <- igraph::sample_gnm(n, 4 * n)
  x <- rnorm(n)
  people <- data.frame(id = seq_len(n), x, t = coins(0.5, n))
  high <- reaches(share_treated(adjacency(graph), people$t), 0.5)
  people$y <- people$t * (0.5 + 0.5 * x) + 0.5 * high + x + rnorm(n)
  people$y[coins(plogis(-1 + x)) == 1] <- NA
  fit <- quiet_fit(y ~ x, people, graph, misspec = spillbounds::misspec_threshold(0))
  list(fit = fit, mean = function(t, z) t * (0.5 + 0.5 * mean(x)) + 0.5 * z)
}

# The true cut-off is 0.6, and half of those who reach it drop out.
dropout_by_exposure <- function(model = "trim", n = 3000) {
  graph <- igraph::sample_k_regular(n, 10)
  people <- confounded_people(n)
  high <- reaches(share_treated(adjacency(graph), people$t), 0.6)
  people$y <- 0.5 * people$t + high + 0.5 * people$x + rnorm(n, sd = 0.1)
  people$y[coins(0.5 * high) == 1] <- NA
  fit <- quiet_fit(y ~ x, people, graph, misspec = spillbounds::misspec_threshold(0.1, model))
  list(fit = fit, mean = function(t, z) 0.5 * t + z)
}

# Whole villages are randomised, but the analyst learns their propensity from three covariates.
few_villages <- function(law = "learned", villages = 30, size = 50) {
  village <- rep(seq_len(villages), each = size)
  v <- matrix(rnorm(3 * villages), villages, dimnames = list(NULL, paste0("v", 1:3)))
  people <- data.frame(id = seq_along(village), village, v[village, ])
  people$t <- sample(rep_len(0:1, villages))[village]
  shared <- rnorm(villages, sd = 0.5)[people$village]
  people$y <- people$t + 0.3 * people$v1 + shared + rnorm(nrow(people))
  fit <- quiet_fit(
    y ~ v1 + v2 + v3, people, spillbounds::network_groups("village"),
    exposure_law = law, misspec = spillbounds::misspec_threshold(0)
  )
  list(fit = fit, mean = function(t, z) (t + z) / 2)
}

# Exactly 4, 11 or 16 of each 20 are treated, and the true cut-off is 0.6.
fixed_numbers <- function(model = "trim", groups = 150) {
  group <- rep(seq_len(groups), each = 20)
  t <- c(replicate(groups, sample(1:20 <= sample(c(4, 11, 16), 1)))) + 0
  people <- data.frame(id = seq_along(group), group, x = runif(length(t), -1, 1), t)
  high <- reaches(share_in_group(group, t), 0.6)
  people$y <- 0.5 * people$t + high + 0.5 * people$x + rnorm(nrow(people), sd = 0.1)
  fit <- quiet_fit(
    y ~ x, people, spillbounds::network_groups("group"),
    exposure_law = "learned", misspec = spillbounds::misspec_threshold(0.1, model)
  )
  list(fit = fit, mean = function(t, z) 0.5 * t + z)
}

# Villages are randomised. Three people in ten have most of their ties outside, and a higher
# outcome that no covariate shows. There is no spillover.
ties_across <- function(law = "design", model = "sweep", villages = 500, size = 10) {
  village <- rep(seq_len(villages), each = size)
  n <- length(village)
  outward <- coins(0.3, n)
  from <- rep(seq_len(n), each = 5)
  inside <- (village[from] - 1) * size + (from - 1 + rep(1:5, n)) %% size + 1
  to <- ifelse(outward[from] == 1 & rep(1:5, n) > 1, sample.int(n, 5 * n, TRUE), inside)
  people <- data.frame(id = seq_len(n), village, t = coins(0.5, villages)[village])
  people$y <- 0.5 * people$t + outward + rnorm(n, sd = 0.5)
  known <- if (law == "design") spillbounds::assign_clusters("village")
  fit <- quiet_fit(
    y ~ 1, people, data.frame(from, to),
    direction = "out", cluster = "village", assignment = known,
    exposure_law = if (law == "learned") law, misspec = spillbounds::misspec_threshold(0.1, model)
  )
  list(fit = fit, mean = function(t, z) 0.5 * t)
}

# The exposure is the arm of a two-stage trial, given as a column.
observed_arm <- function(villages = 60, size = 30) {
  village <- rep(seq_len(villages), each = size)
  arm <- coins(0.5, villages)[village]
  people <- data.frame(id = seq_along(village), village, arm, x = rnorm(length(village)))
  people$coverage <- c(0.3, 0.7)[arm + 1]
  people$t <- coins(people$coverage)
  noise <- rnorm(villages, sd = 0.4)[village] + rnorm(length(village))
  people$y <- people$t + 0.5 * people$arm + 0.5 * people$x + noise
  fit <- quiet_fit(
    y ~ x, people, spillbounds::network_groups("village"),
    exposure = spillbounds::exposure_observed("arm"),
    misspec = spillbounds::misspec_higher_order(1),
    assignment = spillbounds::assign_two_stage("village", c(0.3, 0.7))
  )
  list(fit = fit, mean = function(t, z) t + 0.5 * z, people = people)
}
