check_overlap <- function(study, design, propensity, cells, clip) {
  p <- propensity[design$rows]
  # The overlap population gives those who were sure of their treatment next to no weight.
  weighed <- isTRUE(design[["overlap"]])
  learned <- is.null(study$propensity) && all(is_eligible(study, design$rows)) && !weighed
  extreme <- learned && mean(pmin(p, 1 - p) < max(clip, 0.02)) > 0.1
  starved <- cells$below_floor > 0.1 & cells$count >= smallest_cell & !design$closed
  causes <- if (learned) treatment_rules(study, design$rows)
  if (!extreme && !any(starved) && length(causes) == 0) {
    return(invisible())
  }
  words <- cell_words(design$exposure, cells)
  warn(
    "overlap", "Overlap is poor, so some estimates rest on extrapolation and may be biased.",
    x = if (length(causes) > 0) paste(vapply(causes, rule_words, ""), collapse = " "),
    x = if (extreme) sprintf("Propensities run from %.3f to %.3f.", min(p), max(p)),
    x = if (any(starved)) {
      sprintf(
        "Share of participants with a propensity under the floor of %s: %s.", clip,
        labelled_list(words[starved], percent(cells$below_floor[starved]))
      )
    },
    i = overlap_remedy(study, design, extreme || length(causes) > 0),
    i = if (!weighed) overlap_hint,
    i = eligible_hint(all(is_eligible(study)) && 1 %in% unlist(lapply(causes, `[[`, "arm"))),
    numbers = list(propensity = range(p), below_floor = cells$below_floor, causes = causes)
  )
}

overlap_hint <- paste(
  "Or use `population = \"overlap\"`, which describes the people who had a real chance of both",
  "groups."
)

overlap_remedy <- function(study, design, of_treatment) {
  if (is.null(study$assignment) && follows_clusters(study$propensity, study$cluster)) {
    "If `propensity` is each arm's coverage, replace it with `assignment = assign_two_stage()`."
  } else if (of_treatment) {
    subset_advice(study, "of those who could have been either treated or untreated")
  } else if (length(design$exposure$levels) > 0) {
    subset_advice(study, "that could have had either exposure, or choose a more central mapping")
  } else {
    subset_advice(study, "that could have had every level, or choose commoner levels in `z`")
  }
}

# Covariates that settle the treatment: their `names`, the `arm` that some people are never in, and
# the `share` who are such people, unless one covariate sorts everyone.
treatment_rules <- function(study, rows) {
  if (!is.null(study$cluster) && assigns_whole(treatment_blocks(study))) {
    rows <- rows[!duplicated(assigned_blocks(study)[rows])]
  }
  rows <- evenly_spaced(rows, 20000)
  t <- study$t[rows]
  covariates <- take_rows(study$covariates, rows)
  suspect <- separating_covariate(covariates, t)
  if (!is.null(suspect)) {
    return(list(list(names = suspect, arm = 0:1)))
  }
  causes <- lapply(which(0:1 %in% t) - 1, function(arm) {
    barren <- barren_groups(covariates, t == arm)
    list(names = barren$names, arm = arm, share = length(barren$rows) / length(rows))
  })
  Filter(\(cause) cause$share > 0.05, causes)
}

rule_words <- function(cause) {
  if (is.null(cause$share)) {
    return(sprintf("`%s` all but determines the treatment.", cause$names))
  }
  sprintf(
    "For %s of participants, at some values of %s, nobody is %s.", percent(cause$share),
    and_list(code(cause$names)), c("untreated", "treated")[[cause$arm + 1]]
  )
}

# The covariate, if any, that alone sorts nearly everyone into the two arms.
separating_covariate <- function(covariates, t) {
  bins <- min(50, ceiling(length(t) / 10))
  explained <- function(x) {
    bin <- if (is.factor(x)) as.integer(x) else ceiling(bins * match(x, sort(x)) / length(x))
    count <- tabulate(bin)
    treated <- tabulate(bin[t == 1], length(count))
    within <- sum((treated * (1 - treated / count))[count > 0]) / (length(t) - sum(count > 0))
    1 - within / stats::var(t)
  }
  share <- vapply(covariates, explained, 0)
  if (any(share > 0.8, na.rm = TRUE)) names(which.max(share))
}

# Is `x` the same within each cluster, but not between them?
follows_clusters <- function(x, cluster) {
  !is.null(x) && !is.null(cluster) && any(x != x[[1]]) && all(x == x[match(cluster, cluster)])
}
