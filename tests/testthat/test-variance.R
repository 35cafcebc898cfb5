test_that("the sum matches all pairs within reach", {
  withr::local_seed(1)
  graphs <- list(
    igraph::sample_gnp(60, 0.04), igraph::sample_gnp(40, 0.4), igraph::make_star(30, "undirected"),
    igraph::sample_pa(700, m = 2, directed = FALSE), igraph::sample_gnp(50, 0.05, directed = TRUE)
  )
  for (graph in graphs) {
    scores <- rnorm(igraph::vcount(graph))
    for (hops in 0:4) {
      expect_within(
        network_variance(scores, graph, hops, FALSE), pair_sum(scores, graph, hops), 1e-13
      )
    }
  }
})

test_that("the two-hop shortcut equals walking each ball", {
  graph <- ball_graph(clean_fit$study$graph, 2L, 2L)
  values <- withr::with_seed(1, matrix(rnorm(900), 3))
  expect_equal(
    pair_sums(graph, values), pair_sums(graph[names(graph) != "overlap"], values)
  )
})

test_that("the corrected sum covers under shared noise, and is never below independence", {
  withr::local_seed(2)
  graph <- igraph::sample_gnm(300, 900)
  shares <- as.matrix(igraph::as_adjacency_matrix(graph)) + diag(300)
  scores <- shares %*% matrix(rnorm(300 * 1500), 300)
  true <- sum(colSums(shares)^2) / 300^2
  independent <- sum(shares^2) / 300^2
  allowance <- (qt(0.975, 300 / mean(igraph::ego_size(graph, 2))) / qnorm(0.975))^2
  variance <- network_variance(scores, graph)
  expect_within(mean(variance) / (independent + (true - independent) * allowance), 1, 0.07)
  expect_gt(mean(colMeans(scores)^2 < 1.96^2 * variance), 0.94)
  expect_lt(mean(network_variance(scores, graph, correct = FALSE)) / true, 0.9)
  alternating <- rep(c(-1, 1), 150)
  expect_equal(network_variance(alternating, igraph::make_ring(300), 1), var(alternating) / 300)
})

test_that("the cluster variance is sandwich's, corrected for each cell's own clusters", {
  skip_if_not_installed("sandwich")
  village <- (toy$people$id - 1) %/% 10
  people <- transform(toy$people, village = village, y = y + 3 * sin(village))
  fit <- fit_toy(people, cluster = "village", hops = 0)
  score <- working_scores(fit)[1, ]
  weight <- rowsum(working_target(split_of(fit))$weight[, 1], village)
  clusters <- sum(weight)^2 / sum(weight^2)
  plain <- c(sandwich::vcovCL(lm(score ~ 1), village, cadjust = FALSE))
  table <- tidy(fit)
  expect_equal(table$std.error[[1]]^2, plain * clusters / (clusters - 1))
  expect_equal(with(table, (conf.high - estimate) / std.error)[[1]], qt(0.975, clusters - 1))
})

test_that("nodes with a nominee in common are two hops apart", {
  fit <- fit_toy(direction = "out")
  expect_equal(both_ways(fit$study), clean_fit$study$graph[c("start", "node")])
})

test_that("balls that hold much of the graph draw a warning", {
  expect_warned(update(clean_fit, hops = 3), "variance", "within 3 hops")
  whole <- expect_warned(update(clean_fit, hops = 20), "variance", "assume independence")
  expect_equal(tidy(whole)$std.error, tidy(update(clean_fit, variance = "iid"))$std.error)
})

test_that("cliques keep their dependence, though each is a degree of its own", {
  sizes <- 31:60
  graph <- igraph::disjoint_union(lapply(sizes, igraph::make_full_graph))
  scores <- rep(rep(c(-1, 1), 15), sizes)
  expect_gt(network_variance(scores, graph), pair_sum(scores, graph, 2))
})

test_that("clusters do not replace ties: the sum is over pairs that share either", {
  withr::local_seed(1)
  values <- matrix(rnorm(600), 2)
  cluster <- sample(40L, 300, TRUE)
  group <- sample(25L, 300, TRUE)
  distance <- unname(igraph::distances(toy_graph()))
  expect_pairs <- function(ties, hops, near, cluster) {
    both <- near | outer(cluster, cluster, "==")
    found <- pair_sums(ball_graph(ties, hops, 2L, cluster), values)
    expect_equal(found$pairs, values %*% both %*% t(values))
  }
  for (hops in 1:3) expect_pairs(clean_fit$study$graph, hops, distance <= hops, cluster)
  groups <- structure(list(group = group), class = "group_graph")
  expect_pairs(groups, 2L, outer(group, group, "=="), cluster)
  expect_pairs(groups, 2L, outer(group, group, "=="), combination(group, cluster %% 2))
})

test_that("households randomised within villages get the villages' variance", {
  study <- draw_design(households_in_villages())
  error <- function(...) effect_rows(tidy(quietly(update(study$fit, ...))))$std.error
  expect_within(error() / error(variance = "network"), 1, 0.05)
  expect_gt(error()[[5]] / error(hops = 0)[[5]], 1.3)
  expect_text(variance_words(study$fit), "within clusters and between neighbours")
})

test_that("a large network's share within reach is sampled closely", {
  ties <- withr::with_seed(1, igraph::as_edgelist(igraph::sample_gnm(21000, 42000)))
  graph <- ball_graph(undirected_graph(as.integer(ties[, 1]), as.integer(ties[, 2]), 21000), 3L, 1L)
  exact <- pair_sums(graph, matrix(1, 1, 21000))$pairs[[1]] / 21000^2
  expect_within(centring_share(graph, 1:21000, integer(21000)) / exact, 1, 0.06)
})

test_that("a wider distance joins those whom no chain of working neighbours does", {
  skip_if_not_installed("dbscan")
  withr::local_seed(1)
  # Pairs of hamlets 1.4 apart, each pair far from the next.
  people <- data.frame(id = 1:640, pair = rep(1:80, each = 8), north = runif(640, 0, 0.01))
  people <- transform(people, east = 10 * pair + 1.4 * id %% 2, t = rbinom(640, 1, 0.5))
  people$y <- rnorm(640)
  places <- network_distance("east", "north", 1)
  values <- rbind(people$y)
  for (misspec in list(misspec_distance(0.5), misspec_all(reach = 0.5))) {
    for (cluster in list(NULL, "id")) {
      fit <- open_fit(fit_toy(people, places, y ~ 1, misspec = misspec, cluster = cluster))
      sums <- pair_sums(scenario_population(part_of(fit)$context, fit$misspec)$graph, values)
      expect_equal(c(sums$pairs), sum(rowsum(people$y, people$pair)^2))
    }
  }
})
