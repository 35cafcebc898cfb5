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
#' coin toss, and in a two-stage trial a coverage of the design's own means that arm's rule. With
#' `arm` in [assign_two_stage()], it is estimated from that arm's clusters, which may be samples.
#' Otherwise every neighbour needs a row, and participants are reweighted by how likely their number
#' of treated neighbours is under the policy. Where the study seldom produced such numbers, outcomes
#' may be anywhere in their range, so the interval widens. The estimate then describes the rest. If
#' that is under half, it is `NA`, and a rate has no upper limit.
#'
#' It assumes that only the fit's neighbours matter, and that the fit's chances of each number
#' treated are right. If neighbours lie in several assigned clusters, it also assumes that
#' only their number matters, and says so.
#'
#' The fit's doubt applies at its largest strength. Confounding gives bounds, and a doubt about
#' reach makes everyone within the widest reach a neighbour. Other doubts change nothing.
#'
#' @param fit A fit from [spill_bounds()], whose exposure is neither weighted nor observed.
#' @param coverage Shares from 0 to 1. The first is the reference.
#' @param ... Must be empty.
#' @param scale,per As in [tidy()][tidy.spillbounds].
#' @param level The confidence level. By default, the fit's.
#' @return A data frame with the `effect`, its `coverage` and `coverage_ref`, the `estimate`,
#'   `std.error`, `conf.low` and `conf.high`, the effective size `ess` of the thinner side,
#'   the share `unreached` of that side for which the outcome's range stood in, and the bounds
#'   `lower` and `upper`. The interval is for the effect under the doubt. It has a `plot()` method.
#'   If some are ineligible, coverage is of the eligible, and `among` says whom a row describes.
#' @references Halloran, M. E. and Struchiner, C. J. (1995). Causal inference in infectious
#'   diseases. *Epidemiology*, 6, 142-151.
#'
#'   Hudgens, M. G. and Halloran, M. E. (2008). Toward causal inference with interference.
#'   *Journal of the American Statistical Association*, 103, 832-842.
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts,
#'   treatment = "vaccinated", id = "id", misspec = misspec_all(), seed = 1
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
  for (text in recorded_text(attr(table, "notes"))) {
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

# For a fit of one population: see coverage_table().
whole_coverage_table <- function(fit, coverage, scale, per, level, misspec, strength) {
  level <- check_level(level %||% fit$settings$level)
  misspec$strength <- strength
  stated <- if (strength > misspec$none) errors_at(misspec, strength) else new_errors()
  errors <- stated %||% new_errors()
  # A doubt that leaves the neighbours as they are leaves their dependence so too.
  population <- if (errors$reach > 0) {
    scenario_population(fit$context, misspec)
  } else {
    new_population(fit$context)
  }
  splits <- lapply(splits_of(fit$context), widest_split, errors)
  policy_scores <- function(coverage) lapply(splits, score_policy, coverage, errors$confounding)
  delayedAssign("reference", policy_scores(coverage[[1]]))
  rows <- map_progress(seq_along(coverage), label = "Comparing policies", function(j) {
    key <- list(
      coverage[c(1, j)], errors[c("confounding", "reach", "within")], population$key,
      fit$settings$variance
    )
    estimate <- remember(fit$context, c("policies", rlang::hash(key)), {
      scores <- Map(bind_scores, if (j == 1) reference else policy_scores(coverage[[j]]), reference)
      combine_splits(lapply(scores, average, population))
    })
    effects <- policy_effects(estimate, fit$settings, base_scale(scale), level)
    against <- c(coverage[[j]], rep(coverage[[1]], 3))
    effects <- cbind(effects[1], coverage = coverage[[j]], coverage_ref = against, effects[-1])
    effects[if (j == 1) 1 else TRUE, ]
  })
  table <- do.call(rbind, rows)
  table <- take_rows(table, order(match(table$effect, coverage_kinds(fit$design)), na.last = NA))
  structure(
    rescale_table(table[names(table) != "off"], scale, per, is_effect = rep(TRUE, nrow(table))),
    class = c("spillbounds_coverage", "data.frame"), scale = scale, per = per, level = level,
    notes = c(coverage_doubt_words(stated), coverage_notes(fit, splits[[1]], table)),
    bounded = errors$confounding > 1 || errors$reach > 0
  )
}

# Under confounding the bounds move, and the estimate stays.
score_policy <- function(split, coverage, gamma) {
  scores <- score(policy_target(split, coverage), split)
  if (gamma == 1) {
    return(scores)
  }
  bounds <- lapply(confounded_policy(split, coverage, gamma), score, split)
  # An event that was not seen could carry the heavy weight.
  bounds <- lapply(bounds, \(x) revise(x, unseen = x$unseen * gamma^2))
  revise(Reduce(outermost, bounds, scores), cells = scores$cells)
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

policy_effects <- function(estimate, settings, scale, level) {
  a <- policy_contrasts$a
  b <- policy_contrasts$b
  outcome <- settings$outcome
  unreached <- replace(estimate$unreached, estimate$thin, 1)
  # Most events over the shortest time seen is a number, but no limit that a reader can use.
  estimate$unbounded <- unreached > 0.5 & !is.null(settings$measured$time)
  estimate <- settle_estimate(estimate, outcome, scale, estimate$thin | estimate$unbounded)
  bounds <- contrast_bounds(estimate, policy_contrasts, outcome, scale, level)
  centre <- clamp(estimate$centre, outcome$ends)
  value <- if (scale == "ratio") centre[a] / centre[b] else centre[a] - centre[b]
  unreached <- pmax(unreached[a], unreached[b])
  known <- function(x) replace(x, unreached > 0.5 | is.nan(x), NA)
  data.frame(
    effect = policy_contrasts$effect, estimate = known(clamp(value, bounds[c("lower", "upper")])),
    std.error = known(pmax(bounds$lower.se, bounds$upper.se)), bounds[c("conf.low", "conf.high")],
    ess = pmin(estimate$ess[a], estimate$ess[b]), unreached, bounds[c("lower", "upper")],
    off = estimate$off[a] | estimate$off[b]
  )
}

coverage_notes <- function(fit, split, table) {
  cluster <- assigned_clusters(split)
  spanning <- !is.null(cluster) && remember(split, "spanning", anyDuplicated(
    block_pieces(neighbours_of(split$mechanism), split$design$rows, cluster, split$study$t + 0)$node
  ) > 0)
  c(
    if (spanning) {
      paste(
        "Some participants have neighbours in several clusters,",
        "so this assumes that only the number treated matters."
      )
    },
    sample_words(fit$study, unique(table$coverage)), unreached_words(fit, table),
    if (any(table$off) || "exposure_law" %in% names(fit_warnings(fit))) {
      list(c(
        "The fit's chances of each exposure failed their check, so these effects may be biased.",
        law_remedy(fit)
      ))
    }
  )
}

# Only an arm's own coverage can do without a row for everyone.
sample_words <- function(study, coverage) {
  design <- study$assignment
  other <- Filter(function(share) !any(arm_components(design, share)), coverage)
  if (is.null(design[["drawn"]]) || length(other) == 0 || !is.null(design$size)) {
    return(NULL)
  }
  so <- if (isTRUE(design$sampled)) {
    "and a sample of each cluster cannot show it"
  } else {
    "so effects there hold only if every member of each cluster is in the data"
  }
  sprintf("No arm had a coverage of %s, %s.", and_list(percent(other), "or"), so)
}

unreached_words <- function(fit, table) {
  if (!is.null(fit$settings$measured$time) && anyNA(table$estimate)) {
    "The study says little of some coverages, so the rate there may be anything from zero upward."
  } else if (any(table$unreached > 0.05)) {
    sprintf(
      "The study says little of some coverages, so up to %s of outcomes may be anywhere in %s.",
      percent(max(table$unreached)), if (range_is_known(fit)) "their range" else "the range seen"
    )
  }
}

# Two or three round coverages that the study can speak of, or NULL: a design's own, or else the
# furthest on each side of the study's at which nearly everyone is reached, and well weighted.
supported_coverages <- function(fit) {
  if (!is_kind(fit$design$exposure, "counted")) {
    return(NULL)
  }
  arms <- sort(unique(fit$study$assignment[["arm"]]))
  if (length(arms) > 1) {
    return(arms[unique(round(seq(1, length(arms), length.out = 3)))])
  }
  split <- splits_of(fit$context)[[1]]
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
