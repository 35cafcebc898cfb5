# The weight w of every node in every cell, with what its floors did.
cell_weights <- function(study, design, propensity, probability, clip, value = design$value) {
  exposure <- design$exposure
  t <- study$t[design$rows]
  p <- propensity[design$rows]
  cells <- 2 * length(design$z)
  arm <- cbind(1 - p, p)[, rep(1:2, each = length(design$z)), drop = FALSE]
  level <- probability[, rep_len(seq_len(ncol(probability)), cells), drop = FALSE]
  floor <- clip * if (exposure$continuous) typical_density(exposure, design$value) else 1
  members <- cell_members(exposure, value, design$z, t)
  floored <- pmax(arm, clip) * pmax(level, floor)
  weight <- unname(by_arm(localise(exposure, value, design$z), t) / floored)
  # The share of its due that a node's floored weight still carries.
  support <- arm * level / floored
  average <- colMeans(weight)
  if (!all(study$selected)) {
    # Being analysed may depend on the cell, as when one arm is lost to follow-up more often.
    weight <- weight * rep(ifelse(average > 0, colMeans(support) / average, 1), each = length(t))
  }
  list(weight = weight, members = members, support = support, average = average)
}

# The scale on which a density counts as small.
typical_density <- function(exposure, value) {
  min(localise(exposure, 0, 0), 1 / stats::sd(value), na.rm = TRUE)
}

effective_size <- function(weight) {
  colSums(weight)^2 / pmax(colSums(weight^2), .Machine$double.xmin)
}

summarise_weights <- function(weights) {
  weight <- weights$weight
  cbind(
    count = colSums(weights$members),
    ess = effective_size(weight),
    mean_weight = weights$average,
    max_weight = apply(weight, 2, max),
    clipped = colSums(weights$support < 1 & weights$members),
    below_floor = colMeans(weights$support < 1)
  )
}

check_overlap <- function(study, design, propensity, cells, clip) {
  p <- propensity[design$rows]
  extreme <- is.null(study$propensity) && mean(pmin(p, 1 - p) < max(clip, 0.02)) > 0.1
  starved <- cells$below_floor > 0.1 & cells$count >= smallest_cell
  suspect <- if (is.null(study$propensity)) separating_covariate(study, design$rows)
  if (!extreme && !any(starved) && is.null(suspect)) {
    return(invisible())
  }
  words <- cell_words(design$exposure, cells)
  warn(
    "overlap", "Overlap is poor, so some estimates rest on extrapolation and may be biased.",
    x = if (!is.null(suspect)) sprintf("`%s` all but determines the treatment.", suspect),
    x = if (extreme) sprintf("Propensities run from %.3f to %.3f.", min(p), max(p)),
    x = if (any(starved)) {
      sprintf(
        "Share of participants with a propensity under the floor of %s: %s.", clip,
        labelled_list(words[starved], percent(cells$below_floor[starved]))
      )
    },
    i = "Analyse a `subset` that could have had every treatment and exposure, or choose other `z`."
  )
}

# The covariate, if any, that alone sorts nearly everyone into the two arms.
separating_covariate <- function(study, rows) {
  rows <- evenly_spaced(rows, 20000)
  t <- study$t[rows]
  explained <- function(x) {
    x <- x[rows]
    bin <- if (is.factor(x)) as.integer(x) else ceiling(50 * match(x, sort(x)) / length(x))
    count <- tabulate(bin)
    treated <- tabulate(bin[t == 1], length(count))
    within <- sum((treated * (1 - treated / count))[count > 0]) / (length(t) - sum(count > 0))
    1 - within / stats::var(t)
  }
  share <- vapply(study$covariates, explained, 0)
  if (any(share > 0.8, na.rm = TRUE)) names(which.max(share))
}

# Under a correct law the weights of each cell average one.
check_mean_weights <- function(design, cells) {
  error <- abs(log(cells$mean_weight))
  off <- cells$count >= smallest_cell & error > 0.2 & error > 4 / sqrt(cells$ess)
  if (any(off)) {
    words <- cell_words(design$exposure, cells)[off]
    warn(
      "exposure_law", "The learned exposure law fits poorly, so estimates may be biased.",
      x = sprintf(
        "Weights should average 1, but average: %s.",
        labelled_list(words, short_number(cells$mean_weight[off]))
      ),
      i = "Try another learner for the exposure, a wider bandwidth, or more central `z`."
    )
  }
}
