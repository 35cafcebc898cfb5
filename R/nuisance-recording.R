# The chance that each analysed node's outcome is recorded, given its treatment, exposure
# and covariates. NULL if all are.
learn_recording <- function(study, design, features, fold, settings) {
  recorded <- !is.na(study$y[design$rows])
  if (all(recorded)) {
    return(NULL)
  }
  features$.exposure <- observed_dose(design)
  sampling <- sampling_weights(study, design$rows)
  chance <- rep(mean(weighted(recorded, sampling)), length(recorded))
  if (sum(!recorded) >= smallest_cell) {
    fitted <- cross_fit(
      settings$learners$exposure, features, recorded + 0, fold, "probability", settings$threads,
      weights = sampling
    )
    chance <- clamp(fitted$mean[, 1], c(1e-6, 1 - 1e-6))
    chance <- shrink_chance(chance, recorded, study$cluster[design$rows], sampling)
  }
  chance <- pmax(chance, settings$clip)
  # Dropout can jump at the true cut-off, wherever that is, and no smooth model follows a jump.
  # So within narrow bands of exposure the recorded are made to stand for everyone.
  level <- kind_of(design$exposure)$strata(design$value)
  band <- dose_bands(xtfrm(features$.exposure), combination(features$.treatment, level))
  stand_for <- group_means(weighted(recorded / chance, sampling), band)
  if (!is.null(sampling)) {
    stand_for <- stand_for / group_means(sampling, band)
  }
  pmax(chance * stand_for[band], settings$clip)
}

observed_dose <- function(design) {
  dose <- kind_of(design$exposure)$dose(design)
  if (is.numeric(dose)) dose else factor(dose)
}

# Bands of about `size` nodes within each `stratum`, which never split equal doses.
dose_bands <- function(dose, stratum, size = max(40, length(dose) / 100)) {
  before <- stats::ave(dose, stratum, FUN = function(x) {
    pmin((rank(x, ties.method = "min") - 1) %/% size, length(x) %/% size - 1)
  })
  combination(stratum, before)
}
