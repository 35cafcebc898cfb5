# Trials whose rows do not mirror their design, and friends who share a treatment. `plain` is the
# length of the interval for the same contrast of plain means, where that is a valid estimate.

# For the contrast of the means of `cell`s with these named coefficients, over independent `unit`s.
plain_length <- function(y, cell, unit, coefficients) {
  used <- cell %in% names(coefficients)
  y <- y[used]
  cell <- cell[used]
  terms <- rowsum(coefficients[cell] * (y - ave(y, cell)) / ave(y, cell, FUN = length), unit[used])
  2 * qt(0.975, nrow(terms) - 1) * sqrt(sum(terms^2) * nrow(terms) / (nrow(terms) - 1))
}

# The effects of coverage at the design's arms, beside the truth and the arms' plain means.
beside_arms <- function(fit, people, arms, mu, among = NULL) {
  rows <- beside_policies(fit, arms, mu)
  if (!is.null(among)) rows <- rows[rows$among == among, ]
  rows$plain <- mapply(function(kind, share, reference) {
    own <- switch(kind, indirect = c(1, 0), overall = c(1 - share, share), c(0, 1))
    other <- switch(kind, indirect_treated = 0:1, overall = c(1 - reference, reference), c(1, 0))
    coefficients <- setNames(c(own, -other), paste(0:1, rep(c(share, reference), each = 2)))
    cell <- paste(people$t, people$arm)
    plain_length(people$y, cell, people$village, coefficients[coefficients != 0])
  }, rows$kind, rows$coverage, rows$coverage_ref)
  list(fit = fit, rows = rows)
}

# Larger villages have more illness, and a sixth fewer people are examined in the higher arm.
# Treatment protects only the treated.
examined_unevenly <- function(arms = c(0.3, 0.7), villages = 60) {
  size <- rnorm(villages, sd = 0.3)
  drawn <- sample(rep_len(arms, villages))
  people <- villagers(round(exp(size) * ifelse(drawn == max(arms), 42, 50)))
  people <- treat_villages(people, drawn)
  people$y <- coins(pmin(pmax(0.5 + 0.3 * size[people$village] - 0.1 * people$t, 0), 1))
  if (all(arms %in% 0:1)) {
    fit <- village_fit(y ~ 1, people, assignment = spillbounds::assign_clusters("village"))
    rows <- beside_mean(fit, function(t, z) -0.1 * t)
    rows$plain <- plain_length(people$y, paste(people$t), people$village, c("1" = 1, "0" = -1))
    return(list(fit = fit, rows = rows))
  }
  design <- spillbounds::assign_two_stage("village", arms, arm = "arm")
  fit <- village_fit(y ~ 1, people, assignment = design)
  beside_arms(fit, people, arms, function(t, share) -0.1 * t)
}

# Four of each household's seven could be treated. One treated housemate protects the others.
ineligible_in_arms <- function(households = 300, arms = c(0.3, 0.7)) {
  people <- treat_villages(villagers(rep(7, households)), sample(arms, households, TRUE))
  people$could <- rep(1:0, 4:3)
  people$t <- people$t * people$could
  protected <- ave(people$t, people$village, FUN = sum) > people$t
  people$y <- coins(0.6 - 0.1 * people$t - 0.4 * protected)
  fit <- quiet_fit(
    y ~ 1, people, spillbounds::network_groups("village"), eligible = "could",
    exposure = spillbounds::exposure_any(), misspec = spillbounds::misspec_all(),
    assignment = spillbounds::assign_two_stage("village", arms, arm = "arm")
  )
  among <- function(who, could, others) {
    mu <- function(t, share) -0.1 * t + 0.4 * (1 - share)^others
    rows <- beside_arms(fit, people[people$could == could, ], arms, mu, who)$rows
    rows$effect <- paste(rows$effect, who)
    rows
  }
  list(fit = fit, rows = rbind(among("eligible", 1, 3), among("ineligible", 0, 4)))
}

# Each village was to treat a fixed number of its 20, and treated one more or fewer at times.
inexact_numbers <- function(villages = 60, arms = c(0.3, 0.7)) {
  drawn <- sample(rep_len(arms, villages))
  slip <- sample(-1:1, villages, TRUE)
  people <- treat_villages(villagers(rep(20, villages)), drawn + slip / 20, fixed = TRUE)
  people$arm <- drawn[people$village]
  share <- share_in_group(people$village, people$t)
  people$y <- 3 * share + 0.3 * village_noise(people, 0.3)
  design <- spillbounds::assign_two_stage("village", arms, fixed = TRUE, arm = "arm")
  fit <- village_fit(y ~ 1, people, assignment = design)
  beside_arms(fit, people, arms, function(t, arm) {
    treated <- 20 * arm + -1:1
    weighted.mean(3 * (treated - t) / 19, if (t == 1) treated else 20 - treated)
  })
}

