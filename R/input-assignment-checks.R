# Whether a design could have produced the treatments that were observed.

misfit_words <- "The design could not have produced these treatments."

check_clusters_fit <- function(fits, clusters, rule, remedy = NULL) {
  wrong <- which(!fits)
  if (length(wrong) == 0) {
    return(invisible())
  }
  first <- wrong[[1]]
  unknown <- clusters$rows[[first]] - clusters$known[[first]]
  abort(
    "assignment", misfit_words,
    x = sprintf(
      "Where `%s` is %s, %s of %s are treated%s.", clusters$name, some(clusters$labels[[first]]),
      big(clusters$treated[[first]]), big(clusters$rows[[first]]),
      if (unknown > 0) sprintf(", and %s not recorded", big(unknown)) else ""
    ),
    x = rule,
    x = if (length(wrong) > 1) {
      sprintf("In all, %s do not fit: %s.", n_of(length(wrong), "cluster"),
              some(clusters$labels[wrong]))
    },
    i = remedy,
    # The ineligible can explain only too few being treated.
    i = eligible_hint(clusters$counts_everyone && all((clusters$treated < clusters$known)[wrong]))
  )
}

warn_misfit <- function(problem, remedy, too_few = FALSE) {
  warn(
    "design_fit", "Taken together, the treatments do not fit the design.",
    x = problem, i = remedy, i = eligible_hint(too_few)
  )
}

# Each cluster may be possible while all together are not. `mixture` is as mixture_design()
# makes it, and `among` are the clusters to judge.
check_mixture_fits <- function(mixture, clusters, among = seq_len(clusters$used), where = "") {
  among <- among[clusters$known[among] > 0]
  if (length(among) == 0) {
    return(invisible())
  }
  kind <- combination(clusters$treated[among], clusters$known[among], mixture$profile[among])
  one <- among[match(seq_len(max(kind)), kind)]
  k <- clusters$treated[one]
  n <- clusters$known[one]
  weight <- mixture$weight[mixture$profile[one], , drop = FALSE]
  share <- mixture$share[mixture$profile[one], , drop = FALSE]
  size <- mixture$size[mixture$profile[one]]
  chance <- if (is.null(size)) {
    stats::dbinom(k, n, share)
  } else {
    stats::dhyper(k, round(share * size), size - round(share * size), n)
  }
  mixed <- function(weight) log(rowSums(weight * chance) / rowSums(weight))
  # The rivals favour one of the design's arms, or spread coverage as a beta distribution.
  tilts <- expand.grid(arm = unique(mixture$arm), odds = exp(c(-4:-1, 1:4)))
  betas <- expand.grid(mean = (1:25 - 0.5) / 25, strength = 3^(-3:7))
  rivals <- c(
    Map(function(arm, odds) {
      mixed(weight * ifelse(mixture$arm == arm, odds, 1)[col(weight)])
    }, tilts$arm, tilts$odds),
    Map(function(a, b) {
      lchoose(n, k) + lbeta(k + a, n - k + b) - lbeta(a, b)
    }, betas$mean * betas$strength, (1 - betas$mean) * betas$strength)
  )
  ratio <- vapply(rivals, function(rival) exp(sum(tabulate(kind) * (rival - mixed(weight)))), 0)
  # Under the design a likelihood ratio has mean 1, so this fires in under 1 trial of 10,000.
  if (isTRUE(mean(ratio) > 1e4)) {
    shares <- percent(stats::quantile(clusters$treated[among] / clusters$known[among], 1:3 / 4))
    warn_misfit(
      sprintf(
        "In the %s of `%s`%s, %s are treated, and the clusters' shares have quartiles %s.",
        n_of(length(among), "cluster"), clusters$name, where,
        percent(sum(clusters$treated[among]) / sum(clusters$known[among])), and_list(shares)
      ),
      "Check the design's `coverage` or `prob`, and give the treatment as assigned.",
      too_few = clusters$counts_everyone &&
        sum(tabulate(kind) * (k - n * rowSums(weight * share))) < 0
    )
  }
}

draws_remedy <- paste(
  "Check that the rows of `draws` are in the order of `data`, and that the treatment is as",
  "assigned. If so, make more draws."
)

