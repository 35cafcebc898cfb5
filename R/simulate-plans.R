# A plan is one simulated design:
#   network        draws a graph
#   true_exposure  what each node really had
#   given_cell     the law of the true exposure given the working one, at each
#                  level: a list of components with a `share`, `mean` and `sd`

weights_plan <- function(eps) {
  list(
    exposure = exposure_mean(0.1), z = c(0.3, 0.5, 0.7), degree = 10,
    misspec = misspec_weights(eps, "absolute"),
    network = function(n, degree) igraph::sample_gnm(n, round(n * degree / 2)),
    true_exposure = function(graph, data) {
      size <- row_sizes(graph)
      weights <- rep(1 / size, size) + weight_errors(graph, data$x1, eps)
      neighbour_sums(graph, data$t, weights)[, 1]
    },
    given_cell = function(mechanism) {
      near <- neighbours_of(mechanism)
      size <- mechanism$design$size
      error <- weight_errors(near, mechanism$study$data$x1, eps)
      p <- mechanism$propensity
      sums <- function(power) neighbour_sums(near, cbind(p, p * (1 - p)), error^power)
      count <- sums(0)
      shift <- sums(1)
      slope <- shift[, 2] / count[, 2]
      sd <- sqrt(pmax(sums(2)[, 2] - slope * shift[, 2], 0))
      lapply(mechanism$design$z, function(z) {
        list(list(share = 1, mean = z + shift[, 1] + slope * (size * z - count[, 1]), sd = sd))
      })
    }
  )
}

# Each node's errors sum to zero, and the largest is as large as it may be.
weight_errors <- function(near, x, eps) {
  size <- row_sizes(near)
  node <- rep(seq_along(size), size)
  centred <- x[near$node + 1L] - (neighbour_sums(near, x)[, 1] / size)[node]
  largest <- abs(centred)[order(node, abs(centred))][cumsum(size)[node]]
  pmin(eps, 1 / size[node]) * centred / pmax(largest, 1e-12)
}

threshold_plan <- function(cutoff) {
  exposure <- exposure_threshold(0.5)
  list(
    exposure = exposure, z = c(0, 1), degree = 10,
    misspec = misspec_threshold(round(abs(cutoff - 0.5), 12)),
    network = function(n, degree) igraph::sample_pa(n, m = round(degree / 2), directed = FALSE),
    true_exposure = function(graph, data) {
      everyones_exposure(exposure_threshold(cutoff), graph, data)
    },
    given_cell = function(mechanism) {
      # Only one of the two cells can be misclassified.
      agree <- ratio_limits(misspec_threshold(0), mechanism, abs(cutoff - 0.5))$lower
      agree[, if (cutoff < 0.5) 2 else 1] <- 1
      misclassified(agree)
    }
  )
}

higher_order_plan <- function() {
  list(
    exposure = exposure_threshold(0.5), z = c(0, 1), degree = 6, misspec = misspec_radius(2),
    network = block_model,
    true_exposure = function(graph, data) {
      everyones_exposure(exposure_threshold(0.5, radius = 2), graph, data)
    },
    given_cell = \(mechanism) misclassified(ratio_limits(misspec_radius(2), mechanism, 2)$lower)
  )
}

# Ties are drawn one by one, since a matrix of blocks by blocks would not scale.
block_model <- function(n, degree, size = 50) {
  from <- sample.int(n, round(n * degree / 2), replace = TRUE)
  first <- (from - 1) %/% size * size
  inside <- first + ceiling(stats::runif(length(from)) * pmin(size, n - first))
  to <- ifelse(stats::runif(length(from)) < 0.9, inside, sample.int(n, length(from), TRUE))
  igraph::simplify(igraph::make_graph(c(rbind(from, to)), n, directed = FALSE))
}

everyones_exposure <- function(exposure, graph, data) {
  near <- balls(graph, seq_len(nrow(data)), exposure$radius, usable_threads())
  exposure_value(exposure, neighbour_sums(near, data$t)[, 1], pmax(row_sizes(near), 1))
}

# `agree` holds the chance that a node at level 0, or 1, is truly there.
misclassified <- function(agree) {
  lapply(0:1, function(z) {
    list(
      list(share = agree[, z + 1], mean = z, sd = 0),
      list(share = 1 - agree[, z + 1], mean = 1 - z, sd = 0)
    )
  })
}
