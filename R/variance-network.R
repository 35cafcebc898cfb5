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
#' @concept building blocks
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
    return(diag(pair_sums(graph, score - rowMeans(score))$pairs) / network$size^2)
  }
  nodes <- seq_len(network$size)
  population <- population_at(graph, nodes, nodes, row_sizes(ties))
  warn_ball_share(population)
  covariance <- score_covariance(population, score)
  independent <- diag(covariance$independent)
  # A bare variance has no degrees of freedom, so it carries a 95% interval's allowance for them.
  allowance <- stats::qt(0.975, max(1 / population$share, 3)) / stats::qnorm(0.975)
  independent + (std_error(covariance)^2 - independent) * allowance^2
}
