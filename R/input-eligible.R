# The ineligible could never be treated. They are untreated by design and are nobody's neighbour,
# so propensities, designs and coverages are of the eligible alone.

# Whether each row could be treated, or NULL if all could.
read_eligible <- function(data, roles, t) {
  name <- roles$eligible
  if (is.null(name)) {
    return(NULL)
  }
  x <- column(data, name, "eligible")
  eligible <- if (!is_coded_backwards(x)) read_yes_no(x)
  if (is.null(eligible)) {
    abort(
      "eligible", sprintf("`%s` must be TRUE or 1 for those who could be treated.", name),
      x = sprintf("It has %s.", some(two_labels(x) %||% x[!is.na(x)])),
      i = "Recode it as TRUE or FALSE."
    )
  }
  refuse_rows(
    is.na(eligible) & !is.na(t), "eligible", sprintf("`%s` is missing", name),
    "Say whether each could have been treated, since that decides who counts as a neighbour."
  )
  refuse_rows(
    eligible == 0 & t == 1, "eligible", sprintf("`%s` marks the treated as ineligible", name),
    "Give each person's own treatment, not their household's arm, or mark them as eligible."
  )
  unrecorded <- sum(eligible %in% 0 & is.na(t))
  if (unrecorded > 0) {
    note("A missing treatment was taken as untreated for %s ineligible.", big(unrecorded))
  }
  if (any(eligible %in% 0)) !eligible %in% 0
}

# Advice for a study that may have such people and has not said so.
eligible_hint <- function(applies) {
  if (applies) "If some people could never be treated, name a column of who could as `eligible`."
}

# The `links` of link_rows(), with only the `eligible` rows as neighbours. Someone eligible is
# analysed even with no such neighbour, since they have a direct effect.
link_eligible <- function(links, eligible, roles) {
  eligible <- eligible[links$members]
  links$graph <- eligible_graph(links$graph, eligible)
  if (!is.null(links$space)) {
    attr(links$space$points, "eligible") <- eligible
  }
  links$alone <- links$alone & !eligible
  unexposed <- !eligible & row_sizes(links$graph) == 0 & is.null(roles$exposure)
  if (any(unexposed) && all(unexposed | eligible)) {
    warn(
      "eligible", "Nobody ineligible has an eligible neighbour, so they have no spillover effect.",
      i = if (links$direction != "both") {
        "Check `direction`. With \"in\", people are exposed to those who name them."
      }
    )
  }
  links$unplaced[["ineligible, with no eligible neighbour"]] <-
    replace(logical(length(links$ids)), links$members, unexposed)
  links
}
