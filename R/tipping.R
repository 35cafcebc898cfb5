#' How large must each error be to overturn each effect?
#'
#' Tries every error of [misspec_all()] that suits the fit, each alone and in its own units,
#' whatever the fit's own `misspec`. An effect *holds* while its confidence interval excludes the
#' `null`, and is *lost* once it does not. The data can then no longer tell, which does not show
#' that the effect is absent. Errors that are each harmless can overturn an effect together, so
#' plot two at once, or state them all in [misspec_all()].
#'
#' Errors in the mapping grow in fixed round steps, up to 20 contacts, and up to four further
#' steps while these reach under 1,000 people each. Confounding is found to about three digits, up
#' to 100-fold. No learner is refitted.
#' [benchmark_confounding()] and [benchmark_mappings()] help to judge what is plausible.
#'
#' For risks and rates there are E-values (VanderWeele and Ding, 2017): the risk ratio that an
#' unmeasured confounder would need with both treatment and outcome to explain an effect away.
#' They already allow for the fit's own doubt about the mapping. They are on another scale than
#' `confounding`, which is a factor on the odds of treatment and exposure alone.
#'
#' @inheritParams robustness_value
#' @param coverage Shares, as in [coverage_effects()], whose effects are to be added.
#' @param chance As in [misspec_contacts()]. By default, that of the fit's `misspec`.
#' @return A data frame that prints in words, with a row for each effect and doubt. It holds the
#'   fit, for its plot; `as.data.frame()` gives only the numbers. The columns are those of
#'   [robustness_value()], in the units of the argument of [misspec_all()] that `doubt` names, and
#'   * `held`, `held.ci`: the largest error that the bounds and the interval survive.
#'   * `e.value`, `e.value.ci`: the E-values of the bounds and the interval, or `NA`.
#'   * `term`: the effect in words.
#'   * `coverage`, `coverage_ref`: for effects of coverage, whose `estimand` is their `effect`.
#' @references VanderWeele, T. J. and Ding, P. (2017). Sensitivity analysis in observational
#'   research: introducing the E-value. *Annals of Internal Medicine*, 167, 268-274.
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts, subset = age < 40,
#'   treatment = "vaccinated", id = "id", misspec = misspec_all(cutoff = 0.05), seed = 1
#' )
#' tipping <- tipping_points(fit, null = 0.3, scale = "effectiveness")
#' subset(tipping, estimand == "AOE")
#' if (requireNamespace("ggplot2", quietly = TRUE)) plot(tipping)
#' @export
tipping_points <- function(fit, null = NULL, scale = c("difference", "ratio", "effectiveness"),
                           coverage = NULL, per = 1, chance = NULL) {
  fit <- open_fit(fit)
  question <- read_question(fit, null, scale, per)
  coverage <- if (!is.null(coverage)) check_coverage(coverage, fit)
  find_tipping(fit, question, coverage, if (!is.null(chance)) check_chance(chance))
}

find_tipping <- function(fit, question = new_question(), coverage = NULL, chance = NULL,
                         sets = effect_sets(coverage)) {
  chance <- chance %||% fit$misspec[["chance"]] %||% c(0, 1)
  left_out <- left_out_doubts(fit)
  doubts <- rlang::set_names(setdiff(error_names, names(left_out)))
  found <- map_progress(doubts, label = "Finding tipping points", function(doubt) {
    # One doubt that is too large to compute should not cost the user the others.
    too_large <- \(cnd) paste("it cannot be computed here:", uncapitalise(cnd$message[[1]]))
    tryCatch(
      do.call(rbind, lapply(sets, search_doubt, fit, doubt, chance, question)),
      spillbounds_error_limit = too_large, spillbounds_error_format = too_large
    )
  })
  left_out <- c(left_out, sub("[.]$", "", unlist(Filter(is.character, found))))
  found <- Filter(is.data.frame, found)
  if (length(found) == 0) {
    abort(
      "pair", "None of the errors of `misspec_all()` applies to this fit.",
      left_out_words(left_out),
      i = "`robustness_value()` searches the fit's own `misspec`."
    )
  }
  effects <- do.call(rbind, lapply(sets, describe_effects, fit, question))
  effect <- rep(seq_len(nrow(effects)), each = length(found))
  values <- take_rows(do.call(rbind, found), order(rep(seq_len(nrow(effects)), length(found))))
  effects <- take_rows(effects, effect)
  about <- c("e.value", "e.value.ci", "term", if (!is.null(coverage)) c("coverage", "coverage_ref"))
  last <- names(values) %in% c("doubt", "held", "held.ci")
  values <- cbind(
    effects[effect_columns], values[!last], effects["among"], values[last], effects[about]
  )
  effects <- cbind(effects, effect)
  words <- tipping_point_words(fit, values, effects, question, chance, left_out, coverage)
  asked <- list(fit = replace(fit, "context", NULL), question = question, coverage = coverage)
  with_words(values, "spillbounds_tipping", c(words, asked, list(chance = chance)))
}

search_doubt <- function(set, fit, doubt, chance, question) {
  path <- doubt_path(fit, doubt, chance, \(...) set$rows(..., question))
  if (doubt %in% c(set$untouched, set$unbounded)) {
    path$ladder <- path$ladder[[1]]
  }
  values <- search_path(fit, path, question$null, searches_exactly(fit))
  if (doubt %in% set$unbounded) {
    for (end in c("", ".ci")) {
      columns <- paste0(c("strength", "status"), end)
      values[values[[columns[[2]]]] %in% "never", columns] <- NA
    }
  }
  values$searched[doubt %in% set$untouched] <- Inf
  if (counts_whole(fit, doubt)) {
    values[c("strength", "strength.ci")] <- round(values[c("strength", "strength.ci")])
  }
  held <- \(strength, status) held_error(fit, doubt, strength, status, values$searched)
  cbind(
    values, doubt,
    held = held(values$strength, values$status),
    held.ci = held(values$strength.ci, values$status.ci)
  )
}

# Each effect's row if nothing is wrong, with its name and E-values.
describe_effects <- function(set, fit, question) {
  rows <- set$rows(fit, joint_doubt(fit, list()), 0, question)
  columns <- c(effect_key, "coverage", "coverage_ref", "estimate", "std.error", interval_ends)
  cbind(
    rows[columns], e_values(set, fit, question),
    term = set$terms(fit, rows), ruled_out = is_ruled_out(fit, rows)
  )
}

# At the ends nearer the null, under the fit's own doubt less any confounding. A null difference
# other than zero is no one ratio, so has none.
e_values <- function(set, fit, question) {
  null <- switch(question$scale,
    difference = if (question$null == 0) 1,
    ratio = question$null,
    effectiveness = 1 - question$null
  )
  if (is.null(null) || mean_word(fit) == "mean") {
    return(data.frame(e.value = NA_real_, e.value.ci = NA_real_))
  }
  misspec <- mapping_doubt(fit)
  rows <- set$rows(fit, misspec, max(misspec$strength), new_question("ratio"))
  e_value <- function(ends) {
    ratio <- pmax(rows[[ends[[1]]]] / null, null / rows[[ends[[2]]]], 1)
    replace(ratio + sqrt(ratio * (ratio - 1)), is.na(rows$estimate), NA)
  }
  data.frame(e.value = e_value(bound_ends), e.value.ci = e_value(interval_ends))
}

mapping_doubt <- function(fit) {
  misspec <- fit$misspec
  confounded <- traits_of(misspec)$confounded
  if (confounded) settle_doubt(fit, revise(misspec, confounding = 1)) else misspec
}
