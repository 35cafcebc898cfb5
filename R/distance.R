#' How far does the effect reach?
#'
#' Gives the effect on a person of treating one more person or cluster at each distance from them,
#' with everyone else treated as in the study. **It needs no exposure mapping**, and may look past
#' the fit's own neighbourhood. Use it to see how far protection extends, and to choose the `reach`
#' of [misspec_all()].
#'
#' A *unit* is what was assigned: a cluster if whole clusters were treated, and otherwise a person.
#' Each participant is paired with every unit but their own, at the distance of its nearest eligible
#' member. A *ring* holds the pairs that are more than `from` and at most `to` apart, and the first
#' includes those in the same place. Its effect is the mean over its pairs. Outcomes are adjusted
#' for covariates and one's own treatment, and units are weighted by their chance of treatment. No
#' learner is refitted, and the participants are those of the fit. In a two-stage trial that is the
#' chance given the rest of the cluster. Under [assign_draws()] or a learned `exposure_law`, it is
#' adjusted by a logistic regression on the treatments of those nearby, which is approximate.
#'
#' Each ring has its own interval. The *band* is wider, by Bonferroni's rule, so that it covers all
#' rings at once. An effect is *clear* if the band excludes no effect. A clear effect beyond the
#' fit's reach and its stated error gives a warning, which says what to allow for. Intervals are
#' over units, or over the fit's clusters if people in one were not assigned independently. They
#' allow for nearby units that affect the same people, and do not use `variance` or `hops`.
#'
#' Of the fit's doubt only `confounding` applies, at its largest strength. It is here a factor on a
#' unit's odds of treatment. `tipping_points(fit, breaks = )` finds how much would overturn a ring.
#'
#' @section Limits:
#' * An unclear ring does not show that the effect stops there.
#' * Do not add the rings up to get a programme's effect. For an infection, that can be far larger
#'   than their sum.
#' * A ring that holds much of the study is pulled toward no effect. Past a fifth there is a
#'   warning. With a few dozen clusters every ring is, a little, and a wide ring's interval can be
#'   somewhat too narrow.
#' * If the design fixed the number treated in each cluster or block, treating one unit means not
#'   treating another there, and the effect is of that exchange. It is smaller in near rings, and
#'   can have the opposite sign in far ones.
#' * A ring needs four treated and four untreated units, and is otherwise `NA`.
#' * Closed groups have no distances. Use [coverage_effects()] for them.
#' * A fit with several periods is refused.
#'
#' @inheritParams coverage_effects
#' @param fit A fit from [spill_bounds()], on a network or with [network_distance()].
#' @param breaks The rings' outer edges, in increasing order: whole steps in a network, and on a map
#'   the units of `within`. There, a first edge of 0 gives a ring of those who share a location. By
#'   default the rings go one or two steps past the fit's reach and its error, or to two or three
#'   times as far on a map.
#' @return A data frame with a row for each ring: `from`, `to`, the mean number of `units` that a
#'   participant has there, the `estimate` and its `std.error`, the bounds `lower` and `upper`, the
#'   interval `conf.low` and `conf.high`, and the band `band.low` and `band.high`. The interval and
#'   the band are for the effect under the doubt. If some are ineligible, `among` says whom a row
#'   describes. It [prints in words, and has a plot][print.spillbounds_rings].
#' @references Wang, Y., Samii, C., Chang, H. and Aronow, P. M. (2020). Design-based inference for
#'   spatial experiments under unknown interference. \doi{10.48550/arXiv.2010.13599}
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts,
#'   treatment = "vaccinated", id = "id", misspec = misspec_all(), seed = 1
#' )
#' distance_effects(fit, 1:2, per = 100)
#' @export
distance_effects <- function(fit, breaks = NULL, ...,
                             scale = c("difference", "ratio", "effectiveness"), per = 1,
                             level = NULL) {
  check_no_dots(...)
  fit <- open_fit(fit)
  scale <- check_scale(scale, fit)
  level <- check_level(level %||% fit$settings$level)
  table <- distance_table(fit, breaks, scale, check_per(per), level)
  for (found in attr(table, "about")$findings) {
    warn(found$kind, found$lead, x = found$details, i = found$advice, numbers = found$numbers)
  }
  table
}

# The effects under the fit's confounding. Their attribute `about` has what displays need.
distance_table <- function(fit, breaks, scale, per, level = fit$settings$level) {
  fit <- checked_fit(fit)
  # The variance is over units, so the participants' own dependence need not be worked out.
  fit$context <- without_dependence(fit$context)
  breaks <- read_breaks(breaks, fit)
  estimands <- distance_estimands(fit, breaks)
  doubt <- felt_doubt(fit, estimands)
  misspec <- doubt %||% settle_doubt(fit, misspec_all())
  at <- \(level) bound_estimands(fit, estimands, max(misspec$strength), scale, per, misspec, level)
  rows <- at(level)
  band <- at(1 - (1 - level) / max(sum(!is.na(rows$estimate)), 1))
  rings <- lapply(wholes_of(fit), \(part) rings_of(splits_of(part$context)[[1]], breaks))
  table <- cbind(
    ring_edges(estimands), units = unlist(lapply(rings, `[[`, "units")),
    rows[c("estimate", "std.error", bound_ends, interval_ends)],
    band.low = band$conf.low, band.high = band$conf.high,
    rows[if (!all(is_eligible(fit$study))) "among"]
  )
  failed <- voiding(findings_with(fit, estimands, rows), rows$id)
  unit <- distance_unit(fit$study)
  telling <- keep_rows(table, length(failed) == 0 & shows_reach(table, scale, fit$study))
  structure(table, class = c("spillbounds_rings", "data.frame"), about = list(
    scale = scale, level = level, unit = unit, bounded = !is.null(doubt), rows = nrow(table),
    shared = breaks[[1]] == 0, words = distance_titles(fit, scale, per), failed = failed,
    reach = if (is.null(fit$design$exposure[["column"]])) working_reach(fit$study, fit$design),
    labels = fit$study$labels, notes = distance_caveats(fit, estimands, rows, fit$misspec),
    findings = Filter(Negate(is.null), list(
      check_reach(fit, telling$from, telling$to, \(x) distance_words(x, unit)),
      check_crowding(table, rings[[1]]$all, unit, breaks[[1]] == 0)
    ))
  ))
}

# -1 or 1 where the band lies below or above no effect, and otherwise 0, or NA if there is none.
clear_side <- function(table, scale) {
  (table$band.low > no_effect(scale)) - (table$band.high < no_effect(scale))
}

# If treating a far unit meant not treating a near one, an opposite effect is the near one's.
shows_reach <- function(table, scale, study) {
  side <- clear_side(table, scale)
  nearest <- sign(stats::na.omit(table$estimate)[1] - no_effect(scale))
  (side != 0 & (side == nearest | !may_swap(study))) %in% TRUE
}

check_crowding <- function(table, units, unit, shared) {
  crowded <- keep_rows(table, table$units > units / 5 & !is.na(table$estimate))
  if (nrow(crowded) > 0) {
    away <- ring_words(crowded$from, crowded$to, unit, shared)
    new_finding(
      "crowded_ring", "warning",
      sprintf("Over a fifth of the study lies %s.", and_list(unique(away), comma = TRUE)),
      "Such a ring is pulled toward no effect.", "Use narrower or nearer `breaks`.",
      numbers = list(share = crowded$units / units)
    )
  }
}
