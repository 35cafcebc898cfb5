#' Direct, indirect, total and overall effects of coverage
#'
#' Compares policies that treat a share of everyone, as Halloran and Struchiner (1995) and
#' Hudgens and Halloran (2008) define the effects. **It needs no exposure mapping**, and holds
#' however the neighbours' treatments add up, so it is the answer when you trust none.
#'
#' | Effect | Compares | With |
#' |---|---|---|
#' | direct | treated, at this coverage | untreated, at this coverage |
#' | indirect | untreated, at this coverage | untreated, at the reference |
#' | total | treated, at this coverage | untreated, at the reference |
#' | overall | everyone, at this coverage | everyone, at the reference |
#'
#' The first three are the ADE, the ASE among the untreated and the AOE of
#' [tidy()][tidy.spillbounds], with the neighbours following a policy where those fix their
#' exposure level. The overall effect has no counterpart there.
#'
#' A policy multiplies everyone's odds of treatment by one factor, chosen so that the mean chance
#' is the coverage, and treats people independently. In a trial with equal chances that is a
#' coin toss, and in a two-stage trial a coverage of the design's own means that arm's rule.
#' Participants are reweighted by how likely their number of treated neighbours is under the
#' policy. Where the study seldom or never produced such numbers, outcomes may be anywhere in their
#' range, so the interval widens and nothing is extrapolated. The estimate then describes the rest,
#' and is `NA` if that is under half.
#'
#' It assumes that only the fit's neighbours matter, and that the fit's chances of each number
#' treated are right. If neighbours lie in several assigned clusters, it also assumes that
#' only their number matters, and says so.
#'
#' @param fit A fit from [spill_bounds()], whose exposure is neither weighted nor observed.
#' @param coverage Shares from 0 to 1. The first is the reference.
#' @param ... Must be empty.
#' @param scale,per As in [tidy()][tidy.spillbounds].
#' @param level The confidence level. By default, the fit's.
#' @return A data frame with the `effect`, its `coverage` and `coverage_ref`, the `estimate`,
#'   `std.error`, `conf.low` and `conf.high`, the effective size `ess` of the thinner side,
#'   and the share `unreached` of that side for which the outcome's range stood in. It has a
#'   `plot()` method.
#' @references Halloran, M. E. and Struchiner, C. J. (1995). Causal inference in infectious
#'   diseases. *Epidemiology*, 6, 142-151.
#'
#'   Hudgens, M. G. and Halloran, M. E. (2008). Toward causal inference with interference.
#'   *Journal of the American Statistical Association*, 103, 832-842.
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts,
#'   treatment = "vaccinated", id = "id", misspec = misspec_threshold(0.1, "core"), seed = 1
#' )
#' coverage_effects(fit, c(0.4, 0.6), scale = "effectiveness")
#' @export
coverage_effects <- function(fit, coverage, ..., scale = c("difference", "ratio", "effectiveness"),
                             per = 1, level = NULL) {
  check_no_dots(...)
  fit <- open_fit(fit)
  coverage <- check_coverage(coverage, fit)
  scale <- check_scale(scale, fit)
  table <- coverage_table(fit, coverage, scale, check_per(per), level)
  for (text in attr(table, "notes")) {
    rlang::inform(text, class = "spillbounds_message", use_cli_format = TRUE)
  }
  table
}

check_coverage <- function(coverage, fit) {
  coverage <- check_numbers(coverage, "coverage", min = 0, max = 1)
  if (anyDuplicated(coverage)) {
    abort_argument("coverage", "distinct shares", coverage)
  }
  check_limit(length(coverage), "levels", "The number of coverages", "Use a coarser grid.")
  require_kind(fit$design$exposure, "counted", abort(
    "pair", "Effects of `coverage` need a fit whose exposure counts treated neighbours.",
    i = "Fit again with `exposure_threshold()`: the effects of coverage do not depend on it."
  ))
  coverage
}

