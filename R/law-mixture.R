# A learned law of the count, for designs that assign whole clusters. Given the
# node's own treatment, K is a mixture of binomials whose log-odds lie at fixed
# offsets from that of the neighbours' mean propensity.

mixture_offsets <- c(-8, -6, -5, -4, -3.5, seq(-3, 3, by = 0.25), 3.5, 4, 5, 6, 8)

fit_mixture <- function(world, fold) {
  design <- world$design
  t <- world$study$t[design$rows]
  odds <- outer(mean_log_odds(world), mixture_offsets, "+")
  log_likelihood <- binomial_kernel(design$treated, design$size, odds)
  top <- log_likelihood[cbind(seq_along(t), max.col(log_likelihood, "first"))]
  likelihood <- exp(log_likelihood - top)
  shares <- lapply(0:1, function(arm) {
    vapply(seq_len(max(fold)), function(k) {
      mixing_shares(likelihood[evenly_spaced(which(fold != k & t == arm), 20000), , drop = FALSE])
    }, mixture_offsets)
  })
  structure(list(shares = shares, fold = fold), class = "law_mixture")
}

mean_log_odds <- function(world) {
  share <- neighbour_sums(world_neighbours(world), world$propensity)[, 1] / world$design$size
  stats::qlogis(clamp(share, c(1e-9, 1 - 1e-9)))
}

binomial_kernel <- function(k, n, log_odds) {
  k * log_odds + n * stats::plogis(-log_odds, log.p = TRUE)
}

# EM, with one node's worth of prior so that no count becomes impossible.
mixing_shares <- function(likelihood, iterations = 200) {
  shares <- rep(1 / ncol(likelihood), ncol(likelihood))
  for (iteration in seq_len(iterations)) {
    expected <- shares * drop(crossprod(likelihood, 1 / (likelihood %*% shares)))
    shares <- (expected + 1 / ncol(likelihood)) / (nrow(likelihood) + 1)
  }
  shares
}

#' @export
count_laws.law_mixture <- function(law, world) {
  size <- world$design$size
  node <- rep(seq_along(size), size + 1L)
  k <- sequence(size + 1L, 0L)
  log_odds <- mean_log_odds(world)[node]
  lapply(law$shares, function(shares) {
    total <- -Inf
    for (m in seq_along(mixture_offsets)) {
      term <- binomial_kernel(k, size[node], log_odds + mixture_offsets[[m]])
      total <- log_add(total, term + log(shares[m, ])[law$fold[node]])
    }
    list(start = offsets(size + 1L), value = pmin(total + lchoose(size[node], k), 0))
  })
}

log_add <- function(a, b) {
  pmax(a, b) + log1p(exp(-abs(a - b)))
}
