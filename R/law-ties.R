# Friends may share a treatment with no cluster to explain it. This law is of each node's count
# alone. The neighbours' log-odds of treatment move by `shift[1] + shift[2] * (T - p)`, with T and p
# the node's own treatment and propensity. Around that they are a law_shifted, and the untreated
# and the treated are each `given` their own. It was learned from the nodes `rows`, at one `reach`.

learn_tie_law <- function(mechanism, rows = evenly_spaced(mechanism$design$rows, 20000)) {
  study <- mechanism$study
  p <- mechanism$propensity
  near <- balls(study$graph, rows, mechanism$design$exposure$radius, mechanism$threads)
  size <- row_sizes(near)
  sums <- neighbour_sums(near, cbind(study$t, p))
  t <- study$t[rows]
  odds <- log_odds(sums[, 2] / pmax(size, 1))
  shift <- own_shift(sums[, 1], size, odds, t - p[rows])
  seen <- list(size = size, treated = sums[, 1], mean = shifted_chance(odds, shift, t - p[rows]))
  given <- lapply(0:1, function(own) {
    best <- if (any(t == own & size > 0)) best_family(tally_totals(lapply(seen, `[`, t == own)))
    new_cluster_law("law_shifted", NULL, offset = best$offset %||% 0, weight = best$weight %||% 1)
  })
  structure(
    list(
      block = rep(1L, length(p)), shift = shift, given = given, rows = rows,
      reach = reach_of(mechanism)
    ),
    class = "law_ties"
  )
}

reach_of <- function(mechanism) {
  c(mechanism$design$exposure$radius, sum(row_sizes(mechanism$study$graph)))
}

# A logistic regression of each node's share. Nodes count alike, whatever their number of
# neighbours, as they do in the estimates.
own_shift <- function(treated, size, odds, surprise) {
  if (all(size == 0)) {
    return(c(0, 0))
  }
  fit <- suppressWarnings(stats::glm.fit(
    cbind(1, surprise), treated / pmax(size, 1), as.double(size > 0),
    offset = odds, family = stats::quasibinomial()
  ))
  unname(replace(fit$coefficients, is.na(fit$coefficients), 0))
}

shifted_chance <- function(odds, shift, surprise) {
  stats::plogis(odds + shift[[1]] + shift[[2]] * surprise)
}

#' @export
count_laws.law_ties <- function(law, mechanism) {
  # Those further away are less alike, so each reach has a law of its own.
  if (any(law$reach != reach_of(mechanism))) {
    law <- learn_tie_law(mechanism, law$rows)
  }
  pieces <- cluster_pieces(mechanism)
  pieces$own[] <- FALSE
  odds <- log_odds(pieces$total / pieces$count)
  own <- mechanism$propensity[mechanism$design$rows][pieces$node]
  do.call(c, lapply(0:1, function(t) {
    pieces$total <- pieces$count * shifted_chance(odds, law$shift, t - own)
    summed_pieces(law$given[[t + 1]], mechanism, pieces, t)
  }))
}

#' @export
policy_law.law_ties <- function(law, mechanism, coverage) {
  policy_law.law_shifted(law, mechanism, coverage)
}

# The counts' laws do not make a joint one, so draws come from a stand-in that is as local. Each
# node's luck mixes its own normal noise with its neighbours', by the angle at which ties join like
# treatments as often as they did in the study.
#' @export
draw_treatments.law_ties <- function(law, mechanism, nodes, times) {
  near <- balls(mechanism$study$graph, nodes, 1, mechanism$threads)
  from <- rep(seq_along(nodes), row_sizes(near))
  to <- match(near$node + 1L, nodes)
  ties <- undirected_graph(from[!is.na(to)], to[!is.na(to)], length(nodes))
  degree <- row_sizes(ties)
  p <- mechanism$propensity[nodes]
  own <- matrix(stats::rnorm(length(nodes) * times), length(nodes))
  shared <- neighbour_sums(ties, own) / sqrt(pmax(degree, 1))
  draw <- function(angle, some = seq_len(times)) {
    angle <- angle * (degree > 0)
    cos(angle) * own[, some, drop = FALSE] + sin(angle) * shared[, some, drop = FALSE] <
      stats::qnorm(p)
  }
  alike <- function(t) mean((t - p) * neighbour_sums(ties, t - p) / pmax(degree, 1))
  observed <- alike(mechanism$study$t[nodes])
  angles <- sign(observed) * seq(0, pi / 2, length.out = 17)
  some <- seq_len(min(times, ceiling(20000 / length(nodes))))
  reached <- cummax(vapply(angles, \(angle) sign(observed) * alike(draw(angle, some)), 0))
  rises <- !duplicated(reached)
  if (sum(rises) == 1) {
    return(draw(0))
  }
  draw(stats::approx(reached[rises], angles[rises], abs(observed), rule = 2)$y)
}
