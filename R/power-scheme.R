# A scheme is a design in a form that can be drawn from, and averaged over exactly. It is either a
# matrix of `draws`, with a column for each row of the data, or a mixture. In a mixture each row
# has a `block`, which is NA if it cannot be treated. Blocks draw their arms independently, with the
# `chance` in their row of that matrix, and then treat the `share` in their row of that one: by coin
# tosses or, if `fixed`, exactly.
read_scheme <- function(analysis, data, eligible) {
  design <- analysis$assignment
  if (is.null(design)) {
    return(propensity_scheme(analysis$propensity, data, eligible))
  }
  clusters <- read_clusters(data, design$cluster, integer(), integer(nrow(data)), NULL, eligible)
  if (inherits(design, "assign_draws")) {
    id <- analysis[["id"]] %||% id_columns(data)
    draws <- design$draws
    place <- match_draws(colnames(draws), ncol(draws), data, which(eligible), id, clusters)
    draws <- draws[, replace(place, !eligible, 1), drop = FALSE]
    draws[, !eligible] <- as.raw(0)
    return(list(draws = draws))
  }
  block <- replace(clusters$number, !eligible, NA)
  each <- function(x) matrix(x, length(clusters$labels), length(x), byrow = TRUE)
  if (inherits(design, "assign_clusters")) {
    clusters$used <- length(clusters$labels)
    chance <- cluster_chances(design$prob, data, clusters)
    return(new_mixture_scheme(block, cbind(1 - chance, chance), each(0:1)))
  }
  if (is.null(design[["coverage"]])) {
    abort("assignment", sprintf("A study assigned %s cannot be simulated.", design$label))
  }
  fixed <- inherits(design, "assign_fixed")
  new_mixture_scheme(block, each(design$prob), each(design$coverage), fixed)
}

new_mixture_scheme <- function(block, chance, share, fixed = FALSE) {
  size <- tabulate(block, nrow(share))
  list(block = block, size = size, chance = chance, share = share, fixed = fixed)
}

# People with one chance are a block with one arm.
propensity_scheme <- function(propensity, data, eligible) {
  chance <- if (is.character(propensity)) {
    check_numbers(column(data, propensity, "propensity")[eligible], propensity, min = 0, max = 1)
  } else {
    rep(check_fraction(propensity, "propensity"), sum(eligible))
  }
  share <- as.matrix(unique(chance))
  block <- replace(rep(NA_integer_, nrow(data)), eligible, match(chance, share))
  new_mixture_scheme(block, 1 + 0 * share, share)
}

# The scheme in which every block has the arm of this coverage.
arm_scheme <- function(scheme, coverage) {
  share <- matrix(coverage, nrow(scheme$share))
  new_mixture_scheme(scheme$block, 1 + 0 * share, share, scheme$fixed)
}

fixed_number <- function(size, share) {
  # 0.3 * 5 must be 1.5 before it is rounded.
  round(round(size * share, 8))
}

# Each row's treatment `t`, and the coverage of its `arm`.
draw_scheme <- function(scheme) {
  if (!is.null(scheme$draws)) {
    return(list(t = as.integer(scheme$draws[sample.int(nrow(scheme$draws), 1), ])))
  }
  arms <- ncol(scheme$chance)
  cumulative <- scheme$chance %*% upper.tri(diag(arms), diag = TRUE)
  arm <- pmin(1 + rowSums(cumulative < stats::runif(nrow(cumulative))), arms)
  share <- scheme$share[cbind(seq_along(arm), arm)]
  block <- scheme$block
  lot <- stats::runif(length(block))
  treated <- if (scheme$fixed) {
    place <- replace(lot, order(block, lot, na.last = NA), sequence(scheme$size))
    place <= fixed_number(scheme$size, share)[block]
  } else {
    lot < share[block]
  }
  list(t = as.integer(treated %in% TRUE), arm = share[block])
}

