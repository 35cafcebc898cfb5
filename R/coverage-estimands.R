# The effects of coverage as estimands. Their cells are the untreated, the treated and everyone
# under one policy, and then the same under the reference.

policy_contrasts <- data.frame(
  estimand = c("direct", "indirect", "total", "overall", "indirect_treated", "mean", "mean"),
  effect = c("direct", "spillover", "total", "overall", "spillover", "mean", "mean"),
  a = c(2, 1, 2, 3, 2, 1, 2), b = c(1, 4, 4, 6, 5, NA, NA)
)

policy_cells <- 6

# A coverage is of the eligible. They and the ineligible each have their own rows.
coverage_estimands <- function(fit, coverage) {
  closed <- remember(
    fit$context, "closed", neighbourhoods_are_closed(fit$study, fit$design, fit$settings$threads)
  )
  # A recorded arm's rule is followed by its whole cluster.
  arms <- all(vapply(coverage, is_arm, NA, fit))
  held <- !closed && !(arms && !is.null(fit$study$assignment[["drawn"]]) && stays_in_clusters(fit))
  each <- expand.grid(j = seq_along(coverage), whole = seq_along(wholes_of(fit)))
  estimands <- bind_frames(Map(function(j, whole) {
    policy_estimands(whole, coverage[c(j, 1)], held)
  }, each$j, wholes_of(fit)[each$whole]))
  kind <- match(estimands$estimand, policy_contrasts$estimand)
  take_rows(estimands, order(pmax(kind, 4), estimands$part, kind))
}

is_arm <- function(coverage, fit) {
  fit$settings$exposure_law == "design" && any(abs(arm_coverages(fit$study) - coverage) < 1e-9)
}

stays_in_clusters <- function(fit) {
  !ties_cross(all_ties(fit$study$graph), fit$study$cluster)
}

# Those of one `pair` of coverages, the second being the reference, among one part's people.
policy_estimands <- function(part, pair, held) {
  among <- part$design$among %||% "all"
  rows <- policy_contrasts
  own <- rows$b %in% c(1, NA)
  rows <- keep_rows(rows, (own | pair[[1]] != pair[[2]]) & (among != "ineligible" | rows$a == 1) &
    (rows$effect != "spillover" | among == "ineligible" | any(part$design$size > 0)))
  rows$coverage <- rep(pair[[1]], nrow(rows))
  rows$coverage_ref <- ifelse(rows$b %in% c(1, NA), pair[[1]], pair[[2]])
  rows$among <- rep(among, nrow(rows))
  group <- function(cell, coverage) {
    people <- arm_people(part$design$exposure, c(0, 1, NA)[(cell - 1) %% 3 + 1], rows$among)
    paste(people, if (held) "with" else "at", policy_words(percent_words(coverage), held))
  }
  new_estimands(
    sprintf("%s/%s/%g/%.15g/%.15g", among, rows$estimand, rows$a, pair[[1]], rows$coverage_ref),
    rows$effect, policy_targets(pair), rows$a, rows$b,
    coverage_terms(rows, held, part$study[["arms"]]),
    group(rows$a, rows$coverage), group(rows$b, rows$coverage_ref),
    randomised = treatment_is_randomised(part$study), part = part$number,
    arms = all(vapply(pair, is_arm, NA, part)), held = held, estimand = rows$estimand,
    coverage = rows$coverage, coverage_ref = rows$coverage_ref, among = among
  )
}

policy_words <- function(shares, held) {
  paste(shares, if (held) "of neighbours treated" else "coverage")
}

# NA for a mean. `arms` are the control's name and the treated arm's, if they have any.
policy_names <- function(estimand, arms) {
  contrast <- take_rows(policy_contrasts, match(estimand, policy_contrasts$estimand))
  spillover <- contrast$effect == "spillover"
  name <- replace(capitalise(contrast$effect), contrast$effect == "mean", NA)
  replace(name, spillover, paste0("Spillover, ", arm_words(arms, contrast$a[spillover] - 1)))
}

coverage_terms <- function(rows, held, arms = NULL) {
  own <- rows$coverage == rows$coverage_ref
  shares <- percent_words(rows$coverage)
  shares <- ifelse(own, shares, paste(shares, "vs", percent_words(rows$coverage_ref)))
  name <- policy_names(rows$estimand, arms)
  start <- ifelse(
    is.na(name), paste0(capitalise(arm_words(arms, (rows[["a"]] %||% 1) - 1)), ", "),
    paste0(name, ifelse(own, ": at ", ": "))
  )
  paste0(start, policy_words(shares, held), among_words(rows))
}

policy_targets <- function(pair) {
  new_target_set(
    "coverage", policy_scorer, coverage_setting,
    noun = "effects of coverage", sound = "the assumptions hold", given = pair,
    feels = policy_errors, plan = policy_scenarios, table = policy_table, members = arm_members,
    ignores = "rule", unbounded = "ties", caveats = coverage_caveats
  )
}

# They use no mapping, so only confounding and reach can move them.
policy_errors <- function(misspec, setting) {
  errors <- errors_at(misspec, setting)
  if (any(c("reach", "confounding") %in% stated_errors(errors))) {
    new_errors(reach = errors$reach, confounding = errors$confounding, within = errors$within)
  }
}

