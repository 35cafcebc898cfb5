# Each person's true mapping is their own, and is chosen by the sign of their outcome's noise.

# `true` is a common cut-off, or NA for one of each person's own.
own_cutoffs <- function(outcome = "continuous", edges = 5, eps = 0.1, true = NA, n = 3000) {
  graph <- igraph::sample_pa(n, m = edges, directed = FALSE)
  people <- confounded_people(n)
  y <- new_outcome(outcome, people$x)
  cutoff <- if (is.na(true)) 0.5 + eps * sign(y$noise) else true
  people$y <- y$draw(people$t, reaches(share_treated(adjacency(graph), people$t), cutoff))
  misspec <- spillbounds::misspec_threshold(eps * 0:5 / 5, "core")
  list(fit = quiet_fit(y ~ x, people, graph, misspec = misspec), mean = y$mean)
}

own_radii <- function(outcome = "continuous", n = 3000) {
  graph <- igraph::sample_pa(n, m = 2, directed = FALSE)
  people <- confounded_people(n)
  y <- new_outcome(outcome, people$x)
  near <- adjacency(graph)
  share <- ifelse(
    y$noise > 0, share_treated(two_steps(near), people$t), share_treated(near, people$t)
  )
  people$y <- y$draw(people$t, reaches(share, 0.5))
  misspec <- spillbounds::misspec_radius(1:2, "core")
  list(fit = quiet_fit(y ~ x, people, graph, misspec = misspec), mean = y$mean)
}

own_weights <- function(outcome = "continuous", share = FALSE, delta = 0.2, n = 3000) {
  graph <- igraph::sample_pa(n, m = 5, directed = FALSE)
  people <- confounded_people(n)
  y <- new_outcome(outcome, people$x)
  true <- share_treated(adjacency(graph), people$t) * (1 + delta * sign(y$noise))
  people$y <- y$draw(people$t, if (share) true else reaches(true, 0.5))
  fit <- quiet_fit(
    y ~ x, people, graph,
    exposure = if (share) spillbounds::exposure_mean() else spillbounds::exposure_threshold(0.5),
    misspec = spillbounds::misspec_weights(delta * 0:2 / 2, form = "core"),
    z = if (share) c(0.35, 0.6)
  )
  list(fit = fit, mean = y$mean)
}

# Everyone names up to one person of unknown treatment, and may have one more contact. For a
# threshold these are treated or not as does most harm. For "any", those with positive noise
# have the further contact, and each is treated with chance 0.2.
hidden_contacts <- function(outcome = "continuous", any = FALSE, n = 3000) {
  graph <- igraph::sample_pa(n, m = if (any) 2 else 5, directed = FALSE)
  people <- confounded_people(n)
  if (any) {
    people$t <- coins(plogis(-1 + 0.5 * people$x))
  }
  y <- new_outcome(outcome, people$x)
  ties <- adjacency(graph)
  named <- coins(0.3, n)
  hidden <- named + if (any) y$noise > 0 else 1
  treated <- as.vector(ties %*% people$t) +
    if (any) rbinom(n, hidden, 0.2) else hidden * (y$noise < 0)
  z <- if (any) treated > 0 else reaches(treated / (Matrix::rowSums(ties) + hidden), 0.5)
  people$y <- y$draw(people$t, z)
  edges <- rbind(
    setNames(as.data.frame(igraph::as_edgelist(graph)), c("from", "to")),
    data.frame(from = which(named == 1), to = n + which(named == 1))
  )
  fit <- quiet_fit(
    y ~ x, people, edges,
    exposure = if (any) spillbounds::exposure_any() else spillbounds::exposure_threshold(0.5),
    misspec = spillbounds::misspec_contacts(0:1, if (any) c(0, 0.2) else c(0, 1))
  )
  list(fit = fit, mean = y$mean)
}

own_reach <- function(outcome = "continuous", villages = 100) {
  people <- villages_on_grid(villages, 25)
  y <- new_outcome(outcome, people$x)
  people$y <- y$draw(people$t, reaches(share_within(people, 350 + 70 * sign(y$noise)), 0.5))
  fit <- quiet_fit(
    y ~ x, people, spillbounds::network_distance("east", "north", 350),
    assignment = spillbounds::assign_two_stage("cluster", c(0.3, 0.7)),
    misspec = spillbounds::misspec_distance(c(0, 70))
  )
  list(fit = fit, mean = y$mean, people = people)
}
