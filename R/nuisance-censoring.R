# The risk by a horizon. The outcome Y is known for those who had any event, or were followed that
# long, and they are weighted by one over G, their chance of not being censored before then. The
# model of G has few coefficients and is not cross-fitted, so with no covariates the result is the
# Kaplan-Meier or Aalen-Johansen estimate.

# The strata of the analysed nodes, each a cell with its own baseline. NULL if nobody is censored.
censoring_strata <- function(study, design, features, settings) {
  rows <- design$rows
  follow_up <- follow_up_of(study, rows)
  if (!any(follow_up$censored)) {
    return(NULL)
  }
  features$.exposure <- observed_dose(design)
  column <- code_exposure(design, study$t[rows])$column
  recorded <- which(!is.na(follow_up$y))
  by_arm <- lapply(split(recorded, study$t[rows][recorded]), function(index) {
    cell <- combination(column[index])
    risk <- relative_hazard(take_rows(features, index), take_rows(follow_up, index), cell)
    lapply(split(seq_along(index), cell), function(i) {
      stratum <- new_stratum(take_rows(follow_up, index[i]), risk[i], settings$clip)
      c(stratum, list(index = index[i], column = column[index[i]]))
    })
  })
  unname(do.call(c, by_arm))
}

# On the `clock`, someone censored on the day of an event was at risk of it, and not the reverse.
follow_up_of <- function(study, rows) {
  horizon <- study[["horizon"]]
  if (!is.null(horizon)) {
    censored <- horizon$censored[rows]
    new_frame(list(
      y = study$y[rows], censored = censored, reached = horizon$reached[rows],
      time = horizon$time[rows],
      clock = 2 * rank(horizon$time[rows], ties.method = "min") + censored,
      mass = sampling_weights(study, rows) %||% rep(1, length(rows))
    ), length(rows))
  }
}

# Each node's hazard of censoring against its cell's baseline, from a Cox model for one arm.
relative_hazard <- function(features, follow_up, cell) {
  x <- hazard_basis(features)
  if (ncol(x) == 0 || sum(follow_up$censored) < smallest_cell) {
    return(rep(1, length(cell)))
  }
  # A weak ridge keeps a group in which nobody is censored from having an infinite coefficient.
  formula <- Surv(clock, censored) ~ ridge(x, theta = 0.25, scale = FALSE) + strata(cell)
  environment(formula) <- list2env(
    list(x = x, cell = cell, mass = learning_weights(follow_up$mass) %||% rep(1, length(cell))),
    parent = asNamespace("survival")
  )
  call <- bquote(coxph(.(formula), .(follow_up[c("clock", "censored")]), mass, robust = FALSE))
  model <- suppressWarnings(eval(call, environment(formula)))
  score <- drop(x %*% replace(model$coefficients, is.na(model$coefficients), 0))
  exp(clamp(score - mean(score), c(-20, 20)))
}

# Each column in units of two standard deviations, and the squares of those that have many values.
hazard_basis <- function(features) {
  columns <- dummy_columns(Filter(function(x) nlevels(x) <= 100, features))
  columns <- Filter(function(x) any(x != x[[1]]), columns)
  linear <- linear_basis(columns, names(columns))(new_frame(columns, nrow(features)))
  curved <- lengths(lapply(columns, unique)) >= 10 & !startsWith(as.character(names(columns)), ".")
  cbind(linear, pmin(linear[, curved, drop = FALSE]^2, 2.25))
}

# `follow_up`, with each node's relative `risk` of censoring and the baseline's cumulative `hazard`
# at its own time. Steps are those of the product-limit estimate, so ties need no approximation.
new_stratum <- function(follow_up, risk = 1, floor = 0) {
  step <- match(follow_up$clock, sort(unique(follow_up$clock)))
  mass <- follow_up$mass
  sums <- group_sums(rbind(mass * follow_up$censored, mass, mass * risk), step)
  at_risk <- function(row) rev(cumsum(rev(sums[row, ])))
  rise <- -log1p(-pmin(sums[1, ] / at_risk(2), 1)) * at_risk(2) / at_risk(3)
  c(follow_up, list(risk = risk, floor = floor, hazard = cumsum(rise)[step]))
}

# One over G for those not censored by the time `until` on the clock, and 0 for the rest.
uncensored_weight <- function(stratum, until = Inf) {
  before <- stratum$clock <= until
  hazard <- pmin(stratum$hazard, max(stratum$hazard[before], 0))
  ifelse(stratum$censored & before, 0, 1 / pmax(exp(-stratum$risk * hazard), stratum$floor))
}

# A value for each of `nodes` nodes, from its stratum. Those with no recorded outcome get 0.
over_strata <- function(strata, nodes, value) {
  if (!is.null(strata)) {
    replace(numeric(nodes), unlist(lapply(strata, `[[`, "index")), unlist(lapply(strata, value)))
  }
}

# For each node: the `weight` 1 / G or 0; the risk that may be `lost` with it; and the `y` that
# stands in for its outcome. `mean` is the outcome model's.
censoring_terms <- function(strata, mean) {
  if (is.null(strata)) {
    return(NULL)
  }
  each <- function(value) over_strata(strata, nrow(mean), value)
  cbind(
    weight = each(uncensored_weight),
    lost = each(lost_risk),
    y = each(\(x) augmented_outcome(x, mean[cbind(x$index, x$column)]))
  )
}

# Where G at the horizon is under its floor, nobody like a censored node was followed that far, and
# the data cannot say what risk it had left. A few days hold little, so this allows twice the share
# of the time that it missed, or twice the risk that others had left if that is more.
lost_risk <- function(stratum) {
  lost <- stratum$censored & exp(-stratum$risk * max(stratum$hazard)) < stratum$floor
  if (!any(stratum$reached)) {
    return(lost)
  }
  known <- stratum$mass * uncensored_weight(stratum)
  sorted <- order(stratum$clock)
  later <- function(x) rev(cumsum(rev(x[sorted])))[order(sorted)]
  left <- later(known * stratum$y) / pmax(later(known), 1e-300)
  lost * pmin(2 * pmax(1 - stratum$time / max(stratum$time), left), 1)
}

# Y / G alone would ignore how long the censored stayed well, and its variance that G was
# estimated. So whatever weight a node loses or gains in each of a few periods is made up at the
# risk that then remained (Robins and Rotnitzky, 1992). That leaves the mean as it is.
augmented_outcome <- function(stratum, expected, periods = 20) {
  events <- uncensored_weight(stratum) * stratum$y
  if (!any(stratum$censored)) {
    return(events)
  }
  share <- seq_len(2 * periods) / (2 * periods)
  cuts <- matrix(stats::quantile(stratum$clock[stratum$censored], share, type = 1), 2)
  relative <- expected / stats::weighted.mean(expected, stratum$mass)
  relative[!is.finite(relative)] <- 1
  known <- stratum$mass * uncensored_weight(stratum)
  y <- events
  held <- 1
  for (j in which(!duplicated(cuts[2, ]))) {
    later <- stratum$clock > cuts[1, j]
    remaining <- sum((known * stratum$y)[later]) / max(sum(known[later]), 1e-300)
    left <- uncensored_weight(stratum, cuts[2, j])
    y <- y + pmin(remaining * relative, 1) * (held - left)
    held <- left
  }
  y
}
