# The column that holds the clusters: the design's, else the user's, else the groups.
choose_cluster <- function(roles) {
  scheme <- roles$assignment
  if (!is.null(scheme)) {
    check_class(
      scheme, "assignment", "spillbounds_assignment",
      "made by `assign_clusters()`, `assign_two_stage()`, `assign_stepped()` or `assign_draws()`"
    )
    if (!is.null(roles$propensity)) {
      abort("assignment", "`assignment` gives everyone's chance of treatment. Omit `propensity`.")
    }
  }
  own <- if (!is.null(roles$cluster)) check_group_columns(roles$cluster, "cluster")
  if (!is.null(scheme$cluster) && !is.null(own) && !setequal(scheme$cluster, own)) {
    abort(
      "assignment",
      sprintf(
        "`assignment` assigns by `%s`, but `cluster` is `%s`.",
        group_name(scheme$cluster), group_name(own)
      ),
      i = "Omit `cluster`. The design supplies it."
    )
  }
  scheme$cluster %||% own %||% roles$group
}

check_group_columns <- function(x, name) {
  x <- quoted(x, name)
  several <- is.character(x) && length(x) > 1
  unique(vapply(if (several) x else list(x), check_string, "", name, USE.NAMES = FALSE))
}

group_name <- function(columns) {
  if (length(columns) > 0) paste(columns, collapse = ":")
}

read_group_labels <- function(data, columns, role) {
  joint_labels(lapply(columns, function(name) {
    label <- as_ids(column(data, name, role), code(name))
    if (anyNA(label) && all(is.na(label))) {
      abort(
        role, sprintf("`%s` is missing or blank in every row.", name),
        i = "Check that the column was read and merged correctly."
      )
    }
    label
  }))
}

# Each row's group, from the ids in one column or in several. It is NA if any of them is.
joint_labels <- function(parts) {
  if (length(parts) == 1) {
    return(parts[[1]])
  }
  group <- do.call(combination, unname(parts))
  parts <- lapply(unname(parts), `[`, !duplicated(group))
  # Quotes keep ("a:b", "c") apart from ("a", "b:c").
  keys <- lapply(parts, function(x) sub("^(.*[:\"].*)$", "\"\\1\"", id_key(x)))
  replace(do.call(paste, c(keys, sep = ":")), Reduce(`|`, lapply(parts, is.na)), NA)[group]
}

# Each row's `number` in the distinct `labels`, or NA. Small integers need no hashing.
number_labels <- function(label) {
  if (is_index(label)) {
    number <- numbered(label)
    return(list(number = number, labels = replace(integer(max(number)), number, label)))
  }
  labels <- distinct_values(label)
  list(number = match(label, labels), labels = labels)
}

# Groups are numbered as they appear among the sorted members, so that their
# labels do not matter. Those that hold no member come after the first `used`.
number_groups <- function(groups, members) {
  met <- number_labels(groups$number[members])$labels
  order <- c(met, which(tabulate(met, length(groups$labels)) == 0))
  list(
    number = if (is.unsorted(order)) order(order)[groups$number] else groups$number,
    labels = groups$labels[order], used = length(met)
  )
}

# Each row's cluster, and each cluster's numbers of `rows`, of `known` treatments and of
# `treated`, among the `eligible`. `numbered` holds columns that the network has numbered already.
read_clusters <- function(data, columns, members, t, numbered = NULL, eligible = NULL) {
  name <- group_name(columns)
  if (is.null(name)) {
    return(NULL)
  }
  clusters <- numbered[[name]] %||%
    number_groups(number_labels(read_group_labels(data, columns, "cluster")), members)
  number <- clusters$number
  absent <- if (anyNA(number)) sum(is.na(number[members])) else 0
  if (absent > 0) {
    abort(
      "cluster", sprintf("The cluster `%s` is missing for %s.", name, n_of(absent, "participant")),
      i = "Fill it in, or give each of them a cluster of their own."
    )
  }
  number[eligible %in% FALSE] <- NA
  count <- function(number) tabulate(number, length(clusters$labels))
  rows <- count(number)
  c(clusters, list(
    name = name, rows = rows, known = if (anyNA(t)) rows - count(number[is.na(t)]) else rows,
    treated = count(number * t), counts_everyone = is.null(eligible)
  ))
}

member_totals <- function(clusters) {
  if (!is.null(clusters)) {
    used <- seq_len(clusters$used)
    list(size = clusters$known[used], treated = clusters$treated[used])
  }
}
