# Epidemics, in which outcomes cause each other, and studies without one, in which the check of
# dependence must stay quiet.

# The final state of a chain-binomial epidemic. Vaccine multiplies the hazard by 0.4. The
# `pressure` on each person is the hazard from outside and from all who have been ill.
epidemic <- function(t, pressure) {
  resistance <- rexp(length(t)) / ifelse(t == 1, 0.4, 1)
  ill <- numeric(length(t))
  repeat {
    now <- as.double(pressure(ill) > resistance)
    if (sum(now) == sum(ill)) {
      return(ill)
    }
    ill <- now
  }
}

# A setting has its `people` and `network`, `sum_near(x)` over each person's neighbours, and the
# `pressure` of infection. Coverage is one of the `arms` in each of the people's clusters.
network_setting <- function(graph, hazard) {
  ties <- adjacency(igraph::simplify(graph))
  sum_near <- function(x) as.vector(ties %*% x)
  list(
    people = data.frame(id = seq_len(nrow(ties)), cluster = 1), sum_near = sum_near, arms = 0.5,
    network = igraph::simplify(graph), pressure = function(ill) 0.015 + hazard * sum_near(ill)
  )
}

# `between` is the hazard from other groups if everyone in them were ill.
group_setting <- function(groups, size, hazard, outside, between = 0, arms = 0.5) {
  people <- clustered_people(rep(size, groups))
  sum_near <- function(x) rep(colSums(matrix(x, size)), each = size) - x
  list(
    people = people, sum_near = sum_near, arms = arms,
    network = spillbounds::network_groups("cluster"),
    pressure = function(ill) outside + hazard * sum_near(ill) + between * mean(ill)
  )
}

epidemic_settings <- alist(
  "Small world" = network_setting(igraph::sample_smallworld(1, 2000, 4, 0.1), 0.32),
  "Well mixed" = network_setting(igraph::sample_k_regular(2000, 8), 0.27),
  "Households" = group_setting(400, 5, hazard = 0.3, outside = 0.15),
  "Households in one outbreak" = group_setting(400, 5, 0.3, outside = 0.015, between = 0.9),
  "Villages" = group_setting(50, 40, hazard = 0.05, outside = 0.05, arms = c(0.3, 0.7))
)

draw_epidemic <- function(setting, arms = setting$arms) {
  people <- setting$people
  people$arm <- arms[sample.int(length(arms), max(people$cluster), TRUE)][people$cluster]
  people$t <- coins(people$arm)
  people$y <- epidemic(people$t, setting$pressure)
  people
}

# The risks that the output describes, over many epidemics among the same people. Each is a mean
# under the design's true inverse-probability weights. At a coverage, only one's neighbours follow
# it. In the `programme`, everyone does.
true_risks <- function(setting, times = 2000) {
  size <- setting$sum_near(rep(1, nrow(setting$people)))
  k <- sequence(size + 1, 0)
  n <- rep(size, size + 1)
  person <- rep(seq_along(size), size + 1)
  high <- reaches(k / n, 0.5)
  # For each own treatment, a row for each person and count, and a column for each risk.
  weights <- lapply(0:1, function(t) {
    chance <- rowMeans(vapply(setting$arms, \(p) dbinom(t, 1, p) * dbinom(k, n, p), k + 0))
    cell <- ave(chance, person, high, FUN = sum)
    cbind(cbind(1 - high, high) / cell, cbind(dbinom(k, n, 0.3), dbinom(k, n, 0.7)) / chance)
  })
  sums <- rowSums(dims = 2, replicate(times, {
    people <- draw_epidemic(setting)
    at <- which(k == 0) + setting$sum_near(people$t)
    weight <- cbind(weights[[1]][at, ] * (1 - people$t), weights[[2]][at, ] * people$t)
    crossprod(weight, cbind(people$y, 1))
  }))
  untreated <- function(coverage) {
    mean(replicate(times / 10, {
      people <- draw_epidemic(setting, coverage)
      mean(people$y[people$t == 0])
    }))
  }
  risks <- matrix(sums[, 1] / sums[, 2], 4, dimnames = list(c(0, 1, 0.3, 0.7), 0:1))
  list(risks = risks, programme = untreated(0.7) - untreated(0.3))
}

# Every interval of tidy() and coverage_effects() on one scale, beside the truth.
beside_risks <- function(fit, risks, scale) {
  risk <- function(t, z) risks[cbind(match(z, rownames(risks)), t + 1)]
  compare <- if (scale == "ratio") `/` else `-`
  cells <- spillbounds::tidy(fit, scale = scale)
  cells <- cells[cells$strength == 0 & (cells$estimand != "APO" | scale == "difference"), ]
  cells$true <- risk(cells$t, cells$z)
  cells$true <- ifelse(
    cells$estimand == "APO", cells$true, compare(cells$true, risk(cells$t_ref, cells$z_ref))
  )
  cells$effect <- paste(cells$estimand, cells$t, cells$z)
  policies <- suppressMessages(spillbounds::coverage_effects(fit, c(0.3, 0.7), scale = scale))
  own <- list(direct = 1:0, indirect = c(0, 0), total = 1:0, overall = c(0.7, 0.3))
  policies <- policies[policies$effect %in% names(own), ]
  mixed <- function(share, coverage) share * risk(1, coverage) + (1 - share) * risk(0, coverage)
  policies$true <- mapply(function(share, coverage, reference) {
    compare(mixed(share[[1]], coverage), mixed(share[[2]], reference))
  }, own[policies$effect], policies$coverage, policies$coverage_ref)
  policies$effect <- paste(policies$effect, policies$coverage)
  columns <- c("effect", "true", "estimate", "conf.low", "conf.high")
  cbind(rbind(cells[columns], as.data.frame(policies)[columns]), scale)
}

