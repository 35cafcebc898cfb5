# Trials of three arms, of which "a" is compared with "none".

compare_arms <- function(formula, people, network, ...) {
  quiet_fit(formula, people, network, treated = "a", control = "none", ...)
}

# A risk in clusters that share a frailty. The other arm, "b", protects its own members more.
arm_risks <- function(people, high) {
  frailty <- rnorm(max(people$cluster), sd = 0.4)[people$cluster]
  risk <- function(t, z) plogis(-0.3 - 0.5 * t - 0.7 * z + 0.6 * people$x + frailty)
  people$y <- coins(risk((people$t == "a") + 2 * (people$t == "b"), high))
  list(people = people, mean = \(t, z) mean(risk(t, z)[people$t != "b"]))
}

three_arm_households <- function(households = 240) {
  people <- clustered_people(sample(3:7, households, TRUE))
  people$t <- sample(c("none", "a", "b"), households, TRUE, c(0.4, 0.2, 0.4))[people$cluster]
  study <- arm_risks(people, people$t == "a")
  fit <- compare_arms(
    y ~ x, study$people, spillbounds::network_groups("cluster"),
    assignment = spillbounds::assign_clusters("cluster", 1 / 3),
    misspec = spillbounds::misspec_all()
  )
  list(fit = fit, mean = study$mean)
}

# Each village gives 10 of its 30 people to "b", and 30% or 70% of the rest to "a".
three_arm_stages <- function(villages = 50) {
  people <- clustered_people(rep(30, villages))
  people$t <- unlist(lapply(sample(c(6, 14), villages, TRUE), function(treated) {
    sample(rep(c("none", "a", "b"), c(20 - treated, treated, 10)))
  }))
  study <- arm_risks(people, ave(people$t == "a", people$cluster, FUN = sum) > 10)
  fit <- compare_arms(
    y ~ x, study$people, spillbounds::network_groups("cluster"),
    assignment = spillbounds::assign_two_stage("cluster", c(0.3, 0.7), fixed = TRUE),
    misspec = spillbounds::misspec_all()
  )
  list(fit = fit, mean = study$mean)
}

# People toss their own coins, and a neighbour in "b" protects as one in "a" does.
three_arm_network <- function(n = 1500) {
  graph <- igraph::sample_k_regular(n, 6)
  people <- data.frame(id = seq_len(n), x = runif(n, -1, 1))
  people$t <- sample(c("none", "a", "b"), n, TRUE, c(0.45, 0.35, 0.2))
  high <- reaches(share_treated(adjacency(graph), people$t != "none"), 0.5)
  people$y <- (people$t == "a") + 2 * (people$t == "b") + 0.8 * high + people$x + rnorm(n)
  fit <- compare_arms(
    y ~ x, people, igraph::as_data_frame(graph),
    propensity = 0.35 / 0.8, misspec = spillbounds::misspec_all(contacts = 0)
  )
  mean <- function(t, z) t + 0.8 * z
  working <- beside_mean(quiet_update(fit, spillbounds::misspec_all()), mean)
  list(fit = fit, rows = rbind(beside_mean(fit, mean), marked(working, "ignored")))
}

study_control <- function() {
  run_designs(alist(
    "240 households" = three_arm_households(),
    "50 villages, two stages" = three_arm_stages(),
    "1,500 people in a network" = three_arm_network()
  ))
}
