# The kinds of error that can be allowed for, a row each. Doubts, searches and their words read
# this table, and only the core (law-sure.R) knows what an error does.
#   touches   the "rule" by which treatments add up, the "ties", the "reach" or the "assignment"
#   none, most   its size if nothing is wrong, and the largest that makes sense
#   rungs     the round sizes that a core climbs, or that a search tries
#   whole     it comes in whole contacts or steps
#   unsuited  function(study, design): why it does not apply, or NULL
#   inert     function(study, design, threads): it can change nobody's exposure
#   searched  function(study, design, threads): the largest that a search has room for
# Its words:
#   topic, label, suppose, axis   its name in a sentence, in a table, as a supposition, on an axis
#   shown     what an axis multiplies it by
#   allowed   function(size): what is allowed for
#   holds, lost   function(size): the verdicts
new_error <- function(touches, most, rungs, unsuited, topic, label, suppose, axis, allowed, holds,
                      lost, none = 0, whole = FALSE, shown = 1, searched = \(...) Inf,
                      inert = \(...) FALSE) {
  as.list(environment())
}

error_names <- c("cutoff", "weights", "contacts", "reach", "confounding")

# What errors are measured from. A doubt that has met no study has NULL for it.
working_mapping <- function(study, design) {
  space <- study[["space"]]
  list(
    cutoff = design$exposure[["cutoff"]], radius = design$exposure$radius, within = space$within,
    unit = space$unit, monotone = is_kind(design$exposure, "share")
  )
}

error_kind <- function(name, working) {
  switch(name,
    cutoff = cutoff_error(working$cutoff),
    weights = weights_error(),
    contacts = contacts_error(),
    reach = if (is.null(working$within)) steps_error(working$radius) else distance_error(working),
    confounding = confounding_error()
  )
}

# One field of each of the named errors.
of_errors <- function(names, field, working = NULL) {
  unlist(lapply(rlang::set_names(as.character(names)), \(name) error_kind(name, working)[[field]]))
}

cutoff_error <- function(cutoff) {
  most <- if (is.null(cutoff)) 0.5 else min(cutoff, 1 - cutoff)
  window <- \(size) span(cutoff - size, cutoff + size, \(x) percent_words(round(x, 10)))
  new_error(
    "rule", most, share_rungs(most),
    unsuited = function(study, design) {
      uncounted(design) %||% if (!is_plain_threshold(design$exposure)) "the exposure has no cut-off"
    },
    inert = shares_are_whole, topic = "the cut-off", label = "Cut-off",
    suppose = "the cut-off is wrong", axis = "Error in the cut-off (percentage points)",
    allowed = function(size) {
      if (is.null(cutoff)) {
        return(paste("a cut-off that is off by up to", short_number(size)))
      }
      paste("a cut-off from", window(size))
    },
    holds = \(size) paste("holds for any cut-off from", window(size)),
    lost = \(size) paste("lost with cut-offs from", window(size)), shown = 100
  )
}

weights_error <- function() {
  new_error(
    "rule", 1, share_rungs(),
    unsuited = function(study, design) {
      stepless <- is_kind(design$exposure, "count") && !is_plain_threshold(design$exposure)
      uncounted(design) %||% if (stepless) "the exposure is neither a threshold nor a share"
    },
    inert = shares_are_whole, topic = "tie weights", label = "Tie weights",
    suppose = "some neighbours count more than others", axis = "Error in tie weights (%)",
    allowed = \(size) paste("tie weights off by up to", percent_words(size)),
    holds = \(size) paste("holds with weights off by up to", percent_words(size)),
    lost = \(size) paste("lost with weights off by", percent_words(size)), shown = 100
  )
}

contacts_error <- function() {
  named <- "named contacts of unknown treatment"
  each <- \(size) paste(n_of(size, "unrecorded contact"), "each")
  new_error(
    "ties", 100, count_rungs, \(study, design) uncounted(design) %||% beyond_one_step(design),
    whole = TRUE, searched = \(...) 20, topic = "hidden contacts", label = "Contacts",
    suppose = "some contacts were not recorded", axis = "Unrecorded contacts each",
    allowed = \(size) if (size == 0) named else each(size),
    holds = \(size) paste("holds with", each(size)),
    lost = function(size) {
      if (size == 0) {
        return(sprintf("lost with the %s alone", named))
      }
      paste0("lost with ", each(size), if (size > 1) sprintf(" (holds with %d)", size - 1))
    }
  )
}

steps_error <- function(radius) {
  steps <- \(size) n_of(radius + size, "step")
  most <- 100 - (radius %||% 1)
  reach_error(
    most, seq_len(most), "Further steps of spillover",
    whole = TRUE, inert = neighbourhoods_are_closed,
    searched = \(study, design, threads) furthest_radius(study, design, threads) - radius,
    allowed = function(size) {
      if (is.null(radius)) {
        return(paste("a reach that is off by up to", short_number(size)))
      }
      paste("a reach of up to", steps(size))
    },
    holds = \(size) paste("holds if spillover reaches", steps(size)),
    lost = function(size) {
      held <- if (size > 1) sprintf(" (holds with %d)", radius + size - 1)
      paste0("lost if spillover reaches ", steps(size), held)
    }
  )
}

distance_error <- function(working) {
  within <- working$within
  window <- function(size) {
    trimws(paste(span(within - size, within + size, \(x) full_number(signif(x, 4))), working$unit))
  }
  reach_error(
    within, unit_rungs(within),
    paste0("Error in the reach", if (isTRUE(nzchar(working$unit))) sprintf(" (%s)", working$unit)),
    searched = \(study, design, threads) furthest_error(study, design),
    allowed = \(size) paste("a reach from", window(size)),
    holds = \(size) paste("holds for any reach from", window(size)),
    lost = \(size) paste("lost with reaches from", window(size))
  )
}

reach_error <- function(most, rungs, axis, ...) {
  unsuited <- function(study, design) {
    c(
      uncounted(design),
      if (is_kind(design$exposure, "share")) "no share is the same at every reach",
      if (!can_reach_further(study)) "a group's members have nobody further away",
      if (!is.null(study[["space"]])) beyond_one_step(design)
    )[1]
  }
  new_error(
    "reach", most, rungs, unsuited, "the reach", "Reach", "spillover reaches further", axis, ...
  )
}

confounding_error <- function() {
  new_error(
    # Every number of three digits above 1, up to 100.
    "assignment", 1e6, c(101:999 / 100, 100:1000 / 10), \(study, design) NULL,
    none = 1, topic = "unmeasured confounding", label = "Confounding",
    suppose = "there is unmeasured confounding", axis = "Confounding (factor on the odds)",
    allowed = \(size) sprintf("confounding up to %s-fold", fold_number(size)),
    holds = \(size) sprintf("holds for confounding up to %s-fold", short_number(size)),
    lost = \(size) sprintf("lost with %s-fold confounding", short_number(size))
  )
}

uncounted <- function(design) {
  if (is_kind(design$exposure, "learned")) "the exposure is weighted, or is a column"
}

beyond_one_step <- function(design) {
  if (design$exposure$radius > 1) "the exposure reaches more than one step"
}

# For each error, why it does not suit the study, or NA if it does.
unsuited_errors <- function(study, design) {
  vapply(error_names, \(name) error_kind(name, NULL)$unsuited(study, design) %||% NA_character_, "")
}
