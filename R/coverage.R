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
  coverage <- check_numbers(coverage, "coverage", min = 0, max = 1)
  if (anyDuplicated(coverage)) {
    abort_argument("coverage", "distinct shares", coverage)
  }
  check_limit(length(coverage), "levels", "The number of coverages", "Use a coarser grid.")
  if (!fit$design$exposure$counted) {
    abort(
      "pair", "`coverage_effects()` needs a fit whose exposure counts treated neighbours.",
      i = "Fit again with `exposure_threshold()`: the effects of coverage do not depend on it."
    )
  }
  scale <- check_scale(scale, fit)
  table <- coverage_table(new_engine(fit), coverage, scale, check_per(per), level)
  for (text in attr(table, "notes")) {
    rlang::inform(text, class = "spillbounds_message", use_cli_format = TRUE)
  }
  table
}

coverage_table <- function(engine, coverage, scale = "difference", per = 1, level = NULL) {
  fit <- engine$fit
  level <- check_level(level %||% fit$settings$level)
  population <- engine_population(engine)
  reference <- lapply(engine$splits, policy_scores, coverage[[1]], fit$settings)
  rows <- map_progress(seq_along(coverage), label = "Comparing policies", function(j) {
    parts <- Map(function(split, reference) {
      policy <- if (j == 1) reference else policy_scores(split, coverage[[j]], fit$settings)
      compare_policies(policy, reference, population)
    }, engine$splits, reference)
    effects <- policy_effects(parts, fit$settings$outcome, base_scale(scale), level)
    against <- c(coverage[[j]], rep(coverage[[1]], 3))
    effects <- cbind(effects[1], coverage = coverage[[j]], coverage_ref = against, effects[-1])
    effects[if (j == 1) 1 else TRUE, ]
  })
  table <- do.call(rbind, rows)
  table <- take_rows(table, order(match(table$effect, policy_contrasts$effect)))
  structure(
    rescale_table(table, scale, per, is_effect = rep(TRUE, nrow(table))),
    class = c("spillbounds_coverage", "data.frame"), scale = scale, per = per, level = level,
    notes = coverage_notes(engine, table)
  )
}

# Cells 1 to 3 are the untreated, the treated and everyone under a policy, and 4 and 5 are the
# untreated and everyone under the reference.
policy_contrasts <- data.frame(
  effect = c("direct", "indirect", "total", "overall"), a = c(2, 1, 2, 3), b = c(1, 4, 4, 5)
)

compare_policies <- function(policy, reference, population) {
  cells <- c(1:3, 4, 6)
  ends <- c(1:3, 7, 9, 4:6, 10, 12)
  both <- function(field) c(policy[[field]], reference[[field]])
  scored <- list(
    score = rbind(policy$score, reference$score)[ends, ], mean = both("mean")[ends],
    extra = both("extra")[ends], drift = numeric(10), thin = both("thin")[cells],
    open = logical(5), range_used = 0, range_share = both("range_share")[cells],
    weight = cbind(policy$weight, reference$weight)[, cells]
  )
  estimate <- summarise_scores(scored, list(), NULL, population)
  c(estimate, list(
    centre = both("centre")[cells], unreached = scored$range_share,
    ess = effective_size(scored$weight)
  ))
}

policy_effects <- function(parts, outcome, scale, level) {
  average <- function(field) sum_over(parts, `[[`, field) / length(parts)
  a <- policy_contrasts$a
  b <- policy_contrasts$b
  estimate <- combine_splits(parts)
  unreached <- replace(average("unreached"), estimate$thin, 1)
  estimate <- settle_estimate(estimate, outcome, scale, unknown = estimate$thin)
  bounds <- contrast_bounds(estimate, policy_contrasts, outcome, scale, level)
  centre <- clamp(average("centre"), outcome$ends)
  value <- if (scale == "ratio") centre[a] / centre[b] else centre[a] - centre[b]
  unreached <- pmax(unreached[a], unreached[b])
  known <- function(x) replace(x, unreached > 0.5 | is.nan(x), NA)
  data.frame(
    effect = policy_contrasts$effect, estimate = known(clamp(value, bounds[c("lower", "upper")])),
    std.error = known(pmax(bounds$lower.se, bounds$upper.se)), bounds[c("conf.low", "conf.high")],
    ess = pmin(average("ess")[a], average("ess")[b]), unreached
  )
}

coverage_notes <- function(engine, table) {
  fit <- engine$fit
  world <- engine$splits[[1]]$world
  cluster <- if (fit$settings$exposure_law != "exact") fit$study$cluster
  spanning <- !is.null(cluster) && anyDuplicated(
    block_pieces(world_neighbours(world), fit$design$rows, cluster, world$propensity)$node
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
    if ("exposure_law" %in% names(c(fit$warnings, fit$bound_warnings))) {
      paste(collapse = " ", c(
        "The fit's chances of each exposure failed their check, so these effects may be biased.",
        law_remedy(fit)
      ))
    }
  )
}
