# Sampling weights say how many people each row stands for. They weight who is analysed, and
# never who is a neighbour, so a row without one is left out and still counts as a neighbour.

# A weight for each row, with 0 for none. Those that are `needed` may not be missing.
read_sampling <- function(data, name, needed) {
  if (is.null(name)) {
    return(NULL)
  }
  x <- check_not_numbers_as_text(column(data, name, "weights"), name)
  if (!is.numeric(x)) {
    abort("weights", sprintf("The weights `%s` must be numbers, not a %s.", name, class(x)[[1]]))
  }
  x <- as.double(x)
  refuse_rows(
    x < 0, "weights", sprintf("The weight `%s` is negative", name),
    "A sampling weight is one over the chance of being sampled."
  )
  refuse_rows(
    is.na(x) & needed, "weights",
    sprintf("The outcome is known but the weight `%s` is missing", name),
    "Give each a weight, or 0 to leave them out. They will still count as neighbours."
  )
  if (any(x == 0 & needed, na.rm = TRUE)) {
    rows <- which(x == 0 & needed)
    note("The weight `%s` is 0 in %s: see row %s.", name, n_of(length(rows), "row"), some(rows))
  }
  replace(x, is.na(x), 0) / max(x, .Machine$double.xmin, na.rm = TRUE)
}

# The weights of the members `rows`, scaled to average one. NULL if they are all alike.
sampling_weights <- function(study, rows) {
  weights <- study[["sampling"]][rows]
  if (any(weights != weights[1])) mean_one(weights)
}

check_sampling <- function(study, rows) {
  weights <- sampling_weights(study, rows)
  if (design_effect(weights) > 5 || any(weights > max(10, length(rows) / 20))) {
    warn(
      "weights",
      sprintf("The weights `%s` are very uneven, so intervals are rough.", study$names$weights),
      x = sprintf(
        "The largest is %s of their total, and the %s analysed are worth about %s.",
        percent(max(weights) / length(rows)), big(length(rows)),
        big(round(length(rows) / design_effect(weights)))
      ),
      i = "Check for a mistake or a code for a missing value, and consider trimming the largest."
    )
  }
}

# Weights that differ between neighbours, with hardly a row left without one, are those of a survey
# that lists only its sample. A count of treated neighbours is then the sample's.
check_sampled_neighbours <- function(study, design) {
  weights <- study[["sampling"]]
  by_place <- !is.null(study$graph$group %||% study[["space"]])
  if (is.null(weights) || !by_place || !is_kind(design$exposure, "counted") ||
        mean(weights > 0) < 0.9) {
    return(invisible())
  }
  sums <- neighbour_sums(all_ties(study$graph), cbind(weights, weights > 0))
  if (any(weights > 0 & abs(sums[, 1] - weights * sums[, 2]) > 1e-6 * sums[, 1])) {
    warn(
      "sampled_neighbours",
      "The neighbours in the data may be only a sample, which would understate spillover.",
      x = sprintf(
        "The weights `%s` differ between neighbours, as in a survey, and correct only %s",
        study$names$weights, "who is analysed. Exposure is still counted among the rows."
      ),
      i = if (is.null(study$assignment[["drawn"]])) {
        paste(
          "Give the true coverage around each person with `exposure_observed()`, or a trial's",
          "`arm` in `assign_two_stage()`, or add rows with no weight for those not sampled."
        )
      } else {
        "Rely on `coverage_effects()` at the arms' coverages, which holds for a sample."
      }
    )
  }
}

refuse_rows <- function(wrong, kind, problem, remedy) {
  rows <- which(wrong)
  if (length(rows) > 0) {
    abort(
      kind, sprintf("%s in %s: see row %s.", problem, n_of(length(rows), "row"), some(rows)),
      i = remedy
    )
  }
}
