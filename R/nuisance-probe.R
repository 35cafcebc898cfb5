# The learners, each of the user's own with a `probe`: a few rows like those that its role
# will show it, and `responses` for them. A copy of its functions is tried on these.
with_probes <- function(study, design, settings) {
  learners <- settings$learners
  live <- names(Filter(function(learner) isTRUE(learner[["live"]]), learners))
  if (length(live) == 0) {
    return(learners)
  }
  coded <- code_exposure(design, study$t[design$rows])
  some <- evenly_spaced(which(!is.na(study$y[design$rows]) & !is.na(coded$column)), 300)
  rows <- design$rows[some]
  x <- take_rows(member_features(study, settings$peer_covariates), rows)
  t <- as.double(study$t[rows])
  treated <- outcome <- replace(x, ".treatment", list(t))
  outcome$.exposure <- exposure <- coded$feature[some]
  if (!is.double(exposure)) {
    exposure <- as.double(design$value[some] == design$z[[1]])
  }
  measured <- Map(function(described, name) {
    value <- study[[name]][rows]
    if (described$binary) as.double(value == described$ends[[2]]) else value
  }, settings$measured, names(settings$measured))
  probes <- list(
    treatment = list(x = x, responses = list(t)),
    exposure = list(x = treated, responses = list(exposure)),
    outcome = list(x = outcome, responses = measured),
    second_stage = list(
      x = own_features(take_rows(study$covariates, rows)), responses = list(measured$y - t / 2)
    )
  )
  for (role in live) {
    learners[[role]]$probe <- c(probes[[role]], list(weights = sampling_weights(study, rows)))
  }
  learners
}
