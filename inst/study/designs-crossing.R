# Trials in which people depend on each other across the clusters that were randomised.

crossing_study <- function(people, network, high, shared, cluster) {
  expected <- function(t, z) 0.5 * t + 0.8 * z + 0.5 * people$x
  people$y <- expected(people$t, high) + shared + rnorm(nrow(people))
  fit <- quiet_fit(
    y ~ x, people, network,
    assignment = spillbounds::assign_clusters(cluster),
    misspec = spillbounds::misspec_threshold(c(0, 0.01), "core")
  )
  # The working mapping is right, so its own rows are judged. The core gives the trend check.
  truth <- function(t, z) mean(expected(t, z))
  list(fit = fit, rows = beside_mean(quiet_update(fit, spillbounds::misspec_threshold(0)), truth))
}

# Households of four are randomised. The neighbours are the village, which shares noise.
households_in_villages <- function(villages = 60) {
  people <- clustered_people(rep(40, villages))
  people$household <- (people$id - 1) %/% 4 + 1
  people$t <- coins(0.5, 10 * villages)[people$household]
  high <- reaches(share_in_group(people$cluster, people$t), 0.5)
  shared <- rnorm(villages, sd = 0.5)[people$cluster]
  crossing_study(people, spillbounds::network_groups("cluster"), high, shared, "household")
}

# Noise that is shared by those within `reach` of the same random spots.
spatial_noise <- function(people, reach, sd) {
  places <- people[c("east", "north")]
  spots <- lapply(places, function(x) runif(1500, min(x) - reach, max(x) + reach))
  near <- dbscan::frNN(as.data.frame(spots), reach, query = places, sort = FALSE)$id
  each <- rnorm(1500)
  sd * vapply(near, function(i) sum(each[i]) / sqrt(max(length(i), 1)), 0)
}

by_distance <- function(people, within, cluster) {
  crossing_study(
    people, spillbounds::network_distance("east", "north", within),
    reaches(share_within(people, within), 0.5), spatial_noise(people, within, 0.5), cluster
  )
}

# Households of four are randomised, and the neighbours are everyone within 200 metres.
households_by_distance <- function(households = 600) {
  people <- clustered_people(rep(4, households))
  for (axis in c("east", "north")) people[[axis]] <- runif(households, 1000, 5000)[people$cluster]
  people$t <- coins(0.5, households)[people$cluster]
  by_distance(people, 200, "cluster")
}

# Whole villages are randomised, and touch.
touching_villages <- function(villages = 60) {
  people <- villages_on_grid(villages, 40)
  people$t <- coins(0.5, villages)[people$cluster]
  by_distance(people, 400, "cluster")
}
