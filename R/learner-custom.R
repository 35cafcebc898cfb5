#' Learner: your own model
#'
#' @param fit A function of `x`, a data frame, and `y`, a numeric vector, that
#'   returns a model. `y` is 0 or 1 for a treatment or a binary outcome. `x` has
#'   numeric and factor columns with syntactic names and no missing values: the
#'   covariates, `.log_degree` (constant where the `assignment` assigns the groups), and the
#'   neighbours' means as `.peer_*`. For the outcome it also has `.treatment` and `.exposure`.
#'   If it has an argument `weights`, that gets each row's weight for sampling and censoring.
#' @param predict A function of that model and a data frame like `x`. It returns
#'   the mean for each row, which for a 0/1 response is the probability of a 1.
#'   For the outcome's distribution it may instead return a list or data frame
#'   with `mean` and `sd`, or a matrix with a row of equally likely values
#'   (quantiles or draws) for each row. Given only means, the spread is taken as
#'   constant. The output is checked.
#' @section Saved fits and workers:
#' The functions run as you wrote them while the fit is made. A finished fit, and
#' a worker, get a copy of them with the objects that they use, at their values
#' then. Packages' functions are kept by name. The copy is tried against the
#' original on a few rows, so the functions are called a few more times. If the two
#' differ, the small objects around the functions are kept too. A copy that still
#' differs when it is needed, say because it reads an option or a connection, is an error.
#' @inherit learners return
#' @examplesIf requireNamespace("rpart", quietly = TRUE)
#' tree <- learner_custom(
#'   fit = function(x, y) rpart::rpart(y ~ ., data = cbind(x, y = y), cp = 0.003),
#'   predict = function(model, x) predict(model, x)
#' )
#' spill_bounds(
#'   days_ill ~ age + chronic, vaccine_people, vaccine_contacts, "vaccinated",
#'   misspec = misspec_all(cutoff = 0.1), learners = list(outcome = tree)
#' )
#' @export
learner_custom <- function(fit, predict) {
  new_learner(
    "learner_custom", "a custom model",
    fit = check_function(fit, "fit"), predict = check_function(predict, "predict"), raw = TRUE,
    live = TRUE
  )
}

#' @export
portable.learner_custom <- function(x) {
  pack_functions(x, c("fit", "predict"), learner_trial(x[["probe"]]))
}

learner_trial <- function(probe) {
  if (!is.null(probe)) {
    function(user) {
      models <- lapply(probe$responses, function(y) call_fit(user$fit, probe$x, y, probe$weights))
      as.double(unlist(lapply(models, function(model) user$predict(model, probe$x))))
    }
  }
}

takes_weights <- function(fit) {
  "weights" %in% names(formals(fit))
}

# Where there are no weights, any default of the user's stands.
call_fit <- function(fit, x, y, weights) {
  if (takes_weights(fit) && (!is.null(weights) || rlang::is_missing(formals(fit)$weights))) {
    fit(x, y, weights = weights %||% rep(1, length(y)))
  } else {
    fit(x, y)
  }
}

#' @export
prepare_learner.learner_custom <- function(learner, x, fold, weights = NULL) {
  # `tried` travels empty to each worker, which then tries its copy once.
  c(NextMethod(), tried = new.env(parent = emptyenv()))
}

#' @export
train_learner.learner_custom <- function(learner, prepared, y, held_out, task, threads) {
  data <- training_data(prepared, y, held_out)
  rlang::env_cache(
    prepared$tried, "copy",
    check_capsule(learner[["capsule"]], "learner", learner_trial(learner[["probe"]]))
  )
  # The two functions may share variables, so they are restored together.
  user <- users_functions(learner, c("fit", "predict"), "learner")
  if (!is.null(data$weights) && !takes_weights(user$fit)) {
    note("The custom `fit` has no argument `weights`, so it learned without them.")
  }
  model <- run_users(
    call_fit(user$fit, data$x, data$y, data$weights), "learner", "`fit` of `learner_custom()`"
  )
  list(model = model, predict = user$predict, task = task)
}

#' @export
predict_learner.learner_custom <- function(learner, model, x, at, threads) {
  lapply(at, function(setting) {
    output <- run_users(
      model$predict(model$model, set_columns(x, setting)), "learner",
      "`predict` of `learner_custom()`"
    )
    read_prediction(output, nrow(x), model$task)
  })
}

read_prediction <- function(output, rows, task) {
  check <- function(value, what, min = -Inf, max = Inf) {
    check_prediction(value, what, rows, min, max)
  }
  if (task == "probability") {
    return(list(mean = check(if (is.list(output)) output$mean else output, "probabilities", 0, 1)))
  }
  if (is.list(output)) {
    scale <- if (is.null(output$sd)) rep(1, rows) else check(output$sd, "an `sd`", 1e-300)
    return(list(mean = check(output$mean, "a `mean`"), scale = scale))
  }
  if (is.matrix(output) && ncol(output) > 1) {
    apply(output, 2, check, "quantiles")
    slices <- matrix(as.double(output)[order(row(output), output)], ncol(output))
    return(list(mean = colMeans(slices), slices = slices))
  }
  list(mean = check(output, "means"), scale = rep(1, rows))
}

check_prediction <- function(value, what, rows, min, max) {
  problem <- if (!is.numeric(value)) {
    describe_value(value)
  } else if (length(value) != rows) {
    n_of(length(value), "value")
  } else if (!all(is.finite(value) & value >= min & value <= max)) {
    some(value[!(is.finite(value) & value >= min & value <= max)])
  }
  if (!is.null(problem)) {
    abort(
      "learner",
      sprintf(
        "`predict` of `learner_custom()` must give %s: a finite number%s for each of %s.",
        what, range_words(round(min), max), n_of(rows, "row")
      ),
      x = sprintf("It gave %s.", problem)
    )
  }
  as.double(value)
}
