# Slow and obvious references, which share no formula with the package.

eight <- c(0.2, 0.3, 0.4, 0.5, 0.5, 0.6, 0.7, 0.8)

# Every pattern of treatments, with its probability.
patterns <- function(p) {
  treated <- as.matrix(expand.grid(rep(list(0:1), length(p))))
  list(treated = treated, chance = apply(treated, 1, function(t) prod(ifelse(t == 1, p, 1 - p))))
}

# The chance that the share treated satisfies `event`, or its mean of any function.
enumerate <- function(p, event) {
  all <- patterns(p)
  sum(all$chance * event(rowMeans(all$treated)))
}

at_least <- function(share, cutoff) share >= cutoff - 1e-9

linear_programme <- function(y, weights, b_lower, b_upper) {
  n <- length(y)
  mass <- weights / sum(weights)
  solve <- function(direction) {
    lpSolve::lp(
      direction, mass * y, rbind(mass, diag(n), diag(n)), rep(c("=", ">=", "<="), c(1, n, n)),
      c(1, rep(c(1 / b_upper, 1 / b_lower), each = n))
    )$objval
  }
  c(solve("min"), solve("max"))
}

# The recursion one neighbour at a time, in logs.
log_law <- function(p) {
  law <- 0
  for (one in p) {
    a <- c(law + log1p(-one), -Inf)
    b <- c(-Inf, law + log(one))
    law <- pmax(a, b) + log1p(exp(-abs(a - b)))
  }
  law
}

log_total <- function(x) max(x) + log(sum(exp(x - max(x))))

reference_kernels <- list(
  gaussian = function(u) dnorm(u),
  epanechnikov = function(u) pmax(0.75 * (1 - u^2), 0),
  triangular = function(u) pmax(1 - abs(u), 0),
  box = function(u) 0.5 * (abs(u) <= 1)
)

# The bound on a standard normal's mean, whose tail of this mass gets the heavy weight.
normal_half_width <- function(b_lower, b_upper) {
  mass <- (1 - 1 / b_upper) / (1 / b_lower - 1 / b_upper)
  (1 / b_lower - 1 / b_upper) * dnorm(qnorm(mass))
}

pair_sum <- function(scores, graph, hops) {
  e <- scores - mean(scores)
  drop(e %*% (igraph::distances(graph) <= hops) %*% e) / length(e)^2
}

# The least and greatest sum(mass * w * events) / sum(mass * w * time) over weights w from `light`
# to `heavy` that average one in each `group`. Scaling w so that the denominator is one, with the
# scale as a last variable, makes it a linear programme (Charnes and Cooper, 1962).
fractional_programme <- function(events, time, mass, light, heavy, group = 0 * mass) {
  n <- length(events)
  inside <- outer(unique(group), group, "==") * rep(mass, each = length(unique(group)))
  constraints <- rbind(
    c(mass * time, 0), cbind(inside, -rowSums(inside)),
    cbind(diag(n), -light), cbind(diag(n), -heavy)
  )
  signs <- rep(c("=", ">=", "<="), c(1 + nrow(inside), n, n))
  vapply(c(lower = "min", upper = "max"), function(direction) {
    lpSolve::lp(direction, c(mass * events, 0), constraints, signs, seq_along(signs) == 1)$objval
  }, 0)
}
