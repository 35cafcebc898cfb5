#' Effects on those who took the treatment, and on those who declined
#'
#' In a trial that people may decline, `treatment` is the *offer*, and every other table gives the
#' effect of being offered. Name what people took as `received` in [spill_bounds()], and this gives
#' the offer's effect on uptake, and then what the design can say of the treatment itself.
#'
#' | `effect` | Where | Compares |
#' |---|---|---|
#' | `"uptake"` | always | the share who received it, if offered and if not |
#' | `"complier"` | people were offered one by one | receiving it with not, among compliers |
#' | `"takers"` | whole clusters were offered | takers, if their cluster is offered it and if not |
#' | `"refusers"` | whole clusters were offered | refusers, likewise |
#'
#' @section People offered one by one:
#' *Compliers* receive the treatment if they are offered it, and not otherwise. Their effect is the
#' offer's direct effect on the outcome over its direct effect on receipt, at one exposure or
#' coverage. Both of those count the neighbours who were *offered* it. It assumes that one's own
#' offer matters only through one's own receipt, and puts nobody off. For a rate, the divisor is the
#' share of person-time received, which also assumes that receipt does little to follow-up.
#'
#' The interval is Fieller's, and is infinite if the offer may not move uptake at all. Under the
#' fit's doubt, the bounds hold every effect that would leave the offer nothing else to explain.
#' They are somewhat wider than need be for a rate, or if some receipts are unknown. There is no
#' spillover effect on compliers, since under a wrong mapping it has no meaning.
#'
#' @section Whole clusters offered:
#' Here that ratio would credit the takers with what the refusers gain from them. If no control
#' received the treatment, people are instead *takers*, who would accept it, or *refusers*. Takers
#' have a total effect, and refusers a spillover (indirect, or herd) effect. Both are seen in the
#' offered clusters, and are compared with controls who have like covariates.
#'
#' **That assumes that the covariates explain who refuses, which randomising does not ensure.** So
#' `confounding` in [misspec_all()] applies to these rows even in a trial, as the factor by which
#' something unmeasured may multiply or divide the odds of refusing. [tipping_points()] finds the
#' factor that overturns each, and [benchmark_confounding()] gives a yardstick. The *worst case*
#' assumes nothing of who refuses.
#'
#' If some controls received the treatment, or no randomised design was given, there is only the
#' uptake. A trial with a placebo knows its takers in both arms, and needs no such assumption: give
#' them as `eligible`, as in `vignette("recipes")`.
#'
#' @section Missing values:
#' Those whose receipt is known are weighted to stand for the rest. That assumes that the offer,
#' exposure and covariates explain whose receipt or outcome is missing, and who is censored.
#'
#' @param fit A fit from [spill_bounds()] with `received`.
#' @param coverage Shares offered, as in [coverage_effects()], at which to give the complier effect.
#'   By default it is given at a two-stage trial's own coverages, and otherwise at each exposure.
#' @param scale,per As in [tidy()][tidy.spillbounds]. A complier effect is always a difference, and
#'   uptake a difference of shares.
#' @param level The confidence level. By default, the fit's.
#' @param ... Must be empty. For `print()`, arguments such as `digits`, with which it prints as any
#'   data frame.
#' @return A data frame that prints in words, and has a `plot()`. Its columns are the `effect`, its
#'   `coverage` or exposure `z`, the `estimate` and `std.error`, the bounds `lower` and `upper` and
#'   the interval `conf.low` and `conf.high` under the fit's doubt at its largest strength, and the
#'   `term` in words. Takers and refusers also have those four limits in the worst case, as
#'   `lower.worst`, `upper.worst`, `conf.low.worst` and `conf.high.worst`.
#' @examples
#' # A simulated trial of 40 villages, in which the old are likelier to accept and to fall ill.
#' set.seed(1)
#' people <- data.frame(village = rep(1:40, each = 40), old = rbinom(1600, 1, 0.5))
#' people$offered <- people$village %% 2
#' people$took <- people$offered * rbinom(1600, 1, 0.5 + 0.3 * people$old)
#' people$ill <- rbinom(1600, 1, with(people, 0.4 + 0.2 * old - 0.15 * offered - 0.15 * took))
#' fit <- spill_bounds(
#'   ill ~ old, people, network_groups("village"), "offered",
#'   assignment = assign_clusters("village"), received = "took", seed = 1
#' )
#' uptake_effects(fit, scale = "effectiveness")
#' @export
uptake_effects <- function(fit, coverage = NULL, ...,
                           scale = c("difference", "ratio", "effectiveness"), per = 1,
                           level = NULL) {
  check_no_dots(...)
  fit <- open_fit(fit)
  if (is.null(fit$study[["received"]])) {
    abort(
      "received", "This fit does not know who received the treatment.",
      i = "Fit again with the offer as `treatment`, and the column of what was taken as `received`."
    )
  }
  one_by_one <- uptake_kind(fit) == "compliers"
  if (!is.null(coverage) && !one_by_one) {
    abort("pair", "`coverage` is for people who were offered the treatment one by one.")
  }
  scale <- check_scale(scale, fit)
  if (scale != "difference" && one_by_one) {
    abort("scale", "A complier effect is a ratio of two differences, so has no other `scale`.")
  }
  uptake_table(
    as_shown(fit), if (!is.null(coverage)) check_coverage(coverage, fit),
    new_hypothesis(scale, check_per(per)), check_level(level %||% fit$settings$level)
  )
}