# For own treatment t = 0 and 1, a matrix with a row for each person measured, of the expectations
# of 1{T = t} g(t, K), where K is their number of treated neighbours. `values[[t + 1]]` has a
# column for each function g, and the rows from `first` on are a person's, for K = 0, 1, ...
expect_under <- function(scheme, census, values, first) {
  if (!is.null(scheme$draws)) {
    return(mean_over_draws(scheme$draws, census, values, first))
  }
  laws <- count_chances(scheme, census)
  lapply(1:2, function(arm) {
    sums <- Map(function(law, person) {
      crossprod(law[, arm], values[[arm]][first[[person]] + seq_len(nrow(law)) - 1, , drop = FALSE])
    }, laws$chance, match(seq_along(laws$chance), laws$kind))
    do.call(rbind, sums)[laws$kind, , drop = FALSE]
  })
}

mean_over_draws <- function(draws, census, values, first) {
  sums <- list(0, 0)
  for (draw in seq_len(nrow(draws))) {
    t <- as.integer(draws[draw, census$row])
    at <- first + neighbour_sums(census$near, t)[, 1]
    for (arm in 1:2) {
      sums[[arm]] <- sums[[arm]] + (t[census$rows] == arm - 1) * values[[arm]][at, , drop = FALSE]
    }
  }
  lapply(sums, `/`, nrow(draws))
}

# People are of one `kind` if their blocks and their neighbours' are alike. Each kind has the
# `chance` of each count of treated neighbours (rows) together with each own treatment (columns).
count_chances <- function(scheme, census) {
  # One more block holds those who are never treated.
  never <- nrow(scheme$share) + 1L
  scheme$size[[never]] <- length(scheme$block)
  scheme$share <- rbind(scheme$share, 0)
  scheme$chance <- rbind(scheme$chance, scheme$chance[1, ])
  block <- scheme$block[census$row]
  block[is.na(block)] <- never
  own <- block[census$rows]
  pieces <- block_pieces(census$near, census$rows, block, numeric(length(block)))
  inside <- pieces$block == own[pieces$node]
  mates <- replace(integer(length(own)), pieces$node[inside], pieces$count[inside])
  others <- split(which(!inside), factor(pieces$node[!inside], seq_along(own)))

  alike <- do.call(combination, unname(as.data.frame(
    cbind(scheme$chance, scheme$share, scheme$size * scheme$fixed)
  )))
  key <- paste(alike[pieces$block], pieces$count)
  kind <- combination(alike[own], mates, vapply(others, \(j) toString(sort(key[j])), ""))
  chance <- lapply(which(!duplicated(kind)), function(person) {
    at_home <- lapply(0:1, \(t) block_chances(own[[person]], mates[[person]], scheme, t))
    away <- lapply(others[[person]], \(j) block_chances(pieces$block[j], pieces$count[j], scheme))
    Reduce(add_counts, away, do.call(cbind, at_home))
  })
  list(kind = kind, chance = chance)
}

# The chances that 0 to `count` given members of a block are treated. With `t`, also that one
# further member has that treatment.
block_chances <- function(block, count, scheme, t = NULL) {
  size <- scheme$size[[block]]
  in_arm <- function(share) {
    number <- fixed_number(size, share)
    share <- if (scheme$fixed) number / size else share
    own <- if (is.null(t)) 1 else stats::dbinom(t, 1, share)
    if (!scheme$fixed || own == 0) {
      return(own * stats::dbinom(0:count, count, share))
    }
    own * stats::dhyper(0:count, number - sum(t), size - number - sum(1 - t), count)
  }
  sum_over(scheme$share[block, ], \(share, chance) chance * in_arm(share), scheme$chance[block, ])
}

# The convolution of each column of `law` with the `chances` of an independent count.
add_counts <- function(law, chances) {
  total <- matrix(0, nrow(law) + length(chances) - 1, ncol(law))
  for (count in which(chances > 0) - 1) {
    rows <- count + seq_len(nrow(law))
    total[rows, ] <- total[rows, ] + chances[[count + 1]] * law
  }
  total
}
