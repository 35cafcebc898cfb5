# Scores are each node's terms in the estimates, which are their means. For a cell with weights w
# and outcome model m, the score is m + w (Y - m), as in any augmented inverse-probability weighted
# estimator. Bounds come from two changes to it, both made in src/score.c.
# - Where the weights stand for only the share s of a node (its `support`), the rest is put at an
#   end of the outcome's range: s m + (1 - s) end + w (Y - m). That is all of a core's width.
# - Under limits on reweighting, m and Y - m are those of the sharp bound.
# The fields are
#   score      a column for each node, and a row for each cell's lower and then upper bound.
#              Where the two coincide they are held once, so read them with both_ends().
#   mean       the estimate of each bound, which is the scores' mean unless it is the plug-in
#   gradient   its derivative under perturb_propensities(), whose `influence` goes with it
#   unseen     the variance of `mean` that the scores cannot show: see unseen_variance()
#   time       for a rate, the scores of person-time over their mean
#   weight     the weights behind the scores, as nodes by cells
#   cells      for each cell: whether it is too `thin` to use, or its bounds are `unbounded`; its
#              effective size `ess`; the `range_share` of its mean for which the outcome's range
#              stood in, and the `centre`, which is the mean of the rest; and the `weight_ratio`
#              of the weights' mean to what it should be
#   nodes      how many had the range stand in, were set aside, or have bounds of no width
new_scores <- function(score, mean, gradient, influence, unseen, time, weight, cells, nodes) {
  as.list(environment())
}

both_ends <- function(scores, field = "score") {
  rows <- scores[[field]]
  if (nrow(rows) == length(scores$mean)) rows else rbind(rows, rows)
}

# The scores of a target, for the analysed nodes `rows`. Under limits, a rate's scores are those of
# the reweighting that is worst for these nodes as a whole. To regress them on covariates, bound its
# events and time `apart`, which is wider and holds for each node.
score <- function(target, split, rows = seq_along(split$t), apart = FALSE) {
  if (length(rows) < length(split$t)) {
    target <- revise(target, count = colSums(target$members[rows, , drop = FALSE]))
  }
  outcomes <- target$outcomes %||% split$outcomes
  sampling <- mean_one(split$sampling[rows])
  mixed <- with_same_mix(outcomes, target, split)
  missed <- if (!is.null(mixed)) mix_error(mixed$time, target, split)
  if (!is.null(mixed) && !is.null(target$limits) && !apart && is_revised(split)) {
    mixed <- reweighted_together(mixed, target, split, rows)
  }
  measured <- Map(function(outcome, name) {
    scores <- score_outcome(outcome, target, split, rows, is_time = name == "time")
    if (!is.null(missed)) {
      term <- (outcome$slope * missed)[rows, , drop = FALSE]
      scores <- add_to_scores(scores, term, sampling, uses_plugin(target, split))
    }
    if (!is.null(target$mixture)) {
      scores <- with_mixture(scores, target, sampling, rows)
    }
    share <- scores$cells$range_share
    scores$cells$centre <- (scores$mean[seq_along(share)] - share * outcome$range[[1]]) /
      pmax(1 - share, 1e-12)
    scores
  }, mixed %||% outcomes, names(outcomes))
  if (is.null(measured$time)) measured$y else as_rate(measured$y, measured$time, outcomes, sampling)
}

score_outcome <- function(outcome, target, split, rows, is_time) {
  # The C routine adds the weighted mean residual to the outcome model, as a `shift`. That leaves
  # the estimate as it is, and linearises the Hajek ratio for the variance. A subgroup takes
  # everyone's shift, so that subgroups average to the whole.
  shift <- if (length(rows) < length(split$t)) native_scores(outcome, target, split)$total$shift
  result <- native_scores(outcome, target, split, rows, shift)
  cells <- length(target$count)
  total <- lapply(result$total, rep_len, 2 * cells)
  size <- if (is.null(split$sampling)) length(rows) else sum(split$sampling[rows])
  shown <- total$noise / size^2
  perturbation <- if (any(total$gradient != 0)) perturb_propensities(split)
  unbounded <- if (!is.null(target$unbounded)) colSums(target$unbounded[rows, , drop = FALSE]) > 0
  new_scores(
    with_slope_error(result$score, outcome$slopes, target$weight, rows, split$sampling),
    mean = (if (uses_plugin(target, split)) total$plugin else total$score) / size,
    gradient = total$gradient / (perturbation$step %||% 1) * length(rows) / size,
    influence = perturbation$influence,
    unseen = if (is_time) 0 * shown else unseen_variance(target, split, rows, shown),
    time = NULL, weight = target$weight,
    cells = lapply(length.out = cells, FUN = rep_len, list(
      thin = target$count < smallest_cell | target$mean_weight <= 0 | target$closed,
      unbounded = unbounded %||% FALSE, ess = effective_size(NULL, total$weight, total$squares),
      range_share = target$bounded * (1 - target$expected_weight), centre = NA,
      weight_ratio = pmax(target$mean_weight, 1e-12) / pmax(target$expected_weight, 0)
    )),
    nodes = c(
      range_used = result$range_used, set_aside = sum(target$set_aside[rows]),
      collapsed = sum(target$collapsed[rows])
    )
  )
}

# The totals are those of src/score.h.
native_scores <- function(outcome, target, split, rows = seq_along(split$t), shift = NULL) {
  # The range stands in for nobody in a cell that is not used.
  target$count <- target$count * !target$closed
  result <- .Call(
    C_scores, outcome, target, split$sampling, rows - 1L, shift, split$settings$threads
  )
  width <- nrow(result$score)
  total <- lapply(native_totals, \(before) result$total[before * width + seq_len(width)])
  list(score = result$score, total = total, range_used = result$total[[length(result$total)]])
}

native_totals <- c(
  score = 0, plugin = 1, gradient = 2, shift = 3, noise = 4, weight = 5, squares = 6
)

uses_plugin <- function(target, split) {
  split$settings$estimator == "plugin" && target$plugin
}
