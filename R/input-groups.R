#' A network of households, classes or villages
#'
#' Makes everyone in a group a neighbour of everyone else in it, and of nobody
#' outside. Pass it as the `network` of [spill_bounds()]. The result is the one
#' that an edge list of all those pairs would give, but the pairs are never
#' listed, so groups may be large.
#'
#' `data` has one row for each person. No `id` is needed, but a column `id` or `name` fixes
#' the folds whatever the order of the rows. The groups are the clusters, unless `cluster`
#' or `assignment` names others. People whose group is missing or blank are left out and
#' counted, and so are people with no groupmate whose treatment is known.
#'
#' **Every member of a group must have a row**, even if their outcome is missing, because
#' exposure is worked out from the rows. If you have only a sample of each group, use
#' [exposure_observed()] with the coverage known from records or, in a two-stage trial,
#' `assign_two_stage(arm = )` with [coverage_effects()].
#'
#' @param group The name of the column of `data` that holds each person's group. If
#'   household numbers restart in each village, name both: `c("village", "household")`.
#' @return A description of the network, for [spill_bounds()].
#' @concept networks
#' @examples
#' network_groups(c("village", "household"))
#' @export
network_groups <- function(group) {
  structure(
    list(group = check_group_columns(group, "group")),
    class = c("spillbounds_groups", "spillbounds_network")
  )
}

#' @export
format.spillbounds_groups <- function(x, ...) {
  sprintf("Network: everyone with the same `%s`.", group_name(x$group))
}

#' @export
print.spillbounds_network <- function(x, ...) {
  writeLines(wrap(format(x)))
  invisible(x)
}

#' @export
read_network.spillbounds_network <- function(network) {
  network
}

#' @export
link_rows.spillbounds_groups <- function(network, data, filled, usable, roles, direction) {
  name <- group_name(network$group)
  groups <- number_labels(read_group_labels(data, network$group, "network"))
  group <- groups$number
  own <- own_ids(data, filled, roles)
  size <- tabulate(group)
  known <- size - tabulate(group[which(!usable)], length(size))
  linked <- (known > 1)[group]
  members <- if (isTRUE(all(linked, usable))) seq_along(group) else which(usable & linked)
  if (length(members) == 0) {
    abort(
      "network", sprintf("No two people with a known treatment have the same `%s`.", name),
      i = if (anyNA(group[filled])) {
        sprintf("It is missing in %s. %s", n_of(sum(is.na(group[filled])), "row"), merged_hint)
      } else {
        "`network_groups()` takes the column of households or villages, not of people's ids."
      }
    )
  }
  if (any(roles$unlinked)) {
    members <- union(members, which(roles$unlinked & !is.na(group)))
  }
  if (is.unsorted(members) || !is.numeric(own$ids) || !isFALSE(is.unsorted(own$ids))) {
    members <- members[id_order(own$ids[members])]
  }
  numbered <- number_groups(groups, members)
  pairs <- function(size) sum(size * (size - 1) / 2)
  used <- pairs(known)
  list(
    members = members,
    graph = structure(list(group = numbered$number[members]), class = "group_graph"),
    direction = resolve_direction(direction, FALSE), alone = FALSE,
    unknown = (size - known)[group][members], ids = own$ids, used = used,
    flow = drop_ties(used, pairs(size) - used), columns = c(own$columns, network$group),
    unplaced = list("group not recorded" = if (anyNA(group)) is.na(group) else FALSE),
    place = list(of = group, columns = network$group),
    names = list(group = name), numbered = rlang::set_names(list(numbered), name)
  )
}
