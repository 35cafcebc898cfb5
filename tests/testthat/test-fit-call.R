people <- toy$people
ties <- toy$ties

# Runs a fit's call where only the data, the network and `...` exist.
expect_reruns <- function(fit, ...) {
  code <- sprintf("spill_bounds(%s)", paste(names(fit$call), "=", fit$call, collapse = ",\n"))
  values <- list2env(list(people = people, ties = ties, ...), parent = globalenv())
  expect_identical(tidy(quietly(eval(str2lang(code), values))), tidy(fit))
}

test_that("variables are written out", {
  limit <- 1 / 3
  bend <- function(x) pmax(x, limit)
  model <- y ~ I(x > limit) + bend(x)
  mapping <- exposure_mean(0.15)
  doubt <- misspec_weights(c(0, limit), form = "kernel", scale = "relative")
  levels <- c(0.4, 0.6)
  name <- "t"
  fit <- quietly(spill_bounds(
    model, people, ties, name, "id", mapping, doubt,
    z = levels, subset = bend(x) < 2 * limit, learners = list(outcome = learner_glm()), folds = 2
  ))
  expect_reruns(fit)
  expect_equal(fit$call[["exposure"]], "exposure_mean(bandwidth = 0.15)")
  expect_equal(fit$call[["learners"]], "list(outcome = learner_glm())")
  other <- misspec_higher_order(2)
  expect_reruns(quietly(update(fit, other, level = 1 - limit)))
})

test_that("every kind of object is written as a call to its constructor", {
  objects <- list(
    exposure_threshold(0.3, 2), exposure_any(), exposure_count(2), exposure_observed("x"),
    exposure_observed("x", "discrete"), exposure_mean(weights = "w"), misspec_radius(2),
    misspec_radius(2, "trim"), misspec_threshold(0.1, "sweep"), misspec_higher_order(2, "odds"),
    misspec_weights(0.1, "absolute", "interval"), learner_gam(), learner_glm()
  )
  for (object in objects) {
    text <- code_text(value_code(object, new.env()))
    expect_match(text, "^(exposure|misspec|learner)_")
    expect_identical(eval(str2lang(text)), object)
  }
})

test_that("functions bring what they read, and name their packages", {
  skip_if_not_installed("rpart")
  unrelated <- 1
  make <- function(g) {
    misspec_custom(function(z, data) 1 / g, function(z, data) {
      unrelated <- max(g, 1)
      unrelated
    })
  }
  cp <- 0.02
  tree <- learner_custom(
    function(x, y) rpart::rpart(y ~ ., cbind(x, y = y), cp = cp), function(m, x) predict(m, x)
  )
  fit <- quietly(spill_bounds(
    y ~ x, people, ties, "t", "id",
    misspec = make(2), learners = list(outcome = tree), folds = 2
  ))
  expect_reruns(fit)
  expect_false(grepl("unrelated <- 1", fit$call[["misspec"]], fixed = TRUE))
  expect_match(fit$software, "^rpart [0-9]", all = FALSE)
})

test_that("data are never written out, and large objects are named", {
  keep <- people$x > -0.9
  fit <- quietly(spill_bounds(y ~ x, people, ties, "t", "id", subset = keep, folds = 2))
  expect_equal(attr(fit$call, "objects"), "keep")
  expect_reruns(fit, keep = keep)
  fit <- quietly(do.call(spill_bounds, list(y ~ x, people, ties, "t", "id", folds = 2)))
  expect_reruns(fit, my_data = people, my_network = ties)
})

test_that("a learner's package is listed", {
  skip_if_not_installed("ranger")
  expect_match(fit_toy(learners = learner_forest(5))$software, "^ranger ", all = FALSE)
})
