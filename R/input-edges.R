#' Make an edge list from wide nominations
#'
#' Surveys often record each respondent's contacts side by side: `friend1`,
#' `friend2` and so on, padded with `NA`. This stacks them into the edge list
#' that [spill_bounds()] takes. Pass it with `direction = "out"` if people are
#' exposed to those whom they name.
#'
#' @param data A data frame with a row for each respondent.
#' @param ego The name of the column with the respondent's id.
#' @param alters The names of the columns with the nominations. By default, all
#'   the others.
#' @return A data frame with columns `from` and `to`. Blank nominations give no
#'   row.
#' @examples
#' survey <- data.frame(id = 1:3, friend1 = c(2, 3, NA), friend2 = c(3, NA, NA))
#' edges_from_nominations(survey, ego = "id")
#' @export
edges_from_nominations <- function(data, ego = names(data)[[1]],
                                   alters = setdiff(names(data), ego)) {
  data <- plain_table(data)
  from <- as_ids(column(data, ego, "ego"), "`data`")
  if (!is.character(alters) || length(alters) == 0) {
    abort_argument("alters", "the names of one or more columns", alters)
  }
  named <- lapply(alters, function(name) as_ids(column(data, name, "alters"), "`data`"))
  all_numbers <- all(vapply(named, function(x) is.numeric(x) || all(is.na(x)), TRUE))
  to <- unlist(lapply(named, if (all_numbers) as.double else id_key))
  respondent <- rep(seq_along(from), length(alters))
  keep <- which(!is.na(to))
  keep <- keep[order(respondent[keep])]
  data.frame(from = from[respondent[keep]], to = to[keep])
}

# The two columns of an edge list that hold the ends of its ties.
edge_columns <- function(edges) {
  if (ncol(edges) < 2) {
    abort("network", "An edge list needs two columns of ids.", i = one_column_hint(names(edges)))
  }
  ends <- names(edges)[1:2]
  plain <- tolower(sub("^(X\\.U\\.FEFF|\u00ef\\.|X\\.\\.)?\\.?\ufeff?", "", names(edges)))
  plain <- sub("[ ._]?id$", "", plain)
  for (pair in end_names) {
    if (all(pair %in% plain)) {
      ends <- names(edges)[match(pair, plain)]
      check_not_wide(edges, ends, by_values = FALSE)
      return(ends)
    }
  }
  if (ncol(edges) > 2) {
    check_not_wide(edges, ends, by_values = TRUE)
  }
  note("Each row of `network` was read as a tie from `%s` to `%s`.", ends[[1]], ends[[2]])
  ends
}

end_names <- list(
  c("from", "to"), c("source", "target"), c("ego", "alter"), c("sender", "receiver")
)

note_zero_ties <- function(attributes) {
  for (name in names(attributes)[tolower(names(attributes)) %in% c("weight", "freq", "tie")]) {
    zeros <- sum(attributes[[name]] %in% 0)
    if (zeros > 0) {
      note("`%s` is 0 for %s. Remove them if that means no tie.", name, n_of(zeros, "tie"))
    }
  }
}

check_not_wide <- function(edges, ends, by_values) {
  if (by_values && ends[[1]] %in% c("X", "...1") && !anyDuplicated(edges[[1]])) {
    abort(
      "network", sprintf("The first column of `network`, `%s`, looks like row names.", ends[[1]]),
      i = "Remove it, or name the columns of ids `from` and `to`."
    )
  }
  others <- setdiff(names(edges), ends)
  stem <- function(name) sub("[ ._]*[0-9]*$", "", name)
  further <- stem(others) == stem(ends[[2]])
  if (by_values && !anyDuplicated(stats::na.omit(edges[[ends[[1]]]]))) {
    egos <- id_key(edges[[ends[[1]]]])
    holds_ids <- function(x) is.atomic(x) && isTRUE(mean(stats::na.omit(id_key(x)) %in% egos) > 0.5)
    further <- further | vapply(edges[others], holds_ids, TRUE)
  }
  if (any(further)) {
    abort(
      "network",
      sprintf("`network` seems to hold further nominations, in %s.", some(others[further])),
      i = "Stack them into an edge list with `edges_from_nominations()`.",
      i = "If they are not nominations, name the columns of ids `from` and `to`.",
      i = "If it is an adjacency matrix, pass `as.matrix(network)`."
    )
  }
}
