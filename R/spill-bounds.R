#' Bound direct and spillover effects under a wrong exposure mapping
#'
#' Estimates the effects of a participant's own treatment and of their neighbours' treatments, and
#' says how far these can move if you have misjudged how the neighbours' treatments add up. Pass the
#' fit to [tipping_points()], and then to [sensitivity_report()]. [spillbounds-package] leads from
#' each kind of study to its call.
#'
#' Most studies need only the first three rows of arguments.
#'
#' | Question | Arguments |
#' |---|---|
#' | What was measured? | `formula`, `data`, `treatment`, `treated`, `horizon`, `outcome_range` |
#' | Who is whose neighbour? | `network`, `id`, `direction` |
#' | How do their treatments add up, and how may that be wrong? | `exposure`, `z`, `misspec` |
#' | Was treatment randomised? | `propensity`, `assignment`, `control`, `received` |
#' | If not, what else decided it? | `peer_covariates`, `cluster`, `exposure_law` |
#' | Does treatment change over time? | `period` |
#' | Whom should the effects describe? | `subset`, `eligible`, `weights`, `population` |
#' | What should things be called? | `labels` |
#' | How are intervals made? | `level`, `variance`, `hops` |
#' | How are the models fitted? | `learners`, `estimator`, `clip`, `folds`, `repeats` |
#' | Must it be repeatable, or faster? | `seed`, `threads` |
#'
#' @section Terms:
#' * A participant's **neighbours** are those whose treatment can affect them: contacts, housemates,
#'   or people who live nearby.
#' * **Exposure** is the neighbours' treatments reduced to one value. It is exposure to treatment,
#'   and not to a germ. The rule that reduces them, such as "high if at least half are treated", is
#'   the **exposure mapping**.
#' * The **direct effect** compares the treated with the untreated, at the same exposure.
#' * The **spillover effect**, or indirect effect, compares one exposure with another, at the same
#'   treatment of one's own.
#' * The **total effect** compares the treated at one exposure with the untreated at the reference
#'   exposure. It is what a cluster trial estimates.
#' * The **overall effect** compares everyone at one coverage, or share treated, with everyone at
#'   another. It comes from [coverage_effects()].
#' * An **estimate** takes the mapping to be right. **Bounds** are the range of effects that the
#'   errors in `misspec` leave open. The **interval** adds sampling error to either.
#' * The **core** is those whose exposure is the same under all of the errors. With [misspec_all()],
#'   bounds are estimated from them, weighted to stand for everyone.
#' * An effect is **clear** if its interval excludes no effect. It gets **no verdict** if a check
#'   that it rests on has failed: see [diagnose()].
#'
#' @section What is assumed:
#' The bounds allow for no error that you did not name. They assume that the covariates account for
#' confounding, unless treatment was randomised or you give `confounding` to [misspec_all()].
#'
#' People whose outcome is missing stay in the population that the effects describe. The others
#' are weighted to stand for them, which assumes that treatment, exposure and the covariates
#' explain who is missing. A kind of person of whom none is measured, such as the index
#' children of a household trial, is left out and counted.
#' `summary()` lists the assumptions of a given fit.
#'
#' @param formula `outcome ~ covariates`; `y ~ 1` is fine. Name what may confound, or in a trial
#'   what predicts the outcome, and leave out the treatment. `.` stands for every
#'   column that has no other role. The outcome may be a number or yes/no.
#'   `cases ~ x + offset(log(time))` and `Surv(time, event) ~ x` give rates, which are events
#'   over person-time, and not hazards. `cbind(cases, others) ~ x` gives the risk among those
#'   tested. Rates are standardised, so that the groups compared have the same mix of person-time.
#' @param data A data frame with one row for each participant. By default, the
#'   graph's vertex attributes. For imputed covariates, mice's `mids` object or a list of the
#'   completed tables. [spillbounds-inputs] lists the forms that data and networks may take.
#' @param network Who is whose neighbour. For contacts: an edge list, an igraph or tidygraph, a
#'   dense or sparse adjacency matrix, or a statnet network. For households or villages,
#'   [network_groups()]; for coordinates, [network_distance()].
#' @param treatment The name of the column that says who was treated, or in a trial who was offered
#'   the treatment.
#' @param id The name of the column by which a network refers to people. Without it, a column called
#'   `id` or `name` is used if it matches the network.
#' @param exposure The exposure mapping: see [exposures]. A cluster trial or a two-stage trial needs
#'   none to compare its arms.
#' @param misspec The errors to allow for, from [misspec_all()]. `misspec_all()` with no argument
#'   allows for none. The default is one of the paper's [misspec-models], over a short grid of
#'   strengths, and the print-out says which.
#' @param ... Must be empty. Later arguments are passed by name.
#' @param treated The treatment column's value that means treated, such as `"vaccine"`. Needed
#'   unless the column is 0/1, logical or yes/no.
#' @param cluster The name of a column of villages, schools or the like, whose members may be alike
#'   for reasons that the covariates miss. Intervals then allow for that. An `assignment` supplies
#'   its own.
#' @param z The exposure levels to compare; the first is the reference. Give it for a share or a
#'   count, as in `z = c(0.3, 0.7)`. By default, the quartiles of a continuous exposure, rounded, or
#'   up to five of the commonest levels of a discrete one.
#' @param direction For surveys in which people name their contacts. `"both"`: any tie makes a
#'   neighbour. `"out"`: participants are exposed to those whom they name. `"in"`: to those who name
#'   them.
#' @param subset Which rows to analyse, as in [lm()]. Use it in place of deleting rows, since the
#'   rest still count as neighbours.
#' @param peer_covariates Whether to adjust for the means of the neighbours' covariates too, leaving
#'   out factors with more than ten levels. `FALSE` suits a small trial. The number of neighbours is
#'   adjusted for either way, unless the `assignment` assigns their groups.
#' @param propensity For a trial that randomised people one by one, their chance of treatment: a
#'   number or a column name. By default it is learned from the covariates, and the study is taken
#'   to be observational. For clusters or two stages, use `assignment` instead.
#' @param learners The models of the outcome and of treatment. Change them if you expect
#'   interactions, or want plain regression. One of the [learners], or a list of them named
#'   `outcome`, `treatment`, `exposure` (for a weighted or observed exposure, and for which outcomes
#'   are missing) and `second_stage` (for [predict()][predict.spillbounds]). Those left out are
#'   `learner_gam()`.
#' @param exposure_law Where each person's chance of each exposure comes from. `"exact"` takes
#'   treatments as independent given the covariates, or follows the `assignment`, and warns if the
#'   data disagree. Choose `"learned"` if housemates or friends tend to be treated together: it
#'   learns how, within each `cluster` or else along the ties. The default is exact where that
#'   exists.
#' @param estimator `"orthogonal"` is doubly robust: it combines a model of the outcome with
#'   weights. `"plugin"` trusts the outcome model alone, and is only for comparison, since its
#'   intervals borrow the orthogonal variance and ignore its bias. Bounds from a core, and a sweep's
#'   other mappings, are always orthogonal.
#' @param variance,hops Whose outcomes may be correlated. With `"network"`, those of people up to
#'   `hops` ties apart: by default twice the longest reach that is tried. Raise `hops` if the fit
#'   warns of dependence beyond it. With `"cluster"`, the default if one is given, those within a
#'   cluster too. With `"iid"`, nobody's. An interval is never shorter than it would be with
#'   `"iid"`.
#' @param outcome_range The least and greatest possible values of a numeric outcome; one may be
#'   infinite. Give it for a score or a count. Bounds and intervals are kept within it, and someone
#'   with almost no chance of a usable exposure is allowed any outcome in it. By default, the
#'   observed range stands in.
#' @param folds,repeats Each person's predictions come from models that were fitted to other people.
#'   For that, the data are split at random into `folds` parts, `repeats` times. Raise `repeats` if
#'   the fit says that another split would move the result. Splits are averaged, and their spread is
#'   added to the variance.
#' @param level The confidence level.
#' @param clip A weight is one over a chance of treatment or exposure, and chances below `clip` are
#'   raised to it. A larger value trades noise for bias where a few people have huge weights. It
#'   changes only the weights, so the bounds allow for the same errors whatever it is.
#' @param seed Makes the result repeatable, and leaves your random stream as it was. By
#'   default it is drawn from that stream. A small study is split twice, to say how much the
#'   seed matters, unless you set `options(spillbounds.seed_check = FALSE)`.
#' @param threads At most 2 unless you ask. See [spillbounds-parallel].
#' @param assignment For a trial that randomised groups: [assign_clusters()], [assign_two_stage()],
#'   [assign_stepped()] or, for any other design, [assign_draws()].
#' @param labels Words to show in place of column names, such as `c(infected = "cholera")`. Give
#'   them before you write a report. By default, the columns' `label` attributes.
#'   * `.rows = "household"` says what the rows are. Write an irregular plural as `"mouse/mice"`.
#'   * `.distance = "m"` gives coordinates a unit.
#'   * `.exposure = c("0" = "no vaccinated child", "1" = "a vaccinated child")` names every exposure
#'     level, in words that can follow "with".
#' @param eligible The name of a logical or 0/1 column that says who could be treated, where some
#'   could not. The rest, such as a vaccinated child's parents, get a spillover effect of their own,
#'   and are nobody's neighbour. `propensity`, `assignment` and any coverage describe the eligible
#'   alone. Someone eligible with no eligible neighbour has a direct effect at the lowest exposure.
#' @param population Whom each effect describes.
#'   * `"common"`: those who could have had every exposure, so that all describe the same people.
#'   * `"each"`: all who could have been in both of that effect's groups. Use it if `"common"`
#'     leaves many out, as in a spatial cluster trial, where only those near a border have a
#'     spillover effect.
#'   * `"overlap"`: the same people, weighted toward those who had a real chance of both groups. Use
#'     it if the fit warns of poor overlap. [diagnose()] says whom it favours.
#'
#'   The default is `"overlap"` with `period`, `"each"` if some are ineligible, and else `"common"`.
#' @param weights For a survey, or cases and controls, the name of a column of sampling weights. The
#'   effects then describe the population that was sampled. Rows with a weight of 0, or with neither
#'   weight nor outcome, are only neighbours. Neighbours are never weighted, so each needs a row.
#' @param horizon With `Surv(time, event)`, a time by which to give the risk, in place of a rate.
#'   A factor `event` is censoring, the event, and then any competing events. Censoring may depend
#'   on treatment, exposure and the covariates, through a Cox model for each arm from the survival
#'   package. Intervals widen where few people are followed that long.
#' @param control In a trial with three arms or more, the treatment column's value to compare
#'   `treated` with. People in other arms are not analysed, and as neighbours they are contacts of
#'   unknown treatment. State `propensity` or `assignment` as it is *within the two arms*: 0.5 if
#'   they are equally likely, however many others there are.
#' @param received In a trial that people may decline, the name of a column of who took the
#'   treatment. It is yes or no, or has the treatment's own values, and may be missing for some.
#'   The fit's effects stay those of the offer, and [uptake_effects()] gives the rest. It does not
#'   go with `period`.
#' @param period For a treatment that rolls out, the name of a column of periods, where `data` has
#'   a row for each person (`id`) and period, as [split_periods()] makes. People may enter and
#'   leave. Neighbours are that period's rows, the period is adjusted for as a category, and only
#'   present treatment is assumed to matter. A row with no outcome is not at risk, and is only a
#'   neighbour. Ties and places stay fixed, but people may change groups. Periods in which all or
#'   none are treated hold no comparison, and are left out. See `vignette("cohort")`.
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
                         eligible = NULL, population = NULL, weights = NULL, horizon = NULL,
                         control = NULL, received = NULL, period = NULL) {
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
    horizon = horizon, control = control, period = quoted(period, "period"),
    received = if (!is.null(quoted(received, "received"))) check_string(received, "received")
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
  labels <- c(labels, .periods = roles$period)
  fit <- with_own_words(labels = labels, misspec = misspec, with_findings({
    study <- with_draw_clusters(read_imputed(formula, data, network, roles, subset, direction))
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
  fit$software <- software_versions(fit$call, c(settings$learners, list(network, data)))
  labels <- fit$study$labels
  fit <- with_own_words(check_mapping(check_and_estimate(fit)), labels, misspec)
  end_progress(bar)
  said <- name_rows(rlang::set_names(fit_notes(fit), "i"), labels)
  if (length(said) > 0) {
    rlang::inform(said, class = "spillbounds_message", use_cli_format = TRUE)
  }
  close_fit(fit)
}
