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
#'   the others, with a message if their names differ by more than a number, and a
#'   warning if one does not seem to hold people.
#' @return A data frame with columns `from` and `to`. Blank nominations, and those
#'   with a value label such as "Refused" or "No nomination", give no
#'   row.
#' @examples
#' survey <- data.frame(id = 1:3, friend1 = c(2, 3, NA), friend2 = c(3, NA, NA))
#' edges_from_nominations(survey, ego = "id")
#' @export
edges_from_nominations <- function(data, ego = names(data)[[1]],
                                   alters = setdiff(names(data), ego)) {
  data <- plain_table(data)
  from <- as_ids(column(data, quoted(ego, "ego") %||% ego, "ego"), "`data`")
  guessed <- missing(alters)
  alters <- quoted(alters, "alters") %||% alters
  if (!is.character(alters) || length(alters) == 0) {
    abort_argument("alters", "the names of one or more columns", alters)
  }
  columns <- lapply(rlang::set_names(alters), column, data = data, role = "alters")
  notes <- c(
    unlist(Map(voided_words, columns, alters), use.names = FALSE),
    if (guessed) check_alters(columns, from)
  )
  if (length(notes) > 0) {
    rlang::inform(notes, class = "spillbounds_message", use_cli_format = TRUE)
  }
  named <- lapply(columns, as_ids, "`data`")
  all_numbers <- all(vapply(named, function(x) is.numeric(x) || all(is.na(x)), TRUE))
  to <- unlist(lapply(named, if (all_numbers) as.double else id_key), use.names = FALSE)
  respondent <- rep(seq_along(from), length(alters))
  keep <- which(!is.na(to))
  keep <- keep[order(respondent[keep])]
  data.frame(from = from[respondent[keep]], to = to[keep])
}

# Columns that were not asked for by name may be anything. Returns what to tell the user.
check_alters <- function(columns, egos) {
  names <- names(columns)
  stems <- gsub("[0-9]+", "", names)
  if (all(stems == stems[[1]])) {
    return(NULL)
  }
  columns <- Filter(function(x) !all(is.na(x)), columns)
  people <- max(vapply(Filter(could_be_ids, columns), function(x) id_fit(x, egos)[[1]], 0), 0)
  likely <- vapply(names(columns), \(x) looks_like_nominations(columns[[x]], x, egos, people), TRUE)
  if (any(likely) && !all(likely)) {
    warn("nominations", say(
      "Stacked %s as nominations, though the values do not look like people.",
      and_list(code(names(columns)[!likely])), i = "Name the columns of nominations in `alters`."
    ))
  }
  sprintf("Stacked as nominations: %s. To choose, give `alters`.", and_list(code(names)))
}
