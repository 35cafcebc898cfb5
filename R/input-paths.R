# People with no row or no recorded treatment are nobody's neighbour, but their contacts are
# still two steps apart. So the graph keeps them in its `paths`.

# `from` and `to` are the lost ties, whose ends number the rows and then the people with no row.
# Those rows that `may_stay`, and that only these ties reach, are added to the members: they have
# no neighbour, but count within a wider radius. `rank` puts everyone in the order of their ids.
add_paths <- function(graph, members, from, to, may_stay, rank, direction) {
  known <- replace(logical(length(rank)), c(members, which(may_stay)), TRUE)
  part <- graph_components(undirected_graph(from, to, length(rank)))
  useful <- (tabulate(part[members], max(part)) > 0 & tabulate(part[known], max(part)) > 1)[part]
  # Someone unknown with a single tie leads nowhere.
  useful <- useful & (known | tabulate(c(from, to), length(rank)) > 1)
  keep <- useful[from] & useful[to] & from != to
  if (!any(keep)) {
    return(list(graph = graph, members = members))
  }
  added <- setdiff(c(from[keep], to[keep]), members)
  added <- added[order(!known[added], rank[added])]
  nodes <- c(members, added)
  ties <- orient_ties(match(from[keep], nodes), match(to[keep], nodes), direction)
  ego <- c(rep(seq_along(members), row_sizes(graph)), ties$ego)
  graph$paths <- directed_graph(ego, c(graph$node + 1L, ties$alter), length(nodes))
  graph$tied <- length(members)
  graph$start <- c(graph$start, rep(length(graph$node), sum(known[added])))
  list(graph = graph, members = nodes[known[nodes]])
}

# The same for a list of ties, whose lost `ends` may be codes for "nobody" rather than people.
add_lost_paths <- function(graph, members, ends, ids, may_stay, direction, listed) {
  if (length(ends$from) == 0) {
    return(list(graph = graph, members = members))
  }
  others <- ends$people
  mentions <- tabulate(c(ends$from, ends$to) - length(ids), length(others))
  fake <- if (listed) which(names_nobody(others, ids, mentions > max(row_sizes(graph))))
  real <- !(ends$from - length(ids)) %in% fake & !(ends$to - length(ids)) %in% fake
  rank <- c(order(id_order(ids)), length(ids) + order(id_order(others)))
  add_paths(graph, members, ends$from[real], ends$to[real], may_stay, rank, direction)
}

# 99 is someone's id if it lies among the other ids, and is not `outsized` in its ties.
names_nobody <- function(key, ids, outsized) {
  number <- suppressWarnings(as.numeric(key))
  numbers <- suppressWarnings(range(as.numeric(ids), na.rm = TRUE))
  among <- (number > numbers[[1]] & number < numbers[[2]]) %in% TRUE
  means_missing(key) | says(key, "nobody") |
    (is_missing_code(key, zero = TRUE) & (outsized | !among))
}
