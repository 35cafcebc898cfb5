# Effects by distance. A setting is fixed, with its `pairs` of a node and a unit, their `ring`, and
# the `true` effect in each pair. `draw()` gives a study of it, which is fitted with `arguments`.

# `far` has the distance from each person to each unit, or Inf to their own.
ring_pairs <- function(far, breaks) {
  at <- which(far <= max(breaks), arr.ind = TRUE)
  ring <- findInterval(far[at], breaks, left.open = TRUE) + 1
  data.frame(node = at[, 1], unit = at[, 2], far = far[at], ring)
}

# Each treated unit adds its `pull` to the dose of those near it. `assign()` gives the people, with
# the rest of their dose as `base`, and `response` turns a dose into a mean.
dose_setting <- function(far, breaks, pull, assign, observe, arguments, response = identity,
                         unit = seq_len(nrow(far)), formula = y ~ x) {
  pairs <- ring_pairs(far, breaks)
  pairs$pull <- pull(pairs$far)
  pulls <- Matrix::sparseMatrix(pairs$node, pairs$unit, x = pairs$pull, dims = dim(far))
  dosed <- function() {
    people <- assign()
    t <- people$t[match(seq_len(ncol(far)), unit)]
    list(people = people, t = t, dose = people$base + as.vector(pulls %*% t))
  }
  times <- if (identical(response, identity)) 1 else 300
  for (field in c("without", "with")) pairs[[field]] <- 0
  for (time in seq_len(times)) {
    one <- dosed()
    without <- one$dose[pairs$node] - pairs$pull * one$t[pairs$unit]
    pairs$without <- pairs$without + response(without) / times
    pairs$with <- pairs$with + response(without + pairs$pull) / times
  }
  draw <- function() {
    one <- dosed()
    observe(one$people, response(one$dose))
  }
  list(pairs = pairs, breaks = breaks, draw = draw, arguments = arguments, formula = formula)
}

as_event <- function(people, mean) transform(people, y = coins(mean))
with_noise <- function(people, mean) transform(people, y = mean + rnorm(length(mean)))

# People scattered over a square, each in the village whose centre is nearest.
scattered <- function(villages, size = 30, spacing = 300) {
  side <- sqrt(villages) * spacing
  n <- villages * size
  people <- data.frame(id = seq_len(n), east = runif(n, 0, side), north = runif(n, 0, side))
  people$village <- stats::kmeans(people[-1], villages, iter.max = 50)$cluster
  people
}

# A smooth field over the map, with variance about one.
patchy <- function(people, scale = 150) {
  waves <- as.matrix(people[c("east", "north")]) %*% matrix(rnorm(40, sd = 1 / scale), 2)
  rowSums(cos(waves + rep(runif(20, 0, 2 * pi), each = nrow(people)))) / sqrt(10)
}

villages_setting <- function(villages, saturates = FALSE) {
  people <- scattered(villages)
  between <- as.matrix(dist(people[c("east", "north")]))
  far <- sapply(seq_len(villages), \(k) apply(between[, people$village == k], 1, min))
  far[cbind(people$id, people$village)] <- Inf
  assign <- function() {
    x <- rnorm(nrow(people))
    t <- coins(0.5, villages)[people$village]
    cbind(people, x, t, base = 0.6 - 0.15 * t + 0.05 * x + 0.05 * patchy(people))
  }
  bent <- function(dose) 0.15 + 0.8 * plogis(9 * (dose - 0.55))
  dose_setting(
    far, c(100, 200, 400), \(far) -0.11 * exp(-(far / 170)^2), assign, as_event,
    list(
      spillbounds::network_distance("east", "north", 100), population = "each",
      assignment = spillbounds::assign_clusters("village")
    ),
    if (saturates) bent else \(dose) pmin(pmax(dose, 0), 1), people$village
  )
}

# People are treated singly on a map, and together their treatments explain much of the outcome.
# With `arms`, each village first draws its coverage. A `rate` has uneven follow-up and dropout.
singly_setting <- function(arms = NULL, rate = FALSE) {
  people <- scattered(50, spacing = 250)
  far <- as.matrix(dist(people[c("east", "north")]))
  diag(far) <- Inf
  assign <- function() {
    x <- rnorm(nrow(people))
    t <- coins(if (is.null(arms)) 0.5 else sample(arms, 50, TRUE)[people$village], nrow(people))
    cbind(people, x, t, base = 1 - 0.5 * t + 0.3 * x + 0.2 * patchy(people))
  }
  followed <- function(people, mean) {
    people$time <- runif(nrow(people), 0.2, 1) * (1 + (people$x > 0))
    people$y <- rpois(nrow(people), mean * people$time)
    replace(people, "y", replace(people$y, coins(plogis(people$x - 2)) == 1, NA))
  }
  design <- if (is.null(arms)) {
    list(propensity = 0.5)
  } else {
    list(assignment = spillbounds::assign_two_stage("village", arms))
  }
  setting <- dose_setting(
    far, c(50, 100, 150), \(far) -0.3 * (far <= 50) - 0.1 * (far <= 100), assign,
    if (rate) followed else with_noise,
    c(list(spillbounds::network_distance("east", "north", 100)), design),
    if (rate) exp else identity, formula = if (rate) y ~ x + offset(log(time)) else y ~ x
  )
  c(setting, list(scale = if (rate) "ratio"))
}

