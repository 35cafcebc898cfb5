# What the simulated designs share. A design draws one study from R's generator, and
# returns its `fit` with the true `mean(t, z)`. None of this uses the package's own code
# for exposures or laws.

quiet_fit <- function(formula, people, network, ..., threads = 1) {
  suppressMessages(suppressWarnings(classes = "spillbounds_warning", spillbounds::spill_bounds(
    formula, people, network, "t", "id", ...,
    seed = sample.int(1e9, 1), threads = threads
  )))
}

quiet_update <- function(fit, ...) {
  suppressMessages(suppressWarnings(update(fit, ...), classes = "spillbounds_warning"))
}

coins <- function(chance, n = length(chance)) {
  rbinom(n, 1, chance)
}

adjacency <- function(graph) {
  igraph::as_adjacency_matrix(graph, sparse = TRUE)
}

share_treated <- function(ties, t) {
  as.vector(ties %*% t) / pmax(Matrix::rowSums(ties), 1)
}

share_in_group <- function(group, t) {
  (ave(t, group, FUN = sum) - t) / (ave(t, group, FUN = length) - 1)
}

two_steps <- function(ties) {
  wide <- (ties + ties %*% ties > 0) * 1
  Matrix::diag(wide) <- 0
  Matrix::drop0(wide)
}

reaches <- function(share, cutoff) {
  as.double(share >= cutoff - 1e-9)
}

# People with one covariate that confounds their treatment.
confounded_people <- function(n) {
  x <- runif(n, -1, 1)
  data.frame(id = seq_len(n), x, t = coins(plogis(0.5 * x)))
}

# An outcome has `noise`, by whose sign a mapping can be chosen against the analyst, a
# `draw(t, z)` and a true `mean(t, z)`.
new_outcome <- function(kind, x) {
  n <- length(x)
  if (kind %in% c("continuous", "quiet")) {
    noise <- rnorm(n, sd = if (kind == "quiet") 0.1 else 1)
    expected <- function(t, z) t + 0.8 * z + 0.5 * x
    return(list(
      noise = noise, draw = function(t, z) expected(t, z) + noise,
      mean = function(t, z) mean(expected(t, z))
    ))
  }
  start <- c(common = 0, rare = -2.5, "3%" = -2.95)[[kind]]
  risk <- function(t, z) plogis(start - 0.5 * t - 0.9 * z + 0.5 * x)
  luck <- runif(n)
  list(
    noise = risk(0.5, 0.5) - luck, draw = function(t, z) as.double(luck < risk(t, z)),
    mean = function(t, z) mean(risk(t, z))
  )
}

# The effects at the largest strength, beside the truth.
beside_mean <- function(fit, mean, ...) {
  table <- spillbounds::tidy(fit, ...)
  table <- table[table$estimand != "APO" & table$strength == max(table$strength), ]
  table$true <- mapply(mean, table$t, table$z) - mapply(mean, table$t_ref, table$z_ref)
  table$effect <- paste(table$estimand, table$t, table$z)
  table[c("effect", "true", "estimate", "std.error", "conf.low", "conf.high")]
}

clustered_people <- function(size) {
  cluster <- rep(seq_along(size), size)
  data.frame(id = seq_along(cluster), cluster, x = runif(length(cluster), -1, 1))
}

# Square villages of a kilometre, side by side, each with a coverage of 30% or 70%.
villages_on_grid <- function(villages, size) {
  people <- clustered_people(rep(size, villages))
  people$east <- 1000 * ((people$cluster - 1) %% 10 + runif(nrow(people)))
  people$north <- 1000 * ((people$cluster - 1) %/% 10 + runif(nrow(people)))
  people$t <- coins(sample(c(0.3, 0.7), villages, TRUE)[people$cluster])
  people
}

share_within <- function(people, reach) {
  found <- dbscan::frNN(people[c("east", "north")], max(reach), sort = FALSE)
  mapply(function(id, distance, reach) {
    sum(people$t[id[distance <= reach]]) / max(sum(distance <= reach), 1)
  }, found$id, found$dist, reach)
}

# The kinds of warning that a fit raised.
warned_of <- function(fit) {
  unlist(lapply(fit$findings, function(finding) finding$kind[finding$level == "warning"]))
}
