# The one question that the first page answers.

effect_codes <- c(direct = "ADE", spillover = "ASE", total = "AOE", overall = NA)
coverage_codes <- c(direct = "direct", spillover = "indirect", total = "total", overall = "overall")

# The `effect`, its `source`, and its `row` among that source's `rows`.
choose_question <- function(report, effect) {
  fit <- report$fit
  two_stage <- !is.null(design_coverages(fit))
  wanted <- effect %||% c(if (assigns_whole_clusters(fit)) "total", "spillover", "total", "direct")
  for (kind in wanted) {
    voided <- voiding(report$failures, "mapping", kind)
    only_mapping <- any(vapply(voided, \(failure) !"coverage" %in% failure$sources, NA))
    sources <- list(mapping_source, coverage_source)
    for (make in if (two_stage || only_mapping || kind == "overall") rev(sources) else sources[1]) {
      source <- make(report)
      found <- which(source$rows$kind == kind)
      if (length(found) > 0) {
        row <- leading_row(source$rows[found, ])
        return(list(effect = kind, source = source, row = row))
      }
    }
  }
  if (!is.null(effect)) {
    refuse_effect(report, effect)
  }
  list(effect = "total", source = mapping_source(report))
}

# The effect that has an estimate, is on those who cannot be treated or else on the untreated, and
# compares the furthest exposures.
leading_row <- function(rows) {
  treated <- rows$t %in% 1 & rows$kind == "spillover"
  further <- seq_len(nrow(rows)) * (rows$kind != "direct")
  rows[order(is.na(rows$estimate), rows$among != "ineligible", treated, -further)[[1]], ]
}

refuse_effect <- function(report, effect) {
  fit <- report$fit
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
  kinds <- sprintf("\"%s\"", unique(mapping_source(report)$rows$kind))
  abort(
    "effect", sprintf("This study cannot give the %s effect.", effect), x = why,
    i = if (length(kinds) > 0) sprintf("`effect` can be %s.", and_list(kinds, "or"))
  )
}

assigns_whole_clusters <- function(fit) {
  arms <- fit$study$assignment[["arm"]]
  length(arms) > 0 && all(arms %in% 0:1)
}

# A source of effects is the mapping, or policies of coverage.
#   rows       its effects if nothing is wrong, each with its `kind` and `term`
#   doubted    function(): the same rows under the fit's largest error, or NULL if it moves nothing
#   compared   function(row): the two groups that an effect compares
#   setting    what the reader must know of exposure
#   coverage   the coverages that its effects compare
#   part       function(row): the part of the fit that an effect comes from
#   contrast   function(part, row): its cells `a` and `b`, among those of
#   scores     function(row, split, rows), whose average over the nodes `rows` goes to
#   effect     function(part, row, estimate), which gives the effect on the base scale
new_source <- function(name, rows, doubted, compared, setting, coverage, part, contrast, scores,
                       effect) {
  as.list(environment())
}

mapping_source <- function(report) {
  fit <- report$fit
  at <- function(strength) {
    rows <- effect_rows(table_at(fit, strength, report$scale, report$per))
    rows <- take_rows(rows, which(!is_ruled_out(fit, rows)))
    kind <- names(effect_codes)[match(rows$estimand, effect_codes)]
    cbind(rows, kind, term = term_words(fit, rows)[seq_along(kind)])
  }
  group <- function(t, z, row) {
    paste(arm_people(t, row), "with", level_words(fit$design$exposure, z))
  }
  contrast <- function(part, row) {
    contrasts <- contrasts_of(part$design)
    contrasts[row_keys(contrasts[effect_key]) == row_keys(row[effect_key]), ]
  }
  new_source(
    "mapping", at(fit$misspec$none),
    doubted = \() if (length(bounded_strengths(fit)) > 0) at(max(fit$misspec$strength)),
    compared = \(row) c(group(row$t, row$z, row), group(row$t_ref, row$z_ref, row)),
    setting = sprintf("Exposure is %s.", exposure_words(fit$design$exposure)), coverage = NULL,
    part = \(row) Find(\(part) nrow(contrast(part, row)) > 0, parts_of(fit)), contrast = contrast,
    scores = \(row, split, rows) score(working_target(split), split, rows),
    effect = function(part, row, estimate) {
      estimates <- list(c(estimate, strength = part$misspec$none, enveloped = TRUE))
      none <- revise(part$misspec, strength = part$misspec$none)
      table <- bounds_table(estimates, part, none, base_scale(report$scale))
      table[row_keys(table[effect_key]) == row_keys(row[effect_key]), ]
    }
  )
}

# The first page compares the last coverage with the reference.
coverage_source <- function(report) {
  fit <- report$fit
  coverage <- report$asked_coverage %||% report$supported
  if (is.null(coverage)) {
    return(NULL)
  }
  coverage <- unique(coverage[c(1, length(coverage))])
  at <- function(strength) {
    coverage_table(fit, coverage, report$scale, report$per, strength = strength)
  }
  described <- function(table) {
    rows <- new_frame(unclass(table)[names(table)], nrow(table))
    rows$among <- rows[["among"]] %||% "all"
    kind <- names(coverage_codes)[match(rows$effect, coverage_codes)]
    cbind(rows, t = NA, kind, term = page_terms(coverage_terms(rows)))
  }
  policy <- function(row) policy_contrasts$effect == row$effect
  new_source(
    "coverage", described(at(fit$misspec$none)),
    doubted = function() {
      table <- at(max(fit$misspec$strength))
      if (attr(table, "bounded")) described(table)
    },
    compared = function(row) {
      arms <- list(direct = 1:0, spillover = c(0, 0), total = 1:0, overall = c(NA, NA))[[row$kind]]
      shares <- percent_words(c(row$coverage, row$coverage_ref))
      sprintf("%s at %s coverage", arm_people(arms, row), shares)
    },
    setting = "Coverage is the share who are treated.", coverage = coverage,
    part = \(row) Find(\(part) (part$design$among %||% "all") == row$among, wholes_of(fit)),
    contrast = \(part, row) policy_contrasts[policy(row), ],
    scores = function(row, split, rows) {
      under <- \(share) score(policy_target(split, share), split, rows)
      bind_scores(under(row$coverage), under(row$coverage_ref))
    },
    effect = function(part, row, estimate) {
      scale <- base_scale(report$scale)
      policy_effects(estimate, part$settings, scale, part$settings$level)[policy(row), ]
    }
  )
}

arm_people <- function(t, row) {
  arm <- ifelse(is.na(t), "all", c("untreated", "treated")[t + 1])
  who <- switch(row$among,
    all = paste(arm, "participants"), eligible = paste(arm, "eligible participants"),
    ineligible = "participants who could not be treated,"
  )
  rep_len(who, length(t))
}

question_sentence <- function(fit, effect) {
  treatment <- code(fit$study$names$treatment)
  sprintf(switch(effect,
    direct = "Does %s change %s for those who have it?",
    spillover = "Does %s spill over, and change %s among untreated neighbours?",
    total = "Does %s, one's own and the neighbours' together, change %s?",
    overall = "Does wider coverage of %s change %s, over the treated and the untreated together?"
  ), treatment, outcome_words(fit))
}
