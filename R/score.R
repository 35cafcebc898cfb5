# The scores of the nodes in `rows`, from a scenario's sets of cells:
#   score       every cell's lower and then upper score, by nodes
#   mean        the estimate, which is their mean unless it is the plug-in
#   drift       its response to an error in the propensities
#   extra       variance that the scores themselves cannot show
#   thin, open  cells that are too small to use, or that reach the end of the range
score_sets <- function(sets, split, rows, settings) {
  scored <- lapply(sets, score_cells, split, rows, settings)
  Reduce(outermost, scored)
}

score_cells <- function(cells, split, rows, settings) {
  everyone <- length(rows) == length(split$sample$t)
  pick <- function(x) if (everyone) x else x[rows, , drop = FALSE]
  members <- pick(cells$members)
  count <- if (everyone) cells$count else colSums(members)
  cells$size <- count
  plugin <- uses_plugin(cells, settings)
  parts <- lapply(cells$outcomes %||% split$outcomes, function(outcome) {
    # A subgroup shares everyone's outcome model, so that subgroups average to the whole.
    shift <- if (!everyone) score_outcome(outcome, cells, split, seq_along(outcome$y))$shift
    scored <- score_outcome(outcome, cells, split, rows, shift)
    replace(scored, "mean", scored[if (plugin) "plugin" else "mean"])
  })
  parts$y$extra <- pmax(
    rep(cells$least_noise %||% 0, 2) * length(split$sample$t) / length(rows) - parts$y$noise,
    rep(few_events_variance(cells, members, split, rows, settings$measured$y), 2)
  )
  scored <- if (is.null(parts$time)) parts$y else as_rate(parts, settings$measured)
  open <- if (!is.null(cells$open)) colSums(pick(cells$open)) > 0
  c(scored, list(
    thin = count < smallest_cell | cells$average <= 0 | split$world$design$closed,
    open = rep_len(open %||% FALSE, length(count)),
    range_share = if (is.null(cells$support)) 0 * count else 1 - cells$due,
    weight = cells$weight
  ))
}

# An estimate under another mapping rests on its weights, so it has no plug-in.
uses_plugin <- function(cells, settings) {
  settings$estimator == "plugin" && !isTRUE(cells$remapped)
}

score_outcome <- function(outcome, cells, split, rows, shift = NULL) {
  result <- .Call(C_scores, outcome, cells, rows - 1L, shift, split$world$threads)
  total <- matrix(result$total[-length(result$total)], nrow(result$score))
  n <- length(rows)
  list(
    score = result$score, mean = total[, 1] / n, plugin = total[, 2] / n,
    drift = if (is.null(cells$nudged)) total[, 3] else total[, 3] / split$nudge$size,
    shift = total[, 4], noise = total[, 5] / n^2, range_used = result$total[[length(result$total)]]
  )
}

# With hardly any events, or non-events, the scores hardly vary however few there are
# in the cell. Such a cell gets the variance of four more, at the bound's heavy weight.
few_events_variance <- function(cells, members, split, rows, outcome) {
  se <- numeric(ncol(members))
  rare <- if (!is.null(split$event)) has_few_events(members, split$event[rows], outcome$binary)
  for (cell in which(as.logical(rare))) {
    size <- effective_size(cells$weight[rows, cell, drop = FALSE])
    limit <- function(side) cell_column(as.matrix(cells$limits[[side]]), cell)[rows]
    heavy <- if (is.null(cells$limits)) 1 else ifelse(limit("upper") > 1, 1 / limit("lower"), 1)
    kept <- if (is.null(cells$support)) 1 else cells$support[rows, cell]
    se[[cell]] <- mean(kept * pmin(2 * heavy / size, 0.5))
  }
  (se * if (outcome$binary) diff(outcome$ends) else 1)^2
}

# A rate's upper end is the events' upper end over the time's lower end. Its score is the
# ratio's linear part, so that what follows treats it as any other mean. `time` is kept for
# those who need a rate given covariates.
as_rate <- function(parts, measured) {
  other_end <- c(matrix(seq_along(parts$y$mean), ncol = 2)[, 2:1])
  exposed <- parts$time$score[other_end, , drop = FALSE]
  time <- clamp(parts$time$mean[other_end], measured$time$ends)
  rate <- clamp(parts$y$mean, measured$y$ends) / time
  centred <- function(score) score - rowMeans(score)
  list(
    score = rate + (centred(parts$y$score) - rate * centred(exposed)) / time, mean = rate,
    drift = (parts$y$drift - rate * parts$time$drift[other_end]) / time,
    extra = parts$y$extra / time^2, range_used = max(parts$y$range_used, parts$time$range_used),
    time = exposed / time
  )
}

# Each cell's lesser lower end, and greater upper end.
outermost <- function(a, b) {
  cells <- length(a$thin)
  take <- rep(c(-1, 1), each = cells) * (b$mean - a$mean) > 0
  for (field in c("mean", "drift", "extra")) {
    a[[field]][take] <- b[[field]][take]
  }
  for (field in intersect(c("score", "time"), names(a))) {
    a[[field]][take, ] <- b[[field]][take, ]
  }
  fewer <- effective_size(b$weight) < effective_size(a$weight)
  a$weight[, fewer] <- b$weight[, fewer]
  a$thin <- a$thin | b$thin
  a$range_used <- max(a$range_used, b$range_used)
  a$range_share <- pmax(a$range_share, b$range_share)
  a
}