# All the treated were interviewed, but only 40% of the untreated in the lowest arm.
treated_interviewed <- function(villages = 60, arms = 1:3 / 4) {
  people <- treat_villages(villagers(rep(40, villages)), sample(rep_len(arms, villages)))
  share <- share_in_group(people$village, people$t)
  people$y <- people$t + 2 * share + village_noise(people, 0.3)
  people <- people[people$t == 1 | people$arm > arms[[1]] | runif(nrow(people)) < 0.4, ]
  design <- spillbounds::assign_two_stage("village", arms, arm = "arm")
  fit <- village_fit(y ~ 1, people, assignment = design)
  beside_arms(fit, people, arms, function(t, share) t + 2 * share)
}

# A threshold of a half is right, and the law is learned.
friends_study <- function(graph, t, coverage, cluster = NULL) {
  ties <- adjacency(graph)
  degree <- Matrix::rowSums(ties)
  people <- data.frame(id = seq_along(t), t, z = reaches(share_treated(ties, t), 0.5))
  people$district <- sample(50, length(t), TRUE)
  people$y <- rnorm(length(t), -0.3 * t - people$z, 0.5)
  fit <- quiet_fit(
    y ~ 1, people, graph, exposure_law = "learned", misspec = spillbounds::misspec_all(),
    learners = spillbounds::learner_glm(), cluster = cluster
  )
  cells <- beside_mean(fit, function(t, z) -0.3 * t - z)
  table <- spillbounds::tidy(fit)
  table <- table[table$estimand != "APO" & table$strength == max(table$strength), ]
  cells$plain <- mapply(function(a, b) {
    cell <- ifelse(degree > 0, paste(people$t, people$z), "")
    unit <- if (is.null(cluster)) people$id else people[[cluster]]
    plain_length(people$y, cell, unit, setNames(c(1, -1), c(a, b)))
  }, paste(table$t, table$z), paste(table$t_ref, table$z_ref))
  policies <- beside_policies(fit, coverage, function(t, share) {
    -0.3 * t - mean(pbinom(ceiling(degree / 2) - 1, degree, share, FALSE)[degree > 0])
  })
  policies$plain <- NA_real_
  list(fit = fit, rows = rbind(cells, policies[names(cells)]))
}

# The share `alike` of ties join people with the same treatment. Districts explain none of that.
friends_alike <- function(n = 2000, alike = 0.56, ...) {
  chances <- matrix(c(alike, 1 - alike, 1 - alike, alike), 2) * 16 / n
  graph <- igraph::sample_sbm(n, chances, c(n, n) / 2)
  friends_study(graph, rep(0:1, each = n / 2), c(0.3, 0.6), ...)
}

# Uptake rises and falls along a small world, so friends of friends are alike too.
uptake_in_waves <- function(n = 2000) {
  wave <- as.vector(stats::filter(rnorm(n), rep(1, 15) / sqrt(15), circular = TRUE))
  graph <- igraph::simplify(igraph::sample_smallworld(1, n, 4, 0.1))
  friends_study(graph, coins(plogis(wave)), c(0.3, 0.6))
}

# Nothing is wrong, so any warning is a false alarm.
coin_tosses_with_reach <- function(n = 1000) {
  people <- data.frame(id = seq_len(n), t = coins(0.5, n))
  people$y <- rnorm(n, people$t)
  fit <- quiet_fit(
    y ~ 1, people, igraph::sample_pa(n, m = 3, directed = FALSE), propensity = 0.5,
    misspec = spillbounds::misspec_all(reach = 1), learners = spillbounds::learner_glm()
  )
  list(fit = fit, rows = cbind(beside_mean(fit, function(t, z) t), plain = NA_real_))
}

study_arms <- function() {
  withr::local_options(spillbounds.seed_check = FALSE)
  run_designs(also = "plain", alist(
    "More examined in one arm, two stages" = examined_unevenly(),
    "More examined in one arm, cluster trial" = examined_unevenly(0:1),
    "The ineligible, with arms" = ineligible_in_arms(),
    "Fixed numbers, not quite kept" = inexact_numbers(),
    "More of the treated interviewed" = treated_interviewed(),
    "Friends share a treatment" = friends_alike(),
    "Friends share a treatment, clusters named" = friends_alike(cluster = "district"),
    "Uptake in waves" = uptake_in_waves(),
    "Coin tosses, reach in doubt" = coin_tosses_with_reach()
  ))
}
