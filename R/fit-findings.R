# A fit's findings: how they are gathered, and the one rule by which its mapping is trusted.

# The fit that `expr` gives, with the findings that were raised on the way.
with_findings <- function(expr, stage = "fit") {
  recorded <- record(expr, stage)
  fit <- recorded$value
  revise(fit, findings = c(fit$findings, unname(c(recorded$notes, recorded$warnings))))
}

# The findings, with what each voids among the `estimands`.
findings_of <- function(fit, estimands = exposure_estimands(fit)) {
  with_voids(lapply(checked_fit(fit)$findings, without_taken_advice, fit$misspec), estimands)
}

# A fit of an earlier format has its mapping checked when that is first needed.
checked_fit <- function(fit) {
  if (!fit$checked) {
    fields <- c("parts", "findings", "checked")
    fit[fields] <- remember(fit$context, "checked", {
      suppressWarnings(check_mapping(fit), classes = "spillbounds_warning")[fields]
    })
  }
  fit
}

# The same, with the failure of any weights behind the estimands' own `rows`.
findings_with <- function(fit, estimands, rows) {
  lead <- checks$exposure_law$meaning[[1]]
  off <- new_finding("exposure_law", "check", lead, voids = rows$id[rows$off])
  c(findings_of(fit, estimands), list(off)[any(rows$off)])
}

fit_warnings <- function(fit, advice = TRUE) {
  finding_text(at_level_of(findings_of(fit), "warning"), advice)
}

check_mapping <- function(fit) {
  # A trial that compares its arms is not warned of a mapping that nobody chose.
  raise <- if (needs_mapping(fit)) warn else function(kind, bullets, numbers) {
    remark(new_finding(kind, "check", bullets[[1]], numbers = numbers))
  }
  with_findings(stage = "bounds", {
    if (isTRUE(fit$study$assignment$sampled) && is_kind(fit$design$exposure, "counted")) {
      remark(new_finding("sampled_rows", "check", checks$sampled_rows$meaning[[1]]))
    }
    change_parts(
      revise(fit, checked = TRUE), \(part) judge_mapping(part, raise), diagnosed_parts(fit)
    )
  })
}

# A working mapping that the data reject is expected. If they do not reject the stated errors, the
# bounds stand, and the rejection is the reason to use them. Otherwise no effect of exposure does.
judge_mapping <- function(part, raise) {
  working <- part$working_trend %||% check_trend(part$context)
  rejected <- !all(working$fits)
  # Only a core can be checked. Another model borrows that of the same errors, if it must.
  doubt <- if (rejected || model_of(part$misspec)$separate) core_doubt(part)
  trend <- if (!is.null(doubt)) check_trend(part$context, doubt)
  # Errors account for a trend only if their core is large enough to show one.
  accounted <- !is.null(trend) && !anyNA(trend$p.value[!working$fits])
  stated <- !all(trend$fits)
  if (stated || (rejected && !accounted)) {
    failed <- if (stated) trend else working
    raise("trend", trend_words(failed, part, stated), numbers = list(trend = failed))
  } else if (rejected) {
    remark(new_finding(
      "rejected", "check", "The data reject the mapping as stated, but not within its errors.",
      numbers = list(trend = working)
    ))
  }
  revise(part, trend = trend, working_trend = working)
}

# The fit's doubt under the core model, or NULL if it has none, or if the fit's own bounds need not
# hold even when the true mapping is within it.
core_doubt <- function(part) {
  misspec <- part$misspec
  if (has_core(misspec)) {
    misspec
  } else if (model_of(misspec)$guaranteed && "core" %in% traits_of(misspec)$rivals(part$design)) {
    tryCatch(settle_doubt(part, with_model(misspec, "core")), spillbounds_error = \(cnd) NULL)
  }
}

# A two-stage trial's own coverages, or NULL. A cluster trial's would repeat its total effect.
trial_coverages <- function(fit) {
  arms <- arm_coverages(fit$study)
  staged <- fit$settings$exposure_law == "design" && length(arms) > 1 && !all(arms %in% 0:1)
  if (staged && is_kind(fit$design$exposure, "counted")) arms
}

# Did the user choose a mapping, or doubt one, or is there nothing else to compare?
needs_mapping <- function(fit) {
  doubted <- if (is_joint(fit$misspec)) {
    any(of_errors(stated_errors(fit$misspec), "touches") %in% c("rule", "ties"))
  } else {
    !isTRUE(fit$misspec$by_default)
  }
  is.null(trial_coverages(fit)) || doubted || any(c("exposure", "z") %in% names(fit$call))
}

# Ties are read before the doubt is, so `misspec` may be anything that the user gave.
without_taken_advice <- function(finding, misspec) {
  taken <- finding$kind == "dropped_ties" && inherits(misspec, "spillbounds_misspec") &&
    "contacts" %in% stated_errors(misspec)
  if (taken) revise(finding, advice = character()) else finding
}

# Warnings as the user meets them: in her own word for the rows, and without advice that she has
# taken already.
with_own_words <- function(expr, labels, misspec) {
  withCallingHandlers(expr, spillbounds_warning = function(cnd) {
    advised <- length(without_taken_advice(cnd$value, misspec)$advice) > 0
    bullets <- name_rows(cnd$bullets[advised | rlang::names2(cnd$bullets) != "i"], labels)
    if (length(bullets) != length(cnd$bullets) || any(bullets != cnd$bullets)) {
      warn(cnd$kinds, bullets, numbers = cnd$value$numbers, concerns = cnd$value$concerns)
      invokeRestart("muffleWarning")
    }
  })
}
