#' Plan a study: power, with and without errors in the mapping
#'
#' Simulates the study that you plan, analyses each simulation with [spill_bounds()], and counts
#' how often the interval excludes zero. It says about how many clusters are needed to find
#' each effect, and how many for the finding to survive the errors in `misspec`.
#' `vignette("planning")` plans a two-stage trial.
#'
#' @section The effects:
#' Each effect compares a higher setting with a reference. The settings are two levels of exposure,
#' as in [tidy()][tidy.spillbounds], or the coverages of two arms, as in [coverage_effects()].
#'
#' | Effect | Compares | With |
#' |---|---|---|
#' | direct | treated, at the reference | untreated, at the reference |
#' | spillover | untreated, at the higher setting | untreated, at the reference |
#' | total | treated, at the higher setting | untreated, at the reference |
#' | overall | everyone, at the higher coverage | everyone, at the reference coverage |
#'
#' A two-stage trial compares its arms, unless you give `exposure`, `z` or `misspec`. That needs no
#' mapping, so a wrong cut-off costs it no power. Otherwise the first three effects compare levels
#' of exposure. `compare` overrides this. The overall effect always compares arms, so only
#' [assign_clusters()] and [assign_two_stage()] have one.
#'
#' An effect that the design rules out has no row. The direct effect is taken at the higher
#' setting if that gives it more than twice as many people in its smaller group.
#'
#' @section What is simulated:
#' Each run draws the treatments afresh, and any sizes of clusters. Clusters are assigned
#' independently, so arms may differ in size. For arms of a fixed size, or for matching, use
#' [assign_draws()].
#'
#' Outcomes follow `outcome`, with nobody lost to follow-up and no covariates. Clusters' risks
#' vary as a beta distribution, and clusters' means as a normal one. Given their clusters, people's
#' outcomes are independent. An outbreak can make them vary more than that, so try a larger `icc`.
#'
#' The truth is computed exactly from `outcome` and the design. At a level of exposure, it averages
#' over the shares that the design gives each person at that level. The errors in `misspec` widen
#' the intervals, and do not change the simulated outcomes.
#' This is the power of the package's own intervals, which can be a few points below a formula's.
#'
#' @param outcome The risk that you suppose, or with `sd` the mean, as a function of one's own
#'   treatment (0 or 1) and the share of one's neighbours who are treated (0 to 1), in that order.
#' @param clusters The numbers of clusters to try. Everyone in a cluster is a neighbour of the
#'   rest, and `assignment` refers to the clusters as `"cluster"`.
#' @param size The number of people in a cluster, or a vector of sizes to draw from.
#' @param icc The intraclass correlation: that between the outcomes of two people in one cluster
#'   who have the same risk or mean. It is on the outcome's own scale, and not that of log-odds.
#'   In a census, the clusters are those of `assignment`, `cluster` or [network_groups()].
#' @param assignment,propensity The design, as in [spill_bounds()]. Give one of them.
#' @param misspec The errors that the finding must survive, such as `misspec_all(cutoff = 0.1)`,
#'   at their largest strength. By default there are none.
#' @param ... Further arguments of [spill_bounds()], by name, such as `exposure`, `level`, `id` or
#'   `eligible`. The exposure must count treated neighbours, without weights. Unless it has only two
#'   levels, give `z`: its last is compared with its first.
#' @param data,network A census and its network or coordinates, as in [spill_bounds()], in place of
#'   `clusters` and `size`. It needs no treatment or outcome.
#' @param subset Whose outcome will be measured, in a census. The rest still count as neighbours.
#' @param cluster The census's column of clusters, if neither `assignment` nor `network` names it.
#' @param sd For an outcome that is not yes or no, its standard deviation given treatment and
#'   share, within and between clusters together.
#' @param compare `"exposure"` or `"coverage"`: see "The effects".
#' @param coverage The coverages of the two arms to compare, with the reference first. By default,
#'   the design's lowest and highest.
#' @param runs The number of simulated studies of each size. With 200, a power of 80% has a
#'   standard error of 3 points.
#' @param power The power that you want.
#' @param seed Fixes the result, whatever the workers. Runs use your `future::plan()`, and show
#'   their progress: see [spillbounds-parallel].
#' @return A data frame with a row for each size and effect. It has methods to
#'   [print, plot and bind][print.spillbounds_power] it.
#'
#'   | Column | Meaning |
#'   |---|---|
#'   | `clusters`, `n` | the numbers of clusters and of people; a mean, if sizes are drawn |
#'   | `effect`, `term` | the effect's kind, and what it compares |
#'   | `truth` | the effect under `outcome`, as a difference |
#'   | `power` | the share of runs whose interval excluded zero, if the mapping is right |
#'   | `power.bounds` | the same under the errors; `NA` if they have no meaning for the effect |
#'   | `power.se` | the standard error of `power`, from simulation |
#'   | `length`, `covered` | the interval's mean length, and the share of intervals with the truth |
#'   | `power.bounds.se`, `length.bounds`, `covered.bounds` | the last three, under the errors |
#'   | `missed` | the share of runs that were refused, or left the effect no interval or verdict |
#'   | `among` | whom the row describes: `"all"`, `"eligible"` or `"ineligible"` |
#'   | `design` | a label, which tells bound results apart |
#' @examples
#' # Few runs, to be quick. A protocol needs several hundred.
#' spill_power(
#'   function(t, share) 0.3 - 0.1 * t - 0.1 * share,
#'   clusters = c(40, 120), size = 30, icc = 0.02,
#'   assignment = assign_two_stage("cluster", c(0.3, 0.7)), misspec = misspec_all(cutoff = 0.1),
#'   runs = 5, seed = 1
#' )
#' @export
spill_power <- function(outcome, clusters = NULL, size = NULL, icc = 0, assignment = NULL,
                        misspec = NULL, ..., data = NULL, network = NULL, subset = NULL,
                        cluster = NULL, propensity = NULL, sd = NULL, compare = NULL,
                        coverage = NULL, runs = 200, power = 0.8, seed = NULL) {
  check_function(outcome, "outcome")
  runs <- check_count(runs, "runs", max = 1e6)
  power <- check_fraction(power, "power")
  seed <- check_seed(seed)
  analysis <- read_analysis(
    list(...), assignment = assignment, propensity = quoted(propensity, "propensity"),
    cluster = quoted(cluster, "cluster"), misspec = misspec
  )
  coverage <- compared_coverages(coverage, assignment)
  compare <- read_compare(compare, analysis, coverage)
  analysis <- settle_analysis(analysis, compare, coverage)
  census <- read_census(clusters, size, data, network, rlang::enquo(subset), analysis)
  supposed <- suppose_outcome(outcome, sd, icc, census)
  effects <- planned_effects(supposed, census, analysis, compare, coverage, outcome)
  plan <- list(
    census = census, supposed = supposed, analysis = analysis, effects = effects,
    coverage = coverage
  )
  results <- with_seed(seed, simulate_plan(plan, runs))
  new_power(plan, results, runs, power)
}

