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
