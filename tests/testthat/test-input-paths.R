# Paths through people with no row or no recorded treatment, against igraph's distances.

sparse <- toy_study(degree = 1)
whole <- igraph::graph_from_data_frame(sparse$ties, vertices = sparse$people["id"])
patchy <- withr::with_seed(1, {
  transform(sparse$people, t = replace(t, sample(300, 70), NA))[-sample(2:299, 50), ]
})

expect_balls <- function(study, apart) {
  nodes <- seq_along(study$id)
  for (radius in 1:3) {
    near <- balls(study$graph, nodes, radius, 1L)
    found <- lapply(nodes, function(i) study$id[near$node[row_entries(near, i)] + 1])
    steps <- lapply(study$id, function(id) apart[id, ])
    expect_equal(lapply(found, sort), lapply(steps, function(d) unname(which(d > 0 & d <= radius))))
    expect_false(any(mapply(function(d, ids) is.unsorted(d[ids]), steps, found)))
    expect_equal(ball_sizes(study$graph, nodes, radius, 1L), lengths(found))
  }
}

test_that("balls pass through people of unknown treatment, and list everyone else", {
  for (direction in c("both", "out", "in")) {
    apart <- igraph::distances(whole, mode = sub("both", "all", direction))
    apart[, -patchy$id[!is.na(patchy$t)]] <- Inf
    for (network in list(sparse$ties, whole)) {
      study <- quietly(read_toy(patchy, network, direction = direction))
      expect_gt(length(study$id), study$graph$tied)
      expect_balls(study, apart)
    }
  }
})

test_that("so they do in a network by distance", {
  skip_if_not_installed("dbscan")
  people <- transform(census, t = replace(t, hh %% 3 == 0, NA))
  tied <- igraph::graph_from_adjacency_matrix(as.matrix(dist(people[c("east", "north")])) <= 200)
  apart <- igraph::distances(tied)
  apart[, is.na(people$t)] <- Inf
  expect_balls(quietly(read_toy(people, network_distance("east", "north", 200))), apart)
})

test_that("the variance sums over the pairs that such paths join", {
  study <- quietly(read_toy(patchy, sparse$ties, direction = "out"))
  apart <- igraph::distances(whole)[study$id, study$id]
  values <- rbind(study$y, study$t)
  for (hops in 1:3) {
    pairs <- pair_sums(ball_graph(both_ways(study), hops, 1L), values)$pairs
    expect_equal(pairs, values %*% (apart <= hops) %*% t(values))
  }
})

test_that("a code for nobody joins nobody", {
  for (nobody in list(0, -9, 999, "none", "Don't know")) {
    ties <- rbind(toy$ties, data.frame(from = 1:40, to = nobody))
    expect_null(quietly(read_toy(network = ties))$graph$paths)
  }
})

test_that("people who are reached only by such paths move no estimate at one step", {
  ties <- sparse$ties[rowSums(sapply(sparse$ties, `%in%`, patchy$id[!is.na(patchy$t)])) == 2, ]
  fit <- function(ties, ...) {
    quietly(spill_bounds(y ~ x, patchy, ties, "t", "id", variance = "iid", seed = 1, ...))
  }
  expect_equal(tidy(fit(sparse$ties))$estimate, tidy(fit(ties))$estimate)
  lone <- setdiff(patchy$id, unlist(ties))
  patchy$ward <- replace(patchy$id %% 20, patchy$id %in% lone, NA)
  expect_equal(nobs(fit(sparse$ties, cluster = "ward")), nobs(fit(ties)))
})