plain_fit <- function(people, network, ..., formula = y ~ 1) {
  quiet_fit(
    formula, people, network, ...,
    misspec = spillbounds::misspec_all(), learners = spillbounds::learner_glm(), folds = 2
  )
}

finds_dependence <- function(fit) {
  "dependence" %in% warned_of(fit)
}

study_epidemics <- function() {
  do.call(rbind, lapply(names(epidemic_settings), function(name) {
    setting <- withr::with_seed(1, eval(epidemic_settings[[name]]))
    delayedAssign("truth", withr::with_seed(2, true_risks(setting)))
    one <- function(design, seed) {
      staged <- length(setting$arms) > 1
      fit <- plain_fit(
        draw_epidemic(setting), setting$network, propensity = if (!staged) setting$arms,
        assignment = if (staged) spillbounds::assign_two_stage("cluster", setting$arms, arm = "arm")
      )
      rows <- lapply(c("difference", "ratio"), beside_risks, fit = fit, risks = truth$risks)
      cbind(do.call(rbind, rows), warned = finds_dependence(fit), programme = truth$programme)
    }
    experiment(data.frame(design = name), 400, one, function(results) {
      by_group(results, c("effect", "scale"), function(x) {
        data.frame(
          true = x$true[[1]], bias = mean(x$estimate - x$true),
          cover = covers(x$conf.low, x$conf.high, x$true), length = mean(x$conf.high - x$conf.low),
          warned = mean(x$warned), programme = x$programme[[1]]
        )
      })
    })
  }))
}

# Noise that each person shares with their neighbours, so that it reaches exactly two steps.
tie_noise <- function(ties) {
  each <- rnorm(nrow(ties))
  (each + as.vector(ties %*% each)) / sqrt(1 + Matrix::rowSums(ties))
}

# The outcome follows the share treated, and so not the fit's threshold. It is an event if it has a
# `risk`. `shared` is the standard deviation of the noise that neighbours share.
calm_network <- function(graph, shared = 0, risk = NULL, by_degree = 0) {
  graph <- igraph::simplify(graph)
  ties <- adjacency(graph)
  people <- confounded_people(nrow(ties))
  people$y <- people$x - people$t - share_treated(ties, people$t) + rnorm(nrow(ties)) +
    shared * tie_noise(ties) + by_degree * (Matrix::rowSums(ties) > 8)
  if (!is.null(risk)) {
    people$y <- as.double(people$y > quantile(people$y, 1 - risk))
  }
  plain_fit(people, graph, formula = y ~ x)
}

# Villages that touch and share noise, as do people within half the distance of the same spot.
calm_map <- function(cluster = NULL) {
  people <- villages_on_grid(50, 40)
  people$t <- if (is.null(cluster)) coins(0.5, nrow(people)) else people$t
  people$y <- rnorm(nrow(people)) - share_within(people, 250) + spatial_noise(people, 125, 1) +
    if (is.null(cluster)) 0 else rnorm(50, sd = 0.7)[people$cluster]
  plain_fit(
    people, spillbounds::network_distance("east", "north", 250),
    assignment = if (!is.null(cluster)) spillbounds::assign_two_stage(cluster, c(0.3, 0.7))
  )
}

study_dependence <- function() {
  small_world <- function() igraph::sample_smallworld(1, 2000, 4, 0.1)
  hubs <- function() igraph::sample_pa(2000, m = 3, directed = FALSE)
  outbreak <- function(n) {
    setting <- network_setting(igraph::sample_smallworld(1, n, 4, 0.1), 0.32)
    plain_fit(draw_epidemic(setting), setting$network, propensity = 0.5)
  }
  calls <- alist(
    "Small world" = calm_network(small_world()),
    "Small world, shared noise" = calm_network(small_world(), shared = 2),
    "Small world, shared noise, 2% risk" = calm_network(small_world(), shared = 2, risk = 0.02),
    "Hubs, a step in degree" = calm_network(hubs(), by_degree = 1),
    "Hubs, shared noise, 10% risk" = calm_network(hubs(), shared = 2, risk = 0.1),
    "Map, shared noise" = calm_map(),
    "Map, villages share noise" = calm_map("cluster"),
    "Epidemic among 6,000" = outbreak(6000)
  )
  one <- function(design, seed) data.frame(warned = finds_dependence(eval(calls[[design$design]])))
  experiment(data.frame(design = names(calls)), 200, one, \(x) data.frame(warned = mean(x$warned)))
}
