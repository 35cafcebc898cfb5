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
# with the same `place` are neighbours.
own_ids <- function(data, filled, roles, place, placing) {
  rows <- which(filled)
  named <- if (!is.null(roles$id)) read_ids(data, rows, roles$id, roles$cluster)
  others <- data[!names(data) %in% c(placing, roles$cluster, roles$id)]
  others <- Filter(function(x) is.atomic(x) && is.null(dim(x)), others)
  check_one_row_each(others, place, roles$treatment, sure = is.null(named))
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

# A household's id repeats too, and so does a number within the household. So a column counts
# only if the rows that share its value look like one person. The user who names an `id` may
# know better, and is only warned.
check_one_row_each <- function(data, place, treatment, sure) {
  stem <- name_stem(names(data))
  clues <- list(
    treatment = data[names(data) == treatment], occasion = data[stem %in% occasion_names],
    sex = data[stem %in% c("sex", "gender", "male", "female")],
    age = Filter(
      function(x) length(unique(x)) >= 5,
      data[grepl("^(age(y|yrs?|years|m|months|0|base.*)?|dob|birth(date|year))$", stem)]
    )
  )
  named <- stem %in% person_names
  other <- !named & !names(data) %in% unlist(lapply(clues, names)) &
    is.na(unit_kind(names(data))) & length(c(clues$age, clues$occasion)) > 0
  for (j in c(which(named), which(other))) {
    repeated <- repeated_people(data[[j]], place, clues, named[[j]])
    if (length(repeated) > 0) {
      return(signal_repeats(
        sprintf("`%s` repeats in %s: %s.", names(data)[[j]], n_of(length(repeated), "row"),
                some(data[[j]][repeated])),
        if (sure) abort else warn,
        i = if (".imp" %in% names(data)) imputation_hint,
        i = if (sure) "If each row is a different person, name a column that says so in `id`."
      ))
    }
  }
}

# The rows that repeat an earlier person, if `x` identifies people, alone or within a `place`.
repeated_people <- function(x, place, clues, named) {
  x <- if (is_text(x)) clean_text(x) else if (is.numeric(x)) as.vector(x)
  distinct <- length(unique(x))
  least <- if (named) 0 else max(place, 20, na.rm = TRUE) / 2
  if (distinct == length(x) || distinct < least || is.double(x) && any(x %% 1 != 0, na.rm = TRUE)) {
    return(NULL)
  }
  local <- replace(combination(place, x), is.na(x), NA)
  universal <- distinct >= 0.8 * length(unique(local))
  for (key in list(x, local)[c(universal | named, named)]) {
    first <- match(key, key, incomparables = NA)
    again <- which(first != seq_along(first))
    if (length(again) > 0 && look_alike(first, again, clues, trusted = named & universal)) {
      return(again)
    }
  }
}

# Are the rows `again` the same people as their `first` rows? Less is asked of a column that is
# `trusted`: one that is named as a person's id, and does not restart.
look_alike <- function(first, again, clues, trusted) {
  agree <- function(columns, within = 0) {
    vapply(columns, function(x) {
      a <- x[again]
      b <- x[first[again]]
      !isTRUE(mean(if (is.numeric(x)) abs(a - b) <= within else a == b, na.rm = TRUE) < 0.9)
    }, TRUE)
  }
  in_years <- !grepl("m(onths)?$", name_stem(names(clues$age)))
  if (!all(agree(clues$sex), agree(clues$age[in_years], within = 5))) {
    return(FALSE)
  }
  told_apart <- function(x) !anyNA(x[again]) && !anyDuplicated(combination(first, x)[!is.na(first)])
  signs <- c(
    treatment = all(agree(clues$treatment)), age = any(agree(clues$age)),
    occasion = any(vapply(clues$occasion, told_apart, TRUE))
  )
  if (trusted) any(signs) else sum(signs) >= 2 && length(again) >= 10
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
