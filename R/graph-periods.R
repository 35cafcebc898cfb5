# The same ties in every period. They are held once, among `people`, and each node is one `person`
# in one `period`. `at` has each person's node in each period: 0 if they have no row there, and -1
# if its treatment is unknown. Balls pass through both. `absent` counts each person's contacts who
# have no row in any period.

# `members` and `gaps` are the rows, of `person` and `period`, with and without a treatment.
new_period_graph <- function(people, absent, person, period, members, gaps) {
  periods <- max(period, na.rm = TRUE)
  check_limit(
    graph_nodes(people) * as.double(periods), "law_entries", "The number of people times periods",
    "Use longer periods."
  )
  at <- matrix(0L, graph_nodes(people), periods)
  at[cbind(person[members], period[members])] <- seq_along(members)
  at[cbind(person[gaps], period[gaps])] <- -1L
  # The weights of ties are looked up in the graph itself.
  attributes <- people$attributes
  people$attributes <- NULL
  structure(class = "period_graph", list(
    people = people, person = person[members], period = period[members], at = at, absent = absent,
    attributes = attributes
  ))
}

# For each entry of the people's balls `near` the `centres`, its value in `at`.
period_entries <- function(graph, near, centres) {
  graph$at[near$node + 1L + rep((graph$period[centres] - 1L) * nrow(graph$at), row_sizes(near))]
}

counts_as_neighbour <- function(graph, node) {
  if (is.null(graph$eligible)) node > 0 else c(FALSE, graph$eligible)[pmax(node, 0L) + 1L]
}

# How many within `radius` of each centre are `marked` in that period, a few million at a time.
count_in_period <- function(graph, centres, radius, threads, marked) {
  people <- graph$person[centres]
  if (radius == 1) {
    return(neighbour_sums(graph$people, marked)[cbind(people, graph$period[centres])])
  }
  size <- ball_sizes(graph$people, people, radius, threads)
  batches <- split(centres, as.integer(cumsum(as.double(size)) %/% 4e6))
  unlist(use.names = FALSE, lapply(batches, function(some) {
    near <- balls(graph$people, graph$person[some], radius, threads)
    near$node <- near$node + rep((graph$period[some] - 1L) * nrow(marked), row_sizes(near))
    neighbour_sums(near, c(marked))
  }))
}

unknown_rows <- function(graph, centres, radius, threads) {
  as.integer(count_in_period(graph, centres, radius, threads, graph$at < 0))
}

#' @export
graph_nodes.period_graph <- function(graph) {
  length(graph$person)
}

#' @export
row_sizes.period_graph <- function(rows) {
  ball_sizes(rows, seq_along(rows$person), 1, 1L)
}

#' @export
ball_sizes.period_graph <- function(graph, centres, radius, threads) {
  marked <- matrix(counts_as_neighbour(graph, graph$at), nrow(graph$at))
  as.integer(count_in_period(graph, centres, radius, threads, marked))
}

#' @export
balls.period_graph <- function(graph, centres, radius, threads) {
  near <- balls(graph$people, graph$person[centres], radius, threads)
  node <- period_entries(graph, near, centres)
  kept <- counts_as_neighbour(graph, node)
  list(start = offsets(kept)[near$start + 1L], node = node[kept] - 1L)
}

# Places among the people's ties, and so among their attributes.
#' @export
row_entries.period_graph <- function(rows, which) {
  near <- balls(rows$people, rows$person[which], 1, 1L)
  kept <- counts_as_neighbour(rows, period_entries(rows, near, which))
  row_entries(rows$people, rows$person[which])[kept]
}

#' @export
neighbour_sums.period_graph <- function(rows, x, weights = NULL) {
  x <- as.matrix(x)
  place <- cbind(rows$person, rows$period)
  column_matrix(rows = nrow(x), lapply(seq_len(ncol(x)), function(j) {
    spread <- replace(array(0, dim(rows$at)), place, weighted(x[, j], rows$eligible))
    neighbour_sums(rows$people, spread)[place]
  }))
}

#' @export
eligible_graph.period_graph <- function(graph, eligible) {
  graph$eligible <- eligible
  graph
}

#' @export
symmetrise.period_graph <- function(graph) {
  revise(graph, people = symmetrise(graph$people))
}

#' @export
graph_components.period_graph <- function(graph) {
  combination(graph_components(all_paths(graph$people))[graph$person], graph$period)
}
