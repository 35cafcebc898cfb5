# The distribution of what is measured (`name`) in every cell, as src/outcome.h reads it. The
# uncensored are richer in early events, so they are weighted by `known`.
learn_outcome <- function(name, study, design, features, fold, settings, known = NULL) {
  y <- study[[name]][design$rows]
  described <- settings$measured[[name]]
  ends <- described$ends
  coded <- code_exposure(design, study$t[design$rows])
  at <- coded$at
  if (ends[[1]] == ends[[2]]) {
    return(list(mean = matrix(ends[[1]], length(y), length(at))))
  }
  features$.exposure <- coded$feature
  weights <- weighted(sampling_weights(study, design$rows), known)
  usable <- which(!is.na(y) & !is.na(coded$column) & (weights %||% 1) > 0)
  learn <- function(y, task) {
    learner <- settings$learners$outcome
    cross_fit(learner, features, y, fold, task, settings$threads, at, usable, weights)
  }
  fitted <- if (described$binary) {
    list(mean = ends[[1]] + diff(ends) * learn(as.double(y == ends[[2]]), "probability")$mean)
  } else {
    learn(y, "distribution")
  }
  fitted$mean <- clamp(fitted$mean, ends)
  seen <- cbind(usable, coded$column[usable])
  cluster <- study$cluster[design$rows]
  randomised <- !is.null(study$assignment)
  if (has_few_clusters(cluster, if (randomised) 5000 else 500)) {
    # Unequal chances mark strata, whose differences would otherwise read as noise.
    features$.chance <- if (is.null(study[["baseline"]])) study$propensity[design$rows]
    # Every cluster goes through the same periods, whose effects the learner has seen in all.
    features[which(vapply(study$covariates, is_period, NA))] <- NULL
    steady <- steady_means(
      fitted$mean, y[usable], seen, cluster, features, randomised, weights[usable]
    )
    fitted$mean[] <- clamp(steady$mean, ends)
    fitted$slopes <- steady$slopes
  }
  kept <- c(fitted[intersect(c("mean", "slopes"), names(fitted))], revised = TRUE)
  c(kept, if (!is.null(fitted$slices)) {
    slice_pools(fitted$slices)
  } else if (!described$binary) {
    residual_pools(fitted, y[usable], seen, fold, weights[usable])
  })
}

# Fits saved by release 0.3.0 or earlier are scored as they were then, so that what is computed from
# them agrees with the table that they hold.
is_revised <- function(split) {
  isTRUE(split$outcomes$y[["revised"]])
}

# How the outcome model sees the exposure: as a `feature`, which is set to each of `at` in turn.
# `column` says which of those predictions is of the outcome that a node really had.
code_exposure <- function(design, t) {
  UseMethod("code_exposure", kind_of(design$exposure))
}

# Nodes at other levels than `z` say nothing of these cells, and have no `column`.
#' @export
code_exposure.kind_discrete <- function(design, t) {
  level <- match(design$value, design$z)
  labels <- make.unique(as.character(design$z))
  feature <- structure(replace(level, is.na(level), 1L), levels = labels, class = "factor")
  several <- length(labels) > 1
  at <- lapply(cell_settings(labels), `[`, c(TRUE, several))
  list(feature = if (several) feature, at = at, column = level + t * length(labels))
}

#' @export
code_exposure.kind_continuous <- function(design, t) {
  at <- c(cell_settings(design$z), list(list()))
  list(feature = design$value, at = at, column = rep(length(at), length(t)))
}

# The column of the outcome models that is for each node's own outcome, or else one of its arm.
own_column <- function(split) {
  column <- code_exposure(split$design, split$t)$column
  unmodelled <- !column %in% seq_len(ncol(split$outcomes$y$mean))
  replace(column, unmodelled, match(split$t[unmodelled], split$arms))
}

cell_settings <- function(z) {
  cells <- cell_table(z)
  Map(function(t, z) list(.treatment = t, .exposure = z), cells$t, cells$z)
}

# Each fold borrows the out-of-fold residuals of the others, which a flexible
# learner has not shrunk by overfitting.
residual_pools <- function(fitted, y, seen, fold, weights = NULL) {
  residual <- (y - fitted$mean[seen]) / fitted$scale[seen]
  sorted <- order(residual)
  own_fold <- fold[seen[sorted, 1]]
  pools <- lapply(seq_len(max(fold)), function(k) {
    others <- sorted[own_fold != k]
    pool <- evenly_spaced(residual[others], 20000, weights[others])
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
