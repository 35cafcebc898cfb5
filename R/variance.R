#' The variance of a mean of scores that depend along ties
#'
#' \eqn{N^{-2} \sum_i \sum_j e_i e_j}{sum(e_i e_j) / N^2} over all pairs at most
#' `hops` apart, with ties taken in both directions and \eqn{e} the centred
#' scores. It is the routine behind `variance = "network"` in [spill_bounds()].
#'
#' @param scores A numeric vector, or a matrix with a column for each estimate,
#'   with one row for each vertex in the network's own order.
#' @param network An igraph, an adjacency matrix or a statnet network.
#' @param hops The greatest distance at which scores may be dependent.
#' @param correct If `TRUE`, centre within groups of equal degree, correct for
#'   the bias that centring causes and for the sum's own imprecision, and never go
#'   below the variance for independent scores, as `vignette("method")` describes.
#'   If `FALSE`, give the plain sum around the overall mean.
#' @param threads See [spillbounds-parallel].
#' @return The variance of each column's mean.
#' @family building blocks
#' @examples
#' ring <- igraph::make_ring(200)
#' noise <- rnorm(200)
#' shared <- noise + c(noise[-1], noise[1])
#' c(network = network_variance(shared, ring), independent = var(shared) / 200)
#' @export
network_variance <- function(scores, network, hops = 2, correct = TRUE, threads = NULL) {
  network <- read_network(if (!missing(network)) network)
  if (is.null(network$size) || network$size < 2) {
    abort("network", "`network` must be a graph or an adjacency matrix, with two or more vertices.")
  }
  if (missing(scores) || NROW(scores) != network$size) {
    abort("argument", sprintf("`scores` must have a row for each of %d vertices.", network$size))
  }
  score <- t(matrix(check_numbers(scores, "scores"), network$size))
  tied <- which(network$from != network$to)
  ties <- undirected_graph(network$from[tied], network$to[tied], network$size)
  graph <- ball_graph(ties, check_count(hops, "hops", min = 0), usable_threads(threads))
  if (!check_flag(correct, "correct")) {
    return(diag(ball_products(graph, score - rowMeans(score))$pairs) / network$size^2)
  }
  nodes <- seq_len(network$size)
  population <- population_at(graph, nodes, nodes, row_sizes(ties))
  warn_ball_share(population)
  variance <- lapply(score_covariance(population, score), diag)
  # A bare variance has no degrees of freedom, so it carries a 95% interval's allowance for them.
  allowance <- stats::qt(0.975, max(1 / population$share, 3)) / stats::qnorm(0.975)
  variance$independent + pmax(variance$dependent - variance$independent, 0) * allowance^2
}

# What the variance needs of the network, whoever is analysed.
variance_graph <- function(study, settings, threads) {
  if (settings$variance != "network") {
    cluster <- if (settings$variance == "cluster") study$cluster
    return(list(ties = study$graph, hops = 0L, threads = threads, cluster = cluster))
  }
  ball_graph(both_ways(study), settings$hops, threads)
}

both_ways <- function(study) {
  if (study$direction == "both") study$graph else symmetrise(study$graph)
}

check_hops <- function(ties, hops, threads) {
  pairs <- estimate_pairs(ties, seq_len(graph_nodes(ties)), hops, threads)
  check_limit(
    pairs, "visited_pairs", sprintf("The number of pairs within %d hops", hops),
    "Use fewer `hops`, or `variance = \"cluster\"` or `\"iid\"`."
  )
}

ball_graph <- function(ties, hops, threads) {
  check_hops(ties, hops, threads)
  graph <- list(ties = ties, hops = hops, threads = threads)
  if (hops == 2 && is.null(ties$group)) {
    # Past this size, walking each ball is slower but takes no memory.
    most <- min(max(2^24, 2 * length(ties$node)), .Machine$integer.max)
    graph$overlap <- .Call(C_overlaps, all_paths(ties), as.integer(most), threads)
  }
  graph
}

ball_products <- function(graph, values, hops = graph$hops) {
  # Whoever shares a group or a cluster is within reach, and nobody else.
  together <- if (hops > 0) graph$ties$group else graph$cluster
  if (hops == 0 || !is.null(together)) {
    own <- tcrossprod(values)
    pairs <- if (is.null(together)) own else tcrossprod(group_sums(values, together))
    return(list(own = own, pairs = pairs))
  }
  sums <- .Call(
    C_products, all_paths(graph$ties), hops, if (hops == 2) graph$overlap,
    along_paths(values, graph$ties), graph$threads
  )
  list(own = matrix(sums[, , 1], nrow(sums)), pairs = matrix(sums[, , 2], nrow(sums)))
}

# The covariance of the mean scores, with and without dependence. Only the first
# includes the propensities' `drift`, which can offset the scores' own noise.
score_covariance <- function(population, score, drift = numeric(nrow(score)), influence = NULL) {
  graph <- population$graph
  influence <- influence %||% numeric(length(population$position))
  n <- length(population$rows)
  centred <- .Call(
    C_centre, score, population$group, population$position, influence, drift, graph$threads
  )
  size <- population$group_size
  gaps <- centred$group_mean - drop(centred$group_mean %*% size) / n
  between <- gaps %*% (size * t(gaps))
  unbiased <- function(sum) (sum + between) / (n * max(n - 1, 1))
  estimable <- population$share <= largest_share
  sums <- ball_products(graph, centred$centred, if (estimable) graph$hops else 0L)
  shared <- outer(centred$with_influence - drift * crossprod(influence)[[1]] / 2, drift)
  independent <- unbiased(sums$own - shared - t(shared))
  if (!estimable || (graph$hops == 0 && is.null(graph$cluster))) {
    return(list(dependent = unbiased(sums$own), independent = independent))
  }
  list(dependent = (sums$pairs / (1 - population$share) + between) / n^2, independent = independent)
}
