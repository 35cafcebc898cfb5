# Numbers that restart in each village join households that have nothing in common.

# The usual names of columns, from the smallest unit to the largest. hv001 and hv002 are DHS's.
unit_names <- list(
  home = c("household", "hh", "house", "home", "family", "dwelling", "hv002", "v002"),
  part = c("compound", "class", "classroom", "room", "section"),
  venue = c("school", "workplace", "team", "club", "clinic", "hospital", "church"),
  village = c(
    "village", "vill", "vil", "community", "cluster", "clust", "ea", "psu", "hamlet", "camp",
    "settlement", "neighbourhood", "neighborhood", "town", "commune", "hv001", "v001"
  ),
  area = c("site", "ward", "parish", "district", "county", "region", "province", "country")
)

# What a column is named after: "hh" for `HH_ID`, `hhno` or `hh number`.
name_stem <- function(names) {
  bare <- gsub("[^a-z0-9]", "", tolower(names))
  sub("^(id|no|num)(?=..)|(?<=.)(id|no|nr|num|number|code|name)$", "", bare, perl = TRUE)
}

unit_kind <- function(names) {
  rep(names(unit_names), lengths(unit_names))[match(name_stem(names), unlist(unit_names))]
}

# The columns in each of which a unit of this kind should lie whole.
enclosing_columns <- function(kind, data, cluster, label) {
  larger <- switch(kind,
    home = c("village", "area"), part = , other = c("venue", "village", "area"),
    venue = , village = "area", area = NULL
  )
  kinds <- unit_kind(names(data))
  named <- kinds %in% larger | (names(data) %in% cluster & (is.na(kinds) | kind == "home"))
  if (kind == "part" && "venue" %in% kinds) {
    # A school's classes draw on many villages.
    named <- named & kinds %in% "venue"
  }
  plain <- vapply(data, function(x) is.atomic(x) && is.null(dim(x)), TRUE)
  # Whatever villages are called, a survey's rows come village by village and house by house.
  open <- plain & is.na(kinds) & !name_stem(names(data)) %in% occasion_names
  if (kind %in% c("home", "other") && count_runs(label) <= length(label) / 2) {
    named[open] <- named[open] | vapply(data[open], comes_in_blocks, TRUE)
  }
  names(data)[named & plain]
}

count_runs <- function(x) {
  1 + sum(x[-1] != x[-length(x)], na.rm = TRUE)
}

comes_in_blocks <- function(x) {
  runs <- count_runs(unclass(x))
  runs >= 3 && runs <= length(x) / 4 && runs == length(unique(x))
}

check_nesting <- function(label, columns, data, cluster) {
  kind <- c(intersect(names(unit_names), unit_kind(columns)), "other")[[1]]
  for (name in setdiff(enclosing_columns(kind, data, cluster, label), columns)) {
    outer <- if (is_text(data[[name]])) clean_text(data[[name]]) else as.vector(data[[name]])
    known <- !is.na(label) & !is.na(outer)
    # Housemates may go to different schools, but they live in one place.
    strict <- kind == "home" && unit_kind(name) %in% c("village", "area")
    spread <- if (any(known)) count_spread(label[known], outer[known], strict) else 0
    if (spread > 0) {
      return(warn_restarts(columns, name, sprintf(
        "%s of `%s` %s in more than one `%s`, and each was taken as one group.",
        n_of(spread, "value"), group_name(columns), if (spread == 1) "occurs" else "occur", name
      )))
    }
  }
  size <- if (kind == "home") stats::median(tabulate(combination(label[!is.na(label)])))
  if (isTRUE(size > 15) && !any(name_stem(columns) == "home")) {
    warn_restarts(columns, "village", sprintf(
      "The same `%s` is typically shared by %s people, which is many for a household.",
      group_name(columns), big(size)
    ))
  }
}

# The number of labels that occur in several of `outer`. Unless `strict`, they count only
# if the numbering begins again in most of them.
count_spread <- function(label, outer, strict) {
  group <- combination(label)
  place <- combination(outer)
  cells <- !duplicated(combination(group, place))
  places <- tabulate(group[cells])
  if (!strict && any(places > 1)) {
    first <- id_order(unique(label))[[1]]
    if (places[[first]] < max(2, 0.75 * max(place)) || mean(places > 1) < 0.5 ||
          mean(cells) > 0.6) {
      return(0)
    }
  }
  sum(places > 1)
}

warn_restarts <- function(columns, outer, problem) {
  warn(
    "restart", problem,
    i = sprintf(
      "If the numbers restart in each %s, name both columns: `c(%s)`.",
      outer, some(c(outer, columns))
    ),
    i = "Ids that were pasted together need a separator: 1 and 11 must differ from 11 and 1."
  )
}
