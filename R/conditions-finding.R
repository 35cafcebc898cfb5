# A finding is something that a fit did or found: a note, a warning or a failed check. It is
# decided once, and displays only read it.
#   kind      names it. Those in `checks` void effects.
#   level     "note", "warning", or "check" for one that is shown only beside the effects
#   lead, details, advice   its words: one sentence, any more, and what the analyst could do
#   numbers   what it was decided from
#   concerns  the ids of the effects among whose people it was found, or NULL for all
#   stage     "fit", or "bounds" if update() decides it afresh
#   voids     the ids of the effects that get no verdict because of it: see with_voids()
new_finding <- function(kind, level, lead, details = character(), advice = character(),
                        numbers = list(), concerns = NULL, stage = "fit", voids = character()) {
  as.list(environment())
}

# What each failed check means.
#   reason   to follow "because"
#   meaning  two sentences for a reader who knows none of the package's terms
#   voids    function(estimands): which of them rest on what failed
#   local    the failure need not extend to the effects on other people
checks <- local({
  check <- function(reason, meaning, voids, local = TRUE) as.list(environment())
  # A comparison of a trial's arms needs no overlap but the design's own.
  weighted <- function(estimands) !estimands$arms
  everything <- function(estimands) rep(TRUE, nrow(estimands))
  mapped <- function(estimands) estimands$mapping
  list(
    exposure_law = check("the chances of each exposure failed their check", c(
      "Neighbours were not treated in the pattern that the analysis assumes.",
      "Participants are weighted by their chance of each exposure, so those weights are wrong."
    ), everything, local = FALSE),
    design_fit = check("the treatments do not fit the stated design", c(
      "The treatments do not fit the stated design.",
      "The design was used to weight participants, and could hardly have given these treatments."
    ), everything, local = FALSE),
    balance = check("weighting did not balance the covariates", c(
      "Weighting did not balance the groups.", "Those compared still differ in their covariates."
    ), weighted),
    overlap = check("overlap is poor", c(
      "The groups overlap poorly.",
      "Many participants had almost no chance of being in a group that is compared."
    ), weighted),
    shares = check("they compare people with unlike shares of treated neighbours", c(
      "The direct effects may include spillover.",
      paste(
        "Even at one level of exposure, the treated and the untreated differ greatly in the share",
        "of their neighbours who are treated."
      )
    ), \(estimands) estimands$mapping & estimands$effect == "direct"),
    trend = check("the data contradict the exposure mapping", c(
      "The data contradict the exposure mapping.",
      paste(
        "Even within one of its levels, the outcome changes with the share of neighbours treated,",
        "as it would if the response were gradual. No stated error is seen to account for that."
      )
    ), mapped),
    sampled_rows = check("the rows are only a sample of each cluster", c(
      "The rows are only a sample of each cluster.",
      "Exposure counted from them is not the cluster's."
    ), mapped)
  )
})

# The findings, each with those of the `estimands` that it voids.
with_voids <- function(findings, estimands) {
  lapply(findings, function(finding) {
    check <- checks[[finding$kind]]
    if (is.null(check) || finding$level == "note") {
      return(finding)
    }
    # Only the table's own effects can be among other people than those concerned.
    elsewhere <- check$local & !is.null(finding$concerns) & estimands$mapping &
      !(estimands[["basis"]] %||% estimands$id) %in% finding$concerns
    revise(finding, voids = estimands$id[check$voids(estimands) & !elsewhere])
  })
}

kinds_of <- function(findings) {
  vapply(findings, `[[`, "", "kind", USE.NAMES = FALSE)
}

at_level_of <- function(findings, level) {
  Filter(\(finding) finding$level == level, findings)
}

# One finding of each kind that voids any of these effects.
voiding <- function(findings, ids) {
  findings <- Filter(\(finding) any(ids %in% finding$voids), findings)
  findings[!duplicated(kinds_of(findings))]
}

is_void <- function(findings, ids) {
  ids %in% unlist(lapply(findings, `[[`, "voids"))
}

finding_text <- function(findings, advice = TRUE) {
  vapply(findings, USE.NAMES = FALSE, FUN.VALUE = "", function(finding) {
    paste(c(finding$lead, finding$details, if (advice) finding$advice), collapse = " ")
  })
}

reason_words <- function(findings) {
  and_list(vapply(checks[kinds_of(findings)], `[[`, "", "reason", USE.NAMES = FALSE))
}
