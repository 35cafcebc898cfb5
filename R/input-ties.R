# Cleans the matched ties and compresses them. `usable` marks the rows that can
# be neighbours. Members are the rows that keep a tie, and the `unlinked`. They are numbered in the
# order of their ids, so that nothing later depends on the order of the rows.
read_ties <- function(network, matched, usable, may_stay, direction, unlinked = integer()) {
  direction <- resolve_direction(direction, network$directed)
  from <- matched$from
  to <- matched$to
  whole <- usable[from] & usable[to] & from != to
  lost <- which(!whole | is.na(whole))
  ends <- lost_ends(network, matched, lost[!matched$blank[lost]])
  absent <- pmax(ends$from, ends$to) > length(usable)
  if (length(lost) == length(from)) {
    abort_all_lost(length(absent) > 0 && all(absent), describe_lost(ends, matched))
  }
  kept <- function(x) if (length(lost) > 0) x[-lost] else x
  from <- kept(from)
  to <- kept(to)

  members <- which(tabulate(from, length(usable)) + tabulate(to, length(usable)) > 0)
  members <- union(members, unlinked)
  members <- members[id_order(matched$ids[members])]
  number <- replace(integer(length(usable)), members, seq_along(members))
  graph <- compress_ties(
    number[from], number[to], length(members), direction, lapply(network$attributes, kept)
  )
  used <- length(graph$node) / if (direction == "both") 2 else 1
  loop <- !absent & ends$from == ends$to
  flow <- drop_ties(
    used, sum(!absent & !loop), sum(matched$blank), sum(absent), sum(loop), length(from) - used,
    describe_lost(ends, matched)
  )
  listed <- is.null(network$size)
  joined <- add_lost_paths(graph, members, ends, matched$ids, may_stay, direction, listed)
  list(
    members = joined$members, graph = joined$graph, direction = direction, flow = flow, used = used,
    unknown = count_unknown(ends, usable, direction)[joined$members]
  )
}

# Why a tie is dropped. A study keeps its counts under these names.
tie_reasons <- c(
  blank = "an end is missing", absent = "an end has no row in the data",
  loop = "joins a participant to themselves", untreated = "an end has no recorded treatment",
  repeated = "repeats another tie"
)

# The ends of the ties in `lost` as row numbers. People with no row are numbered on from
# the last row. `people` has their ids, and `strangers` has them once for each mention.
lost_ends <- function(network, matched, lost) {
  row <- c(matched$from[lost], matched$to[lost])
  id <- function(end) id_key(if (is.null(network$size)) end else network$names[end] %||% end)
  absent <- function(side) network[[side]][lost][is.na(matched[[side]][lost])]
  strangers <- c(id(absent("from")), id(absent("to")))
  # Spellings that would have matched one row are one person.
  person <- if (is.null(network$size)) loose_key(strangers) else strangers
  row[is.na(row)] <- length(matched$ids) + match(person, unique(person))
  list(
    from = row[seq_along(lost)], to = row[-seq_along(lost)], strangers = strangers,
    people = unique(person)
  )
}

# For each row, the distinct contacts with no row or no recorded treatment.
count_unknown <- function(ends, usable, direction) {
  ties <- orient_ties(ends$from, ends$to, direction)
  keep <- which(usable[ties$ego] & ties$ego != ties$alter)
  if (length(keep) == 0) {
    return(integer(length(usable)))
  }
  pairs <- sort_pairs(ties$ego[keep], ties$alter[keep])
  tabulate(ties$ego[keep][pairs$order[pairs$first]], length(usable))
}

# Each `ego` is exposed to its `alter`.
orient_ties <- function(from, to, direction) {
  switch(direction,
    both = list(ego = c(from, to), alter = c(to, from)),
    out = list(ego = from, alter = to),
    "in" = list(ego = to, alter = from)
  )
}

resolve_direction <- function(direction, directed) {
  if (is.null(direction)) {
    if (isTRUE(directed)) {
      note(
        "The network is directed, and ties count both ways.",
        advice = "Set `direction` to change that."
      )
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
  ties <- orient_ties(from, to, direction)
  ego <- ties$ego
  alter <- ties$alter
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

lost_ties <- function(flow) {
  sum(flow[tie_reasons[c("absent", "untreated")]], na.rm = TRUE)
}

# The number of ties dropped for each reason, beside those `used`, with a warning of any lost.
drop_ties <- function(used, untreated, blank = 0, absent = 0, loop = 0, repeated = 0, why = NULL) {
  flow <- rlang::set_names(c(blank, absent, loop, untreated, repeated), unname(tie_reasons))
  if (absent + untreated > 0) {
    lost <- sprintf(
      "Dropped %s (%s) to people who have no row or no recorded treatment.",
      n_of(absent + untreated, "tie"), percent((absent + untreated) / (used + sum(flow)))
    )
    warn(
      c("dropped_ties", "ties"), lost, why,
      x = "Estimates count known neighbours only, so can miss spillover.",
      x = "Only bounds for hidden contacts allow for the rest.",
      i = "Ask for them with `misspec_all(contacts = 0)`.", numbers = list(flow = flow)
    )
  }
  flow
}
