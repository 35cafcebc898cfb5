# What was seen in the groups that an estimand compares, with no adjustment.

# For each estimand, the rows of the study in its cell `a` or `b`, or NULL if nobody can be told to
# be in it.
members_of <- function(fit, estimands, side = "a") {
  parts <- all_parts(fit)
  members <- vector("list", nrow(estimands))
  for (at in sharing_scores(estimands)) {
    targets <- estimands$targets[[at[[1]]]]
    part <- parts[[estimands$part[[at[[1]]]]]]
    seen <- if (!is.null(targets$members)) targets$members(part, targets$given)
    if (!is.null(seen)) {
      members[at] <- lapply(estimands[[side]][at], \(cell) part$design$rows[which(seen[, cell])])
    }
  }
  members
}

# The mean or rate of the members `rows`, allowing for sampling and censoring and nothing else.
crude_mean <- function(rows, study) {
  rows <- rows[!is.na(study$y[rows])]
  if (length(rows) == 0) {
    return(NA_real_)
  }
  sampling <- sampling_weights(study, rows)
  follow_up <- follow_up_of(study, rows)
  known <- if (!is.null(follow_up)) uncensored_weight(new_stratum(follow_up))
  mean(weighted(weighted(study$y[rows], known), sampling)) /
    mean(weighted(study[["time"]][rows] %||% 1, sampling))
}

crude_effects <- function(fit, estimands, scale, per) {
  means <- lapply(c("a", "b"), function(side) {
    vapply(members_of(fit, estimands, side), crude_mean, 0, fit$study)
  })
  estimate <- if (scale == "difference") means[[1]] - means[[2]] else means[[1]] / means[[2]]
  estimate[is.nan(estimate) | !is.na(estimands$over_a)] <- NA
  rescale_table(data.frame(estimate), scale, per, TRUE)$estimate
}
