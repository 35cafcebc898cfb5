# A spoilt id of a group or cluster joins strangers or parts housemates, and the result looks like
# any other.

# Numbers that restart in each village join households that have nothing in common.
restarting_groups <- function(group) {
  columns <- group$columns
  data <- group$data
  label <- joint_labels(lapply(data[columns], as_ids, ""))
  kind <- Find(\(kind) any(named_as(columns, kind, whole = TRUE)), unit_kinds) %||% "other"
  advice <- function(outer) {
    sprintf(
      "If the numbers restart in each %s, name both columns: `c(%s)`. Ids that were pasted %s",
      outer, some(c(outer, columns)), "together need a separator, or 1 and 11 equal 11 and 1."
    )
  }
  for (name in setdiff(enclosing_columns(kind, data, group$cluster, label), columns)) {
    # Housemates may go to different schools, but they live in one place.
    strict <- kind == "home" && named_as(name, c("village", "area"), whole = TRUE)
    spread <- count_spread(label, comparable(data[[name]]), strict)
    if (spread > 0) {
      return(say(
        "%s of `%s` %s in more than one `%s`, and each was taken as one group.",
        n_of(spread, "value"), group_name(columns), ngettext(spread, "occurs", "occur"), name,
        i = advice(name)
      ))
    }
  }
  size <- stats::median(tabulate(combination(label[!is.na(label)])))
  # A home may be a care home.
  if (kind == "home" && size > 15 && !any(grepl("^home", tolower(columns)))) {
    say(
      "The same `%s` is typically shared by %s people, which is many for a household.",
      group_name(columns), big(size), i = advice("village")
    )
  }
}

# The columns in each of which a unit of this kind should lie whole.
enclosing_columns <- function(kind, data, cluster, label) {
  called <- function(kinds) named_as(names(data), kinds, whole = TRUE)
  # A school's classes draw on many villages.
  if (kind == "part" && any(called("venue"))) {
    return(names(data)[called("venue")])
  }
  larger <- switch(kind,
    home = c("village", "area"), part = , other = c("venue", "village", "area"),
    venue = , village = "area", area = NULL
  )
  named <- called(larger) | (names(data) %in% cluster & !called(unit_kinds[-1]))
  # Whatever villages are called, a survey's rows come village by village and house by house.
  runs <- function(x) 1 + sum(x[-1] != x[-length(x)], na.rm = TRUE)
  in_blocks <- function(x) runs(x) %in% intersect(3:max(3, length(x) / 4), length(unique(x)))
  if (kind %in% c("home", "other") && runs(label) <= length(label) / 2) {
    open <- !named & !called(c(unit_kinds, "occasion"))
    named[open] <- vapply(data[open], \(x) in_blocks(comparable(x)), TRUE)
  }
  names(data)[named]
}

# The number of labels that occur in several of `outer`. Unless `strict`, they count only
# if the numbering begins again in most of them.
count_spread <- function(label, outer, strict) {
  known <- !is.na(label) & !is.na(outer)
  if (sum(known) < 2) {
    return(0)
  }
  group <- combination(label[known])
  place <- combination(outer[known])
  cells <- !duplicated(combination(group, place))
  places <- tabulate(group[cells])
  restarts <- mean(places > 1) >= 0.5 && mean(cells) <= 0.6 &&
    places[[id_order(unique(label[known]))[[1]]]] >= max(2, 0.75 * max(place))
  if (strict || restarts) sum(places > 1) else 0
}

tally_groups <- function(name, data) {
  label <- as_ids(data[[name]], "")
  values <- unique(label[!is.na(label)])
  group <- match(label, values)
  list(name = name, label = label, values = values, group = group, size = tabulate(group))
}

merged_hint <- "If merged cells left it on a group's first row, `tidyr::fill()` it before sorting."

merged_cells <- function(ids) {
  gaps <- which(is.na(ids$group))
  heads <- sum(ids$size[ids$group[gaps - 1]] == 1, na.rm = TRUE)
  if (heads >= 3 && heads > length(ids$size) / 3) {
    say("`%s` is missing in %s.", ids$name, n_of(length(gaps), "row"), i = merged_hint)
  }
}

