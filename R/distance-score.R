# Seen from a unit, a ring's effect is a comparison of the treated with the untreated, whose outcome
# is the residual of those in the ring. So the scores are of units. The cells are each ring around
# untreated units, and then each around treated ones.

ring_scorer <- function(split, misspec, setting, breaks) {
  gamma <- if (is.null(setting)) 1 else felt_confounding(misspec, setting)
  function(rows) {
    rings <- rings_of(split, breaks, rows)
    cells <- rings$cells
    ends <- rings$working
    if (gamma > 1) {
      ends <- c(lapply(cells, ring_bound, gamma, -1), lapply(cells, ring_bound, gamma, 1))
    }
    each <- function(x, field) vapply(x, `[[`, 0, field)
    score <- do.call(rbind, lapply(ends, `[[`, "score"))
    weight <- column_matrix(lapply(cells, \(cell) cell$weight * cell$pairs), ncol(score))
    # What units share grows with their scores.
    grown <- rowSums(score^2) / pmax(vapply(rings$working, \(x) sum(x$score^2), 0), 1e-300)
    unseen <- rep(rings$shared / 2, 2) * grown + each(cells, "rare") * gamma^2
    about <- list(
      thin = each(cells, "thin") > 0, unbounded = FALSE, ess = effective_size(weight),
      range_share = 0, centre = NA, weight_ratio = 1
    )
    both <- function(x) rep_len(x, 2 * length(cells))
    scores <- new_scores(
      score, both(each(ends, "mean")), both(0), NULL, both(unseen), NULL, weight,
      lapply(about, rep_len, length(cells)), c(range_used = 0, set_aside = 0, collapsed = 0)
    )
    c(scores, list(population = rings$population))
  }
}

felt_confounding <- function(misspec, setting) {
  gamma <- errors_at(misspec, setting)$confounding
  if (isTRUE(gamma > 1)) gamma
}

# The rings around each unit, as they hold the analysed nodes `rows`.
#   cells, working   each cell's sums, and its estimate and scores with no confounding
#   shared    each ring's variance from the dependence between units
#   units     how many of them a node has in each ring, out of `all`
rings_of <- function(split, breaks, rows = seq_along(split$t)) {
  remember(split, c("rings", rlang::hash(list(breaks, rows))), {
    units <- assigned_units(split)
    threads <- split$settings$threads
    values <- ring_values(split, rows)
    sums <- ring_sums(split$study, units$members, units$of, breaks, values, threads)
    cells <- Map(
      \(ring, arm) ring_cell(sums, ring, arm, units, split$settings$measured),
      seq_along(breaks), rep(0:1, each = length(breaks))
    )
    working <- lapply(cells, ring_bound)
    each <- seq_along(units$t)
    block <- units$block[units$members$node[units$members$start[each] + 1L] + 1L]
    none <- new_graph(integer(), integer(), length(each))
    graph <- ball_graph(none, 0L, threads, combination(block))
    list(
      cells = cells, working = working, shared = shared_variance(split, breaks, working),
      population = population_at(graph, each, each, 0L * each), all = length(each),
      units = vapply(cells[seq_along(breaks)], \(cell) sum(cell$pairs), 0) / sum(values["pairs", ])
    )
  })
}

# What each member of the study adds to a ring. The prediction is from covariates and own treatment,
# never the neighbours'. For a rate it is per unit of time, and a node's `size` is its time.
ring_values <- function(split, rows) {
  outcomes <- arm_outcomes(split)
  own <- cbind(seq_along(split$t), split$t + 1L)
  y <- outcomes$y$y
  time <- outcomes$time$y %||% 1
  expected <- outcomes$time$mean[own] %||% 1
  predicted <- outcomes$y$mean[own] / pmax(expected, mean(expected) / 10)
  # Overlap weights come from the mapping, so play no part.
  pairs <- mean_one(split$study[["sampling"]][split$design$rows]) %||% rep(1, length(y))
  known <- weighted(pairs, split$recording)
  # The ineligible are in the arm of their own cluster, if that was treated as one.
  units <- assigned_units(split)
  arm <- pmax(split$t, c(0L, units$t)[units$of[split$design$rows] + 1L]) + 1L
  in_arm <- function(x) group_sums(known * x, arm)[1, arm]
  predicted <- predicted + in_arm(y - time * predicted) / pmax(in_arm(time), 1e-300)
  event <- split$events %||% TRUE
  binary <- split$settings$measured$y$binary
  values <- rbind(
    pairs, size = known * time, predicted = known * time * predicted,
    residual = known * (y - time * predicted), events = known > 0 & event,
    others = known > 0 & (split$non_events %||% (!event | !binary))
  )
  all <- matrix(0, nrow(values), length(split$study$t), dimnames = list(rownames(values), NULL))
  all[, split$design$rows[rows]] <- values[, rows]
  all
}

