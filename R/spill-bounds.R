#' Bound direct and spillover effects under a wrong exposure mapping
#'
#' Estimates the effects of a participant's own treatment and of their
#' neighbours' treatments under a working *exposure mapping*, and bounds how far
#' they can move under the errors that you name in [misspec_all()]. Pass the fit to
#' [tipping_points()], and then to [sensitivity_report()].
#'
#' Most studies need only a few of the arguments:
#'
#' | Who | Arguments |
#' |---|---|
#' | Everyone | `formula`, `data`, `network`, `treatment`, `exposure`, `misspec`, `seed`, `labels` |
#' | With a list of ties | `id`, `direction` |
#' | Trials | `propensity` or `assignment` |
#' | Observational studies | `peer_covariates`, `cluster`, `exposure_law` |
#' | When only some are treatable, or studied | `eligible`, `subset`, `weights`, `population`, `z` |
#' | Other codes and outcomes | `treated`, `horizon`, `outcome_range` |
#' | Statisticians | `learners`, `estimator`, `variance`, `hops`, `level`, `clip` |
#' | For steadier or faster fits | `folds`, `repeats`, `threads` |
#'
#' @details
#' The bounds allow for no error that you did not name. They assume that the covariates account for
#' confounding, unless treatment was randomised or you give `confounding`.
#'
#' People whose outcome is missing stay in the population that the effects describe. The others
#' are weighted to stand for them, which assumes that treatment, exposure and the covariates
#' explain who is missing. A group in which nobody is measured is left out, and counted.
#'
#' @param formula `outcome ~ covariates`; `y ~ 1` is fine. `.` stands for every
#'   column that has no other role. The outcome may be a number or yes/no.
#'   `cases ~ x + offset(log(time))` and `Surv(time, event) ~ x` give rates, which are events
#'   over person-time, and not hazards. `cbind(cases, others) ~ x` gives the risk among those
#'   tested. Every group gets the study's own mix of person-time, or of tests.
#' @param data A data frame with one row for each participant. By default, the
#'   graph's vertex attributes. [spillbounds-inputs] lists the forms that data
#'   and networks may take.
#' @param network An igraph or tidygraph, an edge list, a dense or sparse
#'   adjacency matrix, or a statnet network. For households or villages, [network_groups()];
#'   for coordinates, [network_distance()].
#' @param treatment,id,cluster Column names. Without `id`, a column called `id`
#'   or `name` is used if it matches the network. Clusters are kept whole in
#'   folds, and make the variance cluster-robust.
#' @param exposure The working mapping: see [exposures].
#' @param misspec How it may be wrong: [misspec_all()]. The default is one of the paper's
#'   [misspec-models], over a short grid of strengths.
#' @param ... Must be empty. Later arguments are passed by name.
#' @param treated The treatment column's value that means treated. Needed unless
#'   it is 0/1, logical or yes/no.
#' @param z Exposure levels; the first is the reference. By default, the
#'   quartiles of a continuous exposure, rounded, or up to five of the commonest
#'   levels of a discrete one.
#' @param direction `"both"`: any tie makes a neighbour. `"out"`: participants
#'   are exposed to those whom they name. `"in"`: to those who name them.
#' @param subset Which rows to analyse, as in [lm()]. The rest still count as
#'   neighbours.
#' @param peer_covariates Also adjust for the means of the neighbours'
#'   covariates, leaving out factors with more than ten levels. The number of
#'   neighbours is adjusted for too, unless the `assignment` assigns their groups.
#' @param propensity The probability of treatment, if people were randomised one by one: a
#'   number or a column name. By default it is learned. For clusters or two stages, use
#'   `assignment` instead.
#' @param learners One of the [learners], or a list of them named `outcome`, `treatment`,
#'   `exposure` (for a weighted or observed exposure, and for which outcomes are missing) and
#'   `second_stage` (for [predict()][predict.spillbounds]). Those left out are `learner_gam()`.
#' @param exposure_law Where the chance of each exposure comes from. `"exact"` takes treatments
#'   as independent given the covariates, or follows the `assignment`, and warns if the data
#'   disagree. `"learned"` learns how treatments go together within each `cluster`, as they do
#'   in households, or else among friends. The default is exact where that exists.
#' @param estimator `"orthogonal"`, or for comparison `"plugin"`, which trusts the outcome model.
#'   Its intervals borrow the orthogonal variance, and ignore its bias. Bounds that set people
#'   aside, and a sweep's other mappings, are always orthogonal.
#' @param variance,hops `"network"` lets people be dependent up to `hops` apart,
#'   by default twice the longest reach that is tried. `"cluster"`, the default if one is
#'   given, lets them be dependent within clusters too. Neither goes below `"iid"`.
#' @param outcome_range The outcome's known limits; one may be infinite. Bounds and
#'   intervals are kept within them. Someone with almost no chance of a usable exposure may have any
#'   outcome between them. By default, the observed range stands in.
#' @param folds,repeats The number of folds for cross-fitting, and of splits into
#'   folds. Splits are averaged, and their spread is added to the variance.
#' @param level The confidence level.
#' @param clip The floor on the chances of treatment and exposure in the weights. It never
#'   narrows the errors that are allowed for.
#' @param seed Fixes the result, and leaves your random stream as it was. By
#'   default it is drawn from that stream. A small study is split twice, to say how much the
#'   seed matters, unless you set `options(spillbounds.seed_check = FALSE)`.
#' @param threads At most 2 unless you ask. See [spillbounds-parallel].
#' @param assignment A known design that assigns groups: [assign_clusters()],
#'   [assign_two_stage()] or [assign_draws()]. It supplies `cluster`.
#' @param labels Text to show in place of column names, such as
#'   `c(infected = "cholera")`. By default, the columns' `label` attributes.
#'   `.rows = "household"` says what the rows are. A slash in it parts the singular from an
#'   irregular plural, as in `"mouse/mice"`. `.distance = "m"` gives coordinates a unit.
#' @param eligible The name of a logical or 0/1 column: who could be treated. The rest, such as
#'   a vaccinated child's parents, get a spillover effect of their own, and are nobody's
#'   neighbour. `propensity`, `assignment` and any coverage describe the eligible alone. Someone
#'   eligible with no eligible neighbour has a direct effect at the lowest exposure.
#' @param population `"common"`: every effect describes the same people, those who could have
#'   every exposure. `"each"`: an effect describes all who could be in both of its groups, so
#'   a total effect keeps those whom a spatial cluster trial cannot give a spillover effect.
#'   The default is `"each"` if some are ineligible, and otherwise `"common"`.
#' @param weights The name of a column of sampling weights. The effects then describe the
#'   population that was sampled. Rows with a weight of 0, or with neither weight nor outcome, are
#'   only neighbours. Neighbours are never weighted, so each needs a row.
#' @param horizon With `Surv(time, event)`, a time by which to give the risk, in place of a rate.
#'   A factor `event` is censoring, the event, and then any competing events. Censoring may depend
#'   on treatment, exposure and the covariates, through a Cox model for each arm from the survival
#'   package. Intervals widen where few people are followed that long.
#' @return A `spillbounds` fit. Print it, or see [tidy()][tidy.spillbounds],
#'   [summary()][summary.spillbounds] and [diagnose()]. Its elements are internal.
#'
#'   A fit saved with [saveRDS()] opens in later releases. It holds the rows of
#'   `data` that are in the network, so share it as you would the data.
#' @references Schröder, M., Oprescu, M., Feuerriegel, S. and Kallus, N. (2026).
#'   Causal inference on networks under misspecified exposure mappings: a partial
#'   identification framework. \doi{10.48550/arXiv.2602.03459}
#' @seealso [spillbounds-limits] for the sizes that are refused, and
#'   `vignette("method")` for what is computed.
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + sex + chronic,
#'   data = vaccine_people, network = vaccine_contacts,
#'   treatment = "vaccinated", id = "id",
#'   exposure = exposure_threshold(0.5),
#'   misspec = misspec_all(cutoff = 0.1, contacts = 1),
#'   seed = 1
#' )
#' fit
#' @export
spill_bounds <- function(formula, data = NULL, network, treatment, id = NULL,
                         exposure = exposure_threshold(0.5), misspec = NULL, ...,
                         treated = NULL, cluster = NULL, z = NULL, direction = "both",
                         subset = NULL, peer_covariates = TRUE, propensity = NULL,
                         learners = learner_gam(), exposure_law = NULL,
                         estimator = c("orthogonal", "plugin"), variance = NULL, hops = NULL,
                         outcome_range = NULL, folds = 5, repeats = 1, level = 0.95, clip = 0.01,
                         seed = NULL, threads = NULL, assignment = NULL, labels = NULL,
                         eligible = NULL, population = NULL, weights = NULL, horizon = NULL) {
  check_main_dots(...)
  if (missing(network)) {
    abort_argument("network", "an igraph, an edge list, a matrix or `network_groups()`")
  }
  exposure <- check_exposure(exposure)
  roles <- list(
    treatment = check_string(quoted(treatment, "treatment"), "treatment"), treated = treated,
    id = quoted(id, "id"), cluster = quoted(cluster, "cluster"),
    propensity = quoted(propensity, "propensity"), exposure = exposure[["column"]],
    assignment = assignment, labels = labels, eligible = quoted(eligible, "eligible"),
    weights = if (!is.null(quoted(weights, "weights"))) check_string(weights, "weights"),
    horizon = horizon
  )
  settings <- list(
    hops_given = !is.null(hops), peer_covariates = check_flag(peer_covariates, "peer_covariates"),
    learners = read_learners(learners), exposure_law = exposure_law,
    outcome_range = outcome_range, folds = check_count(folds, "folds", min = 2, max = 100),
    repeats = check_count(repeats, "repeats", max = 100), clip = check_fraction(clip, "clip"),
    threads = usable_threads(threads), seed = check_seed(seed)
  )
  bar <- local_progress("Fitting")
  subset <- rlang::enquo(subset)
  direction <- if (!missing(direction)) direction
  fit <- with_own_words(labels = labels, misspec = misspec, with_findings({
    study <- with_draw_clusters(read_study(formula, data, network, roles, subset, direction))
    study <- with_assigned_groups(study)
    hops <- hops %||% (2 * exposure$radius)
    has_cluster <- !is.null(study$cluster)
    settings <- do.call(new_settings, c(
      settings, read_inference(estimator, variance, hops, level, has_cluster),
      population = read_population(population, study)
    ))
    design <- plan_design(study, exposure, z, settings)
    design$exposure <- with_level_names(design$exposure, design$z, study$labels)
    warn_lost_population(design)
    fit_design(study, design, misspec %||% default_misspec(design$exposure), settings)
  }))
  fit$call <- call_text(match.call(), environment(), names(fit$study$data))
  fit$call[["seed"]] <- code_text(as.double(settings$seed))
  fit$software <- software_versions(fit$call, c(settings$learners, list(network)))
  fit <- with_own_words(check_mapping(check_and_estimate(fit)), labels, misspec)
  end_progress(bar)
  said <- name_rows(rlang::set_names(fit_notes(fit), "i"), labels)
  if (length(said) > 0) {
    rlang::inform(said, class = "spillbounds_message", use_cli_format = TRUE)
  }
  close_fit(fit)
}