# What the study can identify: "compliers" or "strata". Otherwise whole clusters were offered, and
# this says why there are no strata.
uptake_kind <- function(fit) {
  remember(fit$context, "uptake kind", {
    study <- fit$study
    blocks <- treatment_blocks(study)
    whole <- assigns_whole(blocks) && max(blocks$size) > 1
    varies <- !is.null(trial_coverages(fit)) || nrow(offer_estimands(fit, "direct")) > 0
    if (varies && !whole) {
      "compliers"
    } else if (any(study$received[study$t == 0 & is_eligible(study)] %in% 1)) {
      "controls received"
    } else if (!exposure_is_randomised(study, fit$design)) {
      "not randomised"
    } else if (nrow(offer_estimands(fit, "total")) == 0) {
      "no total effect"
    } else {
      "strata"
    }
  })
}

# The offer's own effects of one kind: at each exposure, or else at each `coverage`.
offer_estimands <- function(fit, effect, coverage = NULL) {
  estimands <- if (is.null(coverage)) {
    exposure_estimands(fit)
  } else {
    bind_frames(lapply(coverage, coverage_estimands, fit = fit))
  }
  keep_rows(estimands, estimands$effect == effect & !estimands$closed)
}

# Those on which uptake is measured. A trial's own arms come first.
uptake_offers <- function(fit, coverage) {
  if (uptake_kind(fit) != "compliers") {
    return(offer_estimands(fit, "total"))
  }
  shares <- coverage %||% setdiff(trial_coverages(fit), 0:1)
  bind_frames(list(
    if (length(shares) > 0) offer_estimands(fit, "direct", shares),
    if (length(shares) == 0 || is.null(coverage) && needs_mapping(fit)) {
      offer_estimands(fit, "direct")
    }
  ))
}

uptake_table <- function(fit, coverage, hypothesis, level = fit$settings$level) {
  kind <- uptake_kind(fit)
  offers <- uptake_offers(fit, coverage)
  if (nrow(offers) == 0) {
    abort(
      "effect", "This fit compares nobody who was offered the treatment with anyone who was not.",
      i = "Check that the first level of `z` is the exposure of the clusters that had no offer."
    )
  }
  strength <- max(fit$misspec$strength)
  bound <- function(estimands, ...) bound_estimands(fit, estimands, strength, ..., level = level)
  uptake <- derive_estimands(
    offers, "uptake", uptake_term("Uptake", fit, offers), \(one) uptake_targets(targets_of(one))
  )
  rows <- bind_frames(list(
    bound(uptake, misspec = if (kind == "strata") unconfounded(fit$misspec) else fit$misspec),
    switch(kind,
      compliers = complier_rows(fit, offers, strength, level) |>
        rescale_table("difference", hypothesis$per, TRUE),
      strata = bound(stratum_estimands(fit), hypothesis$scale, hypothesis$per)
    )
  ))
  ends <- c(bound_ends, interval_ends)
  columns <- c("coverage", "z", "estimate", "std.error", ends, "term")
  values <- new_frame(c(list(effect = rows$estimand), rows[columns]), nrow(rows))
  if (kind == "strata") {
    worst <- bound(stratum_estimands(fit, worst = TRUE), hypothesis$scale, hypothesis$per)
    values[paste0(ends, ".worst")] <- widest_of(rows, take_rows(worst, match(rows$id, worst$id)))
  }
  failed <- voiding(findings_with(fit, rows, rows), rows$id)
  words <- uptake_words(fit, offers, rows, failed, hypothesis, level)
  with_words(values, "spillbounds_uptake", words)
}

# The worst case allows all that the stated doubt does, so chance must not make it narrower.
widest_of <- function(rows, worst) {
  ends <- c(bound_ends, interval_ends)
  Map(\(end, outward) outward(rows[[end]], worst[[end]]), ends, c(pmin, pmax, pmin, pmax))
}
