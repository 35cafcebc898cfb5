# Every row or entry of a network is a tie. These say so where its values suggest otherwise, or its
# ends match in a pattern that ties do not have.

# `matched` is from match_network(), or NULL for a network that lists no ties.
tie_suspects <- function(matched) {
  network <- matched$network
  given <- Filter(is_readable, as.list(network$given))
  names <- as.character(names(given))
  attributes <- Map(\(x, name) list(x = x, name = name), given, names)
  waves <- named_as(names, "occasion") | grepl("\\btime$", name_text(names))
  flags <- named_as(names, "tie")
  # A roster lists most pairs.
  roster <- length(given) > 0 &&
    length(network$from) > 0.4 * (network$size %||% length(unique(network$from)))^2
  telling <- named_as(names, "tie_weight") | vapply(given, is.logical, TRUE) | roster |
    length(given) == 1
  counts <- function() lapply(matched[c("from", "to")], tabulate, length(matched$ids))
  list(
    edge_lists = if (!is.null(network$edges)) list(c(matched, list(counts = counts()))),
    entries = Filter(\(x) length(unique(x)) > 1, list(network[["entries"]])),
    tie_waves = attributes[waves], tie_flags = attributes[flags & !waves],
    tie_values = attributes[telling & !flags & !waves]
  )
}

pooled_waves <- function(attribute) {
  values <- sort(unique(attribute$x))
  if (length(values) %in% 2:50) {
    shown <- some(if (is.numeric(values)) values else clean_text(values))
    say(
      "Ties were pooled over `%s` (%s).", attribute$name, shown,
      i = "For one of them, pass only its ties."
    )
  }
}

non_ties <- function(attribute) {
  x <- attribute$x
  if (!is.null(two_labels(x))) {
    x <- code_labels(x, attr(x, "codes"))
  }
  values <- unique(x)
  none <- if (is_text(x)) says(values, "no_tie") else !is.object(x) & values %in% 0
  counts <- c(sum(x %in% values[none]), if (is.numeric(x)) sum(x < 0, na.rm = TRUE) else 0)
  if (any(counts > 0)) {
    found <- paste(c(some(values[none]), "negative"), "for", n_of(counts, "tie"))[counts > 0]
    say("`%s` is %s.", attribute$name, and_list(found), i = "Remove them if that means no tie.")
  }
}

# RSiena writes 10 for a tie that cannot exist, and 11 for one that must.
coded_entries <- function(entries) {
  codes <- if (all(entries %in% c(1, 10, 11))) intersect(10, entries) else find_codes(c(0, entries))
  if (length(codes) > 0) {
    say(
      "The adjacency matrix has %s entries of %s, and each was read as a tie.",
      big(sum(entries %in% codes)), some(codes),
      i = "If that is a code for an impossible or unknown tie, set it to 0."
    )
  }
}

varied_entries <- function(entries) {
  say("Every entry of the adjacency matrix but 0 was read as a tie: %s.", some(sort(entries)))
}

headless_edges <- function(ties) {
  names <- names(ties$network$edges)
  if (all(grepl("^X[0-9]+(\\.1)?$", names[1:2])) && names[[2]] != "X2") {
    say(
      "The column names of `network`, %s, look like a tie.", some(names),
      i = "If the file has no header, read it with `header = FALSE`."
    )
  }
}

# A code for "nobody" that is also someone's id makes that person a hub.
coded_hub <- function(ties) {
  count <- ties$counts$to
  hub <- which.max(count)
  if (count[[hub]] > max(20, 5 * count[-hub]) && is_missing_code(ties$ids[[hub]], zero = TRUE)) {
    say(
      "`%s` is %s in %s, which were all given to the participant with that id.",
      ties$network$ends[[2]], some(ties$ids[[hub]]), n_of(count[[hub]], "tie"),
      i = "If it is a code for \"nobody\" or \"not known\", set it to `NA`."
    )
  }
}

local_ends <- function(ties) {
  people <- vapply(ties$counts, function(count) sum(count > 0), 0)
  side <- which.min(people)
  other <- ties$counts[[3 - side]]
  used <- ties$counts[[side]] > 0
  # Respondents may well be numbered first, unless each person is listed just once.
  once <- max(other) == 1
  if (max(people) >= max(20, 2 * min(people)) && (once || side == 2) &&
        counts_up(ties$ids[used], from_one = !once || people[[side]] > sum(other) / 5) &&
        mean(other[used] > 0) > 0.5) {
    say(
      "`%s` has only %s, so those people hold all the ties.", ties$network$ends[[side]],
      n_of(people[[side]], "consecutive id"),
      i = "If it numbers contacts within each respondent, use the contacts' own ids.",
      i = groups_hint
    )
  }
}

counts_up <- function(ids, from_one = TRUE) {
  numbers <- suppressWarnings(as.numeric(ids))
  !anyNA(numbers) && (!from_one || min(numbers) %in% 0:1) &&
    diff(range(numbers)) < 1.05 * length(numbers)
}

restarting_ends <- function(ties) {
  tied <- ties$ids[ties$counts$from + ties$counts$to > 0]
  edges <- ties$network$edges
  restarts <- function(x) max(combination(ties$from, x)) > 1.5 * length(unique(ties$from))
  found <- if (length(tied) <= length(ties$ids) / 2 && counts_up(tied)) {
    Filter(restarts, Filter(is_readable, edges[named_as(names(edges), group_kinds)]))
  }
  if (length(found) > 0) {
    say(
      "The ids in `network` seem to restart in each `%s`: only the %s lowest of %s occur.",
      names(found)[[1]], big(length(tied)), big(length(ties$ids)),
      i = "Use ids that are the same in `data` and `network`, and differ between groups."
    )
  }
}