# `draws`, `chance` and `t` cover the `rows` whose treatment is known. No draw equals `t`.
check_draws_allow <- function(draws, chance, t, rows, clusters) {
  refuse <- function(problem, people = NULL) {
    labels <- stats::na.omit(clusters$labels[clusters$number[rows[people]]])
    where <- if (length(labels) > 0) sprintf(", where `%s` is %s", clusters$name, some(labels))
    abort(
      "assignment", misfit_words, x = problem,
      x = if (!is.null(people)) paste0("See row ", some(rows[people]), where, "."), i = draws_remedy
    )
  }
  never <- which(chance == 1 - t)
  if (length(never) > 0) {
    people <- n_of(length(never), "participant")
    refuse(sprintf("No draw gives %s the treatment that they had.", people), never)
  }
  seen <- summarise_draws(draws, chance, t, clusters$number[rows], clusters)
  if (!is.null(clusters)) {
    check_clusters_fit(
      !seen$whole | clusters$treated == 0 | clusters$treated == clusters$known, clusters,
      "Every draw treats all of that cluster or none of it.", draws_remedy
    )
    check_clusters_fit(
      is.na(seen$fixed) | seen$fixed == clusters$treated, clusters,
      "Every draw treats one and the same number there, and it is another.", draws_remedy
    )
  }
  total <- seen$statistics[, 1]
  if (breaks_constraint(cbind(total))) {
    refuse(sprintf("Every draw treats %s, but %s are treated.", big(total[[1]]), big(sum(t))))
  }
  if (nrow(draws) < fewest_draws) {
    refuse(sprintf("No draw equals them. Fewer than %d must list every allocation.", fewest_draws))
  }
  # People whose treatments are always equal, or always opposite, are one unit.
  unit <- number_columns(xor(draws, rep(draws[1, ], each = nrow(draws))))
  first <- match(unit, unit)
  changed <- t != as.integer(draws[1, ])
  if (any(changed != changed[first])) {
    i <- which(changed != changed[first])[[1]]
    refuse("In every draw, one of these rows decides the other's treatment.", c(first[[i]], i))
  }
  units <- if (max(unit) <= most_totals) rbind(draws[, unique(first)] == 1, t[unique(first)])
  if (breaks_constraint(units) || breaks_constraint(seen$counts)) {
    refuse("Every draw fixes a total, such as the clusters treated in a block, and they break it.")
  }
  check_like_draws(seen$statistics)
}

most_totals <- 300

# Is there a linear relation that holds in every row of `x` but the last? It is no accident
# only if the rows are many more than their rank.
breaks_constraint <- function(x) {
  if (is.null(x)) {
    return(FALSE)
  }
  rank <- qr(cbind(1, x[-nrow(x), , drop = FALSE]))$rank
  nrow(x) > 2 * rank + 20 && qr(cbind(1, x))$rank > rank
}

# For each cluster: whether every draw keeps it `whole`, and the number treated if that is
# `fixed`. With a row for each draw, and then one for `t`: the `counts` treated in each
# cluster, and `statistics`.
summarise_draws <- function(draws, chance, t, cluster, clusters) {
  m <- nrow(draws)
  count <- function(draw) tabulate(as.integer(cluster[draw]), length(clusters$labels))
  whole <- TRUE
  fixed <- count(as.logical(draws[1, ]))
  counts <- if (length(fixed) %in% seq_len(most_totals)) matrix(0, m + 1, length(fixed))
  statistics <- matrix(0, m + 1, 3)
  for (j in seq_len(m + 1)) {
    draw <- as.logical(if (j <= m) draws[j, ] else t)
    treated <- count(draw)
    # A draw is compared with the chances in the others, as `t` is.
    others <- if (j <= m) (m * chance - draw) / (m - 1) else chance
    spread <- sum((treated - mean(draw) * clusters$known)^2 / pmax(clusters$known, 1))
    statistics[j, ] <- c(sum(draw), sum((others - mean(others))[draw]), sqrt(spread))
    if (!is.null(counts)) counts[j, ] <- treated
    if (j <= m) {
      whole <- whole & (treated == 0 | treated == clusters$known)
      fixed[which(fixed != treated)] <- NA
    }
  }
  list(whole = whole, fixed = fixed, counts = counts, statistics = statistics)
}

check_like_draws <- function(statistics) {
  is_far <- function(x) {
    ends <- range(x[-length(x)])
    abs(x[[length(x)]] - mean(ends)) > diff(ends) + 1e-6 * max(abs(ends), 1)
  }
  far <- c(
    "the number treated", "how closely treatment follows each person's chance",
    "how much the clusters' shares differ"
  )[apply(statistics, 2, is_far)]
  if (length(far) > 0) {
    warn_misfit(sprintf("They are far from all `draws` in %s.", and_list(far)), draws_remedy)
  }
}