coverage_table <- function(fit, coverage, scale = "difference", per = 1, level = NULL) {
  level <- check_level(level %||% fit$settings$level)
  population <- scenario_population(fit$context, fit$misspec)
  policy_scores <- function(coverage) {
    lapply(splits_of(fit$context), function(split) score(policy_target(split, coverage), split))
  }
  reference <- policy_scores(coverage[[1]])
  rows <- map_progress(seq_along(coverage), label = "Comparing policies", function(j) {
    scores <- Map(bind_scores, if (j == 1) reference else policy_scores(coverage[[j]]), reference)
    estimate <- combine_splits(lapply(scores, average, population))
    effects <- policy_effects(estimate, fit$settings$outcome, base_scale(scale), level)
    against <- c(coverage[[j]], rep(coverage[[1]], 3))
    effects <- cbind(effects[1], coverage = coverage[[j]], coverage_ref = against, effects[-1])
    effects[if (j == 1) 1 else TRUE, ]
  })
  table <- do.call(rbind, rows)
  table <- take_rows(table, order(match(table$effect, policy_contrasts$effect)))
  structure(
    rescale_table(table[names(table) != "off"], scale, per, is_effect = rep(TRUE, nrow(table))),
    class = c("spillbounds_coverage", "data.frame"), scale = scale, per = per, level = level,
    notes = coverage_notes(fit, table)
  )
}

# Each effect is cell `a` against cell `b`, among a policy's cells and then the reference's.
policy_contrasts <- local({
  cells <- c("untreated", "treated", "everyone", "reference untreated", NA, "reference everyone")
  data.frame(
    effect = c("direct", "indirect", "total", "overall"),
    a = match(c("treated", "untreated", "treated", "everyone"), cells),
    b = match(c("untreated", rep("reference untreated", 2), "reference everyone"), cells)
  )
})

policy_effects <- function(estimate, outcome, scale, level) {
  a <- policy_contrasts$a
  b <- policy_contrasts$b
  unreached <- replace(estimate$unreached, estimate$thin, 1)
  estimate <- settle_estimate(estimate, outcome, scale, unknown = estimate$thin)
  bounds <- contrast_bounds(estimate, policy_contrasts, outcome, scale, level)
  centre <- clamp(estimate$centre, outcome$ends)
  value <- if (scale == "ratio") centre[a] / centre[b] else centre[a] - centre[b]
  unreached <- pmax(unreached[a], unreached[b])
  known <- function(x) replace(x, unreached > 0.5 | is.nan(x), NA)
  data.frame(
    effect = policy_contrasts$effect, estimate = known(clamp(value, bounds[c("lower", "upper")])),
    std.error = known(pmax(bounds$lower.se, bounds$upper.se)), bounds[c("conf.low", "conf.high")],
    ess = pmin(estimate$ess[a], estimate$ess[b]), unreached, off = estimate$off[a] | estimate$off[b]
  )
}

coverage_notes <- function(fit, table) {
  mechanism <- splits_of(fit$context)[[1]]$mechanism
  cluster <- if (fit$settings$exposure_law != "exact") fit$study$cluster
  spanning <- !is.null(cluster) && anyDuplicated(
    block_pieces(neighbours_of(mechanism), fit$design$rows, cluster, mechanism$propensity)$node
  ) > 0
  c(
    if (spanning) {
      paste(
        "Some participants have neighbours in several clusters,",
        "so this assumes that only the number treated matters."
      )
    },
    if (any(table$unreached > 0.05)) {
      sprintf(
        "The study says little of some coverages, so up to %s of outcomes may be anywhere in %s.",
        percent(max(table$unreached)), if (range_is_known(fit)) "their range" else "the range seen"
      )
    },
    if (any(table$off) || "exposure_law" %in% names(fit_warnings(fit))) {
      paste(collapse = " ", c(
        "The fit's chances of each exposure failed their check, so these effects may be biased.",
        law_remedy(fit)
      ))
    }
  )
}
