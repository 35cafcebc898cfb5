# Each cluster adds an `offset` to its members' log-odds, drawn with the chances `weight`.

# The log-odds to which the offsets must be added for the mean chance to be `p`.
centre_odds <- function(law, p) {
  odds <- log_odds(p)
  if (length(law$offset) == 1) {
    return(odds - law$offset)
  }
  grid <- seq(-25, 25, by = 0.1)
  logs <- function(sign) log(stats::plogis(sign * outer(grid, law$offset, "+")) %*% law$weight)
  stats::approx(logs(1) - logs(-1), grid, odds, rule = 2, ties = "ordered")$y
}

# A piece is binomial in its mean chance. Pieces whose log-odds differ by a small part of
# the count's own spread share a law.
#' @export
piece_mixtures.law_shifted <- function(law, mechanism, pieces) {
  odds <- centre_odds(law, pieces$total / pieces$count)
  own <- centre_odds(law, mechanism$propensity[mechanism$design$rows])[pieces$node]
  tells <- pieces$own & length(law$offset) > 1
  kind <- combination(
    round(odds / pmin(0.05, 0.2 / sqrt(pieces$count))),
    round(tells * own / ifelse(pieces$count > 50, 0.25, 0.1))
  )
  describe <- function(i) {
    chances <- function(odds) stats::plogis(outer(odds[i], law$offset, "+"))
    list(
      weight = matrix(law$weight, length(i), length(law$weight), byrow = TRUE),
      share = chances(odds), own = chances(own), size = integer(length(i))
    )
  }
  list(kind = kind, describe = describe)
}

#' @export
draw_treatments.law_shifted <- function(law, mechanism, nodes, times) {
  block <- combination(law$block[nodes])
  drawn <- sample.int(length(law$offset), max(block) * times, TRUE, law$weight)
  offset <- matrix(law$offset[drawn], max(block))[block, ]
  toss(stats::plogis(centre_odds(law, mechanism$propensity[nodes]) + offset), length(nodes), times)
}

#' @export
policy_law.law_shifted <- function(law, mechanism, coverage) {
  independent <- new_cluster_law("law_shifted", law$block, offset = 0, weight = 1)
  vary_mechanism(mechanism, law = independent, propensity = policy_propensity(mechanism, coverage))
}
