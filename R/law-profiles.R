# Each cluster follows a profile, whose components treat a share of it, by coins or in
# fixed numbers. A known design is such a law, and so is a learned `law_tilted`. If the law has an
# `own_arm`, each node's own cluster is known to have taken one of those components.

# `profile` for each cluster, and `weight`, `share` and `size` for each profile.
cluster_profiles <- function(law, mechanism) {
  UseMethod("cluster_profiles")
}

#' @export
cluster_profiles.law_profiles <- function(law, mechanism) {
  law$profiles
}

#' @export
piece_mixtures.law_profiles <- function(law, mechanism, pieces) {
  profiles <- cluster_profiles(law, mechanism)
  kind <- profiles$profile[pieces$block]
  describe <- function(i) {
    share <- profiles$share[kind[i], , drop = FALSE] + 0
    weight <- profiles$weight[kind[i], , drop = FALSE]
    if (!is.null(law$own_arm)) {
      weight[pieces$home[i], ] <- given_arm(weight, law$own_arm)[pieces$home[i], ]
    }
    list(
      weight = weight, share = share, own = share,
      size = profiles$size[kind[i]] %||% integer(length(i))
    )
  }
  list(kind = kind, describe = describe)
}

# Which component each cluster takes, as a matrix of clusters by `times`.
draw_components <- function(weight, times) {
  u <- stats::runif(nrow(weight) * times)
  component <- 1L
  below <- 0
  for (m in seq_len(ncol(weight) - 1)) {
    below <- below + weight[, m]
    component <- component + (u > below)
  }
  matrix(component, nrow(weight), times)
}

#' @export
draw_treatments.law_profiles <- function(law, mechanism, nodes, times) {
  profiles <- cluster_profiles(law, mechanism)
  block <- combination(law$block[nodes])
  profile <- profiles$profile[unique(law$block[nodes])]
  component <- draw_components(profiles$weight[profile, , drop = FALSE], times)
  share <- matrix(profiles$share[cbind(profile, c(component))], length(profile))
  if (is.null(profiles$size)) {
    return(toss(share[block, ], length(nodes), times))
  }
  size <- profiles$size[profile]
  present <- tabulate(block)
  total <- round(share * size)
  treated <- stats::rhyper(length(total), total, size - total, present)
  slot <- block + rep(length(profile) * (seq_len(times) - 1L), each = length(nodes))
  place <- integer(length(slot))
  place[order(slot, stats::runif(length(slot)))] <- sequence(rep(present, times))
  matrix(place <= treated[slot], length(nodes))
}

# The components that make up the arm with this coverage, if the design has one.
arm_components <- function(profiles, coverage) {
  abs(profiles[["arm"]] - coverage) < 1e-9
}

given_arm <- function(weight, in_arm) {
  weight <- weight * rep(in_arm, each = nrow(weight))
  weight / pmax(rowSums(weight), 1e-300)
}

# A coverage that is one of the design's own means that arm's rule, as the rows show it.
#' @export
policy_law.law_profiles <- function(law, mechanism, coverage) {
  profiles <- law$profiles
  in_arm <- arm_components(profiles, coverage)
  if (!any(in_arm)) {
    return(NextMethod())
  }
  if (is.null(profiles$size)) {
    return(policy_law.default(law, mechanism, profiles$share[1, in_arm]))
  }
  law$profiles$weight <- given_arm(profiles$weight, in_arm)
  chance <- rowSums(law$profiles$weight * law$profiles$share)
  chance <- chance[profiles$profile[law$block]] * is_eligible(mechanism$study)
  vary_mechanism(mechanism, law = law, propensity = chance)
}

# Where arms were recorded, an arm's own clusters stand for it: a count would tell the arm wrongly
# if the rows are a sample. Either way, a node with all its neighbours in its own cluster has a
# weight of at most one over the arm's chance, which is never floored.
#' @export
policy_source.law_profiles <- function(law, mechanism, coverage) {
  source <- NextMethod()
  profiles <- law$profiles
  in_arm <- arm_components(profiles, coverage)
  if (!any(in_arm)) {
    # The counts of a sample say nothing of a coverage that no arm had.
    kept <- !isTRUE(profiles$sampled)
    return(revise(source, among = source$among & kept, chance = source$chance * kept))
  }
  rows <- mechanism$design$rows
  cluster <- law$block[rows]
  pieces <- cluster_pieces(mechanism)
  source$by_rule <- tabulate(pieces$node[!pieces$home], length(rows)) == 0
  chance <- arm_chances(profiles, in_arm, cluster, is_eligible(mechanism$study, rows))
  if (is.null(profiles[["drawn"]])) {
    return(revise(source, most = apply(chance, 2, \(x) min(0.99 * x[x > 0], 1))))
  }
  law$own_arm <- in_arm
  # A cluster with nobody eligible drew no arm, so its people stand for every one.
  idle <- mechanism$study$totals$size[cluster] == 0
  chance[idle, ] <- 1
  revise(
    source,
    mechanism = vary_mechanism(mechanism, law = law), chance = chance, most = c(0.99, 0.99),
    among = idle | abs(profiles[["drawn"]][cluster] - coverage) < 1e-9, recorded = TRUE
  )
}

# The chance that each node's `cluster` drew the arm, given each own treatment. That of the
# ineligible says nothing of it.
arm_chances <- function(profiles, in_arm, cluster, eligible) {
  given <- function(own) {
    joint <- profiles$weight * own
    (joint %*% in_arm / pmax(rowSums(joint), 1e-300))[profiles$profile[cluster]]
  }
  chance <- cbind(given(1 - profiles$share), given(profiles$share))
  chance[!eligible, ] <- given(1)[!eligible]
  chance
}

# The components' chances lean toward each cluster's own mean propensity.
#' @export
cluster_profiles.law_tilted <- function(law, mechanism) {
  mean <- eligible_means(mechanism$propensity, law$block, mechanism$study)
  profile <- combination(round(log_odds(mean) / 0.02), law$size %||% 0)
  first <- which(!duplicated(profile))
  share <- matrix(law$share, length(first), length(law$share), byrow = TRUE)
  size <- law$size[first]
  list(
    profile = profile, weight = tilt_weights(law$weight, law$share, mean[first]),
    share = if (is.null(size)) share else round(share * size) / pmax(size, 1), size = size
  )
}

# An exponential tilt of `weight` for each `target`, under which `share` has that mean.
tilt_weights <- function(weight, share, target) {
  tilt <- function(strength) {
    tilted <- exp(outer(strength, share - 0.5)) * rep(weight, each = length(strength))
    tilted / rowSums(tilted)
  }
  if (length(share) == 1) {
    return(tilt(0 * target))
  }
  grid <- seq(-20, 20, by = 0.1)
  reached <- cummax(log_odds(tilt(grid) %*% share, 1e-12))
  tilt(stats::approx(reached, grid, log_odds(target, 1e-12), rule = 2, ties = "ordered")$y)
}
