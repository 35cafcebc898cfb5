#' @section Where to start:
#' [spill_bounds()] estimates the effects and their bounds, and its page defines the terms.
#' [tipping_points()] finds what would overturn each effect, and [sensitivity_report()] writes it
#' up. `vignette("spillbounds")` follows these steps.
#'
#' @section From a kind of study to its call:
#' Below, `people` has a row for each person, with the outcome `ill`, the treatment `vaccinated` and
#' a covariate `age`.
#'
#' **A contact network**, where `ties` has two columns of ids. Say how you think that the
#' treatments of contacts add up, and how far you may be wrong. Add `propensity = 0.5` if each
#' person was randomised by a coin toss.
#'
#' ```r
#' spill_bounds(ill ~ age, people, ties, "vaccinated", id = "id",
#'   exposure = exposure_threshold(0.5), misspec = misspec_all(cutoff = 0.1, contacts = 1))
#' ```
#'
#' **Households**, whose members are often treated together.
#'
#' ```r
#' spill_bounds(ill ~ age, people, network_groups("household"), "vaccinated",
#'   exposure = exposure_any(), misspec = misspec_all(confounding = 1.2), exposure_law = "learned")
#' ```
#'
#' **A household trial with an index case**, where only one member was randomised. It gives the
#' spillover effect on the others.
#'
#' ```r
#' spill_bounds(ill ~ age, people, network_groups("household"), "vaccinated", eligible = "index",
#'   propensity = 0.5, exposure = exposure_any(), misspec = misspec_all())
#' ```
#'
#' **A cluster trial** gives the total effect. If some declined, let the treatment be the offer, add
#' `received = "took"`, and call [uptake_effects()] for the effects on takers and refusers. With a
#' third arm, name the two to compare in `treated` and `control`.
#'
#' ```r
#' spill_bounds(ill ~ age, people, network_groups("village"), "vaccinated",
#'   assignment = assign_clusters("village"))
#' ```
#'
#' **A two-stage trial** gives each cluster a coverage, and then randomises its members. It gives
#' direct, spillover, total and overall effects, which [coverage_effects()] tables.
#'
#' ```r
#' spill_bounds(ill ~ age, people, network_groups("village"), "vaccinated",
#'   assignment = assign_two_stage("village", c(0.3, 0.7), arm = "coverage"))
#' ```
#'
#' **A spatial cluster trial**, where spillover crosses the borders of clusters. Then
#' [distance_effects()] shows how far it reaches.
#'
#' ```r
#' spill_bounds(ill ~ age, people, network_distance("east", "north", within = 200), "vaccinated",
#'   assignment = assign_clusters("village"), misspec = misspec_all(reach = 100), population =
#'   "each")
#' ```
#'
#' **A stepped wedge**, with a row for each person and period.
#'
#' ```r
#' spill_bounds(ill ~ age, people, network_groups("village"), "vaccinated", id = "id",
#'   period = "period", assignment = assign_stepped("village"))
#' ```
#'
#' **A cohort with dates.** Never reduce it to "ever vaccinated", which is badly biased.
#' [split_periods()] makes a row for each person and period. Here `ended` is the date of illness,
#' or else the end of follow-up.
#'
#' ```r
#' rows <- split_periods(people, "entered", "ended", "ill", "vaccinated_on", every = 28, lag = 14)
#' spill_bounds(event ~ age + offset(log(time)), rows, network_groups("household"), "treated",
#'   id = "id", period = "period", exposure = exposure_any(), misspec = misspec_all(),
#'   exposure_law = "learned")
#' ```
#'
#' @section What can be learned about an infection:
#' An infection travels further than any neighbourhood, and one outbreak is one draw of many.
#'
#' * **You can learn** what changes when a person, or a person's neighbours, are treated while
#'   everyone else stays as in the study. With many separate households or villages, you can learn
#'   the effect of treating more of one, as long as infection seldom passes between them.
#' * **You cannot learn** what a programme for everyone would do from one connected network or map.
#'   Its effect may be several times larger.
#' * **Prefer ratios**, with `scale = "ratio"` or `"effectiveness"`. Intervals leave out how much
#'   outbreaks differ in size, so those for risks and their differences can be far too narrow. The
#'   fit warns if it finds outcomes correlated further than its intervals allow, but can miss that.
#' * **Nothing here models transmission.** It gives no reproduction number or secondary attack rate,
#'   and does not split spillover into fewer infections and less infectious ones.
#'
#' `vignette("evidence")` measures these in simulated epidemics.
#'
#' @section Other packages:
#' These answer questions that spillbounds does not, and are the simpler choice for the studies that
#' they were made for.
#'
#' | Package | Made for | Has, unlike spillbounds |
#' |---|---|---|
#' | RCT2 | two-stage trials | complier spillover effects; sample sizes by formula |
#' | inferference | observational groups | weights from a mixed model of a whole group's treatment |
#' | CRTspat | spatial cluster trials | drawing clusters and buffers; fitted models of spillover |
#' | latenetwork | networks with non-compliance | complier indirect and overall effects |
#'
#' RCT2 and inferference need no exposure mapping within a group, and latenetwork is built for
#' interference of unknown form. What spillbounds adds is bounds and tipping points under errors
#' that you name.
#'
#' @section Conditions:
#' Errors inherit from `spillbounds_error`, warnings from `spillbounds_warning`
#' and messages from `spillbounds_message`. Errors and warnings have a narrower
#' class too, such as `spillbounds_error_id` or `spillbounds_warning_overlap`. A warning has the
#' fields `finding` and `advice`.
#'
#' @useDynLib spillbounds, .registration = TRUE, .fixes = "C_"
#' @importFrom rlang %||% .data
"_PACKAGE"

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance
