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

fit_penalised <- function(chunks, y, family, block, ridge, tuning_steps = 5) {
  # The basis is finite, so R need not scan it for NaN before each product.
  withr::local_options(matprod = "blas")
  total <- function(values) sum_over(chunks, \(chunk, x) sum(weighted(x, chunk$weights)), values)
  n <- chunks_mass(chunks)
  start <- family$link(total(y) / n)
  beta <- ifelse(block < 0, start, 0)
  eta <- lapply(y, function(y) rep(start, length(y)))
  reweighted <- !is.null(family$weight)
  gram <- sum_over(chunks, `[[`, "gram") * if (reweighted) family$weight(start) else 1
  system <- penalised_system(gram, first_penalty(block, ridge))
  edf <- 1
  stale <- 0
  for (pass in seq_len(most_passes)) {
    # The information only sets the step, so it is refreshed once it is well out of date.
    if (reweighted && stale > 0.3) {
      weigh <- function(chunk, eta) chunk_gram(chunk, weighted(family$weight(eta), chunk$weights))
      gram <- sum_chunks(chunks, weigh, eta, 2)
      system <- penalised_system(gram, system$penalty)
      stale <- 0
    }
    residual <- Map(family$residual, y, eta)
    target <- gram_times(gram, beta) + sum_chunks(
      chunks, function(chunk, r) chunk_cross(chunk, weighted(r, chunk$weights)), residual,
      sweeps = pass %% 3 == 0
    )
    dispersion <- if (reweighted) 1 else total(lapply(residual, `^`, 2)) / max(n - edf, 1)
    for (update in seq_len(if (pass <= tuning_passes) tuning_steps else 0)) {
      used <- pmax.int(1 - system$penalty * system$variances, 1e-12)
      edf <- sum(used)
      system <- tune_penalty(system, gram, target, used, block, dispersion)
    }
    step <- drop(system$solve(target)) - beta
    change <- lapply(chunks, function(chunk) drop(chunk_times(chunk, step)))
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
    beta = beta, eta = eta, start = start, solve = system$solve, penalty = system$penalty,
    dispersion = dispersion
  )
}

first_penalty <- function(block, ridge) {
  ifelse(block > 0, 10, ridge * (block == 0))
}

# A Fellner-Schall update, which takes a simple form when each penalty is the identity on its own
# block. `edf` is each coefficient's effective degrees of freedom.
tune_penalty <- function(system, gram, target, edf, block, dispersion) {
  learned <- block > 0
  if (!any(learned)) {
    return(system)
  }
  in_block <- outer(block, seq_len(max(block)), `==`) + 0
  squares <- crossprod(in_block, system$solve(target)^2)
  lambda <- dispersion * crossprod(in_block, edf) / (squares + 1e-300)
  penalty <- pmin.int(pmax.int(lambda, 1e-4), 1e9)[block[learned]]
  penalised_system(gram, replace(system$penalty, learned, penalty))
}

# The inverse of a Gram matrix plus a diagonal `penalty`, as a function that multiplies by it and
# as its diagonal. A large factor's own block is diagonal, so it is eliminated first, and the work
# grows only in step with its levels.
penalised_system <- function(gram, penalty) {
  if (nrow(gram) == ncol(gram)) {
    inverse <- chol2inv(chol.default(add_penalty(gram, penalty)))
    solve <- function(x) inverse %*% x
    return(list(penalty = penalty, variances = inverse[diagonal(inverse)], solve = solve))
  }
  dense <- seq_len(ncol(gram))
  cross <- gram[-dense, , drop = FALSE]
  own <- loaded(cross[, 1], penalty[-dense])
  rest <- add_penalty(gram[dense, , drop = FALSE], penalty[dense]) - crossprod(cross / sqrt(own))
  inverse <- chol2inv(chol.default(rest))
  slopes <- cross / own
  list(
    penalty = penalty,
    variances = c(inverse[diagonal(inverse)], 1 / own + rowSums(slopes %*% inverse * slopes)),
    solve = function(x) {
      levels <- x[-dense, , drop = FALSE]
      first <- inverse %*% (x[dense, , drop = FALSE] - crossprod(slopes, levels))
      rbind(first, levels / own - slopes %*% first)
    }
  )
}

add_penalty <- function(gram, penalty) {
  at <- diagonal(gram)
  gram[at] <- loaded(gram[at], penalty)
  gram
}

# The trace of ridge keeps collinear columns solvable at any sample size.
loaded <- function(squares, penalty) {
  squares * (1 + 1e-11) + penalty + 1e-12
}

# On small matrices, diag() takes longer than the inverse does.
diagonal <- function(x) {
  seq.int(1, length(x), nrow(x) + 1)
}
