# Learns how treatments go together within clusters. Three families compete on the
# clusters' totals, by BIC: normal offsets to the log-odds, offsets of any shape, and fixed
# numbers. They have few parameters, so all clusters are used and the seed plays no part.

# Clusters explain treatment if they can. Where there are none, or ties that are not groups show
# more than the clusters do, the law is learned along the ties instead.
learn_law <- function(mechanism, blocks = treatment_blocks(mechanism$study)) {
  study <- mechanism$study
  if (is.null(blocks)) {
    return(learn_tie_law(mechanism))
  }
  if (assigns_whole(blocks)) {
    return(whole_cluster_law(blocks$block))
  }
  law <- learn_cluster_law(blocks, eligible_means(mechanism$propensity, blocks$block, study))
  # Stricter than the check that follows, so that a law on the margin is not kept only to fail it.
  if (!is.null(study$graph$group) ||
        all(with_seed(1, check_law(vary_mechanism(mechanism, law = law), limit = 3))$fits)) {
    return(law)
  }
  laws <- list(law, learn_tie_law(mechanism))
  laws[[which.max(vapply(laws, count_likelihood, 0, mechanism))]]
}

# The log chance of each node's count given its own treatment, summed over a sample of them.
count_likelihood <- function(law, mechanism) {
  design <- take_nodes(mechanism$design, evenly_spaced(seq_along(mechanism$design$rows), 20000))
  logs <- observed_count_logs(vary_mechanism(mechanism, law = law, design = design))
  sum(logs[cbind(seq_along(design$rows), mechanism$study$t[design$rows] + 1)])
}

# `mean` is each cluster's mean propensity.
learn_cluster_law <- function(blocks, mean) {
  seen <- tally_totals(list(size = blocks$size, treated = blocks$treated, mean = mean))
  best <- best_family(seen, fixed_shares(seen))
  block <- blocks$block
  if (is.null(best$share)) {
    return(new_cluster_law("law_shifted", block, offset = best$offset, weight = best$weight))
  }
  new_cluster_law(
    c("law_tilted", "law_profiles"), block,
    share = best$share, weight = best$weight, size = blocks$size
  )
}

best_family <- function(seen, fixed = NULL) {
  fits <- Filter(Negate(is.null), c(normal_offsets(seen), list(free_offsets(seen), fixed)))
  bic <- vapply(fits, function(fit) fit$parameters * log(sum(seen$times)) - 2 * fit$likelihood, 0)
  fits[[which.min(bic)]]
}

whole_cluster_law <- function(block) {
  new_cluster_law(c("law_tilted", "law_profiles"), block, share = c(0, 1), weight = c(0.5, 0.5))
}

# The study's clusters or, failing those, the network's components if it has many.
treatment_blocks <- function(study) {
  if (!is.null(study$totals) && is.null(study[["block"]])) {
    return(c(list(block = study$cluster), study$totals))
  }
  block <- assigned_blocks(study) %||% study$graph$group %||%
    graph_components(all_ties(study$graph))
  size <- tabulate(block[is_eligible(study)], max(block))
  if (!is.null(study$cluster) || (length(size) >= 10 && max(size) < sum(size) / 4)) {
    list(block = block, size = size, treated = tabulate(block[study$t == 1], length(size)))
  }
}

# Is treatment constant within clusters, in more of them than chance could bring about?
assigns_whole <- function(blocks) {
  if (is.null(blocks) || !all(blocks$treated == 0 | blocks$treated == blocks$size)) {
    return(FALSE)
  }
  share <- sum(blocks$treated) / sum(blocks$size)
  size <- blocks$size[blocks$size > 0]
  sum(log(share^size + (1 - share)^size + 1e-300)) < -12
}

# Alike clusters are counted once, with the `times` that they occur.
tally_totals <- function(seen) {
  seen <- lapply(seen, `[`, evenly_spaced(which(seen$size > 0), 20000))
  seen$mean <- clamp(seen$mean, c(1e-6, 1 - 1e-6))
  step <- pmin(0.2, 0.4 / sqrt(seen$size))
  kind <- combination(seen$size, seen$treated, round(stats::qlogis(seen$mean) / step))
  times <- tabulate(kind)
  mean <- group_means(seen$mean, kind)
  first <- which(!duplicated(kind))
  list(size = seen$size[first], treated = seen$treated[first], mean = mean, times = times)
}

