# Studies in which effects describe different people. Each is run with the mapping right, and
# `wrong` in ways that misspec_all() allows and that follow the sign of each person's noise.

# `expected(t, z)` gives everyone's mean outcome, and `describes(row)` who a row is about.
beside_own_people <- function(fit, expected, describes) {
  table <- spillbounds::tidy(fit)
  table <- table[table$estimand != "APO" & table$strength == max(table$strength), ]
  table$true <- vapply(split(table, seq_len(nrow(table))), function(row) {
    people <- describes(row)
    stopifnot(sum(people) == row$n)
    mean((expected(row$t, row$z) - expected(row$t_ref, row$z_ref))[people])
  }, 0)
  table$effect <- paste(table$estimand, table$t, table$z, table$among)
  columns <- c("effect", "true", "estimate", "std.error", "conf.low", "conf.high")
  list(fit = fit, rows = table[columns])
}

# Those with no eligible neighbour are only in the direct effect at the lowest level.
among_eligible <- function(eligible, neighbours) {
  function(row) {
    eligible == (row$among == "eligible") & (neighbours > 0 | row$z == 0)
  }
}

others_in <- function(group, x) {
  ave(x, group, FUN = sum) - x
}

# The effects differ between the eligible and the rest, and with the number of neighbours.
eligible_outcome <- function(people, neighbours) {
  function(t, z) {
    t * (0.5 + 0.5 * (neighbours == 0)) + z * (1 - 0.5 * people$eligible + 0.3 * people$x) +
      people$x^2 + (1 - 2 * people$eligible) * people$x
  }
}

group_study <- function(people, group, wrong, ...) {
  neighbours <- others_in(people[[group]], people$eligible)
  expected <- eligible_outcome(people, neighbours)
  noise <- rnorm(nrow(people)) + rnorm(max(people[[group]]), sd = 0.5)[people[[group]]]
  share <- others_in(people[[group]], people$t) / pmax(neighbours, 1)
  tilt <- wrong * sign(noise)
  people$y <- expected(people$t, reaches(share * (1 - 0.02 * tilt), 0.5 + 0.025 * tilt)) + noise
  fit <- quiet_fit(
    y ~ x, people, spillbounds::network_groups(group), eligible = "eligible", ...,
    misspec = spillbounds::misspec_all(0.025 * wrong, 0.02 * wrong, strength = wrong + 0)
  )
  beside_own_people(fit, expected, among_eligible(people$eligible, neighbours))
}

# About half of each household could be treated, with a chance that follows a shared covariate.
households_with_ineligible <- function(wrong = FALSE, households = 400) {
  people <- clustered_people(sample(2:6, households, TRUE))
  people$x <- (people$x + runif(households, -1, 1)[people$cluster]) / 1.5
  people$eligible <- coins(plogis(people$x))
  people$t <- people$eligible * coins(plogis(people$x))
  group_study(people, "cluster", wrong)
}

# Villages are randomised to a coverage of their eligible, and are the neighbourhoods.
ineligible_in_clusters <- function(wrong = FALSE, villages = 50) {
  people <- clustered_people(rep(30, villages))
  people$eligible <- coins(0.4, nrow(people))
  people$t <- people$eligible * coins(sample(c(0.2, 0.8), villages, TRUE)[people$cluster])
  group_study(
    people, "cluster", wrong, assignment = spillbounds::assign_two_stage("cluster", c(0.2, 0.8))
  )
}

# Each participant is randomised and names one to four contacts, some of whom others name too.
# If wrong, those with positive noise have a hidden contact, who is treated with chance 0.1.
egocentric_trial <- function(wrong = FALSE, egos = 400) {
  named <- sample(4, egos, TRUE)
  ties <- unique(data.frame(
    from = rep(seq_len(egos), named), to = egos + sample(6 * egos, sum(named), TRUE)
  ))
  people <- data.frame(id = c(seq_len(egos), unique(ties$to)))
  people$x <- runif(nrow(people), -1, 1)
  people$eligible <- as.integer(people$id <= egos)
  people$t <- people$eligible * coins(0.5, nrow(people))
  from_egos <- function(x) c(numeric(egos), rowsum(x[ties$from], ties$to, reorder = FALSE))
  neighbours <- from_egos(rep(1, egos))
  shared <- rnorm(egos, sd = 0.5)
  noise <- rnorm(nrow(people)) + from_egos(shared) + c(shared, numeric(nrow(people) - egos))
  hidden <- wrong * (noise > 0) * coins(0.1, nrow(people))
  expected <- eligible_outcome(people, neighbours)
  people$y <- expected(people$t, from_egos(people$t) + hidden > 0) + noise
  fit <- quiet_fit(
    y ~ x, people, ties, direction = "in", eligible = "eligible", propensity = 0.5,
    exposure = spillbounds::exposure_any(),
    misspec = spillbounds::misspec_all(contacts = 1, chance = c(0, 0.1), strength = wrong + 0)
  )
  beside_own_people(fit, expected, among_eligible(people$eligible, neighbours))
}

# Whole villages are randomised. Only those near a border can be exposed and untreated, and the
# spillover is greater for them. If wrong, each person's reach is 15 metres longer or shorter.
spatial_cluster_trial <- function(wrong = FALSE, villages = 50) {
  people <- villages_on_grid(villages, 25)
  people$t <- coins(0.5, villages)[people$cluster]
  near <- dbscan::frNN(people[c("east", "north")], 300, sort = FALSE)$id
  abroad <- mapply(function(i, own) sum(people$cluster[i] != own), near, people$cluster)
  home <- lengths(near) - abroad
  expected <- function(t, z) 0.5 * t + z * (0.4 + 0.6 * (abroad > 0)) + 0.5 * people$x
  noise <- rnorm(nrow(people)) + rnorm(villages, sd = 0.3)[people$cluster]
  exposed <- share_within(people, 300 + 15 * wrong * sign(noise)) > 0
  people$y <- expected(people$t, exposed) + noise
  fit <- quiet_fit(
    y ~ x, people, spillbounds::network_distance("east", "north", 300), population = "each",
    assignment = spillbounds::assign_clusters("cluster"), exposure = spillbounds::exposure_any(),
    misspec = spillbounds::misspec_all(reach = 15 * wrong, strength = wrong + 0)
  )
  can_have <- function(t, z) {
    lengths(near) > 0 & if (t == z) TRUE else if (z == 1) abroad > 0 else home == 0
  }
  beside_own_people(fit, expected, \(row) can_have(row$t, row$z) & can_have(row$t_ref, row$z_ref))
}
