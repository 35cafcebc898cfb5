#' @rdname learners
#' @param trees The number of trees.
#' @param min_node_size Nodes with fewer rows are not split. For `n` rows the default is `sqrt(n)`
#'   for the outcome, `3*sqrt(n)` for probabilities, and `2*n^(2/3)` for the second stage.
#' @export
learner_forest <- function(trees = 200, min_node_size = NULL) {
  need_package("ranger", "`learner_forest()`")
  new_learner(
    "learner_forest", "random forests",
    trees = check_count(trees, "trees", max = 1e4), fewest_rows = 40,
    min_node_size = if (!is.null(min_node_size)) check_count(min_node_size, "min_node_size")
  )
}

forest_slices <- 100L

#' @export
train_learner.learner_forest <- function(learner, prepared, y, held_out, task, threads) {
  need_package("ranger", "`learner_forest()`")
  data <- training_data(prepared, y, held_out)
  always <- cell_columns(data$x)
  others <- ncol(data$x) - length(always)
  n <- length(data$y)
  node_size <- switch(task, distribution = sqrt(n), probability = 3 * sqrt(n), mean = 2 * n^(2 / 3))
  forest <- ranger::ranger(
    x = data$x, y = data$y, num.trees = learner$trees, mtry = max(1, ceiling(others / 2)),
    min.node.size = learner$min_node_size %||% ceiling(node_size),
    always.split.variables = if (length(always) > 0 && others > 0) always,
    # Only with replacement is a row drawn in proportion to its weight.
    case.weights = data$weights, replace = !is.null(data$weights),
    sample.fraction = 0.5, respect.unordered.factors = "order",
    oob.error = FALSE, num.threads = threads, seed = draw_seeds(), verbose = FALSE
  )
  if (task != "distribution") {
    return(list(forest = forest))
  }
  sorted <- order(data$y)
  leaf <- leaf_keys(forest, take_rows(data$x, sorted), threads)
  keys <- unique(c(leaf))
  leaf <- match(leaf, keys)
  member <- (order(leaf, method = "radix") - 1L) %/% learner$trees
  leaves <- list(start = offsets(tabulate(leaf)), member = member)
  if (!is.null(data$weights)) {
    mass <- data$weights[sorted][member + 1L]
    leaf <- sort(leaf, method = "radix")
    leaves$mass <- mass / group_means(mass, leaf)[leaf]
  }
  list(forest = forest, y = data$y[sorted], keys = keys, leaves = leaves)
}

# A number for each leaf of each tree: trees by rows.
leaf_keys <- function(forest, x, threads) {
  node <- stats::predict(forest, x, type = "terminalNodes", num.threads = threads, verbose = FALSE)
  t(node$predictions) * forest$num.trees + seq_len(forest$num.trees)
}

#' @export
predict_learner.learner_forest <- function(learner, model, x, at, threads) {
  lapply(at, function(setting) {
    x <- set_columns(x, setting)
    if (is.null(model$leaves)) {
      fitted <- stats::predict(model$forest, x, num.threads = threads, verbose = FALSE)
      return(list(mean = fitted$predictions))
    }
    query <- match(leaf_keys(model$forest, x, threads), model$keys) - 1L
    slices <- .Call(
      C_forest_slices, model$y, model$leaves, query, learner$trees, forest_slices, threads
    )
    list(mean = colMeans(slices), slices = slices)
  })
}
