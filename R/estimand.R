# An estimand is one effect, or one mean. A set of them is a data frame with a row for each, from
# which every table, verdict and page is made.
#   id            names it for good, within a fit
#   effect        "direct", "spillover", "total", "overall" or "mean"
#   targets       how the means that it compares are estimated: see new_target_set()
#   a, b          its contrast: cell `a` of those, against cell `b` unless that is NA
#   over_a, over_b   a second contrast, if it is the ratio of two
#   part, subgroup, rows   its population: a part of the fit, or the `rows` of a subgroup in it
#   closed        the design rules it out
#   basis         the id of the effect whose people and weights it shares, which is usually its own
# What it rests on:
#   mapping       the working exposure mapping
#   randomised    all that it varies was randomised, so it is not confounded
#   arms          it compares a trial's own arms
#   held          all but one's neighbours are held as in the study
# Its words are its `term`, and the `group` that it compares with `group_ref`. The other columns
# name it in public tables.
new_estimands <- function(id, effect, targets, a, b, term, group, group_ref, randomised,
                          over_a = NA_real_, over_b = NA_real_, part = 1L, subgroup = 0L,
                          rows = list(NULL), closed = FALSE, mapping = FALSE, arms = FALSE,
                          held = FALSE, estimand = effect, t = NA, z = NA, t_ref = NA, z_ref = NA,
                          coverage = NA_real_, coverage_ref = NA_real_, among = "all",
                          basis = id) {
  targets <- list(targets)
  new_frame(lapply(mget(names(formals())), rep_len, length(id)), length(id))
}

# The cells that some estimands compare.
#   name, given   tell it from any other set
#   scorer     function(split, misspec, setting, given): a function of the analysed rows of a
#              population, that gives their scores in that scenario
#   feels      function(misspec, setting): all that the scores depend on, or NULL if nothing
#   plan       function(misspec, design): the scenarios that a doubt needs
#   table      makes rows from their estimates, as bounds_table() does
#   members    function(part, given): who was seen in each cell, or NULL if nobody was
#   ignores, unbounded   what the errors touch (see misspec-errors.R) that leave the cells as they
#              are, or leave them with no bounds
#   setting    function(fit, estimands): what a reader must be told before she sees them
#   caveats    function(fit, estimands, rows, misspec): what she must be told after
#   noun, sound   what they are called, and what holds if nothing is wrong
new_target_set <- function(name, scorer, setting, noun, sound, given = NULL, feels = scenario_value,
                           plan = planned_scenarios, table = bounds_table, members = NULL,
                           ignores = character(), unbounded = character(), caveats = NULL) {
  as.list(environment())
}

effects_among <- function(estimands) {
  keep_rows(estimands, estimands$effect != "mean")
}

# The effects that displays show. If the design allows none, their NAs say so.
open_effects <- function(estimands) {
  effects <- effects_among(estimands)
  keep_rows(effects, !effects$closed | all(effects$closed))
}

# Estimands that are shown together have targets of one name, and so the same words.
targets_of <- function(estimands) {
  estimands$targets[[1]]
}

by_targets <- function(estimands) {
  name <- vapply(estimands$targets, `[[`, "", "name")
  lapply(unique(name), \(one) keep_rows(estimands, name == one))
}

# The places of the estimands that come from the same scores.
sharing_scores <- function(estimands) {
  given <- lapply(estimands$targets, `[`, c("name", "given"))
  key <- paste(match(given, unique(given)), estimands$part)
  unname(split(seq_along(key), match(key, key)))
}

# A row for each estimand and each strength of the doubt. It spans the weaker strengths too, but
# none up to `since`, for a caller that has seen those.
bound_estimands <- function(fit, estimands, strength = misspec$strength, scale = "difference",
                            per = 1, misspec = fit$misspec, level = fit$settings$level,
                            nested = TRUE, since = -Inf) {
  misspec$strength <- c(since[since > misspec$none], strength)
  parts <- all_parts(fit)
  tables <- lapply(sharing_scores(estimands), function(at) {
    targets <- estimands$targets[[at[[1]]]]
    part <- parts[[estimands$part[[at[[1]]]]]]
    within <- unname(split(at, estimands$subgroup[at]))
    groups <- lapply(within, \(at) estimands$rows[[at[[1]]]] %||% seq_along(part$design$rows))
    Map(function(at, rows, estimates) {
      contrasts <- take_rows(estimands[c("a", "b", "over_a", "over_b")], at)
      table <- targets$table(estimates, contrasts, part, misspec, base_scale(scale), level, nested)
      table$contrast <- at[table$contrast]
      table$n <- rep(sum(!is.na(part$study$y[part$design$rows[rows]])), nrow(table))
      table
    }, within, groups, estimates_under(part, misspec, targets, groups, since))
  })
  table <- bind_frames(do.call(c, tables))
  table <- keep_rows(table, table$strength > since)
  table <- take_rows(table, order(table$contrast))
  about <- take_rows(estimands[!vapply(estimands, is.list, NA)], table$contrast)
  rescale_table(new_frame(c(about, table), nrow(table)), scale, per, about$effect != "mean")
}

# For each of the `groups`, its estimates. They are computed afresh only if the fit lacks them.
estimates_under <- function(part, misspec, targets = exposure_targets(),
                            groups = list(seq_along(part$design$rows)), since = -Inf) {
  stored <- part$misspec
  is_stored <- targets$name == "exposure" && identical(lengths(groups), length(part$design$rows)) &&
    identical(misspec, with_model(stored, stored$model, misspec$strength)) &&
    all(misspec$strength %in% c(stored$none, stored$strength))
  if (is_stored) {
    return(list(part$estimates))
  }
  planned <- targets$plan(misspec, part$design)
  needed <- planned$strength > since | planned$strength == misspec$none
  estimate_scenarios(part$context, misspec, targets, keep_rows(planned, needed), groups)
}
