# The distribution of what is measured (`name`) in every cell, as src/outcome.h reads it.
# A continuous exposure has one more column, for the node's own exposure.
learn_outcome <- function(name, study, design, features, fold, settings) {
  y <- study[[name]][design$rows]
  described <- settings$measured[[name]]
  ends <- described$ends
  cells <- cell_table(design$z)
  continuous <- design$exposure$continuous
  if (ends[[1]] == ends[[2]]) {
    return(list(mean = matrix(ends[[1]], length(y), nrow(cells) + continuous)))
  }
  level <- match(design$value, design$z)
  # Nodes at other discrete levels say nothing of these cells' distributions.
  usable <- which(!is.na(study$y[design$rows]) & (continuous | !is.na(level)))
  own <- (level + features$.treatment * length(design$z))[usable]
  if (continuous) {
    features$.exposure <- design$value
    own <- nrow(cells) + 1
  } else if (length(design$z) > 1) {
    labels <- make.unique(as.character(design$z))
    level[is.na(level)] <- 1L
    features$.exposure <- structure(level, levels = labels, class = "factor")
    cells$z <- rep(labels, 2)
  }
  at <- lapply(seq_len(nrow(cells)), function(cell) {
    list(.treatment = cells$t[[cell]], .exposure = cells$z[[cell]])[cell_columns(features)]
  })
  at <- c(at, if (continuous) list(list()))
  learn <- function(y, task) {
    cross_fit(settings$learners$outcome, features, y, fold, task, settings$threads, at, usable)
  }
  fitted <- if (described$binary) {
    list(mean = ends[[1]] + diff(ends) * learn(as.double(y == ends[[2]]), "probability")$mean)
  } else {
    learn(y, "distribution")
  }
  fitted$mean <- clamp(fitted$mean, ends)
  seen <- cbind(usable, own)
  cluster <- study$cluster[design$rows]
  if (!is.null(cluster) && max(cluster) < 5000) {
    fitted$mean[] <- clamp(range = ends, if (is.null(study$assignment)) {
      shrink_means(fitted$mean, y[usable], seen, cluster)
    } else {
      steady_means(fitted$mean, y[usable], seen, cluster, features)
    })
  }
  c(fitted["mean"], if (!is.null(fitted$slices)) {
    slice_pools(fitted$slices)
  } else if (!described$binary) {
    residual_pools(fitted, y[usable], seen, fold)
  })
}

# Each fold borrows the out-of-fold residuals of the others, which a flexible
# learner has not shrunk by overfitting.
residual_pools <- function(fitted, y, own, fold) {
  residual <- (y - fitted$mean[own]) / fitted$scale[own]
  sorted <- order(residual)
  source <- fold[own[sorted, 1]]
  pools <- lapply(seq_len(max(fold)), function(k) {
    pool <- evenly_spaced(residual[sorted[source != k]], 20000)
    pool - mean(pool)
  })
  list(
    scale = fitted$scale, pool = rep(fold - 1L, ncol(fitted$mean)),
    pools = list(start = offsets(lengths(pools)), value = unlist(pools))
  )
}

slice_pools <- function(slices) {
  list(
    scale = rep(1, ncol(slices)), pool = seq_len(ncol(slices)) - 1L,
    pools = list(start = offsets(rep(nrow(slices), ncol(slices))), value = c(slices))
  )
}

# Adds what can be derived, and so is not kept in a fit.
complete_outcome <- function(outcome, ends) {
  outcome$range <- ends
  # Each pool sums to zero, so one running sum serves them all.
  outcome$prefix <- if (!is.null(outcome$pools)) cumsum(outcome$pools$value)
  outcome
}

# Each node's variance in one cell.
outcome_variance <- function(outcome, cell) {
  mean <- outcome$mean[, cell]
  if (is.null(outcome$pools)) {
    return((mean - outcome$range[[1]]) * (outcome$range[[2]] - mean))
  }
  size <- row_sizes(outcome$pools)
  spread <- group_sums(outcome$pools$value^2, rep(seq_along(size), size))[1, ] / size
  at <- (cell - 1) * length(mean) + seq_along(mean)
  outcome$scale[at]^2 * spread[outcome$pool[at] + 1L]
}
