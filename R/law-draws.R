# Any design, given as draws of the assignment: the law comes from counting them.

# A raw matrix of draws by members. A law that has none is drawn from under a seed of its
# own, so that the user's seed moves no probability.
world_draws <- function(world, times = 1000) {
  world$study$assignment$draws %||% rlang::env_cache(world, "draws", {
    nodes <- seq_along(world$propensity)
    check_limit(
      length(nodes) * times, "draws", "The number of participants times draws of the design",
      "Doubt the cut-off or the weights instead, which needs no draws."
    )
    draws <- matrix(as.raw(0), times, length(nodes))
    with_seed(1, for (some in in_chunks(seq_len(times), ceiling(2e6 / length(nodes)))) {
      draws[some, ] <- as.raw(t(draw_treatments(world$law, world, nodes, length(some))))
    })
    draws
  })
}

#' @export
draw_treatments.law_draws <- function(law, world, nodes, times) {
  draws <- world$study$assignment$draws
  t(draws[sample.int(nrow(draws), times, TRUE), nodes, drop = FALSE] == 1)
}

#' @export
count_laws.law_draws <- function(law, world) {
  draws <- world$study$assignment$draws
  design <- world$design
  check_limit(
    2 * sum(design$size + 1), "law_entries", "The number of counts to tally over the draws",
    "Describe the design with `assign_clusters()` or `assign_two_stage()`."
  )
  start <- offsets(design$size + 1L)
  entries <- start[[length(start)]]
  near <- world_neighbours(world)
  tally <- integer(2 * entries)
  for (some in in_chunks(seq_len(nrow(draws)), ceiling(max(entries, 4e6) / ncol(draws)))) {
    treated <- t(draws[some, , drop = FALSE] == 1)
    place <- neighbour_sums(near, treated) + start[-length(start)] + 1
    tally <- tally + tabulate(place + entries * treated[design$rows, , drop = FALSE], 2 * entries)
  }
  node <- rep(seq_along(design$rows), design$size + 1L)
  lapply(0:1, function(t) {
    seen <- as.double(tally[t * entries + seq_len(entries)])
    logs <- log(seen / pmax(group_sums(seen, node)[node], 1))
    new_counts(list(start = start, value = logs), world$threads)
  })
}