# A wider reach is another estimand, not a wider bound, so each strength stands alone.
policy_scenarios <- function(misspec, design) {
  new_scenarios(misspec$strength)
}

policy_scorer <- function(split, misspec, setting, pair) {
  errors <- if (is.null(setting)) new_errors() else policy_errors(misspec, setting)
  split <- widest_split(split, errors)
  function(rows) {
    scores <- \(coverage) score_policy(split, coverage, errors$confounding, rows)
    # The other coverages are compared with the same reference next, so the latest is kept.
    key <- list(pair[[2]], errors$confounding, rows)
    if (!identical(split$memo$reference$key, key)) {
      split$memo$reference <- list(key = key, scores = scores(pair[[2]]))
    }
    reference <- split$memo$reference$scores
    bind_scores(if (pair[[1]] == pair[[2]]) reference else scores(pair[[1]]), reference)
  }
}

# Under confounding the bounds move, and the estimate stays.
score_policy <- function(split, coverage, gamma, rows) {
  scores <- score(policy_target(split, coverage), split, rows)
  if (gamma == 1) {
    return(scores)
  }
  bounds <- lapply(confounded_policy(split, coverage, gamma), score, split, rows)
  # An event that was not seen could carry the heavy weight.
  bounds <- lapply(bounds, \(x) revise(x, unseen = x$unseen * gamma^2))
  revise(Reduce(outermost, bounds, scores), cells = scores$cells)
}

# The estimate is of those whom the policy reaches, and there is none if that is under half.
policy_table <- function(estimates, contrasts, part, misspec, scale, level, nested) {
  a <- contrasts$a
  b <- contrasts$b
  outcome <- part$settings$outcome
  # Where the variance stops short of the reach, it cannot tell a stray weight from a wrong one.
  judged <- !falls_short_of_reach(part, misspec)
  bind_frames(lapply(estimates, function(estimate) {
    unreached <- replace(estimate$unreached, estimate$thin, 1)
    # Most events over the shortest time seen is a number, but no limit that a reader can use.
    estimate$unbounded <- unreached > 0.5 & !is.null(part$settings$measured$time)
    estimate <- settle_estimate(estimate, outcome, scale, estimate$thin | estimate$unbounded)
    bounds <- contrast_bounds(estimate, contrasts, outcome, scale, level)
    centre <- clamp(estimate$centre, outcome$ends)
    value <- if (scale == "ratio") centre[a] / centre[b] else centre[a] - centre[b]
    over <- centre[contrasts$over_a] - centre[contrasts$over_b]
    value <- ifelse(is.na(contrasts$over_a), value, value / over)
    unreached <- do.call(pmax, c(lapply(contrasts, \(cell) unreached[cell]), na.rm = TRUE))
    known <- function(x) replace(x, unreached > 0.5 | is.nan(x), NA)
    bounds$estimate <- known(clamp(ifelse(is.na(b), centre[a], value), bounds[bound_ends]))
    bounds$std.error <- known(pmax(bounds$lower.se, bounds$upper.se))
    new_rows(
      seq_along(a), estimate$strength, bounds, pmin(estimate$ess[a], estimate$ess[b], na.rm = TRUE),
      unreached, judged & (estimate$off[a] | estimate$off[b] %in% TRUE)
    )
  }))
}

# Only a recorded arm shows who was under a policy.
arm_members <- function(part, pair) {
  rows <- part$design$rows
  drawn <- part$study$assignment[["drawn"]][part$study$cluster[rows]]
  if (!is.null(drawn)) {
    arms <- cbind(outer(part$study$t[rows], 0:1, "=="), TRUE)
    cbind(arms & abs(drawn - pair[[1]]) < 1e-9, arms & abs(drawn - pair[[2]]) < 1e-9)
  }
}

# Two or three round coverages that the study can speak of, or NULL: a design's own, or else the
# furthest on each side of the study's at which nearly everyone is reached, and well weighted.
supported_coverages <- function(fit) {
  if (!is_kind(fit$design$exposure, "counted")) {
    return(NULL)
  }
  arms <- arm_coverages(fit$study)
  if (length(arms) > 1) {
    return(trial_coverages(fit) %||% arms[unique(round(seq(1, length(arms), length.out = 3)))])
  }
  split <- splits_of(wholes_of(fit)[[1]]$context)[[1]]
  is_supported <- function(coverage) {
    target <- tryCatch(policy_target(split, coverage), spillbounds_error_argument = \(cnd) NULL)
    !is.null(target) && !any(target$closed) && all(target$expected_weight > 0.97) &&
      all(effective_size(target$weight) > pmax(tabulate(split$t + 1L, 2) / 4, 3 * smallest_cell))
  }
  for (parts in c(10, 20)) {
    grid <- seq_len(parts - 1) / parts
    found <- Filter(is_supported, grid[abs(grid - mean(split$t)) <= 2.5 / parts])
    if (length(found) > 1) {
      return(found[unique(round(seq(1, length(found), length.out = 3)))])
    }
  }
}
