# The people of a planned study, read once:
#   data, network   as a fit takes them
#   study           the same, from read_study(), and each member's `row` of the data
#   near            the neighbours of the members who are measured, which are `rows`
#   scheme          how treatment is drawn: see power-scheme.R
#   clusters, n     for each size of study
#   size            the sizes of clusters to draw from, or NULL for a real census
# Where clusters are made up, one cluster of each size stands for them here.
read_census <- function(clusters, size, data, network, subset, analysis) {
  real <- !is.null(data) || !is.null(network)
  if (real == (!is.null(clusters) || !is.null(size))) {
    abort("argument", "Give either `clusters` and `size`, or a census as `data` and `network`.")
  }
  if (real) {
    census <- open_census(data, network, subset, analysis)
    cluster <- census$study$cluster
    return(c(census, list(
      clusters = if (is.null(cluster)) NA_real_ else as.double(max(cluster)), n = nrow(data) + 0
    )))
  }
  clusters <- sort(unique(check_numbers(clusters, "clusters", 2, 1e6, whole = TRUE)))
  size <- check_numbers(size, "size", 1, 1e5, whole = TRUE)
  if (all(size == 1)) {
    abort_argument("size", "at least 2, so that people have neighbours", size)
  }
  if (max(clusters) * mean(size) > 1e7) {
    abort("limit", "`clusters` times `size` can be at most 10,000,000 people.")
  }
  check_made_clusters(analysis, subset, clusters, size)
  each <- if (inherits(analysis$assignment, "assign_draws")) clusters else 2
  census <- open_census(made_people(rep(size, each)), network_groups("cluster"), subset, analysis)
  c(census, list(clusters = clusters, n = round(clusters * mean(size)), size = size))
}

made_people <- function(sizes) {
  new_frame(list(cluster = rep(seq_along(sizes), sizes)), sum(sizes))
}

check_made_clusters <- function(analysis, subset, clusters, size) {
  design <- analysis$assignment
  columns <- c(analysis[c("cluster", "id", "eligible", "weights", "propensity")], design[["prob"]])
  columns <- setdiff(c(design[["cluster"]], unlist(Filter(is.character, columns))), "cluster")
  if (length(columns) > 0 || !rlang::quo_is_null(subset)) {
    abort(
      "argument",
      sprintf(
        "`clusters` and `size` make only a column `cluster`, so %s cannot be used.",
        and_list(code(c(columns, if (!rlang::quo_is_null(subset)) "subset")))
      ),
      i = "Write the design as in `assign_clusters(\"cluster\")`, or give a census as `data`."
    )
  }
  if (inherits(design, "assign_draws") && length(c(clusters, size)) > 2) {
    abort("argument", "`assign_draws()` is for fixed people, so give one `clusters` and `size`.")
  }
}

# The census is read as a fit will read it, with a stand-in treatment and outcome.
open_census <- function(data, network, subset, analysis) {
  table <- plain_table(data)
  if (is.null(network)) {
    abort_argument("network", "an igraph, an edge list, a matrix or `network_groups()`")
  }
  roles <- analysis[intersect(c("id", "cluster", "eligible", "weights"), names(analysis))]
  roles$cluster <- choose_cluster(list(
    assignment = analysis$assignment, cluster = roles[["cluster"]],
    group = read_network(network)[["group"]]
  ))
  taken <- c(names(table), analysis$assignment[["arm"]])
  columns <- utils::tail(make.unique(c(taken, "treatment", "outcome")), 2)
  eligible <- read_eligible(table, roles, integer(nrow(table))) %||% rep(TRUE, nrow(table))
  filled <- replace(seq_len(nrow(table)), !filled_rows(table), NA)
  data[[columns[[1]]]] <- eligible * cumsum(eligible) %% 2 + 0 * filled
  data[[columns[[2]]]] <- filled
  formula <- stats::reformulate("1", columns[[2]], env = baseenv())
  study <- read_study(
    formula, data, network, c(roles, treatment = columns[[1]]), subset, analysis[["direction"]]
  )
  row <- as.integer(study$y)
  rows <- which(study$analysable)
  if (length(rows) == 0) {
    abort_nobody(study$flow$excluded)
  }
  list(
    data = data, network = network, formula = formula, columns = columns, empty = is.na(filled),
    study = study, row = row, rows = rows,
    near = neighbourhoods(study, analysis$exposure, rows, usable_threads()),
    subset = if (!rlang::quo_is_null(subset)) row[study$selected],
    scheme = read_scheme(analysis, table, eligible & !is.na(filled))
  )
}

# The people of one run: their `data` and `scheme`, and for those who are measured, their `row`,
# `cluster` and number of neighbours `size`, with a function that counts the `treated` among those.
draw_people <- function(census, clusters, analysis) {
  if (is.null(census$size)) {
    return(list(
      data = census$data, scheme = census$scheme, row = census$row[census$rows],
      cluster = census$study$cluster[census$rows], size = row_sizes(census$near),
      treated = function(t) neighbour_sums(census$near, t[census$row])[, 1]
    ))
  }
  sizes <- census$size[sample.int(length(census$size), clusters, replace = TRUE)]
  data <- made_people(sizes)
  row <- which(sizes[data$cluster] > 1)
  cluster <- data$cluster[row]
  list(
    data = data, scheme = read_scheme(analysis, data, rep(TRUE, nrow(data))), row = row,
    cluster = cluster, size = sizes[cluster] - 1,
    treated = function(t) tabulate(data$cluster[t == 1], clusters)[cluster] - t[row]
  )
}
