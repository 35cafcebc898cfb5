# Ids that match no row, or repeat: what they are, and what most likely went wrong.

commonest <- function(x, most = 3) {
  distinct <- unique(x)
  count <- tabulate(match(x, distinct), length(distinct))
  top <- utils::head(order(-count, distinct, method = "radix"), most)
  labelled_list(vapply(distinct[top], some, ""), big(count[top]))
}

# Lines for a message about the `ends` of the ties that were lost.
describe_lost <- function(ends, matched) {
  strangers <- ends$strangers
  if (length(strangers) == 0) {
    return(NULL)
  }
  present <- !is.na(matched$ids)
  ids <- matched$ids[present]
  tied <- (tabulate(c(matched$from, matched$to), length(present)) > 0)[present]
  c(
    x = sprintf("The commonest ids with no row: %s.", commonest(strangers)),
    i = shared_cell_hint(unique(strangers), ids), i = off_by_one_hint(unique(strangers), ids, tied),
    i = if (mean(is_missing_code(strangers, zero = TRUE) | means_missing(strangers)) > 0.05) {
      "Set codes that mean \"nobody\" or \"not known\" to `NA`."
    }
  )
}

shared_cell_hint <- function(strangers, ids) {
  cells <- utils::head(grep("[ ,;|/]", strangers, value = TRUE), 200)
  if (length(cells) > 0) {
    own <- loose_key(id_key(ids))
    parts <- strsplit(cells, "[ ,;|/]+")
    known <- loose_key(unlist(parts)) %in% own
    several <- tabulate(rep(seq_along(cells), lengths(parts))[known], length(cells)) > 1
    if (any(several)) {
      sprintf(
        "%s holds several ids. Give each a row or a column of its own, with `strsplit()`.",
        some(cells[several][[1]])
      )
    }
  }
}

# `tied` says which of `ids` the network mentions.
off_by_one_hint <- function(strangers, ids, tied) {
  numbers <- suppressWarnings(as.numeric(ids))
  if (anyNA(numbers)) {
    return(NULL)
  }
  ends <- c(which.min(numbers), which.max(numbers))
  beyond <- id_key(numbers[ends] + c(-1, 1)) %in% strangers
  if (any(beyond & !tied[rev(ends)])) {
    "The ids may be off by one, as when one side counts from 0. Every tie would then be wrong."
  }
}

# If every tie has an end with no row, those ends are probably not people.
abort_all_lost <- function(one_sided, detail) {
  if (!one_sided) {
    abort_no_ties(i = "Both ends of a tie need a recorded treatment.", i = groups_hint)
  }
  abort(
    "network", "`network` has no ties between two people who have a row in `data`.", detail,
    i = "Both ends of a tie must be people's ids, not coupons, places or line numbers.",
    i = groups_hint
  )
}

# Why ids repeat, from a column that tells the repeats apart.
repeated_ids_hint <- function(ids, data, id, cluster) {
  if (".imp" %in% names(data)) {
    return(imputation_hint)
  }
  candidates <- c(cluster, names(data)[named_as(names(data), c(group_kinds, "occasion"))])
  separates <- function(x) is_readable(x) && !anyDuplicated(combination(ids, x)[!is.na(ids)])
  name <- Find(\(name) separates(data[[name]]), intersect(candidates, names(data)))
  if (is.null(name)) {
    "If ids restart in each village or household, combine the two with `paste()`."
  } else if (named_as(name, "occasion")) {
    sprintf("There is a row for each `%s`. Keep one of them.", name)
  } else {
    sprintf(
      "Ids restart within each `%s`. Combine them, as `paste(%s, %s)`, here and in the network.",
      name, name, id
    )
  }
}
