#' The forms that data and networks may take
#'
#' Each form below gives the same result as a clean input, or an error or warning that
#' names the cause. Whatever is dropped or recoded is counted in the message at fit time
#' and in [diagnose()]. Your objects are never changed.
#'
#' A fit prints its outcome as it was read, as counts under your own values: check them. Only a
#' contradiction in a column that the call names stops a fit. A suspicion only warns, and above
#' 500,000 rows it looks at a sample of them. Other columns change no result, except that `id`
#' defaults to a column called `id` or `name`.
#'
#' @section Networks:
#' | You have | Pass as `network` |
#' |---|---|
#' | households, classes or villages | [network_groups()] |
#' | coordinates | [network_distance()] |
#' | a row for each tie | the data frame, with columns `from` and `to` |
#' | a column for each nomination | [edges_from_nominations()] |
#' | an igraph, tidygraph or statnet network, or statnet's edge list | the object |
#' | an spdep `nb` or `listw`, `sf::st_is_within_distance()`, or epicontacts | the object |
#' | an adjacency matrix, dense or sparse | the matrix; one triangle is enough |
#' | a network for each village | their edge lists, stacked with `rbind()` |
#'
#' An edge list's ends may also be called `source` and `target`, `ego` and `alter`,
#' `sender` and `receiver`, `tail` and `head`, or `infector` and `infectee`. Otherwise they
#' are its first two columns. If those are not people, such as a date or a wave, the two
#' columns that hold ids are used, with a message. If that is unclear, it is an error.
#'
#' Every row of an edge list is a tie, and so is every entry of a matrix but 0, from the
#' row to the column. You are told if some seem to mean "no tie" (0, `FALSE`, a negative
#' weight, RSiena's 10) or to come from several waves. Remove those yourself. Tie weights
#' are ignored unless the exposure names them. Those of a matrix or `listw` are `"weight"`.
#'
#' Self-loops, ties with a missing end and repeats are dropped. So are ties to people
#' with no row or no recorded treatment, with a warning that shows the commonest unknown
#' ids. Exposure then rests on the known neighbours alone, but two contacts of such a
#' person are still two steps apart.
#'
#' @section Ids:
#' Rows are matched to nodes by id, whatever their order, type or encoding, and without
#' stray spaces. Letter case and leading zeros are ignored only where that is
#' unambiguous. A graph's ids are its vertex names, or the vertex attribute that `id`
#' names if that fits better. Rows are matched by position only if the graph has no names
#' and exactly one vertex for each row.
#'
#' A repeated or missing id is an error, and so are ids that mostly do not match. Ids
#' that seem to be off by one, to restart in each village or respondent, or to share a
#' cell get a warning or an error.
#'
#' The ids of groups and clusters get a warning if they seem to restart in each village, or
#' to be spoilt by a pasted `NA`, leading zeros, rounding or merged cells.
#'
#' @section Treatment and outcome:
#' * A treatment may be 0/1, logical or yes/no, or a factor such as
#'   treated/untreated or vaccine/placebo. For other codes, such as 1/2, give `treated`.
#'   With three arms or more, name the two to compare as `treated` and `control`.
#' * An outcome may be a number, a duration, logical, yes/no or a two-level factor, but
#'   not a date. A factor's event is the level that the other negates, or else the second,
#'   with a warning if that reads as the good outcome. `I(status == "dead")` leaves no doubt.
#' * For a rate, write `cases ~ x + offset(log(time))`, `Surv(time, event) ~ x` or
#'   `Surv(start, stop, event) ~ x`, with one row for each person. Negative values, and an
#'   event in no time, are errors. Missing or zero time makes the outcome missing, with a
#'   warning if that goes with the event. An open end such as 9999-12-31 gets a warning too.
#' * A status is read as `Surv()` reads it: a factor's first level is censoring. So is "Lost to
#'   follow-up" or "Censored" beside two other values. You are warned if its labels, or a name such
#'   as `CNSR`, say otherwise, or if several causes are in alphabetical order.
#' * A difference of date-times is read in days. A stored `Surv` column keeps its unit.
#' * Someone whose outcome is missing is still a neighbour, and is still among the people
#'   whom the effects describe.
#'
#' @section Covariates:
#' * A missing or blank covariate is filled in with the median, or a level of its own,
#'   beside an indicator. Unless treatment was randomised, that can leave some confounding,
#'   so consider imputing it. One that is missing for everyone gets a warning.
#' * Dates count as numbers, and text such as 0, 1, 2, 3+ as categories.
#' * A `difftime` or `units` column keeps its unit, and lubridate's spans are read in days.
#'   Output names the unit, and `newdata` is converted to it.
#' * Numbers or dates that were read as text, text with a different value in most rows,
#'   and infinite values are errors. Rows that are wholly empty are dropped.
#' * Special terms of other model functions, such as `s()`, `cluster()`, `frailty()` and
#'   `(1 | village)`, are errors.
#'
#' @section Labels and missing-value codes:
#' * SPSS user-missing codes are missing. So are codes labelled "Refused", "Don't know"
#'   and the like, with a message. An unlabelled code that stands apart from the other
#'   values, such as 9 beside 0 and 1, or -99, is kept, with a warning.
#' * Yes-or-no labels that run against the codes are an error.
#' * A covariate with three or more values, all labelled, is a category.
#' * `haven::as_factor()` sees the labels, in `formula` and in `subset`.
#'
#' These checks know the usual English wordings and few others, so read the message. In the label
#' `.rows`, a slash parts the singular from the plural, as in `"mouse/mice"`.
#'
#' @section Multiple imputations:
#' Pass mice's `mids` object as `data`, or a list of the completed tables with their rows in the
#' same order. The models are fitted to each, and each end of a bound is pooled by Rubin's rules
#' before its interval is formed. The result is an ordinary fit.
#'
#' * Impute from the outcome, the treatment and the exposure, as well as the other covariates.
#'   Leaving one out biases its effect. In clusters, use a multilevel method.
#' * Only covariates may be imputed. An imputed treatment, group, place, weight or column of
#'   `subset` is an error.
#' * Imputed outcomes are set back to missing. In a list they show only where the tables differ,
#'   so add the incomplete data to it under the name `"0"`.
#' * Diagnostics, benchmarks of confounding, the sizes of subgroups and the functions of
#'   [misspec_custom()] use the first imputation. So do the rows of `predict()` with no `newdata`.
#' * `population = "overlap"` is refused, so with `period` choose another.
#'
#' @section Not supported:
#' Several rows for one person (visits, events or start-stop rows), other than by `period`.
#'
#' @section Files from spreadsheets:
#' | The file has | Read it with |
#' |---|---|
#' | a byte-order mark | `read.csv(file, fileEncoding = "UTF-8-BOM")` |
#' | semicolons and decimal commas | `read.csv2(file)` |
#' | Latin-1 text | `read.csv(file, fileEncoding = "latin1")` |
#' | a title above the header | `read.csv(file, skip = 1)` |
#' | ids of more than 15 digits | `read.csv(file, colClasses = c(id = "character"))` |
#'
#' @name spillbounds-inputs
NULL
