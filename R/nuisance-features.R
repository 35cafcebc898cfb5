# What the learners see. The package's own columns start with a dot, and the
# user's never do.

own_features <- function(covariates) {
  names <- make.names(sub("^\\.+", "", names(covariates)))
  # A custom learner may well call its response `y`.
  rlang::set_names(covariates, make.unique(c("y", names))[-1])
}

member_features <- function(study, peer_covariates) {
  own <- own_features(study$covariates)
  degree <- row_sizes(study$graph)
  # A user's learner may expect the column, so it is made constant and not left out.
  shown <- if (adjusts_for_degree(study)) degree else rep(mean(degree), length(degree))
  features <- c(own, list(.log_degree = log1p(shown)))
  features$.baseline <- study[["baseline"]]
  if (peer_covariates) {
    peers <- peer_means(own, study$graph)
    features[make.unique(make.names(sprintf(".peer_%s", names(peers))))] <- peers
  }
  new_frame(features, length(degree))
}

# A factor with many levels, such as a village, says little more about the
# neighbours than about the node itself, and the period says nothing more.
peer_means <- function(covariates, graph) {
  columns <- dummy_columns(Filter(\(x) nlevels(x) <= 10 && !is_period(x), covariates))
  if (length(columns) == 0) {
    return(list())
  }
  degree <- row_sizes(graph)
  # Centred, so that a node with no neighbours gets the mean and rounding is not signal.
  centre <- vapply(columns, mean, 0)
  centred <- vapply(seq_along(columns), function(j) columns[[j]] - centre[[j]], degree + 0)
  dim(centred) <- c(length(degree), length(columns))
  sums <- neighbour_sums(graph, centred)
  degree <- pmax(degree, 1)
  means <- lapply(seq_along(columns), function(j) sums[, j] / degree + centre[[j]])
  rlang::set_names(means, names(columns))
}

analysis_features <- function(study, design, features) {
  features <- take_rows(features, design$rows)
  features$.treatment <- as.double(study$t[design$rows])
  features
}
