# Rows of one table may describe different people: the eligible or the ineligible, and with
# `population = "each"`, all who can have that row's cells. The design then lists everyone whom
# some row describes, and has `parts`. Each part is the design of an ordinary fit, with
#   index      the places of its people in the whole design
#   among      "all", "eligible" or "ineligible"
#   contrasts  the rows of contrast_table() that it supplies. Other cells are `closed`.
#   whole      whether it holds all the people of its `among`. Such a part may supply no rows.
#   parent     the whole part, whose nuisances it takes rows of
# With `population = "overlap"` the design is marked `overlap`. A part then weights its people by
# its own cells, so only rows that compare the same cells share one.

among_names <- c("all", "eligible", "ineligible")

# Fewer than these cannot fill two cells.
smallest_part <- 2 * smallest_cell

# The rows of the table at one strength.
contrasts_of <- function(design) {
  design$contrasts %||% cbind(contrast_table(design$z), among = "all")
}

# `possible` says which cells each node can have.
divide_design <- function(study, design, possible, population) {
  among <- if (is.null(study$graph$eligible)) "all" else among_names[3 - is_eligible(study)]
  among <- rep_len(among, length(study$t))[design$rows]
  recorded <- !is.na(study$y[design$rows])
  parts <- list()
  for (name in intersect(among_names, among)) {
    found <- parts_among(name, which(among == name), possible, recorded, design$z, population)
    parts <- c(parts, lapply(found, c, parent = length(parts) + 1))
  }
  kept <- in_any(lapply(parts, `[[`, "index"))
  reason <- if (population == "common") lacks_levels else "too few can have their exposures"
  design$excluded[[reason]] <- length(among) - length(kept)
  if (length(kept) == 0) {
    abort_nobody(design$excluded, sprintf("The levels asked for are %s.", some(design$z)))
  }
  parts <- lapply(parts, \(part) revise(part, index = match(part$index, kept)))
  design <- take_nodes(design, kept)
  design$closed <- Reduce(`&`, lapply(parts, `[[`, "closed"))
  design$contrasts <- bind_effects(lapply(parts, `[[`, "contrasts"), design$z)
  design$among <- unique(design$contrasts$among)
  design["overlap"] <- list(if (population == "overlap") TRUE)
  revise(design, parts = if (length(parts) > 1) parts)
}

# The parts of the nodes `index`, starting with the one that holds all their people. Rows that
# describe the same people share a part.
parts_among <- function(among, index, possible, recorded, z, population) {
  contrasts <- cbind(contrast_table(z), among)
  possible <- possible[index, , drop = FALSE]
  if (population == "common") {
    possible <- outer(has_open_cells(possible), !closed_cells(possible), "&")
  }
  people <- Map(function(a, b) {
    index[possible[, a] & if (is.na(b)) TRUE else possible[, b]]
  }, contrasts$a, contrasts$b)
  exists <- lengths(people) >= smallest_part &
    vapply(people, \(i) sum(recorded[i]), 0) >= smallest_cell
  if (!any(exists)) {
    return(list())
  }
  sets <- c(list(in_any(people[exists])), people)
  set <- vapply(people, \(i) Position(\(set) identical(set, i), sets), 0L)
  shares <- if (population == "overlap") overlap_parts(contrasts, set, exists) else set
  lapply(unique(c(1L, shares[exists])), function(part) {
    own <- exists & shares == part
    needed <- unlist(contrasts[if (any(own)) own else exists, c("a", "b")])
    list(
      index = sets[[c(set[own], 1L)[[1]]]], among = among,
      contrasts = take_rows(contrasts, which(own)), closed = !seq_len(ncol(possible)) %in% needed,
      whole = part == 1
    )
  })
}

# Those who are in any of the `sets`, in order.
in_any <- function(sets) {
  which(tabulate(as.integer(unlist(sets))) > 0)
}

# The design of each part. An ordinary design is its own one part.
part_designs <- function(design) {
  if (is.null(design$parts)) {
    return(list(design))
  }
  whole <- revise(design, parts = NULL)
  lapply(design$parts, \(part) replace(take_nodes(whole, part$index), names(part), part))
}

supplies_rows <- function(design) {
  nrow(contrasts_of(design)) > 0
}

# One table from those of the parts, in the order of `among` and then of contrast_table().
bind_effects <- function(tables, z) {
  table <- do.call(rbind, unname(tables))
  key <- function(x) paste(x$t, match(x$z, z), x$t_ref, match(x$z_ref, z))
  among <- match(table$among %||% rep("all", NROW(table)), among_names)
  effect <- if (all(c("t", "z_ref") %in% names(table))) match(key(table), key(contrast_table(z)))
  if (!is.null(table)) take_rows(table, order(among, effect %||% among))
}

# A number for each of the `contrasts`, the same for those that can share a part. `set` numbers the
# people who can have their cells. The means of the first set are part 1, which holds everyone.
overlap_parts <- function(contrasts, set, exists) {
  is_mean <- is.na(contrasts$b)
  cells <- function(set, cells) paste(set, toString(sort(cells)))
  of_means <- function(one) cells(one, contrasts$a[exists & is_mean & set == one])
  key <- ifelse(
    is_mean, vapply(set, of_means, ""), unlist(Map(cells, set, Map(c, contrasts$a, contrasts$b)))
  )
  match(key, unique(c(of_means(1), key)))
}

is_overlap <- function(fit) {
  isTRUE(fit$design[["overlap"]])
}
