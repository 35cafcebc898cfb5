# The table's own estimands: the mean at each treatment and exposure level, and their contrasts.

effect_codes <- c(mean = "APO", direct = "ADE", spillover = "ASE", total = "AOE")

exposure_targets <- function(sound = "the mapping is right") {
  new_target_set(
    "exposure", exposure_scorer, exposure_setting,
    noun = "effects of exposure", sound = sound, members = exposure_members
  )
}

exposure_scorer <- function(split, misspec, setting, given) {
  targets <- scenario_targets(misspec, split, setting)
  function(rows) score_outermost(targets, split, rows)
}

exposure_members <- function(part, given) {
  design <- part$design
  cell_members(design$exposure, design$value, design$z, part$study$t[design$rows])
}

exposure_setting <- function(fit, estimands) {
  exposure_terms(fit$design$exposure)$rule
}

exposure_estimands <- function(fit) {
  remember(fit$context, "estimands", {
    exposure <- fit$design$exposure
    rows <- over_parts(fit, \(part) cbind(contrasts_of(part$design), part = part$number))
    group <- function(t, z) {
      level <- level_words(exposure, ifelse(is.na(z), rows$z, z))
      people <- arm_people(exposure, t, rows$among)
      people[names_clusters(exposure) & rows$among == "all"] <- "participants"
      paste(people, exposure_terms(exposure)$with, level)
    }
    term <- effect_words(exposure, rows)
    means <- is.na(rows$b)
    term[means] <- paste0(capitalise(cell_words(exposure, rows)), among_words(rows))[means]
    sure <- is_all_or_none(exposure)
    new_estimands(
      effect_ids(rows), names(effect_codes)[match(rows$estimand, effect_codes)],
      if (sure) exposure_targets("the assumptions hold") else exposure_targets(),
      rows$a, rows$b, term, group(rows$t, rows$z), group(rows$t_ref, rows$z_ref),
      randomised = exposure_is_randomised(fit$study, fit$design), part = rows$part,
      closed = fit$design$closed[rows$a] | fit$design$closed[rows$b] %in% TRUE, mapping = TRUE,
      estimand = rows$estimand, t = rows$t, z = rows$z, t_ref = rows$t_ref, z_ref = rows$z_ref,
      among = rows$among
    )
  })
}

tidy_columns <- c(
  "estimand", "t", "z", "t_ref", "z_ref", "strength", "estimate", "std.error", "lower", "upper",
  "lower.se", "upper.se", "conf.low", "conf.high", "n", "ess", "among"
)

# The table at any strengths of a doubt, which is the fit's own unless another is given.
table_at <- function(fit, strength, ...) {
  bound_estimands(fit, exposure_estimands(fit), strength, ...)[tidy_columns]
}
