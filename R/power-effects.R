# The effects that a planned study can estimate, with their truths. Each compares own treatment `t`
# at setting `at` with `t_ref` at `at_ref`. Setting 1 is the reference and 2 the other, among levels
# of exposure or among coverages, as `compare` says. A treatment of NA is everyone.
effect_menu <- data.frame(
  effect = c("direct", "direct", "spillover", "total", "overall"),
  t = c(1, 1, 0, 1, NA), at = c(1, 2, 2, 2, 2), t_ref = c(0, 0, 0, 0, NA), at_ref = c(1, 2, 1, 1, 1)
)

planned_effects <- function(supposed, census, analysis, compare, coverage, outcome) {
  first <- match(row_sizes(census$near), supposed$size)
  cells <- list(exposure = exposure_cells(supposed, census, analysis, first, outcome))
  if (!is.null(coverage)) {
    cells$coverage <- coverage_cells(supposed, census, coverage, first)
  }
  menu <- effect_menu
  menu$compare <- replace(rep(compare, nrow(menu)), menu$effect == "overall", "coverage")
  menu <- menu[menu$compare %in% names(cells), ]
  groups <- planned_groups(census, analysis, cells$exposure$possible)
  effects <- do.call(rbind, lapply(names(groups), function(among) {
    rows <- if (among == "ineligible") menu[menu$effect == "spillover", ] else menu
    truths <- lapply(seq_len(nrow(rows)), function(j) {
      true_effect(rows[j, ], cells[[rows$compare[[j]]]], groups[[among]])
    })
    one_of_each(cbind(rows, among, do.call(rbind, truths)))
  }))
  if (nrow(effects) == 0) {
    abort(
      "pair", "Under this design, no two groups can be compared.",
      i = "Check that people can have each level of `exposure` that is asked for."
    )
  }
  effects$term <- planned_terms(effects, analysis, coverage)
  effects
}

# Cells are matrices with a row for each person measured: their `chance` of the cell, and their
# `mean` outcome in it. Columns are the untreated, the treated and everyone, for each setting.
# `possible` is for both treatments at every level of `z`, since all decide who is analysed.
exposure_cells <- function(supposed, census, analysis, first, outcome) {
  exposure <- analysis$exposure
  z <- analysis$z
  value <- exposure_value(exposure, supposed$treated, pmax(supposed$size, 1))
  # A bandwidth that is left to the data is made wide enough for nearly everyone.
  member <- if (identical(exposure[["bandwidth"]], "auto")) {
    matrix(TRUE, length(value), length(z))
  } else {
    at_level(exposure, value, z)
  }
  values <- lapply(1:2, \(arm) cbind(member, member * supposed$mean[, arm]))
  sums <- expect_under(census$scheme, census, values, first)
  # A share's effects are at the level itself, and not averaged over the kernel.
  exact <- if (exposure$continuous) outcome_at(outcome, z, is.null(supposed$sd))
  cells <- lapply(c(1, length(z)), function(level) {
    chance <- cbind(sums[[1]][, level], sums[[2]][, level])
    total <- if (is.null(exact)) {
      cbind(sums[[1]][, length(z) + level], sums[[2]][, length(z) + level])
    } else {
      chance * rep(exact[level, ], each = nrow(chance))
    }
    new_cells(chance, total)
  })
  possible <- do.call(cbind, lapply(sums, \(x) x[, seq_along(z), drop = FALSE]))
  c(Map(cbind, cells[[1]], cells[[2]]), list(possible = possible > 0))
}

coverage_cells <- function(supposed, census, coverage, first) {
  values <- lapply(1:2, \(arm) cbind(1, supposed$mean[, arm]))
  cells <- lapply(coverage, function(share) {
    sums <- expect_under(arm_scheme(census$scheme, share), census, values, first)
    new_cells(cbind(sums[[1]][, 1], sums[[2]][, 1]), cbind(sums[[1]][, 2], sums[[2]][, 2]))
  })
  Map(cbind, cells[[1]], cells[[2]])
}

new_cells <- function(chance, total) {
  chance <- cbind(chance, rowSums(chance))
  list(chance = chance, mean = cbind(total, rowSums(total)) / chance)
}

# For each group that has effects of its own, each person's `weight` in it. An effect describes
# those who can be in both of its cells, and if the group must stay `whole`, that must be everyone.
planned_groups <- function(census, analysis, possible) {
  study <- census$study
  weight <- study$sampling[census$rows] %||% rep(1, length(census$rows))
  population <- read_population(analysis[["population"]], study)
  if (check_choice(population, "population", c("common", "each")) == "common") {
    eligible <- is_eligible(study, census$rows)
    open <- has_open_cells(possible[eligible, , drop = FALSE])
    weight[eligible] <- weight[eligible] * open
  }
  among <- if (all(is_eligible(study))) "all" else c("eligible", "ineligible")
  groups <- lapply(rlang::set_names(among), function(name) {
    list(
      weight = weight * (is_eligible(study, census$rows) == (name != "ineligible")),
      whole = population == "common" && name != "ineligible"
    )
  })
  Filter(\(group) any(group$weight > 0), groups)
}

# The `truth`, which is NA if the design rules the effect out, and the share of people expected in
# its `thinner` cell.
true_effect <- function(effect, cells, group) {
  arm <- c(effect$t, effect$t_ref)
  pair <- 3 * (c(effect$at, effect$at_ref) - 1) + replace(arm, is.na(arm), 2) + 1
  chance <- cells$chance[, pair, drop = FALSE]
  weight <- group$weight * (chance[, 1] > 0 & chance[, 2] > 0)
  exists <- if (group$whole) all(weight == group$weight) else any(weight > 0)
  truth <- stats::weighted.mean(cells$mean[, pair[[1]]] - cells$mean[, pair[[2]]], weight)
  # No effect must be exactly zero, and not a difference of two roundings.
  none <- isTRUE(abs(truth) < 1e-12 * max(abs(cells$mean), na.rm = TRUE))
  data.frame(
    truth = if (!exists) NA else if (none) 0 else truth,
    thinner = min(colSums(chance * weight)) / sum(group$weight)
  )
}

# The reference's direct effect is kept, unless the other is much better supported.
one_of_each <- function(effects) {
  effects <- effects[!is.na(effects$truth), ]
  direct <- which(effects$effect == "direct")
  if (length(direct) == 2) {
    thinner <- effects$thinner[direct]
    effects <- effects[-direct[[if (round(thinner[[2]] / thinner[[1]], 8) > 2) 1 else 2]], ]
  }
  effects
}

planned_terms <- function(effects, analysis, coverage) {
  z <- compared_levels(analysis)
  cells <- cbind(effects, z = z[effects$at], z_ref = z[effects$at_ref])
  mapped <- effects$compare == "exposure"
  at <- percent_words(coverage[effects$at[!mapped]])
  at_ref <- percent_words(coverage[effects$at_ref[!mapped]])
  kind <- c(direct = "Direct", spillover = "Spillover, untreated", total = "Total")
  terms <- character(nrow(effects))
  terms[mapped] <- if (any(mapped)) effect_words(analysis$exposure, cells[mapped, ]) else ""
  terms[!mapped] <- sprintf(
    "%s: %s coverage%s", c(kind, overall = "Overall")[effects$effect[!mapped]],
    ifelse(at == at_ref, paste("at", at), paste(at, "vs", at_ref)), among_words(effects[!mapped, ])
  )
  terms
}

compared_levels <- function(analysis) {
  analysis$z[c(1, length(analysis$z))]
}
