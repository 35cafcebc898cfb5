#' A network of households, classes or villages
#'
#' Makes everyone in a group a neighbour of everyone else in it, and of nobody
#' outside. Pass it as the `network` of [spill_bounds()]. The result is the one
#' that an edge list of all those pairs would give, but the pairs are never
#' listed, so groups may be large.
#'
#' No `id` is needed. If there is a column `id` or `name` with a different value in
#' each row, it fixes the folds whatever the order of the rows. The groups are the
#' clusters, unless `cluster` or `assignment` names others.
#'
#' People whose group is missing or blank are left out and counted, and so are
#' people with no groupmate whose treatment is known.
#'
#' @param group The name of the column of `data` that holds each person's group.
#'   Its values must differ between groups: if household numbers restart in each
#'   village, first combine the two with `paste(village, household)`.
#' @return A description of the network, for [spill_bounds()].
#' @family networks
#' @examples
#' network_groups("household")
#' @export
network_groups <- function(group) {
  structure(
    list(group = check_string(quoted(group, "group"), "group")),
    class = c("spillbounds_groups", "spillbounds_network")
  )
}

#' @export
format.spillbounds_groups <- function(x, ...) {
  sprintf("Network: everyone with the same `%s`.", x$group)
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
  name <- network$group
  label <- read_group_labels(data, name, "network")
  own <- own_ids(data, filled, roles)
  group <- match(label, unique(label), incomparables = NA)
  size <- tabulate(group)
  known <- tabulate(group[usable], length(size))
  members <- which(usable & known[group] > 1)
  if (length(members) == 0) {
    abort(
      "network", sprintf("No two people with a known treatment have the same `%s`.", name),
      i = "`network_groups()` takes the column of households or villages, not of people's ids."
    )
  }
  check_group_codes(label, size, group, name)
  members <- members[id_order(own$ids[members])]
  numbered <- number_groups(label, members)
  pairs <- function(size) sum(size * (size - 1) / 2)
  flow <- tie_flow(untreated = pairs(size) - pairs(known))
  report_ties(flow, pairs(size))
  list(
    members = members,
    graph = structure(list(group = numbered$number[members]), class = "group_graph"),
    direction = resolve_direction(direction, FALSE), alone = FALSE,
    unknown = (size - known)[group[members]], ids = own$ids, used = pairs(known), flow = flow,
    columns = c(own$columns, name), unplaced = list("group not recorded" = is.na(label)),
    names = list(group = name), numbered = rlang::set_names(list(numbered), name)
  )
}

# A code for "unknown" would join strangers into one large group.
check_group_codes <- function(label, size, group, name) {
  largest <- which.max(size)
  value <- label[[match(largest, group)]]
  outsized <- size[[largest]] > 2 * max(size[-largest], 0) && length(size) > 5
  if (means_missing(value) || (outsized && is_missing_code(value, zero = TRUE))) {
    warn(
      "codes",
      sprintf(
        "The largest group is the %s whose `%s` is %s.",
        n_of(size[[largest]], "participant"), name, some(value)
      ),
      i = "If that means that the group is not known, set it to `NA`."
    )
  }
}

# Ids for a network that is read from `data` itself. They only put the rows in order.
own_ids <- function(data, filled, roles) {
  if (!is.null(roles$id)) {
    return(list(ids = read_ids(data, which(filled), roles$id, roles$cluster), columns = roles$id))
  }
  candidates <- id_columns(data)
  for (name in candidates[order(tolower(candidates))]) {
    x <- data[[name]]
    ids <- if (is.numeric(x)) as.vector(x) else if (is_text(x)) id_key(x)
    present <- ids[filled]
    if (length(ids) == nrow(data) && !anyNA(present) && !anyDuplicated(present)) {
      return(list(ids = ids, columns = candidates))
    }
  }
  list(ids = cumsum(filled), columns = candidates)
}
