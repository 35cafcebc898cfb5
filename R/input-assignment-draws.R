#' @rdname assign_clusters
#' @export
assign_draws <- function(draws, cluster = NULL) {
  cluster <- quoted(cluster, "cluster")
  if (!is.null(cluster)) {
    check_string(cluster, "cluster")
  }
  draws <- read_draws(draws)
  new_assignment(
    "draws", sprintf("by a design given as %s", n_of(nrow(draws), "random draw")),
    cluster = cluster, draws = draws
  )
}

# A byte for each entry, and a column for each person.
read_draws <- function(draws) {
  requirement <- "a matrix of 0 and 1, with a row for each person and a column for each draw"
  if (missing(draws) || length(dim(draws)) != 2) {
    abort_argument("draws", requirement, draws)
  }
  draws <- as.matrix(draws)
  if (!is.numeric(draws) && !is.logical(draws)) {
    abort_argument("draws", requirement, draws)
  }
  if (anyNA(draws) || any(draws != 0 & draws != 1)) {
    abort_argument("draws", requirement, unique(draws[!draws %in% 0:1]))
  }
  if (ncol(draws) < 100) {
    abort(
      "assignment", sprintf("`draws` has %s, and needs at least 100.", n_of(ncol(draws), "column")),
      i = "Each column is one rerun of the randomisation. A few thousand are better."
    )
  }
  t(matrix(as.raw(draws), nrow(draws)))
}

#' @export
apply_design.assign_draws <- function(design, data, members, t, clusters) {
  draws <- design$draws
  if (ncol(draws) != nrow(data)) {
    abort(
      "assignment",
      sprintf("`draws` has %s, and `data` has %s.", n_of(ncol(draws), "row"), big(nrow(data))),
      i = "Give it a row for each row of `data`, in the same order, and a column for each draw."
    )
  }
  seen <- summarise_draws(draws, which(!is.na(t)), clusters)
  check_draws_allow(seen$chance, t, clusters)
  if (!is.null(clusters)) {
    check_clusters_fit(
      !seen$whole | clusters$treated == 0 | clusters$treated == clusters$known, clusters,
      "Every draw treats all of that cluster or none of it.",
      "Check that the rows of `draws` are in the order of `data`."
    )
    check_clusters_fit(
      is.na(seen$fixed) | seen$fixed == clusters$treated, clusters,
      "Every draw treats one and the same number there, and it is another.",
      "Check that the rows of `draws` are in the order of `data`."
    )
  }
  note(
    "With %s of the design, a probability has a simulation error of at most %s.",
    n_of(nrow(draws), "draw"), format(0.5 / sqrt(nrow(draws)), digits = 2)
  )
  list(
    propensity = seen$chance[members], assignment = list(draws = draws[, members, drop = FALSE])
  )
}

# Each row's chance of treatment. For each cluster, over the `known` rows: whether every
# draw keeps it `whole`, and the number treated if that is `fixed`.
summarise_draws <- function(draws, known, clusters) {
  known <- if (!is.null(clusters)) known[!is.na(clusters$number[known])]
  cluster <- clusters$number[known]
  count <- function(draw) tabulate(cluster[draw[known]], length(clusters$labels))
  total <- 0
  whole <- TRUE
  fixed <- if (!is.null(clusters)) count(as.logical(draws[1, ]))
  for (j in seq_len(nrow(draws))) {
    draw <- as.logical(draws[j, ])
    total <- total + draw
    if (!is.null(clusters)) {
      treated <- count(draw)
      whole <- whole & (treated == 0 | treated == clusters$known)
      fixed[which(fixed != treated)] <- NA
    }
  }
  list(chance = total / nrow(draws), whole = whole, fixed = fixed)
}

check_draws_allow <- function(chance, t, clusters) {
  never <- which(chance == 1 - t)
  if (length(never) > 0) {
    labels <- stats::na.omit(clusters$labels[clusters$number[never]])
    abort(
      "assignment",
      sprintf("No draw gives %s the treatment that they had.", n_of(length(never), "participant")),
      x = sprintf(
        "See row %s%s.", some(never),
        if (length(labels) > 0) sprintf(", where `%s` is %s", clusters$name, some(labels)) else ""
      ),
      i = "Check that the rows of `draws` are in the order of `data`, or make more draws."
    )
  }
}