# Friends share noise. If treatment is `chosen`, they also share a covariate that moves it, and
# that affects their friends' outcomes. A `hidden` cause does so too, by that factor on the odds.
# Friends who choose `alike` share a leaning that nothing measures and that moves no outcome.
small_world_setting <- function(chosen = FALSE, hidden = 1, alike = FALSE, n = 1500) {
  graph <- igraph::simplify(igraph::sample_smallworld(1, n, 3, 0.05))
  ties <- adjacency(graph)
  far <- igraph::distances(graph)
  diag(far) <- Inf
  shared <- function(own = rnorm(n)) (own + as.vector(ties %*% own)) / sqrt(7)
  assign <- function() {
    x <- if (chosen) shared() else rnorm(n)
    u <- 2 * coins(0.5, n) - 1
    t <- coins(plogis(0.6 * chosen * x + u * log(hidden) + if (alike) 1.5 * shared() else 0))
    peers <- chosen * share_treated(ties, x) + (hidden > 1) * 0.5 * as.vector(ties %*% u)
    data.frame(id = seq_len(n), x, t, base = t + 0.5 * x + peers + 0.7 * shared())
  }
  dose_setting(far, 1:3, \(far) c(0.3, 0.1, 0)[far], assign, with_noise, c(
    list(graph), if (!chosen) list(propensity = 0.5), if (hidden > 1) list(gamma = hidden),
    if (alike) list(exposure_law = "learned")
  ))
}

# The truth is the mean, over many epidemics, of an estimate that is exactly unbiased.
outbreak_setting <- function(times = 5000) {
  setting <- network_setting(igraph::sample_smallworld(1, 1500, 4, 0.1), 0.32)
  far <- igraph::distances(setting$network)
  diag(far) <- Inf
  pairs <- ring_pairs(far, 1:3)
  over_epidemics <- function(times, f) rowMeans(replicate(times, f(draw_epidemic(setting))))
  usual <- over_epidemics(100, \(one) tapply(one$y, one$t, mean))
  rings <- lapply(split(pairs, pairs$ring), function(pairs) {
    Matrix::sparseMatrix(pairs$unit, pairs$node, x = 1 / nrow(pairs), dims = dim(far))
  })
  true <- over_epidemics(times, function(one) {
    vapply(rings, \(ring) sum((4 * one$t - 2) * as.vector(ring %*% (one$y - usual[one$t + 1]))), 0)
  })
  list(
    pairs = cbind(pairs, without = 0, with = unname(true)[pairs$ring]), breaks = 1:3,
    formula = y ~ 1, draw = \() draw_epidemic(setting),
    arguments = list(setting$network, propensity = 0.5)
  )
}

distance_settings <- alist(
  "24 villages on a map" = villages_setting(24),
  "60 villages" = villages_setting(60),
  "60 villages, a response that saturates" = villages_setting(60, saturates = TRUE),
  "Small world with shared noise" = small_world_setting(),
  "Observational" = small_world_setting(chosen = TRUE),
  "Epidemic" = outbreak_setting(),
  "Coins on a map, a rate ratio with dropout" = singly_setting(rate = TRUE),
  "Two stages on a map" = singly_setting(arms = c(0.3, 0.7)),
  "A hidden 1.5-fold confounder, allowed for" = small_world_setting(chosen = TRUE, hidden = 1.5),
  "Friends choose alike, learned law" = small_world_setting(chosen = TRUE, alike = TRUE)
)

rings_beside_truth <- function(setting) {
  arguments <- setting$arguments
  misspec <- spillbounds::misspec_all(confounding = c(arguments$gamma, 1)[[1]])
  fit <- do.call(quiet_fit, c(
    list(setting$formula, setting$draw()), arguments[rlang::names2(arguments) != "gamma"],
    list(misspec = misspec, learners = spillbounds::learner_glm())
  ))
  scale <- c(setting$scale, "difference")[[1]]
  rows <- suppressWarnings(
    spillbounds::distance_effects(fit, setting$breaks, scale = scale),
    classes = "spillbounds_warning"
  )
  pairs <- setting$pairs[setting$pairs$node %in% fit$study$id[fit$design$rows], ]
  means <- rowsum(pairs[c("without", "with")], pairs$ring) / tabulate(pairs$ring)
  true <- if (scale == "ratio") means$with / means$without else means$with - means$without
  cbind(as.data.frame(rows), true, band = all(rows$band.low <= true & true <= rows$band.high))
}

study_distance <- function() {
  settings <- new.env()
  # Each setting is built once, before any worker is forked.
  for (name in grep(option("designs", ""), names(distance_settings), value = TRUE)) {
    settings[[name]] <- withr::with_seed(1, eval(distance_settings[[name]]))
  }
  one <- function(design, seed) rings_beside_truth(settings[[design$design]])
  experiment(data.frame(design = names(distance_settings)), 400, one, function(results) {
    by_group(results, "to", function(x) {
      data.frame(
        given = sum(!is.na(x$estimate)), true = mean(x$true),
        estimate = mean(x$estimate, na.rm = TRUE), sd = sd(x$estimate - x$true, na.rm = TRUE),
        length = mean(x$conf.high - x$conf.low, na.rm = TRUE),
        cover = covers(x$conf.low, x$conf.high, x$true), band = mean(x$band %in% TRUE)
      )
    })
  })
}
