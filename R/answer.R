# What a fit answers with. The print-out, the summary, tipping points and the report all take their
# effects and verdicts from here.

# What an effect is to be told from: a `null` value, on a `scale`, in units of `per`.
new_hypothesis <- function(scale = "difference", per = 1, null = no_effect(scale)) {
  as.list(environment())
}

# The fit as displays show it: without a doubt that nobody chose, of a mapping that a trial's arms
# do not need.
as_shown <- function(fit) {
  misspec <- fit$misspec
  if (isTRUE(misspec$by_default) && (is_all_or_none(fit$design$exposure) || !needs_mapping(fit))) {
    fit <- checked_fit(fit)
    fit$misspec$strength <- misspec$none
    fit$parts <- lapply(fit$parts, \(part) revise(part, estimates = part$estimates[1]))
  }
  fit
}

# The one question that a fit leads with.
#   effect      its kind
#   estimands   all that are shown beside it, with their means
#   id          its own, or NULL if the study can have no effect
#   because     the failed checks for which it is not asked of the mapping
choose_question <- function(fit, effect = NULL, coverage = NULL, estimands = NULL) {
  mapped <- estimands %||% exposure_estimands(fit)
  delayedAssign("shares", if (is.null(estimands)) coverage %||% supported_coverages(fit))
  delayedAssign("covered", if (!is.null(shares)) coverage_estimands(fit, shares))
  wanted <- c(if (assigns_whole_clusters(fit$study)) "total", "spillover", "total", "direct")
  for (kind in effect %||% c(wanted, "overall"[!is.null(estimands)])) {
    question <- question_of_kind(fit, kind, mapped, covered)
    if (!is.null(question$id)) {
      return(question)
    }
  }
  if (is.null(effect)) new_question(fit, "total", mapped) else refuse_effect(fit, effect)
}

# A trial's own arms come first, and then the mapping unless a check voids it and leaves coverage.
question_of_kind <- function(fit, kind, mapped, covered) {
  own <- new_question(fit, kind, mapped)
  failed <- voiding(findings_of(fit, mapped), own$id)
  by_arms <- !is.null(trial_coverages(fit)) || kind == "overall"
  other <- if (by_arms || length(failed) > 0) new_question(fit, kind, covered)
  if (!is.null(other$id) && (by_arms || !is_void(findings_of(fit, covered), other$id))) {
    return(revise(other, because = if (!by_arms) failed))
  }
  own
}

# Of the effects of one kind, it asks for one that has an estimate, is on those who cannot be
# treated or else on the untreated, and compares the furthest levels.
new_question <- function(fit, effect, estimands) {
  own <- if (!is.null(estimands)) {
    keep_rows(estimands, estimands$effect == effect & !estimands$closed)
  }
  id <- if (NROW(own) > 0) {
    unknown <- is.na(bound_estimands(fit, own, fit$misspec$none)$estimate)
    treated <- effect == "spillover" & (own$t %in% 1 | own$estimand == "indirect_treated")
    further <- seq_len(nrow(own)) * (effect != "direct")
    own$id[[order(unknown, own$among != "ineligible", treated, -further)[[1]]]]
  }
  list(effect = effect, estimands = estimands, id = id, because = NULL)
}

refuse_effect <- function(fit, effect) {
  why <- if (identical(fit$design$among, "ineligible")) {
    "Outcomes are known only for the ineligible, who are never treated."
  } else if (effect != "overall") {
    ruled_out_words(fit)
  } else {
    paste(
      "It needs an exposure that counts treated neighbours, and two coverages that the study",
      "supports well or that you name in `coverage`."
    )
  }
  open <- exposure_estimands(fit)
  kinds <- sprintf("\"%s\"", unique(open$effect[!open$closed & open$effect != "mean"]))
  abort(
    "effect", sprintf("This study cannot give the %s effect.", effect), x = why,
    i = if (length(kinds) > 0) sprintf("`effect` can be %s.", and_list(kinds, "or"))
  )
}

# The verdicts on some effects, which have targets of one name.
#   rows       each effect if nothing is wrong, and
#     void       a failed check leaves it no verdict
#     by_bounds  the data reject its estimate and not its bounds, so those are the finding
#     clear      the finding excludes the null; NA if it is void or could not be estimated
#     holds      so does the interval under the stated errors; NA too if they move nothing
#   misspec    the fit's doubt as far as it moves them, and the `stated` rows under it, or NULL
#   findings   the fit's, with the effects that they void
judge <- function(fit, estimands, hypothesis = new_hypothesis()) {
  under <- function(misspec, strength) {
    bound_estimands(fit, estimands, strength, hypothesis$scale, hypothesis$per, misspec)
  }
  misspec <- felt_doubt(fit, estimands)
  rows <- under(fit$misspec, fit$misspec$none)
  stated <- if (!is.null(misspec)) under(misspec, max(misspec$strength))
  findings <- findings_with(fit, estimands, stated %||% rows)
  rows$void <- is_void(findings, rows$id)
  rejected <- !is.null(stated) && "rejected" %in% kinds_of(findings)
  rows$by_bounds <- rejected & rows$mapping & !rows$void
  excludes <- function(at) {
    clear <- (at$conf.low > hypothesis$null | at$conf.high < hypothesis$null) %in% TRUE
    replace(clear, rows$void | is.na(rows$estimate), NA)
  }
  rows$holds <- if (is.null(stated)) NA else excludes(stated)
  rows$clear <- ifelse(rows$by_bounds, rows$holds, excludes(rows))
  list(rows = rows, misspec = misspec, stated = stated, findings = findings)
}

# The fit's doubt, less the errors that cannot move these effects. NULL if nothing is left.
felt_doubt <- function(fit, estimands) {
  misspec <- fit$misspec
  targets <- targets_of(estimands)
  if (!states_error(misspec) || is.null(targets$feels(misspec, max(misspec$strength))) ||
        (all(estimands$mapping) && doubt_is_moot(fit))) {
    return(NULL)
  }
  stated <- if (is_joint(misspec)) stated_errors(misspec)
  idle <- stated[of_errors(stated, "touches") %in% c(targets$ignores, targets$unbounded)]
  if (length(idle) == 0) {
    return(misspec)
  }
  idle <- c(idle, if ("contacts" %in% idle) "chance")
  settle_doubt(fit, replace(misspec, idle, new_errors()[idle]))
}

# The strengths at which there are bounds to show. Only the table's own are had for nothing.
bounded_strengths <- function(verdicts, room = Inf) {
  misspec <- verdicts$misspec
  if (is.null(misspec)) {
    return(numeric())
  }
  room <- if (all(verdicts$rows$mapping)) min(room, length(misspec$strength)) else 1
  shown_strengths(misspec, room)[-1]
}
