# Groups and distances need no id, so nothing else stops several rows for one person from
# becoming several people who are each other's neighbours.

person_names <- c(
  "id", "p", "person", "pers", "participant", "part", "subject", "subj", "usubj", "sub", "patient",
  "pat", "pt", "individual", "indiv", "ind", "respondent", "resp", "child", "student", "pupil",
  "member", "line", "study", "case", "record", "u", "mrn", "hvidx"
)
occasion_names <- c(
  "visit", "avisit", "wave", "round", "period", "timepoint", "episode", "spell", "interval",
  "tstart", "followup", "year", "month", "week", "season", "redcapevent"
)

# Ids for a network that is read from `data` itself. They only put the rows in order. Rows
# with the same `place` are neighbours, and `placing` are the columns that say so.
own_ids <- function(data, filled, roles, place, placing, groups = FALSE) {
  named <- if (!is.null(roles$id)) read_ids(data, which(filled), roles$id, roles$cluster)
  others <- data[!names(data) %in% c(placing, roles$cluster, roles$id)]
  others <- Filter(function(x) is.atomic(x) && is.null(dim(x)), others)
  clues <- person_clues(others, roles$treatment)
  places <- list(
    of = place, groups = groups,
    # Within a household, what shares a treatment that housemates do not share is a person.
    homes = "home" %in% unit_kind(placing) &&
      agreement(data[[roles$treatment]], place) %in% FALSE
  )
  check_one_row_each(others, places, clues, sure = is.null(named))
  if (!is.null(named)) {
    return(list(ids = named, columns = roles$id))
  }
  candidates <- id_columns(data)
  for (name in candidates[order(tolower(candidates))]) {
    x <- data[[name]]
    ids <- if (is.numeric(x)) as.vector(x) else if (is_text(x)) id_key(x)
    present <- ids[filled]
    if (length(ids) == nrow(data) && !anyNA(present) && !anyDuplicated(present)) {
      return(list(ids = ids, columns = candidates))
    }
  }
  list(ids = cumsum(filled), columns = candidates)
}

person_clues <- function(data, treatment) {
  stem <- name_stem(names(data))
  age <- grepl("^(age(y|yrs?|years|m|months|0|base.*)?|dob|birth(date|year))$", stem)
  list(
    treatment = data[names(data) == treatment], occasion = data[stem %in% occasion_names],
    sex = data[stem %in% c("sex", "gender", "male", "female")],
    age = Filter(function(x) length(unique(x)) >= 5, data[age])
  )
}

# A household's id repeats too, and so does a number within the household. So a column counts
# only if the rows that share its value look like one person. The user who names an `id` may
# know better, and is only warned.
check_one_row_each <- function(data, places, clues, sure) {
  named <- name_stem(names(data)) %in% person_names
  other <- !names(data) %in% unlist(lapply(clues, names)) & is.na(unit_kind(names(data))) &
    (places$homes | length(c(clues$age, clues$occasion)) > 0)
  tried <- which(named | other)
  found <- Map(repeated_people, data[tried], named[tried], MoreArgs = list(places, clues))
  if (all(lengths(found) == 0)) {
    return(invisible())
  }
  people <- vapply(data[tried], function(x) length(unique(x)), 0)
  best <- order(lengths(found) == 0, -people, !named[tried])[[1]]
  signal_repeats(
    sprintf(
      "`%s` repeats in %s: %s.", names(found)[[best]], n_of(length(found[[best]]), "row"),
      some(data[[tried[[best]]]][found[[best]]])
    ),
    if (sure) abort else warn,
    i = if (".imp" %in% names(data)) imputation_hint,
    i = if (sure) "If each row is a different person, name a column that says so in `id`."
  )
}

# The rows that repeat an earlier person, if `x` identifies people, alone or within a place.
repeated_people <- function(x, named, places, clues) {
  x <- if (is_text(x)) clean_text(x) else if (is.numeric(x)) as.vector(x)
  distinct <- length(unique(x))
  least <- if (named) 0 else max(places$of, 20, na.rm = TRUE) / 2
  if (distinct == length(x) || distinct < least || is.double(x) && any(x %% 1 != 0, na.rm = TRUE)) {
    return(NULL)
  }
  local <- combination(places$of, x)
  # A copy of the groups' ids is no person's.
  copy <- places$groups && max(local) == length(unique(places$of))
  universal <- distinct >= 0.8 * max(local)
  keys <- list(x, replace(local, is.na(x), NA))[c(universal | named, named) & !copy]
  key <- Find(function(key) is_person_key(key, named && universal, places, clues), keys)
  which(duplicated(key, incomparables = NA))
}

# Little is asked of a key that is `trusted`: named as a person's id, and not restarting. Any other
# may repeat by chance, or be a household's.
is_person_key <- function(key, trusted, places, clues) {
  repeats <- sum(duplicated(key, incomparables = NA))
  if (repeats < if (trusted) 1 else 5) {
    return(FALSE)
  }
  signs <- likenesses(key, clues)
  together <- isTRUE(agreement(places$of, key))
  if (trusted) {
    any(signs)
  } else if (places$homes && together && repeats > length(key) / 4 && signs[["treatment"]]) {
    TRUE
  } else {
    sum(signs) >= 2 && (together || signs[["age"]])
  }
}

# Do nine in ten of the rows that repeat a `key` have the `x` of its first row? NA if none is known.
agreement <- function(x, key, within = 0) {
  first <- match(key, key, incomparables = NA)
  again <- which(first != seq_along(first))
  a <- x[again]
  b <- x[first[again]]
  mean(if (is.numeric(x)) abs(a - b) <= within else a == b, na.rm = TRUE) >= 0.9
}

# The ways in which rows with the same `key` look like one person: the same treatment, the same
# age, and a different occasion for each. None counts if their sex or age says otherwise.
likenesses <- function(key, clues) {
  agree <- function(columns, within = 0) vapply(columns, agreement, TRUE, key, within)
  in_years <- !grepl("m(onths)?$", name_stem(names(clues$age)))
  possible <- !FALSE %in% c(agree(clues$sex), agree(clues$age[in_years], within = 5))
  told_apart <- function(x) possible && !anyDuplicated(combination(key, x)[!is.na(key)])
  possible & c(
    treatment = TRUE %in% agree(clues$treatment), age = TRUE %in% agree(clues$age),
    occasion = any(vapply(clues$occasion, told_apart, TRUE))
  )
}

# Start-stop rows need no id to be seen: each begins where the row above it ended.
check_split_rows <- function(start, stop) {
  rows <- length(stop)
  if (length(start) != rows) {
    return(invisible())
  }
  follows <- sum(start[-1] == stop[-rows], na.rm = TRUE)
  times <- unique(stop[!is.na(stop)])
  count <- function(x) as.double(tabulate(match(x, times), length(times)))
  by_chance <- sum(count(start) * count(stop)) / rows
  if (follows >= 10 + 1.5 * by_chance + rows / 20) {
    signal_repeats(
      sprintf("In %s, follow-up starts where the row above stops.", n_of(follows, "row")), abort
    )
  }
}

signal_repeats <- function(evidence, signal, ...) {
  signal(
    "id", "`data` seems to have several rows for one person.", x = evidence,
    i = "Keep one row for each person. For a rate, add up their events and their time at risk.",
    ...
  )
}
