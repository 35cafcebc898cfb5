test_that("crowded balls give the sum over all pairs, in any order and with clusters", {
  withr::local_seed(1)
  apart <- as.matrix(dist(matrix(runif(1600), 800)))
  tied <- apart < 0.15 & apart > 0
  tied[5, ] <- tied[, 5] <- FALSE
  ends <- which(tied, arr.ind = TRUE)
  ties <- undirected_graph(ends[, 1], ends[, 2], 800L)
  steps <- igraph::distances(igraph::graph_from_adjacency_matrix(tied + 0))
  for (width in c(1, 4, 7)) {
    values <- matrix(rnorm(800 * width), width)
    for (cluster in list(NULL, sample(rep_len(1:40, 800)))) {
      graph <- ball_graph(ties, 3L, 2L, cluster)
      near <- steps <= 3 | if (is.null(cluster)) FALSE else outer(cluster, cluster, "==")
      expected <- values %*% near %*% t(values)
      expect_equal(pair_sums(graph, values)$pairs, expected, tolerance = 1e-12)
      graph$sorted <- sort_by_neighbour(ties)
      expect_equal(pair_sums(graph, values)$pairs, expected, tolerance = 1e-12)
    }
  }
})

test_that("values are numbered in order of appearance, whatever they are", {
  values <- list(
    c(3L, 0L, 3L, 4L), c(2, 2, 0, -0), c(1L, NA, 1L), c(1, NaN, NA, 1), c(0.5, 1, 0.5),
    c(-1, 2, -1), c(9, 1e300, Inf, 9), integer(), c("b", "a", "b"), factor(c(2, 1, 2)),
    c(TRUE, FALSE, TRUE)
  )
  for (x in values) expect_identical(combination(x), match(x, unique(x)))
})
