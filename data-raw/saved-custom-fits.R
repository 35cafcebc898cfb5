# Saves fits in format 1 that hold users' functions, with their answers. It needs
# the package as it was at commit c10bb6b; never replace the file.
library(spillbounds)

study <- simulate_spillover("threshold", 120, degree = 6, seed = 1)
fit <- function(formula = y ~ x1, ...) {
  spill_bounds(formula, study$data, study$network, "t", "id", ..., folds = 2, hops = 1, seed = 1)
}

whole <- local({
  cut <- 0.5
  limit <- function(x) plogis(1 + x)
  fit(
    y ~ poly(x1, 2),
    exposure = exposure_custom(function(treated, degree) treated >= cut * degree),
    misspec = misspec_custom(function(z, data) limit(data$x1), function(z, data) 1 / cut),
    learners = list(second_stage = learner_custom(
      function(x, y) lm(y ~ ., cbind(x, y = y)), function(model, x) predict(model, x)
    ))
  )
})

# Format 1 did not keep a variable that a function both reads and assigns.
incomplete <- local({
  g <- 2
  fit(misspec = misspec_custom(function(z, data) 0.5, function(z, data) {
    g <- max(g, 1)
    g
  }))
})

saved <- list(
  fit = whole, tidy = tidy(whole), radius = tidy(update(whole, misspec_radius(2))),
  predict = predict(whole, data.frame(x1 = 0.5)), incomplete = incomplete
)
file <- "tests/testthat/fixtures/format-1-custom.rds"
stopifnot(identical(whole$format, 1L), !file.exists(file))
saveRDS(saved, file, compress = "xz")
