# Laws of exposures that are not functions of the count.

# One classifier for each level, or a single one if two levels are all there is.
#' @export
fit_law.kind_category <- function(study, design, features, fold, propensity, settings) {
  features <- law_features(study, design, features, propensity)
  classify <- function(level) {
    is_level <- as.double(design$value == level)
    learner <- settings$learners$exposure
    p <- cross_fit(
      learner, features, is_level, fold, "probability", settings$threads, each_arm,
      weights = sampling_weights(study, design$rows)
    )
    observed <- cbind(seq_along(fold), features$.treatment + 1)
    clamp(shrink_means(p$mean, is_level, observed, study$cluster[design$rows]), 0:1)
  }
  complete <- all(design$value %in% design$z)
  fitted <- lapply(design$z[if (complete && length(design$z) == 2) 1 else TRUE], classify)
  if (length(fitted) < length(design$z)) {
    fitted[[2]] <- 1 - fitted[[1]]
  }
  total <- pmax(Reduce(`+`, fitted), if (complete) 1e-12 else 1)
  arms <- lapply(1:2, function(arm) lapply(fitted, function(p) p[, arm] / total[, arm]))
  structure(list(probability = matrix(unlist(arms), length(fold))), class = "law_classifier")
}

# A Gaussian mixture around a learned location and scale. `probability` is the
# density at the node's own exposure.
#' @export
fit_law.kind_density <- function(study, design, features, fold, propensity, settings) {
  features <- law_features(study, design, features, propensity)
  value <- design$value
  learner <- settings$learners$exposure
  sampling <- sampling_weights(study, design$rows)
  fitted <- cross_fit(
    learner, features, value, fold, "distribution", settings$threads, each_arm, weights = sampling
  )
  scale <- fitted$scale %||% matrix(sqrt(colMeans(fitted$slices^2)), length(value))
  scale <- pmax(scale, mean(scale) / 20, .Machine$double.xmin)
  observed <- cbind(seq_along(value), features$.treatment + 1)
  residual <- (value - fitted$mean[observed]) / scale[observed]
  if (!isTRUE(stats::sd(residual) > 1e-6 * stats::sd(value) / mean(scale))) {
    abort("exposure", "The covariates determine the exposure, so its effect cannot be estimated.")
  }
  mixtures <- lapply(seq_len(max(fold)), function(k) {
    best_mixture(evenly_spaced(residual[fold != k], Inf, sampling[fold != k]))
  })
  law <- structure(
    list(mean = fitted$mean, scale = scale, mixtures = mixtures, fold = fold),
    class = "law_density"
  )
  law$probability <- matrix(exp(log_density(law, observed, value)))
  law
}

# At `value`, for the (node, arm) pairs in `index`.
log_density <- function(law, index, value) {
  residual <- (value - law$mean[index]) / law$scale[index]
  fold <- law$fold[index[, 1]]
  result <- numeric(length(residual))
  for (k in unique(fold)) {
    result[fold == k] <- Reduce(log_add, component_logs(law$mixtures[[k]], residual[fold == k]))
  }
  result - log(law$scale[index])
}

component_logs <- function(mixture, x) {
  one <- function(share, mean, sd) log(share) + stats::dnorm(x, mean, sd, log = TRUE)
  Map(one, mixture$share, mixture$mean, mixture$sd)
}

best_mixture <- function(x) {
  x <- evenly_spaced(sort(x), 2000)
  fits <- lapply(1:3, gaussian_mixture, x = x)
  fits[[which.min(vapply(fits, `[[`, 0, "bic"))]]
}

# EM from evenly spaced quantiles. The floor on each sd keeps a component from
# collapsing onto tied values.
gaussian_mixture <- function(components, x, iterations = 40) {
  spread <- max(stats::sd(x), 1e-12, na.rm = TRUE)
  mixture <- list(
    share = rep(1 / components, components), mean = evenly_spaced(x, components),
    sd = rep(spread / components, components)
  )
  for (iteration in seq_len(if (components == 1) 2 else iterations)) {
    logs <- component_logs(mixture, x)
    total <- Reduce(log_add, logs)
    belongs <- exp(column_matrix(logs, length(x)) - total) + 1e-12
    size <- colSums(belongs)
    centre <- colSums(belongs * x) / size
    sd <- sqrt(colSums(belongs * outer(x, centre, "-")^2) / size)
    mixture <- list(share = size / sum(size), mean = centre, sd = pmax(sd, spread / 5))
  }
  c(mixture, bic = 3 * components * log(length(x)) - 2 * sum(total))
}

# A weighted share's density on the lattice of hundredths, where the routines for
# an unweighted share can read it.
#' @export
count_laws.law_density <- function(law, mechanism) {
  grid <- (0:100) / 100
  node <- rep(seq_along(law$fold), each = length(grid))
  lapply(1:2, function(arm) {
    logs <- matrix(log_density(law, cbind(node, arm), grid), length(grid))
    total <- Reduce(log_add, asplit(logs, 1))
    start <- offsets(rep(length(grid), ncol(logs)))
    new_counts(list(start = start, value = pmin(c(logs) - c(total)[node], 0)), mechanism$threads)
  })
}
