# The outcome's distribution in every cell, in the form that src/outcome.h reads.
# A continuous exposure has one more column, for the node's own exposure.
learn_outcome <- function(study, design, features, fold, settings) {
  y <- study$y[design$rows]
  ends <- settings$outcome$ends
  cells <- cell_table(design$z)
  continuous <- design$exposure$continuous
  level <- match(design$value, design$z)
  # Nodes at other discrete levels say nothing of these cells' distributions.
  usable <- if (continuous) seq_along(y) else which(!is.na(level))
  if (continuous) {
    features$.exposure <- design$value
  } else if (length(design$z) > 1) {
    labels <- make.unique(as.character(design$z))
    features$.exposure <- factor(labels[replace(level, is.na(level), 1)], labels)
    cells$z <- rep(labels, 2)
  }
  at <- lapply(seq_len(nrow(cells)), function(cell) {
    list(.treatment = cells$t[[cell]], .exposure = cells$z[[cell]])[cell_columns(features)]
  })
  at <- c(at, if (continuous) list(list()))
  learn <- function(y, task) {
    cross_fit(settings$learners$outcome, features, y, fold, task, settings$threads, at, usable)
  }
  training <- max(1, length(usable) - max(tabulate(fold[usable])))
  if (settings$outcome$binary) {
    probability <- learn(as.double(y == ends[[2]]), "probability")$mean
    return(list(mean = ends[[1]] + diff(ends) * probability, training = training))
  }
  fitted <- learn(y, "distribution")
  fitted$mean[] <- clamp(fitted$mean, ends)
  cell <- level + features$.treatment * length(design$z)
  own <- if (continuous) nrow(cells) + 1 else cell[usable]
  shape <- if (is.null(fitted$slices)) {
    residual_pools(fitted, y[usable], cbind(usable, own), fold)
  } else {
    slice_pools(fitted$slices)
  }
  c(list(mean = fitted$mean, training = training), shape)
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
