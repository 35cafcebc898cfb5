# The learned law of fits saved in format 1, which knows no clusters. Given the
# node's own treatment, K is a mixture of binomials whose log-odds lie at fixed
# offsets from that of the neighbours' mean propensity.

mixture_offsets <- c(-8, -6, -5, -4, -3.5, seq(-3, 3, by = 0.25), 3.5, 4, 5, 6, 8)

#' @export
count_laws.law_mixture <- function(law, mechanism) {
  size <- mechanism$design$size
  node <- rep(seq_along(size), size + 1L)
  k <- sequence(size + 1L, 0L)
  odds <- log_odds(neighbour_sums(neighbours_of(mechanism), mechanism$propensity) / size)[node]
  lapply(law$shares, function(shares) {
    total <- -Inf
    for (m in seq_along(mixture_offsets)) {
      term <- binomial_kernel(k, size[node], odds + mixture_offsets[[m]])
      total <- log_add(total, term + log(shares[m, ])[law$fold[node]])
    }
    logs <- pmin(total + lchoose(size[node], k), 0)
    new_counts(list(start = offsets(size + 1L), value = logs), mechanism$threads)
  })
}
