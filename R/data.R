#' A simulated vaccination study
#'
#' 4,000 simulated people and their contacts. Older and chronically ill people are
#' more often vaccinated, and more often infected. Contacts protect a person only once
#' 55% of them are vaccinated, so the natural cut-off of one half is wrong.
#'
#' The true risks of infection, if everyone had the same treatment and exposure:
#'
#' | | Low exposure | High exposure |
#' |---|---|---|
#' | Not vaccinated | 0.616 | 0.401 |
#' | Vaccinated | 0.253 | 0.123 |
#'
#' @format `vaccine_people` has a row for each person:
#' \describe{
#'   \item{id}{The identifier.}
#'   \item{age, age_group}{Age in years, and in three bands.}
#'   \item{sex}{Female or male.}
#'   \item{chronic}{1 for a chronic illness.}
#'   \item{vaccinated}{The treatment, 0 or 1.}
#'   \item{infected}{1 if infected during follow-up.}
#'   \item{days_ill}{Days of illness; 0 for those not infected.}
#' }
#' @source Simulated by `data-raw/vaccine.R` in the package's sources.
#' @examples
#' head(vaccine_people)
#' head(vaccine_contacts)
"vaccine_people"

#' @rdname vaccine_people
#' @format `vaccine_contacts` has a row for each undirected tie:
#' \describe{
#'   \item{from, to}{The two people's ids.}
#'   \item{hours}{Hours of contact a week. They play no part in the simulated outcomes.}
#' }
"vaccine_contacts"

#' A simulated two-stage vaccine trial in villages
#'
#' 24,018 simulated people in 300 villages, followed for up to two years for cholera, which
#' about 3% get. Each village drew a coverage of 30%, 50% or 70% with equal chances. Each of its
#' people was then vaccinated with that chance. `vignette("villages")` analyses the trial.
#'
#' Vaccination cuts one's own rate by 60%. Everyone's rate is halved once the vaccinated share
#' of their fellow villagers reaches a cut-off. Each village has its own, from 45% to 60%, so the
#' natural cut-off of one half is wrong. Villages also differ in risk for unrecorded reasons.
#'
#' The true cases per 1,000 person-years, if everyone had the same treatment and exposure:
#'
#' | | Low exposure | High exposure |
#' |---|---|---|
#' | Not vaccinated | 30.1 | 15.1 |
#' | Vaccinated | 12.1 | 6.0 |
#'
#' The true effectiveness, or one minus the rate ratio, as [coverage_effects()] defines it:
#'
#' | Coverage | Direct | Indirect | Total | Overall |
#' |---|---|---|---|---|
#' | 30%, the reference | 60% | | | |
#' | 50% | 60% | 18% | 67% | 30% |
#' | 70% | 60% | 50% | 80% | 64% |
#'
#' @format A data frame with a row for each person:
#' \describe{
#'   \item{village}{The village's identifier.}
#'   \item{arm}{The coverage that the village drew: 0.3, 0.5 or 0.7.}
#'   \item{age}{Age in years.}
#'   \item{safe_water}{1 for access to safe drinking water.}
#'   \item{vaccinated}{The assigned treatment, 0 or 1. Everyone received what was assigned.}
#'   \item{cholera}{1 for a case during follow-up.}
#'   \item{years}{Person-years at risk, until cholera, moving away or the end of the trial.}
#' }
#' @source Simulated by `data-raw/villages.R` in the package's sources, which also computes the
#'   true values.
#' @examples
#' head(village_trial)
"village_trial"
