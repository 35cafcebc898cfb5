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
