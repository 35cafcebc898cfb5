# Everyone in a group is tied to everyone else in it. The pairs are never listed: the
# graph is each node's `group`, and a set of neighbourhoods adds their `centres`.

group_centres <- function(rows) {
  rows$centres %||% seq_along(rows$group)
}

# The centres are mostly everyone, and then millions of values need no copy.
at_centres <- function(x, rows) {
  centres <- group_centres(rows)
  if (length(centres) == length(x) && !is.unsorted(centres, strictly = TRUE)) x else x[centres]
}

# Whether each node counts as a neighbour.
group_counts <- function(rows) {
  rows$eligible %||% rep(TRUE, length(rows$group))
}

#' @export
eligible_graph.group_graph <- function(graph, eligible) {
  graph$eligible <- eligible
  graph
}

# A column for each group, from a column for each of its members.
group_sums <- function(x, group) {
  .Call(C_group_sums, x, group, max(group))
}

group_means <- function(x, group) {
  group_sums(as.double(x), group)[1, ] / tabulate(group)
}

#' @export
row_sizes.group_graph <- function(rows) {
  group <- at_centres(rows$group, rows)
  if (is.null(rows$eligible)) {
    return((tabulate(rows$group) - 1L)[group])
  }
  tabulate(rows$group[rows$eligible], max(rows$group))[group] - at_centres(rows$eligible, rows)
}

#' @export
graph_nodes.group_graph <- function(graph) {
  length(graph$group)
}

#' @export
balls.group_graph <- function(graph, centres, radius, threads) {
  graph$centres <- centres
  graph
}

#' @export
ball_sizes.group_graph <- function(graph, centres, radius, threads) {
  row_sizes(balls(graph, centres, radius, threads))
}

#' @export
estimate_pairs.group_graph <- function(graph, centres, radius, threads) {
  length(centres)
}

#' @export
neighbour_sums.group_graph <- function(rows, x, weights = NULL) {
  group <- at_centres(rows$group, rows)
  sum_others <- function(column) {
    column <- weighted(as.double(column), rows$eligible)
    group_sums(column, rows$group)[group] - at_centres(column, rows)
  }
  sums <- if (NCOL(x) == 1) {
    sum_others(x)
  } else {
    vapply(seq_len(ncol(x)), function(j) sum_others(x[, j]), numeric(length(group)))
  }
  dim(sums) <- c(length(group), NCOL(x))
  sums
}

#' @export
times_named.group_graph <- function(near, nodes) {
  everyone <- balls(all_ties(near), NULL)
  neighbour_sums(everyone, tabulate(group_centres(near), nodes))[, 1] * group_counts(near)
}

#' @export
involved_in.group_graph <- function(near, centres) {
  nodes <- c(centres, setdiff(which(near$group %in% near$group[centres]), centres))
  near$group <- combination(near$group[nodes])
  near$eligible <- near$eligible[nodes]
  near$centres <- seq_along(centres)
  list(nodes = nodes, near = near)
}

#' @export
block_pieces.group_graph <- function(near, centres, block, x) {
  part <- combination(near$group, block)
  first <- which(!duplicated(part))
  by_group <- order(near$group[first])
  parts <- list(start = offsets(tabulate(near$group[first])))
  each <- row_sizes(parts)[near$group[centres]]
  check_limit(
    sum(as.double(each)), "stored_pairs", "The number of clusters in groups, summed over members",
    "Use clusters that hold whole groups."
  )
  piece <- by_group[row_entries(parts, near$group[centres])]
  node <- rep(seq_along(centres), each)
  counts <- group_counts(near)
  own <- piece == part[centres][node] & counts[centres][node]
  pieces <- list(
    node = node, block = block[first][piece],
    count = tabulate(part[counts], max(part))[piece] - own,
    total = group_sums(x * counts, part)[piece] - own * x[centres][node]
  )
  lapply(pieces, `[`, pieces$count > 0)
}