binomial_kernel <- function(k, n, odds) {
  k * odds + n * stats::plogis(-odds, log.p = TRUE)
}

offset_likelihood <- function(seen, law) {
  odds <- outer(centre_odds(law, seen$mean), law$offset, "+")
  exp(binomial_kernel(seen$treated, seen$size, odds) + lchoose(seen$size, seen$treated)) + 1e-300
}

total_likelihood <- function(seen, chance) {
  sum(seen$times * log(chance))
}

# The spacing of the offsets. Each gives a narrow peak of likely counts, and with wider spacing
# the counts between two peaks would wrongly come out as all but impossible.
offset_step <- function(seen) {
  min(0.5, 2 / sqrt(stats::median(seen$size)))
}

normal_offsets <- function(seen) {
  at <- function(sd) {
    half <- if (sd > 0) min(max(ceiling(4 * sd / offset_step(seen)), 4), 60) else 0
    z <- (-half:half) * 4 / max(half, 1)
    law <- list(offset = sd * z, weight = stats::dnorm(z) / sum(stats::dnorm(z)))
    chance <- offset_likelihood(seen, law) %*% law$weight
    c(law, likelihood = total_likelihood(seen, chance), parameters = as.double(sd > 0))
  }
  fit <- function(log_sd) at(exp(log_sd))$likelihood
  list(at(0), at(exp(stats::optimise(fit, log(c(0.02, 6)), maximum = TRUE, tol = 0.03)$maximum)))
}

free_offsets <- function(seen) {
  gap <- stats::qlogis((seen$treated + 0.01) / (seen$size + 0.02)) - stats::qlogis(seen$mean)
  ends <- clamp(range(gap) + c(-0.5, 0.5), c(-9, 9))
  points <- min(ceiling(diff(ends) / min(offset_step(seen), 0.25)) + 1, 120)
  offset <- seq(ends[[1]], ends[[2]], length.out = points)
  # The first round starts from the propensities themselves.
  law <- list(offset = offset, weight = as.double(seq_along(offset) == which.min(abs(offset))))
  for (round in 1:2) {
    law$weight <- mixing_weights(offset_likelihood(seen, law), seen$times, prior = 0.25)
  }
  peaks <- sum(diff(sign(diff(c(0, law$weight, 0)))) < 0 & law$weight > 0.1 / sum(seen$times))
  chance <- offset_likelihood(seen, law) %*% law$weight
  c(law, likelihood = total_likelihood(seen, chance), parameters = max(2 * peaks - 1, 2))
}

# EM, with a fraction of one cluster's worth of prior so that no count becomes impossible.
mixing_weights <- function(likelihood, times, prior, iterations = 150) {
  weight <- rep(1 / ncol(likelihood), ncol(likelihood))
  for (iteration in seq_len(iterations)) {
    expected <- weight * drop(crossprod(likelihood, times / (likelihood %*% weight)))
    weight <- (expected + prior / ncol(likelihood)) / (sum(times) + prior)
  }
  weight
}

# The fewest shares that explain every total, found greedily.
fixed_shares <- function(seen, most = 30) {
  candidates <- evenly_spaced(sort(unique(seen$treated / seen$size)), 300)
  fits <- round(outer(seen$size, candidates)) == seen$treated
  chosen <- integer()
  left <- seen$times
  while (any(left > 0) && length(chosen) < most) {
    chosen <- c(chosen, which.max(colSums(fits * left)))
    left[fits[, chosen[[length(chosen)]]]] <- 0
  }
  if (any(left > 0)) {
    return(NULL)
  }
  fits <- fits[, chosen, drop = FALSE]
  share <- candidates[chosen]
  weight <- mixing_weights(fits + 0, seen$times, prior = 0, iterations = 30)
  chance <- rowSums(fits * tilt_weights(weight, share, seen$mean)) + 1e-300
  list(
    share = share, weight = weight, likelihood = total_likelihood(seen, chance),
    parameters = 2 * length(share) - 1
  )
}
