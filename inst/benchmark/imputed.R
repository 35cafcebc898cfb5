# The part of the benchmark for multiple imputations. run.R sources it.

# Five imputations of a third of one covariate, as one fit or as five.
time_imputations <- function(n, pooled) {
  fit_study(make_study(barabasi(500)))
  study <- make_study(barabasi(n))
  lost <- seq_len(n) %% 3 == 0
  tables <- lapply(1:5, function(j) {
    replace(study$data, "x1", list(replace(study$data$x1, lost, runif(sum(lost), -1, 1))))
  })
  fit <- function(data) fit_study(list(data = data, network = study$network))
  seconds(if (pooled) fit(tables) else lapply(tables, fit))
}

imputations <- function() {
  pair("imputations", alone(time_imputations, 1e4, TRUE), alone(time_imputations, 1e4, FALSE))
}
