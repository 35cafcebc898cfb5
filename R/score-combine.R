# Scores made from other scores.

# For a scenario with several targets: each cell's least lower bound, and greatest upper bound.
score_outermost <- function(targets, split, rows = seq_along(split$t)) {
  Reduce(outermost, lapply(targets, score, split, rows))
}

outermost <- function(a, b) {
  further <- rep(c(-1, 1), each = ncol(a$weight)) * (b$mean - a$mean) > 0
  for (field in c("mean", "gradient", "unseen")) {
    a[[field]][further] <- b[[field]][further]
  }
  for (field in c("score", if (!is.null(a$time)) "time")) {
    a[[field]] <- both_ends(a, field)
    a[[field]][further, ] <- both_ends(b, field)[further, ]
  }
  thinner <- b$cells$ess < a$cells$ess
  a$weight[, thinner] <- b$weight[, thinner]
  revise(a, nodes = pmax(a$nodes, b$nodes), cells = revise(
    Map(function(a, b) ifelse(thinner, b, a), a$cells, b$cells),
    thin = a$cells$thin | b$cells$thin, range_share = pmax(a$cells$range_share, b$cells$range_share)
  ))
}

# The cells of `a`, then those of `b`.
bind_scores <- function(a, b) {
  order <- order(c(rep(1:2, each = ncol(a$weight)), rep(1:2, each = ncol(b$weight))))
  bind_rows <- function(field) rbind(both_ends(a, field), both_ends(b, field))[order, ]
  bind <- function(field) c(a[[field]], b[[field]])[order]
  new_scores(
    bind_rows("score"), bind("mean"), bind("gradient"), a$influence %||% b$influence,
    bind("unseen"), if (!is.null(a$time)) bind_rows("time"), cbind(a$weight, b$weight),
    Map(c, a$cells, b$cells), pmax(a$nodes, b$nodes)
  )
}

# Adds a cell for everyone to those of the untreated and the treated. Each node is a mixture of
# the two, by its chance of treatment.
with_mixture <- function(scores, target, sampling, rows) {
  chance <- cbind(1 - target$mixture, target$mixture)
  weight <- as.matrix(rowSums(chance * scores$weight))
  chance <- chance[rows, , drop = FALSE]
  support <- target$support[rows, , drop = FALSE]
  share <- colMeans(weighted(chance, sampling))
  score <- unname(rowsum(both_ends(scores) * t(chance)[c(1, 2, 1, 2), ], c(1, 1, 2, 2)))
  bind_scores(scores, revise(
    scores,
    score = score, mean = row_means(score, sampling), gradient = c(0, 0), weight = weight,
    unseen = colSums(share^2 * matrix(scores$unseen, 2)),
    cells = list(
      thin = any(scores$cells$thin & share > 0), unbounded = FALSE,
      ess = effective_size(weighted(weight[rows, , drop = FALSE], sampling)),
      range_share = mean(weighted(1 - rowSums(chance * support), sampling)),
      centre = NA, weight_ratio = 1
    )
  ))
}
