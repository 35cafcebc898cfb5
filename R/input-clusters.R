# The column that holds the clusters: the design's, else the user's, else the groups.
choose_cluster <- function(roles, network) {
  design <- roles$assignment
  if (!is.null(design)) {
    check_class(
      design, "assignment", "spillbounds_assignment",
      "made by `assign_clusters()`, `assign_two_stage()` or `assign_draws()`"
    )
    if (!is.null(roles$propensity)) {
      abort("assignment", "`assignment` gives everyone's chance of treatment. Omit `propensity`.")
    }
  }
  own <- if (!is.null(roles$cluster)) check_group_columns(roles$cluster, "cluster")
  if (!is.null(design$cluster) && !is.null(own) && !setequal(design$cluster, own)) {
    abort(
      "assignment",
      sprintf(
        "`assignment` assigns by `%s`, but `cluster` is `%s`.",
        group_name(design$cluster), group_name(own)
      ),
      i = "Omit `cluster`. The design supplies it."
    )
  }
  design$cluster %||% own %||% network[["group"]]
}

# Groups are numbered as they appear among the sorted members, so that their
# labels do not matter. Those that hold no member come after the first `used`.
number_groups <- function(label, members) {
  labels <- unique(label[members])
  used <- length(labels)
  number <- match(label, labels)
  if (anyNA(number)) {
    rest <- which(is.na(number) & !is.na(label))
    others <- unique(label[rest])
    number[rest] <- used + match(label[rest], others)
    labels <- c(labels, others)
  }
  list(number = number, labels = labels, used = used)
}

# Each row's cluster, and each cluster's numbers of `rows`, of `known` treatments and of
# `treated`, among the `eligible`. `numbered` holds columns that the network has numbered already.
read_clusters <- function(data, columns, members, t, numbered = NULL, eligible = NULL) {
  name <- group_name(columns)
  if (is.null(name)) {
    return(NULL)
  }
  clusters <- numbered[[name]] %||%
    number_groups(read_group_labels(data, columns, "cluster"), members)
  number <- clusters$number
  if (anyNA(clusters$labels)) {
    absent <- sum(is.na(clusters$labels[number[members]]))
    abort(
      "cluster", sprintf("The cluster `%s` is missing for %s.", name, n_of(absent, "participant")),
      i = "Fill it in, or give each of them a cluster of their own."
    )
  }
  number[eligible %in% FALSE] <- NA
  count <- function(number) tabulate(number, length(clusters$labels))
  rows <- count(number)
  c(clusters, list(
    name = name, rows = rows, known = rows - count(number[is.na(t)]), treated = count(number * t),
    counts_everyone = is.null(eligible)
  ))
}

member_totals <- function(clusters) {
  if (!is.null(clusters)) {
    used <- seq_len(clusters$used)
    list(size = clusters$known[used], treated = clusters$treated[used])
  }
}