# The arguments for spill_bounds().
read_analysis <- function(dots, ...) {
  simulated <- c("formula", "treatment", "treated", "control", "received", "period", "horizon")
  known <- setdiff(names(formals(spill_bounds)), "...")
  for (name in intersect(names(dots), simulated)) {
    abort("argument", sprintf(
      "`%s` has no use here, since the treatment and the outcome are simulated.", name
    ))
  }
  rlang::inject(check_no_dots(
    !!!dots[!rlang::names2(dots) %in% known],
    hint = "Arguments after `misspec` are passed by their full names."
  ))
  analysis <- Filter(Negate(is.null), c(dots, list(...)))
  if (!any(c("assignment", "propensity") %in% names(analysis))) {
    abort_argument("assignment", "the design, such as `assign_clusters(\"cluster\")`")
  }
  choose_cluster(analysis[intersect(c("assignment", "propensity"), names(analysis))])
  analysis
}

# The reference and the higher coverage, or NULL for a design without two arms.
compared_coverages <- function(coverage, assignment) {
  arms <- if (inherits(assignment, "assign_clusters")) c(0, 1) else assignment[["coverage"]]
  if (is.null(coverage)) {
    return(if (length(arms) > 1) range(arms))
  }
  coverage <- check_numbers(coverage, "coverage", min = 0, max = 1)
  chosen <- arms[match(round(coverage, 8), round(as.double(arms), 8))]
  if (length(chosen) != 2 || anyNA(chosen) || chosen[[1]] == chosen[[2]]) {
    abort_argument("coverage", "the coverages of two arms of `assignment`", coverage)
  }
  chosen
}

read_compare <- function(compare, analysis, coverage) {
  if (is.null(compare)) {
    mapped <- any(c("exposure", "z", "misspec") %in% names(analysis))
    staged <- length(analysis$assignment[["coverage"]]) > 1
    return(if (staged && !mapped) "coverage" else "exposure")
  }
  compare <- check_choice(compare, "compare", c("exposure", "coverage"))
  if (compare == "coverage" && is.null(coverage)) {
    abort(
      "pair", "`compare = \"coverage\"` needs a design with two arms or more.",
      i = "Use `assign_two_stage()` or `assign_clusters()`."
    )
  }
  compare
}

# Fills in whatever a fit would choose from its own data, so that every run asks one question.
settle_analysis <- function(analysis, compare, coverage) {
  # Effects of coverage need a fit, whose cut-off then only has to part the arms.
  cutoff <- if (compare == "coverage") mean(coverage) else 0.5
  exposure <- check_exposure(analysis[["exposure"]] %||% exposure_threshold(cutoff))
  require_kind(exposure, "counted", abort(
    "pair", "A simulated study needs an exposure that counts treated neighbours, without weights."
  ))
  z <- analysis[["z"]] %||% exposure$levels %||% if (exposure$continuous) coverage
  if (length(z) < 2) {
    abort_argument("z", "the exposure levels to compare, with the reference first", z)
  }
  analysis$z <- check_levels(z, exposure, if (is_text(z) && !exposure$continuous) "" else 0)
  analysis$exposure <- exposure
  analysis$misspec <- check_class(
    analysis[["misspec"]] %||% misspec_all(), "misspec", "spillbounds_misspec",
    "errors such as `misspec_all(cutoff = 0.1)`"
  )
  analysis$level <- check_level(analysis[["level"]] %||% 0.95)
  analysis$threads <- analysis[["threads"]] %||% 1
  analysis
}
