# Ways to ask what the first stage made of an input, without the cost of a fit.

read_toy <- function(data = toy$people, network = toy$ties, formula = y ~ x, ..., id = "id",
                     subset = NULL, direction = NULL) {
  roles <- list(treatment = "t", id = id, ...)
  read_study(formula, data, network, roles, rlang::enquo(subset), direction)
}

# All that later stages compute from.
study_numbers <- function(study) {
  list(
    study[c("t", "y", "time", "analysable", "selected", "cluster", "unknown")],
    lapply(unname(study$covariates), as.double), study$graph[c("start", "node", "group")]
  )
}

expect_read_as <- function(study, expected = read_toy()) {
  expect_equal(study_numbers(study), study_numbers(expected))
}

expect_noted <- function(expr, ...) {
  read <- record(expr)
  expect_text(read$notes, ...)
  invisible(read$value)
}