# Both arms start from the same `base`, the mean prediction over all of a ring's pairs. A cell with
# few events is allowed the variance of four more, as in variance.R.
ring_cell <- function(sums, ring, arm, units, measured) {
  sum_of <- function(name) sums[name, ring, ]
  chance <- if (arm == 1) units$chance else 1 - units$chance
  pairs <- sum_of("pairs")
  size <- sum_of("size")
  weight <- (units$t == arm & pairs > 0) / chance
  seen <- weight > 0 & size > 0
  few <- min(sum(sum_of("events")[seen]), sum(sum_of("others")[seen])) < 5
  event <- if (measured$y$binary) diff(measured$y$ends) else 1
  list(
    weight = weight, chance = chance, pairs = pairs, size = size, residual = sum_of("residual"),
    base = sum(sum_of("predicted")) / max(sum(size), 1e-300),
    thin = sum(seen) < fewest_units || sum(pairs[seen]) < smallest_cell,
    rare = if (few && any(seen)) (2 * event * mean(weight[seen]) / sum(weight * size))^2 else 0
  )
}

fewest_units <- 4

# A cell's Hajek `mean` and each unit's `score`, or those of its bound on one `side`. A bound is the
# mean at which the bound on the residuals less that mean is zero, so that one reweighting applies
# to both events and time.
ring_bound <- function(cell, gamma = 1, side = 1) {
  score <- 0 * cell$weight
  if (cell$thin) {
    return(list(mean = cell$base, score = score))
  }
  inside <- cell$weight > 0
  x <- lapply(cell[c("weight", "chance", "pairs", "size", "residual")], `[`, inside)
  terms <- function(shift) x$weight * reweighted(side * x$residual - shift * x$size, x, gamma)
  slope <- sum(x$weight * x$size)
  shift <- side * sum(x$weight * x$residual) / slope
  step <- sum(terms(shift)) / slope
  if (gamma > 1 && step > 1e-9 * max(abs(x$residual)) / max(x$size)) {
    total <- function(shift) sum(terms(shift))
    shift <- stats::uniroot(total, shift + c(0, step), extendInt = "downX", tol = step / 1e6)$root
    slope <- (total(shift) - total(shift + step / 100)) / (step / 100)
  }
  score[inside] <- side * terms(shift) * length(score) / slope
  list(mean = cell$base + side * shift, score = score)
}

# Each unit's term in the upper bound on the sum of `y`, if its odds may be off by `gamma`. Any
# cut-off is valid, and this quantile is the best that is the same for every pair.
reweighted <- function(y, units, gamma) {
  if (gamma == 1) {
    return(y)
  }
  each <- y / units$pairs
  sorted <- order(each)
  mass <- cumsum((units$weight * units$pairs * (1 - units$chance))[sorted])
  cut <- each[[sorted[[which.max(mass >= mass[[length(mass)]] * gamma / (gamma + 1))]]]]
  above <- y - cut * units$pairs
  y + (1 - units$chance) * (gamma - 1) * pmax(above, -above / gamma)
}

# Units are assigned independently, but two that each affect people in the other's ring have scores
# that go together. This sums such products out to the last ring plus the fit's reach, or as far as
# leaves few enough units within it. By Cauchy and Schwarz it is at most the units' own variance.
shared_variance <- function(split, breaks, working) {
  study <- split$study
  threads <- split$settings$threads
  units <- assigned_units(split)
  count <- length(units$t)
  rings <- seq_along(breaks)
  score <- do.call(rbind, lapply(working, `[[`, "score"))
  score <- score[rings + length(rings), , drop = FALSE] - score[rings, , drop = FALSE]
  # Each unit's score is spread over its members, so a cluster counts by how much of it is near.
  unit <- pmax(units$of, 1L)
  part <- (units$of > 0) / tabulate(units$of, count)[unit]
  furthest <- max(breaks) + working_reach(study, split$design)
  tried <- if (is.null(study[["space"]])) seq_len(furthest) else furthest * seq_len(16) / 16
  used <- part * (colSums(score != 0) > 0)[unit]
  near <- typical_within(study, units$members, units$block, tried, used, threads, both = TRUE)
  affordable <- max(500, 4 * near[tried <= max(breaks)])
  far <- sum(near <= min(affordable, sum(used) / 5))
  if (far == 0 || sum(used) == 0) {
    return(0 * rings)
  }
  spread <- score[, unit, drop = FALSE] * rep(part, each = length(rings))
  around <- ring_sums(study, units$members, units$block, tried[[far]], spread, threads, both = TRUE)
  own <- rowSums(score^2)
  # Centring takes away about the share of the units that are near.
  all <- (own + rowSums(score * c(around))) / (1 - near[[far]] / sum(used))
  clamp(all - own, list(0, own)) / count^2
}
