# What a fit assumes, in sentences for the summary and the report.

is_guaranteed <- function(fit) {
  fit$misspec$model %in% c("trim", "sweep") && !fit$design$exposure$continuous
}

assumption_words <- function(fit) {
  study <- fit$study
  settings <- fit$settings
  assumes <- misspec_words(fit$misspec)$assumes
  c(
    if (is_guaranteed(fit)) {
      sprintf("Apart from sampling error, the bounds are guaranteed to hold if %s.", assumes)
    } else {
      sprintf("The bounds hold if %s.", assumes)
    },
    tie_words(fit),
    if (is.null(study$propensity)) {
      sprintf(
        "There is no confounding of `%s`, one's own or the neighbours', beyond %s.",
        study$names$treatment, adjustment_words(fit)
      )
    } else {
      sprintf("`%s` was assigned at random, with the stated probabilities.", study$names$treatment)
    },
    if (settings$exposure_law == "exact") {
      "Participants' treatments are independent, given the covariates."
    } else {
      "The learned distribution of exposure is right."
    },
    "The ties are complete, and missing outcomes are missing at random.",
    sprintf("Intervals %s.", variance_words(fit))
  )
}

tie_words <- function(fit) {
  if (!inherits(fit$misspec, "misspec_threshold")) {
    return(NULL)
  }
  design <- fit$design
  cutoff <- design$exposure$cutoff
  on_edge <- abs(round(design$size * cutoff) / design$size - cutoff) <= share_tolerance
  paste0(
    "The bounds grow in steps, as the window passes each share that someone can have.",
    if (any(on_edge)) {
      sprintf(
        paste(
          " They jump at once: %s of participants could have exactly %s%% of neighbours treated,",
          "and the smallest rise in the cut-off would reclassify them."
        ),
        percent(mean(on_edge)), short_number(100 * cutoff)
      )
    }
  )
}

adjustment_words <- function(fit) {
  labels <- vapply(fit$study$recipe$steps, `[[`, "", "label")
  peers <- fit$settings$peer_covariates && length(labels) > 0
  and_list(c(
    if (length(labels) > 0) code(labels), if (peers) "their means among neighbours",
    "the number of neighbours"
  ))
}

variance_words <- function(fit) {
  variance <- if (fit$ball_share > largest_share) "iid" else fit$settings$variance
  switch(variance,
    network = sprintf(
      "allow for dependence between participants up to %s apart", n_of(fit$settings$hops, "tie")
    ),
    cluster = sprintf("allow for dependence within `%s`", fit$study$names$cluster),
    iid = "treat participants as independent"
  )
}
