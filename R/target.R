# A target says what is to be estimated: who stands for each cell, with what inverse-probability
# weight, and how far their outcomes may be reweighted. Matrices are of nodes by cells.
#   weight            the Hajek weights w, which are zero outside the cell. They leave out the
#                     sampling weights, under which every mean over nodes is taken.
#   members, count    who is in each cell with a recorded outcome, and how many
#   support           the share of a node that the weights stand for. It is under 1 where the
#                     chance of the cell was floored.
#   bounded           if TRUE, the rest of such a node may lie anywhere in the outcome's range.
#                     Otherwise the outcome model speaks for it.
#   mean_weight       the weights' mean before they were normalised
#   expected_weight   what that should be under the right law: the mean support
#   at_observed       residuals are taken at each node's observed exposure
#   limits            NULL, or `lower` (b-) and `upper` (b+): outcomes may be reweighted by
#                     factors from 1 / b+ to 1 / b-
#   perturbed_limits  the same under perturb_propensities(), or NULL if they would not move
#   outcomes          outcome models of its own, or NULL for the split's
#   plugin            the outcome model alone could estimate it
#   least_variance    each cell's variance as the outcome model expects it, or 0
#   closed            cells that the design rules out
#   mixture           if not NULL, each node's chance of treatment under a policy. It mixes the
#                     two cells into a third, for everyone.
# The rest are for checks and notes: the `membership` that it was made from, if it is a core;
# the nodes that it `set_aside`; and those whose bounds are `unbounded`, or `collapsed` to a point.
new_target <- function(weight, members, count, support, bounded, mean_weight, expected_weight,
                       at_observed = FALSE, limits = NULL, perturbed_limits = NULL, outcomes = NULL,
                       plugin = FALSE, least_variance = 0, closed = FALSE, mixture = NULL,
                       membership = NULL, set_aside = NULL, unbounded = NULL, collapsed = NULL) {
  as.list(environment())
}

# w = 1{T = t, in the level} / (P(T = t) P(level)), normalised. `floors` are for the chance of the
# `arm`, of the `level`, and of each `cell`, which is their product.
weigh <- function(membership, split, floors, bounded) {
  weighed <- .Call(
    C_weights, membership, split, c(floors, bounded = bounded), split$settings$threads
  )
  mean <- weighed$total / length(split$t)
  new_target(
    weighed$weight, weighed$members, weighed$total[3, ], weighed$support,
    bounded = bounded && any(mean[2, ] < 1), mean_weight = mean[1, ], expected_weight = mean[2, ],
    at_observed = membership$at_observed, closed = split$design$closed
  )
}

# Each chance is floored at `clip`, and their product so that no few units carry a cell.
weigh_clipped <- function(membership, split, bounded) {
  clip <- split$settings$clip
  least <- rep(max(min(clip, 5 / split$units), 1e-100), length(split$arms))
  weigh(membership, split, list(arm = clip, level = clip, cell = least), bounded)
}

# The target if the mapping is right: ordinary augmented inverse-probability weighting.
working_target <- function(split, bounded = FALSE) {
  remember(split, c("working", bounded), {
    if (bounded && all(working_target(split)$expected_weight == 1)) {
      working_target(split)
    } else {
      revise(weigh_clipped(working_membership(split$mechanism), split, bounded), plugin = TRUE)
    }
  })
}

# The mean outcome of the `members` of each group, weighted only for missing outcomes. Each group
# is adjusted by one of the `columns` of the models in `outcomes`.
group_target <- function(members, columns, split, outcomes) {
  weight <- members * (split$recording %||% 1)
  size <- colMeans(weighted(weight, split$sampling))
  new_target(
    weight / rep(pmax(size, 1e-300), each = nrow(weight)), weight > 0,
    colSums(weight > 0), NULL, FALSE, 1, 1,
    outcomes = lapply(outcomes, \(x) revise(x, mean = x$mean[, columns, drop = FALSE]))
  )
}

arm_chance <- function(split, arm) {
  if (arm == 1) split$propensity else 1 - split$propensity
}

effective_size <- function(weight, total = colSums(weight), squares = colSums(weight^2)) {
  pmax(total, 0)^2 / pmax(squares, .Machine$double.xmin)
}

summarise_weights <- function(target, split) {
  weight <- weighted(target$weight, split$sampling)
  floored <- target$support < 1
  cbind(
    count = target$count, ess = effective_size(weight), mean_weight = target$mean_weight,
    max_weight = vapply(seq_along(target$count), function(cell) max(weight[, cell]), 0),
    clipped = colSums(floored & target$members),
    below_floor = colMeans(weighted(floored, split$sampling))
  )
}
