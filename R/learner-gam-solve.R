# Penalised regression by Fisher scoring on a model matrix held in chunks.
# mgcv's own fitters would rebuild the basis for every fold, and their search for
# smoothing parameters takes seconds once a factor has a hundred levels.

additive_families <- list(
  mean = list(
    link = identity, mean = identity, residual = function(y, eta) y - eta,
    largest_step = Inf, tolerance = Inf
  ),
  probability = list(
    link = function(p) stats::qlogis(clamp(p, c(1e-6, 1 - 1e-6))),
    mean = function(eta) stats::plogis(eta),
    residual = function(y, eta) y - 1 / (1 + exp(-eta)),
    weight = function(eta) stats::dlogis(eta),
    largest_step = 4, tolerance = 1e-4
  ),
  # A gamma model with a log link, whose working weights are all one.
  spread = list(
    link = log, mean = exp, residual = function(y, eta) y * exp(-eta) - 1,
    largest_step = 2, tolerance = 0.02
  )
)

tuning_passes <- 4
most_passes <- 40

fit_penalised <- function(chunks, y, family, block, ridge) {
  # The basis is finite, so R need not scan it for NaN before each product.
  withr::local_options(matprod = "blas")
  total <- function(values) sum_over(chunks, \(chunk, x) sum(weighted(x, chunk$weights)), values)
  n <- sum_over(chunks, function(chunk) sum(chunk$weights %||% length(chunk$rows)))
  start <- family$link(total(y) / n)
  beta <- ifelse(block < 0, start, 0)
  eta <- lapply(y, function(y) rep(start, length(y)))
  reweighted <- !is.null(family$weight)
  gram <- sum_over(chunks, `[[`, "gram") * if (reweighted) family$weight(start) else 1
  tuned <- list(penalty = ifelse(block > 0, 10, ridge * (block == 0)), edf = 1)
  stale <- 0
  for (pass in seq_len(most_passes)) {
    # The information only sets the step, so it is refreshed once it is well out of date.
    if (reweighted && stale > 0.3) {
      weigh <- function(chunk, eta) {
        crossprod(chunk$basis * sqrt(weighted(family$weight(eta), chunk$weights)))
      }
      gram <- sum_chunks(chunks, weigh, eta, 2)
      stale <- 0
    }
    residual <- Map(family$residual, y, eta)
    target <- gram %*% beta + sum_chunks(
      chunks, function(chunk, r) crossprod(chunk$basis, weighted(r, chunk$weights)), residual,
      sweeps = pass %% 3 == 0
    )
    dispersion <- if (reweighted) 1 else total(lapply(residual, `^`, 2)) / max(n - tuned$edf, 1)
    if (pass <= tuning_passes) {
      tuned <- tune_penalty(gram, target, tuned$penalty, block, dispersion)
    }
    inverse <- penalised_inverse(gram, tuned$penalty)
    step <- drop(inverse %*% target) - beta
    change <- lapply(chunks, function(chunk) drop(chunk$basis %*% step))
    moved <- max(vapply(change, function(x) max(abs(x)), 0))
    damping <- min(1, family$largest_step / moved)
    beta <- beta + damping * step
    eta <- Map(function(eta, change) eta + damping * change, eta, change)
    stale <- stale + moved
    if (pass >= tuning_passes && moved < family$tolerance) {
      break
    }
  }
  list(
    beta = beta, eta = eta, start = start, inverse = inverse, penalty = tuned$penalty,
    dispersion = dispersion
  )
}

# The trace of ridge keeps collinear columns solvable at any sample size.
penalised_inverse <- function(gram, penalty) {
  at <- diagonal(gram)
  gram[at] <- gram[at] * (1 + 1e-11) + penalty + 1e-12
  chol2inv(chol.default(gram))
}

# On small matrices, diag() takes longer than the inverse does.
diagonal <- function(x) {
  seq.int(1, length(x), nrow(x) + 1)
}

# Fellner-Schall updates, which take a simple form when each penalty is the
# identity on its own block.
tune_penalty <- function(gram, target, penalty, block, dispersion, steps = 5) {
  learned <- block > 0
  in_block <- outer(block, seq_len(max(block, 0)), `==`) + 0
  for (step in seq_len(if (any(learned)) steps else 1)) {
    inverse <- penalised_inverse(gram, penalty)
    edf <- pmax.int(1 - penalty * inverse[diagonal(inverse)], 1e-12)
    squares <- crossprod(in_block, (inverse %*% target)^2)
    lambda <- dispersion * crossprod(in_block, edf) / (squares + 1e-300)
    penalty[learned] <- pmin.int(pmax.int(lambda, 1e-4), 1e9)[block[learned]]
  }
  list(penalty = penalty, edf = sum(edf))
}
