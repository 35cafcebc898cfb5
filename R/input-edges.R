# Which two columns of an edge list hold the ends of its ties. Names and types are
# looked at first, and the values once the participants' ids are known.

not_people <- c(group_kinds, "occasion", "measure")

named_ends <- function(names) {
  plain <- sub(" ?id$", "", name_text(names))
  plain[grepl("[0-9]", names)] <- ""
  pair <- Find(function(pair) all(pair %in% plain), dictionary$ends)
  if (!is.null(pair)) names[match(pair, plain)]
}

could_be_ids <- function(x) {
  is.null(dim(x)) && (is.numeric(x) || is_text(x) || (is.logical(x) && all(is.na(x))))
}

check_edge_table <- function(edges) {
  if (ncol(edges) < 2) {
    abort("network", "An edge list needs two columns of ids.", i = one_column_hint(names(edges)))
  }
  if (!is.null(named_ends(names(edges)))) {
    return(invisible())
  }
  top <- lapply(Filter(is_text, edges), function(x) as.character(utils::head(x, 10)))
  is_header <- function(row) !is.null(named_ends(clean_text(vapply(top, `[`, "", row))))
  if (length(top) > 1 && (lacks_header(names(edges)) || any(vapply(1:10, is_header, TRUE)))) {
    abort("network", "The header of `network` seems to be among its rows.", i = header_hint)
  }
  if (ncol(edges) > 5 && (ncol(edges) - nrow(edges)) %in% 0:1) {
    abort(
      "network", "`network` has a column for each row, as an adjacency matrix has.",
      i = "Pass `as.matrix(network)`, with any column of ids as its row names."
    )
  }
  if (names(edges)[[1]] %in% c("X", "...1") && ncol(edges) > 2 && !anyDuplicated(edges[[1]])) {
    abort(
      "network",
      sprintf("The first column of `network`, `%s`, looks like row names.", names(edges)[[1]]),
      i = "Remove it, or name the columns of ids `from` and `to`."
    )
  }
}

edge_columns <- function(edges, ids) {
  named <- named_ends(names(edges))
  ends <- named %||% names(edges)[1:2]
  typed <- vapply(edges, could_be_ids, TRUE)
  if (ncol(edges) > 2 || !all(typed) || is.null(named)) {
    ends <- weigh_ends(edges, ends, typed, ids, !is.null(named))
    check_not_wide(edges, ends, typed, ids)
  }
  if (!identical(ends, named)) {
    note("Each row of `network` was read as a tie from `%s` to `%s`.", ends[[1]], ends[[2]])
  }
  ends
}

# How many participants a column names, the share of its entries that name one, and
# how many entries it has.
id_fit <- function(x, ids) {
  distinct <- unique(x)
  count <- tabulate(match(x, distinct), length(distinct))
  numbers <- is.numeric(x) && is.numeric(ids)
  key <- if (numbers) distinct else loose_key(id_key(distinct))
  found <- key %in% if (numbers) ids else loose_key(id_key(ids))
  entries <- sum(count[!is.na(key)])
  c(people = sum(found), share = sum(count[found]) / max(entries, 1), entries = entries)
}

# Keeps `ends` unless other columns name the participants far better. Those are
# taken only if `ends` cannot be people and no third column competes.
weigh_ends <- function(edges, ends, typed, ids, named) {
  suspect <- named_as(names(edges), not_people)
  at <- match(ends, names(edges))
  fits <- matrix(0, 3, ncol(edges))
  measure <- function(columns) vapply(edges[columns], id_fit, numeric(3), ids)
  fits[, at[typed[at]]] <- measure(at[typed[at]])
  if (named && min(fits[1, at] * fits[2, at]) > length(ids) / 4) {
    return(ends)
  }
  others <- setdiff(which(typed & !suspect), at)
  fits[, others] <- measure(others)
  score <- fits[1, ] * fits[2, ]
  # A name alone rules nothing out: the participants may be households.
  person <- typed & (!suspect | (score >= 0.6 * max(score) & seq_along(score) %in% at))
  best <- which(person & score > max(score) / 2 & fits[2, ] > 0.5)
  if (ends_stand(at, score, person, suspect, best, named)) {
    for (rival in if (!named) setdiff(best, at)) {
      note("`%s` in `network` could hold ids too, and was not used.", names(edges)[[rival]])
    }
    return(ends)
  }
  rejected <- setdiff(at, best)
  if (length(best) == 2 && all(!person[rejected] | fits[2, rejected] < 0.1)) {
    return(names(edges)[best])
  }
  abort_ends(ends, ends[!person[at]], names(edges)[setdiff(best, at)])
}

ends_stand <- function(at, score, person, suspect, best, named) {
  rivals <- score[setdiff(which(person), at)]
  beaten <- if (named) sum(rivals > 4 * max(score[at])) >= 2 else any(rivals > 1.5 * min(score[at]))
  # As in `household` and `friend_household`, where few households were interviewed.
  alike <- all(suspect[at]) && all(score[at] > 0)
  (all(person[at]) || alike) && !beaten && !(any(suspect[at]) && sum(!suspect[best]) >= 2)
}

abort_ends <- function(ends, impossible, better) {
  abort(
    "network",
    sprintf("`%s` and `%s` in `network` do not both seem to hold people.", ends[[1]], ends[[2]]),
    x = if (length(better) > 0) sprintf("Participants' ids fit %s.", and_list(code(better))),
    i = "Name the two columns of people's ids `from` and `to`, and no others.",
    i = if (any(named_as(impossible, group_kinds))) groups_hint
  )
}

groups_hint <- paste(
  "For people and their groups (a two-mode network), put the group in a column of `data`",
  "and use `network_groups()`."
)

check_not_wide <- function(edges, ends, typed, ids) {
  others <- setdiff(names(edges)[typed], ends)
  stem <- function(name) sub("[ ._]*[0-9]*$", "", name)
  further <- stem(others) == stem(ends[[2]]) & !stem(others) %in% c("V", "X", "") &
    !vapply(edges[others], function(x) is.double(x) && any(x != round(x), na.rm = TRUE), TRUE)
  declared <- identical(tolower(ends), c("from", "to"))
  if (length(others) > 0 && !declared && !anyDuplicated(stats::na.omit(edges[[ends[[1]]]]))) {
    second <- id_fit(edges[[ends[[2]]]], ids)
    further <- further | vapply(others, function(name) {
      looks_like_nominations(edges[[name]], name, ids, second[["people"]])
    }, TRUE)
  }
  if (any(further)) {
    signal <- if (declared) warn else abort
    signal(
      "network",
      sprintf("`network` seems to hold further nominations, in %s.", some(others[further])),
      i = "Stack them into an edge list with `edges_from_nominations()`.",
      i = "If they are not nominations, keep only the columns of ids, named `from` and `to`."
    )
  }
}

# A count or a score may fall among the ids, but takes far fewer values than the
# `people` whom a column of nominations names.
looks_like_nominations <- function(x, name, ids, people) {
  if (!could_be_ids(x) || named_as(name, not_people)) {
    return(FALSE)
  }
  fit <- id_fit(x[!is_missing_code(x, zero = TRUE)], ids)
  fit[["share"]] > 0.5 && fit[["people"]] >= 0.3 * min(fit[["entries"]], people)
}
