#' @rdname assign_clusters
#' @export
assign_draws <- function(draws, cluster = NULL) {
  cluster <- quoted(cluster, "cluster")
  if (!is.null(cluster)) {
    cluster <- check_group_columns(cluster, "cluster")
  }
  draws <- read_draws(draws)
  what <- if (nrow(draws) < fewest_draws) "allocation" else "random draw"
  new_assignment(
    "draws", sprintf("by a design given as %s", n_of(nrow(draws), what)),
    cluster = cluster, draws = draws
  )
}

# Fewer than these must be the complete list.
fewest_draws <- 100

# A byte for each entry, and a column for each person.
read_draws <- function(draws) {
  requirement <- "a matrix of 0 and 1, with a row for each person and a column for each draw"
  if (missing(draws) || length(dim(draws)) != 2 || any(dim(draws) == 0)) {
    abort_argument("draws", requirement, draws)
  }
  draws <- as.matrix(draws)
  if (!is.numeric(draws) && !is.logical(draws)) {
    abort_argument("draws", requirement, draws)
  }
  if (anyNA(draws) || any(draws != 0 & draws != 1)) {
    abort_argument("draws", requirement, unique(draws[!draws %in% 0:1]))
  }
  people <- rownames(draws)
  draws <- matrix(as.raw(draws), nrow(draws))
  allocation <- number_columns(draws)
  # Repeating every allocation equally often describes the same design.
  even <- all(tabulate(allocation) == sum(allocation == 1))
  if (even) {
    draws <- draws[, !duplicated(allocation), drop = FALSE]
  }
  if (ncol(draws) < fewest_draws && !(even && may_be_complete(draws == 1))) {
    abort(
      "assignment",
      sprintf("`draws` has %s, and needs at least %d.", n_of(ncol(draws), "column"), fewest_draws),
      i = "Each column is one rerun of the randomisation. A few thousand are better.",
      i = "Fewer will do if they list every possible allocation once, and all are equally likely."
    )
  }
  structure(t(draws), dimnames = if (!is.null(people)) list(NULL, people))
}

# Equal columns get the same number.
number_columns <- function(x) {
  key <- apply(x, 2, rlang::hash)
  match(key, unique(key))
}

# A few random draws are linearly independent, and treat some people more often than others.
may_be_complete <- function(draws) {
  ncol(draws) > 1 && (qr(draws)$rank < ncol(draws) || all(rowSums(draws) == sum(draws[1, ])))
}

#' @export
apply_scheme.assign_draws <- function(scheme, data, members, t, clusters) {
  known <- which(!is.na(t))
  place <- match_draws(colnames(scheme$draws), ncol(scheme$draws), data, known, scheme$id, clusters)
  draws <- unname(scheme$draws)[, place[known], drop = FALSE]
  observed <- as.raw(t[known])
  listed <- any(apply(draws, 1, identical, observed))
  chance <- apply(draws, 2, function(person) sum(as.integer(person))) / nrow(draws)
  if (!listed) {
    check_draws_allow(draws, chance, t[known], known, clusters)
  }
  if (nrow(draws) >= fewest_draws) {
    note(
      "With %s of the design, a probability has a simulation error of at most %s.",
      n_of(nrow(draws), "draw"), format(0.5 / sqrt(nrow(draws)), digits = 2)
    )
  }
  if (listed) {
    note(
      "Every column of `draws` was taken as equally likely, so the mean chance of treatment is %s.",
      percent(mean(chance))
    )
  }
  members <- match(members, known)
  list(
    propensity = chance[members],
    assignment = list(draws = draws[, members, drop = FALSE], listed = listed)
  )
}

# For each row of `data`, its row among the user's draws, which are `size` in all.
match_draws <- function(names, size, data, known, id, clusters) {
  keys <- if (!is.null(names)) {
    lapply(Filter(function(x) is.atomic(x) && is.null(dim(x)), data), function(x) id_key(x[known]))
  }
  names <- id_key(names)
  by <- names(Filter(function(key) !anyDuplicated(key) && mean(key %in% names) > 0.5, keys))
  by <- c(
    if (length(id) > 0) intersect(id, by) else by,
    if (size == length(clusters$labels)) clusters$name
  )
  if (length(names) > 0 && !anyDuplicated(names) && length(by) > 0) {
    return(replace(rep(NA, nrow(data)), known, draws_by_name(keys[[by[[1]]]], names, by[[1]])))
  }
  if (size != nrow(data)) {
    abort(
      "assignment",
      sprintf("`draws` has %s, and `data` has %s.", n_of(size, "row"), big(nrow(data))),
      i = "Give it a row for each row of `data`, in the same order, and a column for each draw."
    )
  }
  in_order <- c(keys, list(as.character(known)))
  if (length(names) > 0 && !any(vapply(in_order, identical, TRUE, names[known]))) {
    warn(
      "draws", "The rows of `draws` were taken to be in the order of `data`.",
      x = sprintf("Their row names, such as %s, are not the participants' ids.", some(names, 3)),
      i = "Name the rows by id, or remove the names with `unname()`."
    )
  }
  seq_len(size)
}

draws_by_name <- function(key, names, column) {
  place <- match_ids(key, names)
  if (anyNA(place)) {
    abort("assignment", sprintf(
      "The row names of `draws` lack these values of `%s`: %s.", column, some(key[is.na(place)])
    ))
  }
  note("The rows of `draws` were matched to `%s` by their names.", column)
  place
}
