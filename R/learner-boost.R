#' @rdname learners
#' @param rounds The most rounds. Early stopping on a fifth of the rows chooses how many.
#' @param depth,rate The depth of each tree, and the learning rate.
#' @export
learner_boost <- function(rounds = 1000, depth = 3, rate = 0.1) {
  need_package("lightgbm", "`learner_boost()`")
  new_learner(
    "learner_boost", "gradient boosting",
    rounds = check_count(rounds, "rounds"), depth = check_count(depth, "depth", max = 16),
    rate = check_fraction(rate, "rate"), fewest_rows = 40
  )
}

#' @export
train_learner.learner_boost <- function(learner, prepared, y, held_out, task, threads) {
  need_package("lightgbm", "`learner_boost()`")
  data <- training_data(prepared, y, held_out)
  x <- boost_matrix(data$x)
  objective <- if (task == "probability") "binary" else "regression"
  location <- boost(learner, x, data$y, data$weights, objective)
  if (task != "distribution") {
    return(list(location = location))
  }
  size <- abs(data$y - predict_boost(location, x)) + 1e-8
  list(location = location, spread = boost(learner, x, size, data$weights, "gamma"))
}

boost_matrix <- function(x) {
  column_matrix(dummy_columns(x), nrow(x))
}

# lightgbm turns its parameters into text with format().
plain_numbers <- list(OutDec = ".", digits = 15, scipen = 0)

boost <- function(learner, x, y, weights, objective) {
  withr::local_options(plain_numbers)
  show_progress()
  parameters <- list(
    objective = objective, learning_rate = learner$rate, max_depth = learner$depth,
    num_leaves = 2^learner$depth, min_data_in_leaf = 20, feature_pre_filter = FALSE,
    deterministic = TRUE, force_col_wise = TRUE, num_threads = 1, seed = draw_seeds(), verbose = -1
  )
  dataset <- function(rows) {
    lightgbm::lgb.Dataset(
      x[rows, , drop = FALSE], parameters, label = y[rows], weight = weights[rows]
    )
  }
  check <- sample.int(length(y), ceiling(length(y) / 5))
  trial <- lightgbm::lgb.train(
    parameters, dataset(-check), learner$rounds,
    valids = list(check = dataset(check)), early_stopping_rounds = 15, verbose = -1
  )
  lightgbm::lgb.train(parameters, dataset(seq_along(y)), max(trial$best_iter, 1), verbose = -1)
}

predict_boost <- function(model, x) {
  withr::local_options(plain_numbers)
  stats::predict(model, x, params = list(num_threads = 1))
}

#' @export
predict_learner.learner_boost <- function(learner, model, x, at, threads) {
  lapply(at, function(setting) {
    x <- boost_matrix(set_columns(x, setting))
    list(
      mean = predict_boost(model$location, x),
      scale = if (!is.null(model$spread)) predict_boost(model$spread, x)
    )
  })
}
