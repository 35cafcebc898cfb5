# From cells to the weight w of every node in every cell. `sample` holds the analysed
# nodes' treatment `t`, propensity `p` and `boost`, which makes up for missing outcomes.

arm_chance <- function(sample, arm) {
  if (arm == 1) sample$p else 1 - sample$p
}

# `denominator(arm, level, cell)` floors the chance of a cell. `support` is the share of its
# due that a node's floored weight still carries. If the rest is `bounded`, it may lie
# anywhere in the outcome's range; otherwise the outcome model speaks for it.
weigh_cells <- function(cells, sample, denominator, bounded) {
  arms <- sample$arms
  weight <- support <- matrix(0, length(sample$t), length(arms))
  members <- matrix(FALSE, length(sample$t), length(arms))
  average <- numeric(length(arms))
  for (cell in seq_along(arms)) {
    inside <- sample$in_arm[[arms[[cell]] + 1]]
    arm <- arm_chance(sample, arms[[cell]])
    level <- cell_column(cells$probability, cell)
    floored <- denominator(arm, level, cell)
    near <- cell_column(cells$near, cell)
    local <- if (is.null(cells$local)) near else cell_column(cells$local, cell)
    w <- inside * local / floored
    kept <- pmin(arm * level / floored, 1)
    average[[cell]] <- mean(w)
    # Normalised, so that chance or a wrong law cannot shrink the scores' spread.
    weight[, cell] <- w * if (average[[cell]] > 0) (if (bounded) mean(kept) else 1) / mean(w) else 0
    support[, cell] <- kept
    members[, cell] <- near & inside > 0
  }
  weighed <- list(
    weight = weight, members = members, average = average, due = colMeans(support),
    own = as.integer(isTRUE(cells$own)), smoothed = !is.null(cells$local)
  )
  weighed[[if (bounded) "support" else "kept"]] <- support
  weighed
}

# Each chance is floored at `clip`, and their product so that no few units carry a cell.
clipped_chance <- function(sample) {
  least <- min(sample$clip, 5 / sample$units)
  function(arm, level, cell) pmax(pmax(arm, sample$clip) * pmax(level, sample$clip), least)
}

effective_size <- function(weight) {
  pmax(colSums(weight), 0)^2 / pmax(colSums(weight^2), .Machine$double.xmin)
}

summarise_weights <- function(cells) {
  cbind(
    count = colSums(cells$members),
    ess = effective_size(cells$weight),
    mean_weight = cells$average,
    max_weight = vapply(seq_along(cells$average), function(cell) max(cells$weight[, cell]), 0),
    clipped = colSums(cells$kept < 1 & cells$members),
    below_floor = colMeans(cells$kept < 1)
  )
}