# A code for "unknown", alone or pasted into an id, would join strangers into one group.
coded_groups <- function(ids) {
  values <- ids$values
  size <- ids$size
  coded <- if (is.character(values)) has_unknown_part(values) else values %in% find_codes(ids$label)
  if (length(size) > 5 && max(size) > 2 * max(size[-which.max(size)])) {
    coded <- coded | (size == max(size) & is_missing_code(values[which.max(size)], zero = TRUE))
  }
  coded <- which(coded & size > 1)
  if (length(coded) > 0) {
    say(
      "`%s` is %s for %s, who were grouped by that value.", ids$name, some(values[coded]),
      n_of(sum(size[coded]), "participant"),
      i = "If it stands for a missing value, or was pasted from one, set it to `NA`.",
      i = "To combine columns, name them all, as in `network_groups(c(\"village\", \"house\"))`."
    )
  }
}

# "3 NA", "V3HNA" or "3-" beside "3 4", "V3H4" or "3-4". But "NA-1" is real beside "KE-1".
has_unknown_part <- function(values) {
  shape <- function(x) gsub("[A-Z]", "A", gsub("[0-9]+", "9", x, perl = TRUE), perl = TRUE)
  has_na <- grepl("NA|NaN|NULL", values, perl = TRUE)
  shapes <- unique(shape(values[!has_na]))
  word <- "(?<![A-Z])(NA|NaN|NULL)(?![A-Za-z])"
  pasted <- has_na
  pasted[has_na] <- !shape(values[has_na]) %in% shapes & (
    grepl(word, values[has_na], perl = TRUE) |
      shape(gsub("NA|NaN|NULL", "9", values[has_na])) %in% shapes
  )
  # Where ids are initials, "DK" is one of them.
  worded <- !grepl("[0-9]", values) & !all(grepl("^[A-Z]{1,3}$", values))
  worded[worded] <- means_missing(values[worded])
  cut <- grepl("[0-9][-_/:|.]+$|^[_/:|.]|(?i)\\b(unknown|missing)\\b", values, perl = TRUE)
  if ("9 9" %in% shapes) {
    cut <- cut | grepl("^[0-9]+$", values)
  }
  pasted | worded | (cut & mean(cut) < 0.5)
}

# Values that have the same `key`, and so differ only `how`.
look_alikes <- function(how, key) {
  function(column) {
    values <- if (is.character(column$values)) column$values else character()
    key <- key(values)
    alike <- values[key %in% key[duplicated(key, incomparables = NA)]]
    if (length(alike) > 0) {
      say(
        "`%s` has values that differ only in %s, and were kept apart: %s.", column$name, how,
        some(alike), i = "If they are one, spell them the same way."
      )
    }
  }
}

without_zeros <- function(x) {
  gsub("(?<![0-9])0+(?=[0-9])|(?<=[0-9])\\.0+$", "", x, perl = TRUE)
}

without_accents <- function(x) {
  key <- gsub("([^ -~]|[?]|<[0-9a-f]{2}>)+", "?", x, perl = TRUE)
  replace(key, !grepl("[A-Za-z].*[A-Za-z]", key), NA)
}

# "Bern." or a full-width spelling beside "Bern".
without_marks <- function(x) {
  gsub("[[:space:][:cntrl:]*]|[.,;:]$", "", utf8::utf8_normalize(x, map_compat = TRUE))
}

# Read as numbers, the tenth house "3.10" joins the first, "3.1".
decimal_groups <- function(ids) {
  part <- if (is.double(ids$values)) round(ids$values - floor(ids$values), 6)
  first <- part == 0.1
  if (any(first) && any(part == 0.9) && min(part) >= 0.1 &&
        mean(ids$size[first]) > 1.3 * mean(ids$size[!first])) {
    say(
      "`%s` was read as decimals, so ids such as 3.1 and 3.10 are one group.", ids$name,
      i = "Read it as text, with `colClasses = \"character\"`."
    )
  }
}

# A float keeps 24 binary digits. A spreadsheet keeps 15 decimal ones, and may save only 6.
rounded_groups <- function(ids) {
  values <- suppressWarnings(as.numeric(ids$values))
  long <- values[which(values > 2^24 & values < 2^53)]
  spacing <- 2^(floor(log2(long)) - 23)
  float <- is_whole(long / spacing) && !is_whole(long / 5) && sum(log(spacing)) > log(1000)
  sheet <- length(long) > 1 && min(long) >= 1e11 &&
    all(signif(long, ifelse(long >= 1e15 & length(long) > 5, 15, 6)) == long)
  if (float || sheet) {
    say(
      "The ids in `%s`, such as %s, seem to have been rounded, as %s rounds long numbers.",
      ids$name, some(long, 3), if (float) "a float in Stata" else "a spreadsheet",
      x = "Groups that differed in their last digits would now be one.",
      i = "Export the ids as text, or name the columns that they were made from."
    )
  }
}
