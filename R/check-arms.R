# A trial may examine more people in one arm. Where each neighbourhood is a group within an assigned
# cluster, the number of neighbours counts those rows. It is then no baseline covariate, and
# adjusting for it would take away some of the effect, or make one up.

with_assigned_groups <- function(study) {
  group <- study$graph$group
  if (is.null(study$assignment) || is.null(group) ||
        any(study$cluster != study$cluster[match(group, group)])) {
    return(study)
  }
  study$assignment$assigns_groups <- TRUE
  check_rows_by_arm(study)
  note_unequal_clusters(study)
  study
}

# A score test, over clusters, of whether their numbers of rows go with what chance gave them.
check_rows_by_arm <- function(study) {
  treated <- eligible_means(study$t - study$propensity, study$cluster, study)
  luck <- study$assignment[["drawn"]] %||% treated
  assigned <- study$totals$size > 0
  rows <- tabulate(study$cluster)[assigned]
  luck <- round(luck[assigned] - mean(luck[assigned]), 9)
  terms <- luck * (log(rows) - mean(log(rows)))
  means <- c(mean(rows[luck > 0]), mean(rows[luck < 0]))
  if (isTRUE(abs(sum(terms)) > 3 * sqrt(sum(terms^2)) && max(means) > 1.05 * min(means))) {
    warn(
      "arm_sizes", "The arms differ in how many people have a row, by more than chance would give.",
      x = sprintf(
        "Each `%s` has %s rows on average where more were treated, and %s where fewer were.",
        study$names$cluster, short_number(means[[1]]), short_number(means[[2]])
      ),
      x = "That count is not adjusted for. If the extra people differ, the effects are biased.",
      i = "Check how people came to be examined. A size from before the trial can go in `formula`."
    )
  }
}

# A few large clusters then decide the result. If size bears on the outcome they also lie far from
# the rest, and their residuals understate the variance.
note_unequal_clusters <- function(study) {
  rows <- tabulate(study$cluster)
  effective <- effective_size(cbind(rows))
  if (effective < min(0.6 * length(rows), 50)) {
    note(
      paste(
        "The %s differ so much in size that they count as about %.0f. If size bears on the",
        "outcome and is not adjusted for, intervals can be a little too short."
      ),
      n_of(length(rows), "cluster"), effective,
      kind = "unequal_clusters", advice = "A size from before the trial can go in `formula`."
    )
  }
}
