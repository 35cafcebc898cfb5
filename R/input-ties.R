# Cleans the matched ties and compresses them. `usable` marks the rows that can
# be neighbours. Members are the rows that keep a tie; they are numbered in the
# order of their ids, so that nothing later depends on the order of the rows.
read_ties <- function(network, matched, usable, direction) {
  direction <- resolve_direction(direction, network$directed)
  from <- matched$from
  to <- matched$to
  unknown <- !matched$blank & (is.na(from) | is.na(to))
  known <- !matched$blank & !unknown
  loop <- known & from == to
  keep <- which(known & !loop & usable[from] & usable[to])
  if (length(keep) == 0) {
    abort_no_ties()
  }
  from <- from[keep]
  to <- to[keep]

  members <- which(tabulate(from, length(usable)) + tabulate(to, length(usable)) > 0)
  members <- members[id_order(matched$ids[members])]
  number <- match(seq_along(usable), members)
  graph <- compress_ties(
    number[from], number[to], length(members), direction, lapply(network$attributes, `[`, keep)
  )
  used <- length(graph$node) / if (direction == "both") 2 else 1
  flow <- c(
    "an end is missing" = sum(matched$blank),
    "an end has no row in the data" = sum(unknown),
    "joins a participant to themselves" = sum(loop),
    "an end has no recorded treatment" = sum(known & !loop) - length(keep),
    "repeats another tie" = length(keep) - used
  )
  report_ties(flow, length(known))
  list(members = members, graph = graph, direction = direction, flow = flow, used = used)
}

resolve_direction <- function(direction, directed) {
  if (is.null(direction)) {
    if (isTRUE(directed)) {
      note("The network is directed, and ties count both ways. Set `direction` to change that.")
    }
    return("both")
  }
  direction <- check_choice(direction, "direction", c("both", "out", "in"))
  if (direction != "both" && isFALSE(directed)) {
    note("The network is undirected, so ties count both ways despite `direction`.")
    return("both")
  }
  direction
}

compress_ties <- function(from, to, nodes, direction, attributes) {
  ego <- switch(direction, both = c(from, to), out = from, "in" = to)
  alter <- switch(direction, both = c(to, from), out = to, "in" = from)
  pairs <- sort_pairs(ego, alter)
  keep <- pairs$order[pairs$first]
  graph <- new_graph(ego[keep], alter[keep], nodes)
  # NaN marks repeats that disagree. It matters only if the attribute is used.
  graph$attributes <- lapply(attributes, function(value) {
    value <- rep_len(value, length(ego))[pairs$order]
    tie <- cumsum(pairs$first)
    merged <- value[pairs$first]
    replace(merged, tie[which(value != merged[tie])], NaN)
  })
  graph
}

report_ties <- function(flow, supplied) {
  lost <- flow[["an end has no row in the data"]] + flow[["an end has no recorded treatment"]]
  if (lost > 0) {
    warn(
      "ties",
      sprintf(
        "Dropped %s (%s) to people who have no row or no recorded treatment.",
        n_of(lost, "tie"), percent(lost / supplied)
      ),
      i = "Exposure now rests on known neighbours only."
    )
  }
}

tie_weights <- function(graph, name) {
  weights <- graph$attributes[[name, exact = TRUE]]
  if (is.null(weights)) {
    abort(
      "weights", sprintf("The ties have no numeric attribute `%s`.", name),
      i = if (length(graph$attributes) > 0) sprintf("They have %s.", some(names(graph$attributes))),
      i = "If it was read as text, make it numeric: see `dec` and `na.strings` in `read.csv()`."
    )
  }
  if (any(is.nan(weights))) {
    abort(
      "weights", sprintf("Some ties repeat with different values of `%s`.", name),
      i = "Combine them first, as a sum or a mean. Without `direction`, A-B repeats B-A."
    )
  }
  bad <- !is.finite(weights) | weights < 0
  if (any(bad)) {
    abort("weights", sprintf(
      "The tie weights `%s` must be finite and not negative, but include %s.",
      name, some(weights[bad])
    ))
  }
  weights
}
