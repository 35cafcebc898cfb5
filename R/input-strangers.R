# Ids that match no row, or match in a pattern that ties do not have: what they are,
# and what most likely went wrong.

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

# Checks of an edge list whose ends, as rows of `ids`, are `from` and `to`.
check_end_patterns <- function(network, from, to, ids) {
  counts <- list(tabulate(from, length(ids)), tabulate(to, length(ids)))
  people <- vapply(counts, function(count) sum(count > 0), 0)
  check_code_hub(counts[[2]], ids, network$ends[[2]])
  for (side in which(people <= rev(people) / 2 & people > 0 & rev(people) >= 20)) {
    other <- counts[[3 - side]]
    used <- counts[[side]] > 0
    # Respondents may well be numbered first, unless each person is listed just once.
    local <- if (max(other) == 1) {
      counts_up(ids[used], from_one = people[[side]] > sum(other) / 5)
    } else {
      side == 2 && counts_up(ids[used])
    }
    if (local && mean(other[used] > 0) > 0.5) {
      warn(
        "ids",
        sprintf(
          "`%s` has only %s, so those people hold all the ties.",
          network$ends[[side]], n_of(people[[side]], "consecutive id")
        ),
        i = "If it numbers contacts within each respondent, use the contacts' own ids.",
        i = groups_hint
      )
    }
  }
  check_restarts(network, from, ids[counts[[1]] + counts[[2]] > 0], length(ids))
}

counts_up <- function(ids, from_one = TRUE) {
  numbers <- suppressWarnings(as.numeric(ids))
  !anyNA(numbers) && (!from_one || min(numbers) %in% 0:1) &&
    diff(range(numbers)) < 1.05 * length(numbers)
}

# A code for "nobody" that is also someone's id makes that person a hub.
check_code_hub <- function(count, ids, name) {
  hub <- which.max(count)
  if (count[[hub]] > max(20, 5 * count[-hub]) && is_missing_code(ids[[hub]], zero = TRUE)) {
    warn(
      "codes",
      sprintf(
        "`%s` is %s in %s, which were all given to the participant with that id.",
        name, some(ids[[hub]]), n_of(count[[hub]], "tie")
      ),
      i = "If it is a code for \"nobody\" or \"not known\", set it to `NA`."
    )
  }
}

check_restarts <- function(network, from, tied, total) {
  if (length(tied) > total / 2 || length(tied) == 0 || !counts_up(tied)) {
    return(invisible())
  }
  for (name in names(network$edges)[named_as(names(network$edges), group_names)]) {
    if (max(combination(from, network$edges[[name]])) > 1.5 * length(unique(from))) {
      warn(
        "ids",
        sprintf(
          "The ids in `network` seem to restart in each `%s`: only the %s lowest of %s occur.",
          name, big(length(tied)), big(total)
        ),
        i = "Use ids that are the same in `data` and `network`, and differ between groups."
      )
    }
  }
}

# Why ids repeat, from a column that tells the repeats apart.
repeated_ids_hint <- function(ids, data, id, cluster) {
  if (".imp" %in% names(data)) {
    return(imputation_hint)
  }
  candidates <- c(cluster, names(data)[named_as(names(data), c(group_names, wave_names))])
  separates <- function(name) {
    x <- data[[name]]
    is.atomic(x) && length(x) == length(ids) && !anyDuplicated(combination(ids, x)[!is.na(ids)])
  }
  name <- Find(separates, candidates)
  if (is.null(name)) {
    "If ids restart in each village or household, combine the two with `paste()`."
  } else if (named_as(name, wave_names)) {
    sprintf("There is a row for each `%s`. Keep one of them.", name)
  } else {
    sprintf(
      "Ids restart within each `%s`. Combine them, as `paste(%s, %s)`, here and in the network.",
      name, name, id
    )
  }
}
