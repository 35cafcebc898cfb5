# A third of a confounder is missing, more often among the untreated with high outcomes. It is
# imputed by mice from the outcome, the treatment, the exposure and a covariate that goes with it.

imputed_confounder <- function(n = 1000, m = 5) {
  graph <- igraph::sample_k_regular(n, 5)
  people <- data.frame(id = seq_len(n), x = rnorm(n))
  people$w <- people$x / 2 + rnorm(n)
  people$t <- coins(plogis(0.6 * people$x))
  people$high <- as.double(reaches(share_treated(adjacency(graph), people$t), 0.5))
  expected <- function(t, z) 0.5 - 0.8 * t - 0.6 * z + people$x
  people$y <- expected(people$t, people$high) + rnorm(n)
  lost <- coins(plogis(-0.75 + 0.5 * drop(scale(people$y)) - 0.5 * (people$t - 0.5))) == 1
  incomplete <- people
  incomplete$x[lost] <- NA
  predictors <- mice::make.predictorMatrix(incomplete)
  predictors[, "id"] <- 0
  imputed <- mice::mice(incomplete, m, predictorMatrix = predictors, maxit = 1, printFlag = FALSE)
  fits <- lapply(list(imputed, incomplete), function(data) {
    quiet_fit(y ~ x + w, data, igraph::as_data_frame(graph), misspec = spillbounds::misspec_all())
  })
  rows <- lapply(fits, beside_mean, \(t, z) mean(expected(t, z)))
  rows <- rbind(rows[[1]], marked(rows[[2]], "indicator"))
  list(fit = fits[[1]], rows = cbind(rows, missing = mean(lost)))
}

study_imputed <- function() {
  run_designs(also = "missing", alist("1,000 people, 5 imputations" = imputed_confounder()))
}
