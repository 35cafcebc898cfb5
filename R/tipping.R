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
#' @param errors Which arguments of [misspec_all()] to try, such as `c("cutoff", "contacts")`. By
#'   default, all that suit the fit, but not `"confounding"` for effects that were randomised. In a
#'   large network, `"reach"` takes the longest.
#' @param breaks The outer edges of rings, as in [distance_effects()], whose effects are to be
#'   added. Each is judged by its own interval, and not by the band.
#' @return A data frame that prints in words, with a row for each effect and error. It holds the
#'   fit, for its plot and for [sensitivity_report()]; `as.data.frame()` gives only the numbers,
#'   which it has even where a failed check leaves no verdict. The columns are those of
#'   [robustness_value()], in the units of the argument of [misspec_all()] that `doubt` names, and
#'   * `held`, `held.ci`: the largest error that the bounds and the interval survive. It is `Inf`
#'     if the effect does not depend on that error.
#'   * `e.value`, `e.value.ci`: the E-values of the bounds and the interval, or `NA`.
#'   * `term`: the effect in words.
#'   * `coverage`, `coverage_ref`: for effects of coverage, whose `estimand` is their `effect`.
#'   * `from`, `to`: for effects by distance, whose `estimand` is `"distance"`.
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
                           coverage = NULL, per = 1, chance = NULL, errors = NULL,
                           breaks = NULL) {
  fit <- open_fit(fit)
  hypothesis <- read_hypothesis(fit, null, scale, per)
  if (!is.null(errors)) {
    check_errors_suit(check_choices(errors, "errors", error_names), fit$study, fit$design)
  }
  estimands <- effects_among(bind_frames(list(
    exposure_estimands(fit),
    if (!is.null(coverage)) coverage_estimands(fit, check_coverage(coverage, fit)),
    if (!is.null(breaks)) distance_estimands(fit, read_breaks(breaks, fit)),
    stratum_estimands(fit)
  )))
  find_tipping(fit, estimands, hypothesis, errors, if (!is.null(chance)) check_chance(chance))
}

find_tipping <- function(fit, estimands, hypothesis = new_hypothesis(), errors = NULL,
                         chance = NULL) {
  chance <- chance %||% fit$misspec[["chance"]] %||% c(0, 1)
  left_out <- left_out_errors(fit, estimands, errors)
  sets <- by_targets(estimands)
  tried <- rlang::set_names(setdiff(error_names, names(left_out)))
  found <- map_progress(tried, label = "Finding tipping points", function(name) {
    # One error that is too large to compute should not cost the user the others.
    too_large <- \(cnd) "it cannot be computed here"
    suited <- Filter(\(set) !name %in% names(left_out_errors(fit, set, errors)), sets)
    tryCatch(
      lapply(suited, search_error, fit, name, chance, hypothesis),
      spillbounds_error_limit = too_large, spillbounds_error_format = too_large
    )
  })
  left_out <- c(left_out, unlist(Filter(is.character, found)))
  found <- do.call(c, unname(Filter(is.list, found)))
  if (length(found) == 0) {
    abort(
      "pair", "None of the errors of `misspec_all()` applies to this fit.",
      left_out_words(left_out),
      i = "`robustness_value()` searches the fit's own `misspec`."
    )
  }
  verdicts <- lapply(sets, \(set) judge(as_shown(fit), set, hypothesis))
  effects <- bind_frames(Map(describe_effects, sets, verdicts, list(fit), list(hypothesis)))
  search <- bind_searches(found, estimands$id)
  effects <- take_rows(effects, match(search$id, effects$id))
  search <- overrule(search, effects$void, "void")
  about <- c(
    "e.value", "e.value.ci", "term",
    if (any(!is.na(effects$coverage))) c("coverage", "coverage_ref")
  )
  values <- cbind(
    effects[effect_columns], search_columns(search), effects["among"],
    doubt = search$error, held = search$bounds$held, held.ci = search$interval$held, effects[about]
  )
  rings <- ring_edges(estimands)
  if (!all(is.na(rings$to))) {
    values <- cbind(values, take_rows(rings, match(search$id, estimands$id)))
  }
  asked <- list(
    fit = revise(fit, context = NULL), estimands = estimands, hypothesis = hypothesis,
    chance = chance, errors = errors, left_out = left_out
  )
  with_words(
    values, "spillbounds_tipping", c(asked, tipping_words(fit, asked, search, effects, verdicts))
  )
}

# The errors that are not tried, each with the reason.
left_out_errors <- function(fit, estimands, asked) {
  why <- unsuited_errors(fit$study, fit$design)
  if (!is.null(asked)) {
    why[is.na(why) & !error_names %in% asked] <- "not named in `errors`"
  } else if (all(estimands$randomised)) {
    why[of_errors(error_names, "touches") == "assignment"] <- "these effects were randomised"
  }
  why[!is.na(why)]
}

# One search from several, in the order of the effects' `ids` and then of the errors.
bind_searches <- function(searches, ids) {
  all <- do.call(Map, c(list(list), searches))
  order <- order(match(unlist(all$id), ids))
  lapply(all, \(x) if (is.list(x[[1]])) take_rows(bind_frames(x), order) else unlist(x)[order])
}

# Each effect's row if nothing is wrong, with its verdict and E-values.
describe_effects <- function(estimands, verdicts, fit, hypothesis) {
  rows <- bound_estimands(
    fit, estimands, 0, hypothesis$scale, hypothesis$per, joint_doubt(fit, list())
  )
  cbind(rows, verdicts$rows[c("void", "by_bounds")], e_values(fit, estimands, hypothesis))
}

# At the ends nearer the null, under the fit's own doubt less any confounding. A null difference
# other than zero is no one ratio, so has none.
e_values <- function(fit, estimands, hypothesis) {
  null <- switch(hypothesis$scale,
    difference = if (hypothesis$null == 0) 1,
    ratio = hypothesis$null,
    effectiveness = 1 - hypothesis$null
  )
  if (is.null(null) || mean_word(fit) == "mean") {
    return(data.frame(e.value = NA_real_, e.value.ci = NA_real_))
  }
  misspec <- mapping_doubt(fit)
  rows <- bound_estimands(fit, estimands, max(misspec$strength), "ratio", misspec = misspec)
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
