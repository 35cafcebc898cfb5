# Several errors at once, each chosen by the outcome's noise, with or without a hidden confounder.

# `luck` is each person's rank in the outcome's noise, from 0 to 1.
lucky_outcome <- function(kind, x, luck) {
  if (kind == "quiet") {
    expected <- function(t, z) t + 0.8 * z + 0.5 * x
    draw <- function(t, z) expected(t, z) + qnorm(luck, sd = 0.1)
  } else {
    start <- c(common = -0.35, rare = -2.5)[[kind]]
    expected <- function(t, z) plogis(start - 0.5 * t - 1.5 * z + 0.5 * x)
    draw <- function(t, z) as.double(1 - luck < expected(t, z))
  }
  list(draw = draw, mean = function(t, z) mean(expected(t, z)))
}

# The worst confounder of strength `gamma`. It multiplies the odds of treatment for those with the
# most luck and divides them for the rest, in the shares that leave the chance given x as it was.
lucky_people <- function(n, gamma) {
  people <- data.frame(id = seq_len(n), x = runif(n, -1, 1), luck = runif(n))
  chance <- function(factor) plogis(0.5 * people$x + log(factor))
  raised <- if (gamma > 1) (chance(1) - chance(1 / gamma)) / (chance(gamma) - chance(1 / gamma))
  people$t <- coins(if (gamma > 1) chance(gamma^sign(people$luck - 1 + raised)) else chance(1))
  people
}

# The lucky have the highest cut-off, the least weight on treated neighbours and an untreated
# hidden contact. The others have the opposite.
against_us <- function(people, treated, size, cutoff = 0.05, weights = 0.1) {
  side <- sign(people$luck - 0.5)
  reaches((1 - side * weights) * (treated + (side < 0)) / (size + 1), 0.5 + side * cutoff)
}

joint_study <- function(people, network, outcome, z, misspec) {
  y <- lucky_outcome(outcome, people$x, people$luck)
  people$y <- y$draw(people$t, z)
  fit <- quiet_fit(y ~ x, people, network, misspec = misspec, learners = spillbounds::learner_glm())
  list(fit = fit, mean = y$mean)
}

three_errors <- function(gamma = 1) {
  spillbounds::misspec_all(cutoff = 0.05, weights = 0.1, contacts = 1, confounding = gamma)
}

joint_on_graph <- function(graph, outcome, gamma) {
  people <- lucky_people(igraph::vcount(graph), gamma)
  ties <- adjacency(graph)
  z <- against_us(people, as.vector(ties %*% people$t), Matrix::rowSums(ties))
  joint_study(people, graph, outcome, z, three_errors(gamma))
}

joint_hubs <- function(gamma, n = 2000) {
  joint_on_graph(igraph::sample_pa(n, m = 4, directed = FALSE), "quiet", gamma)
}

joint_households <- function(gamma, households = 400) {
  size <- sample(4:10, households, TRUE)
  people <- lucky_people(sum(size), gamma)
  people$home <- rep(seq_len(households), size)
  z <- against_us(people, ave(people$t, people$home, FUN = sum) - people$t, size[people$home] - 1)
  joint_study(people, spillbounds::network_groups("home"), "rare", z, three_errors(gamma))
}

# Each person has about eight others within 200 metres.
joint_distance <- function(gamma, n = 1500) {
  people <- lucky_people(n, gamma)
  people[c("east", "north")] <- 1000 + runif(2 * n, 0, 125 * sqrt(n))
  found <- dbscan::frNN(people[c("east", "north")], 220, sort = FALSE)
  reach <- 200 + 20 * sign(people$luck - 0.5)
  near <- Map(function(id, distance, reach) id[distance <= reach], found$id, found$dist, reach)
  z <- against_us(people, vapply(near, \(id) sum(people$t[id]), 0), lengths(near), weights = 0)
  misspec <- spillbounds::misspec_all(cutoff = 0.05, contacts = 1, reach = 20, confounding = gamma)
  joint_study(people, spillbounds::network_distance("east", "north", 200), "common", z, misspec)
}

# What each doubt makes of the same data, when all three errors are there.
joint_table <- function(n = 6000) {
  study <- joint_on_graph(igraph::sample_k_regular(n, 10), "common", 1)
  doubts <- list(
    nothing = spillbounds::misspec_all(), "the cut-off" = spillbounds::misspec_all(cutoff = 0.05),
    "the contact" = spillbounds::misspec_all(contacts = 1), "all three" = three_errors(),
    "all three and confounding" = three_errors(1.2)
  )
  rows <- Map(function(name, misspec) {
    rows <- beside_mean(quiet_update(study$fit, misspec), study$mean, nested = FALSE)
    rows$effect <- paste(rows$effect, "allowing for", name)
    rows[startsWith(rows$effect, "ASE 0"), ]
  }, names(doubts), doubts)
  c(study, list(rows = do.call(rbind, unname(rows))))
}
