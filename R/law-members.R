# A law_shifted takes a group's members to have their mean chance. In a rollout they are far apart:
# the old are sure to be treated while children must wait. In a small group that hides how far
# members go together, so here the offset is added to each one's own log-odds.

# A law for each node costs as much as its group is large.
has_small_groups <- function(study, blocks) {
  group <- study$graph[["group"]]
  !is.null(group) && sum(as.double(blocks$size)^2) <= 12 * sum(blocks$size) &&
    max(group) == max(blocks$block) && is_nested(group, blocks$block)
}

# Nine offsets, with normal weights unless others fit clearly better.
learn_member_law <- function(mechanism, blocks) {
  study <- mechanism$study
  some <- replace(logical(length(blocks$size)), evenly_spaced(which(blocks$size > 1), 5000), TRUE)
  nodes <- which(some[blocks$block] & is_eligible(study))
  if (length(nodes) == 0) {
    return(new_cluster_law("law_shifted", blocks$block, offset = 0, weight = 1))
  }
  group <- combination(blocks$block[nodes])
  likelihood <- function(law) {
    odds <- outer(law$offset, centre_odds(law, mechanism$propensity[nodes]), "+")
    logs <- binomial_kernel(rep(study$t[nodes], each = nrow(odds)), 1, odds)
    t(exp(group_sums(logs, group))) + 1e-300
  }
  fit <- \(law) sum(log(likelihood(law) %*% law$weight))
  z <- 0.8 * (-4:4)
  normal <- \(sd) list(offset = sd * z, weight = stats::dnorm(z) / sum(stats::dnorm(z)))
  best <- stats::optimise(\(sd) fit(normal(sd)), c(0, 5), maximum = TRUE, tol = 0.05)
  law <- free <- normal(best$maximum)
  for (round in 1:2) {
    free$weight <- mixing_weights(likelihood(free), rep(1, max(group)), 0.25, iterations = 50)
  }
  law <- if (fit(free) > best$objective + log(max(group))) free else law
  new_cluster_law(
    c("law_members", "law_shifted"), blocks$block, offset = law$offset, weight = law$weight
  )
}

# A mixture of Poisson-binomials, whose weights are those given the node's own treatment.
#' @export
count_laws.law_members <- function(law, mechanism) {
  design <- mechanism$design
  involved <- involved_in(neighbours_of(mechanism), design$rows)
  odds <- centre_odds(law, mechanism$propensity[involved$nodes])
  centres <- seq_along(design$rows)
  node <- rep(centres, design$size + 1L)
  tells <- is_eligible(mechanism$study, design$rows)
  joint <- list(0, 0)
  for (m in seq_along(law$offset)) {
    p <- clamp(stats::plogis(odds + law$offset[[m]]), c(1e-9, 1 - 1e-9))
    counts <- independent_counts(involved$near, p, mechanism$threads)
    chance <- law$weight[[m]] * chances_of_counts(counts, design$size, mechanism$threads)
    own <- (p[centres] * tells)[node]
    joint <- list(joint[[1]] + chance * (1 - own), joint[[2]] + chance * (own + !tells[node]))
  }
  lapply(joint, function(chance) {
    logs <- pmin(log(chance / group_sums(chance, node)[node]), 0)
    new_counts(list(start = offsets(design$size + 1L), value = logs), mechanism$threads)
  })
}

# Each node's chance of each count from 0 to its `size`, one node after another.
chances_of_counts <- function(counts, size, threads) {
  start <- offsets(size + 1L)
  chance <- numeric(start[[length(start)]])
  for (n in unique(size)) {
    nodes <- which(size == n)
    levels <- list(
      count = n + 1L, start = c(0L, n + 1L), from = 0:n, to = 0:n, level = 0:n,
      row = integer(length(nodes))
    )
    logs <- .Call(C_level_probabilities, counts_of(counts, nodes), levels, threads)
    chance[c(outer(start[nodes], seq_len(n + 1), "+"))] <- exp(logs)
  }
  chance
}
