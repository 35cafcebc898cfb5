# In each period of a stepped wedge, a fixed number of the clusters has started, and any set of that
# size is as likely as any other. So clusters are drawn without replacement: if one's own has
# started, another is less likely to have. The design's `dealt` has both numbers for each period.

#' @export
count_laws.law_stepped <- function(law, mechanism) {
  design <- mechanism$design
  pieces <- cluster_pieces(mechanism)
  nodes <- length(design$rows)
  at_home <- replace(integer(nodes), pieces$node[pieces$own], pieces$count[pieces$own])
  others <- lapply(pieces[c("node", "count")], `[`, !pieces$own)
  sorted <- order(others$node, others$count)
  turn <- sequence(tabulate(others$node, nodes))
  counts <- lapply(split(sorted, turn), function(i) {
    replace(integer(nodes), others$node[i], others$count[i])
  })
  period <- mechanism$study$period[design$rows]
  assigned <- is_eligible(mechanism$study, design$rows)
  row <- do.call(combination, c(list(period, assigned, at_home), unname(counts)))
  first <- which(!duplicated(row))
  check_limit(
    sum(design$size[first] + 1) * (length(counts) + 1), "law_entries",
    "The number of neighbours times the clusters that they lie in", "Analyse a `subset`."
  )
  dealt <- lapply(law$profiles$dealt, `[`, period[first])
  lapply(0:1, function(t) {
    laws <- dealt_counts(
      design$size[first], t * at_home[first], lapply(counts, `[`, first),
      dealt$clusters - assigned[first], dealt$started - t * assigned[first]
    )
    new_counts(laws, mechanism$threads, row)
  })
}

# The log chances of each count up to `size`, for nodes that are `sure` of so many treated
# neighbours. `counts` lists their neighbours in one further cluster after another, which are drawn
# from `clusters` of which so many have `started`.
dealt_counts <- function(size, sure, counts, clusters, started) {
  node <- rep(seq_along(size), size + 1L)
  k <- sequence(size + 1L, 0L)
  # Column j is for j - 1 of the further clusters having started.
  chance <- matrix(as.double(k == sure[node]))
  for (turn in seq_along(counts)) {
    count <- counts[[turn]][node]
    left <- outer(started[node], seq_len(turn) - 1, "-") / pmax(clusters[node] - turn + 1, 1)
    starts <- chance * clamp(left, 0:1) * (count > 0)
    moved <- starts[pmax(seq_along(k) - count, 1L), , drop = FALSE] * (k >= count)
    chance <- cbind(chance - starts, 0) + cbind(0, moved)
  }
  list(start = offsets(size + 1L), value = pmin(log(rowSums(chance)), 0))
}

#' @export
draw_treatments.law_stepped <- function(law, mechanism, nodes, times) {
  block <- combination(law$block[nodes])
  period <- mechanism$study$period[nodes[!duplicated(block)]]
  dealt <- law$profiles$dealt
  started <- matrix(FALSE, length(period), times)
  for (one in unique(period)) {
    places <- replicate(times, sample.int(dealt$clusters[[one]], sum(period == one)))
    started[period == one, ] <- places <= dealt$started[[one]]
  }
  started[block, , drop = FALSE]
}
