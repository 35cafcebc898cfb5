# From cells to the weight w of every node in every cell. `sample` holds the analysed
# nodes' treatment `t`, propensity `p` and `boost`, which makes up for missing outcomes.

arm_chance <- function(sample, arm) {
  if (arm == 1) sample$p else 1 - sample$p
}

# `support` is the share of its due that a node's floored weight still carries. If the rest is
# `bounded`, it may lie anywhere in the outcome's range; otherwise the outcome model speaks for
# it, and it is only `kept` for the checks.
weigh_cells <- function(cells, sample, floors, bounded) {
  floors$bounded <- as.integer(bounded)
  weighed <- .Call(C_weights, cells, sample, floors, sample$threads)
  names(weighed)[[2]] <- if (bounded) "support" else "kept"
  total <- weighed$total
  c(weighed[1:3], list(
    average = total[1, ] / length(sample$t), due = total[2, ] / length(sample$t),
    count = total[3, ], own = as.integer(isTRUE(cells$own)), smoothed = !is.null(cells$local)
  ))
}

# Each chance is floored at `clip`, and their product so that no few units carry a cell.
clip_floors <- function(sample) {
  least <- max(min(sample$clip, 5 / sample$units), 1e-100)
  list(arm = sample$clip, level = sample$clip, cell = rep(least, length(sample$arms)))
}

# What each node's outcome stands for, in one arm.
arm_weight <- function(sample, arm) {
  (sample$t == arm) * (sample$boost %||% 1)
}

effective_size <- function(weight) {
  pmax(colSums(weight), 0)^2 / pmax(colSums(weight^2), .Machine$double.xmin)
}

summarise_weights <- function(cells) {
  cbind(
    count = cells$count,
    ess = effective_size(cells$weight),
    mean_weight = cells$average,
    max_weight = vapply(seq_along(cells$average), function(cell) max(cells$weight[, cell]), 0),
    clipped = colSums(cells$kept < 1 & cells$members),
    below_floor = colMeans(cells$kept < 1)
  )
}
