# The parts of the benchmark for wide models, rates and crowded maps. run.R sources it.

# Three of the covariates matter, two of them along curves, and so does a neighbours' mean.
make_wide <- function(covariates, n = 2000) {
  network <- barabasi(n)
  x <- matrix(rnorm(n * covariates), n, dimnames = list(NULL, paste0("x", seq_len(covariates))))
  t <- rbinom(n, 1, plogis(0.3 * x[, 1]))
  peers <- as.vector(igraph::as_adjacency_matrix(network) %*% x[, 3]) / igraph::degree(network)
  y <- t + tanh(x[, 1]) + x[, 2]^2 / 2 + x[, 3] + peers + rnorm(n)
  list(data = data.frame(id = seq_len(n), x, t, y), network = network, terms = colnames(x))
}

time_wide <- function(study, times = 3) {
  fit_study(make_study(barabasi(500)))
  seconds(fit_study(study, NULL, formula = reformulate(study$terms, "y")), times)
}

covariates <- function() {
  alone(function() pair("covariates", time_wide(make_wide(100)), time_wide(make_wide(10))))
}

factor_levels <- function() {
  alone(function() {
    time <- function(levels) {
      study <- make_wide(3)
      study$data$clinic <- factor(sample(rep_len(seq_len(levels), 2000)))
      study$data$y <- study$data$y + rnorm(levels, sd = 0.5)[study$data$clinic]
      time_wide(replace(study, "terms", list(c(study$terms, "clinic"))))
    }
    pair("levels", time(500), time(10))
  })
}

# Only the reading is timed, beside that of 100 terms.
long_formula <- function() {
  alone(function() {
    time <- function(terms) {
      study <- make_wide(terms)
      formula <- reformulate(study$terms, "y")
      roles <- list(treatment = "t", id = "id")
      read <- asNamespace("spillbounds")$read_study
      seconds(quietly(read(formula, study$data, study$network, roles, NULL, NULL)), 3)
    }
    pair("formula", time(1000), time(100))
  })
}

rates <- function() {
  alone(function() {
    study <- make_study(barabasi(600))
    study$data$years <- runif(600, 0.5, 2)
    study$data$cases <- rpois(600, study$data$years * exp(0.3 * study$data$x1 - 0.7 * study$data$t))
    doubt <- spillbounds::misspec_all(confounding = 1.5)
    fit <- function() fit_study(study, doubt, formula = cases ~ x1 + x2 + offset(log(years)))
    rate <- fit()
    pair("summary rate", seconds(quietly(summary(rate)), 3), seconds(fit(), 3))
  })
}

# 10,000 people on a map, each with about 6% of them in reach.
time_crowd <- function() {
  fit_study(make_study(barabasi(500)))
  people <- make_groups(1e4, 5)[-1]
  people$t <- rbinom(1e4, 1, 0.5)
  people[c("id", "east", "north")] <- list(seq_len(1e4), 1e4 * runif(1e4), 1e4 * runif(1e4))
  network <- spillbounds::network_distance("east", "north", 1e4 * sqrt(0.06 / pi))
  fitting <- seconds(fit <- fit_study(list(data = people, network = network), NULL))
  c(fit = fitting, tipping = seconds(spillbounds::tipping_points(fit)))
}

crowd <- function() {
  ours <- alone(time_crowd)
  before <- if (!is.null(option("before"))) alone(time_crowd, library = option("before"))
  rbind(
    pair("crowd", ours[["tipping"]], ours[["fit"]]),
    if (!is.null(before)) pair(c("crowd before", "crowd tipping before"), ours, before)
  )
}
