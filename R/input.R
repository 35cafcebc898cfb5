#' The forms that data and networks may take
#'
#' Each form below gives the same result as a clean input, or an error that names the
#' cause. Whatever is dropped or recoded is counted in the message at fit time and in
#' [diagnose()]. Your objects are never changed.
#'
#' @section Networks:
#' * An igraph or tidygraph, or a statnet network.
#' * An edge list: a data frame with columns `from` and `to` (or `source` and `target`,
#'   `ego` and `alter`, or `sender` and `receiver`), or else with the ids in its first two
#'   columns. Every row is a tie. For a column for each nomination, see
#'   [edges_from_nominations()].
#' * An adjacency matrix, dense or sparse. Any entry but 0 is a tie from the row to the
#'   column, and one triangle is enough for an undirected network.
#'
#' Self-loops, ties with a missing end and repeats are dropped. So are ties to people
#' with no row or no recorded treatment, with a warning, because exposure then rests on
#' the known neighbours alone. Tie weights are ignored unless the exposure names them.
#'
#' @section Ids:
#' Rows are matched to nodes by id, whatever their order, type or encoding, and without
#' stray spaces. Letter case and leading zeros are ignored only where that is
#' unambiguous. Rows are matched by position only if the graph has no names and exactly
#' one vertex for each row. A repeated or missing id is an error, and so are ids that
#' mostly do not match.
#'
#' @section Columns:
#' * A treatment may be 0/1, logical or yes/no, or a factor such as
#'   treated/untreated or vaccine/placebo. For other codes, such as 1/2, give `treated`.
#' * An outcome may be a number, logical, yes/no or a two-level factor. Someone whose
#'   outcome is missing is not analysed, but is still a neighbour.
#' * A missing or blank covariate is filled in with the median, or a level of its own,
#'   beside an indicator. Dates count as numbers.
#' * Labelled columns from haven count as their plain values, and SPSS user-missing
#'   codes as missing. Yes-or-no labels that run against the codes are an error.
#' * Numbers or dates that were read as text, text with a different value in most rows,
#'   and infinite values are errors. Rows that are wholly empty are dropped.
#'
#' @section Files from spreadsheets:
#' | The file has | Read it with |
#' |---|---|
#' | a byte-order mark | `read.csv(file, fileEncoding = "UTF-8-BOM")` |
#' | semicolons and decimal commas | `read.csv2(file)` |
#' | Latin-1 text | `read.csv(file, fileEncoding = "latin1")` |
#' | ids of more than 15 digits | `read.csv(file, colClasses = c(id = "character"))` |
#'
#' @name spillbounds-inputs
NULL

check_main_dots <- function(...) {
  check_no_dots(..., hint = "Arguments after `misspec` are passed by their full names.")
}
