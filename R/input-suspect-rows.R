# Groups and distances need no id, so nothing else stops several rows for one person from
# becoming several people who are each other's neighbours.

period_hint <- "If treatment changes over time, give a row for each person and `period`."

repeat_bullets <- function(evidence) {
  c(
    "`data` seems to have several rows for one person.", x = evidence,
    i = "Keep one row for each person. For a rate, add up their events and their time at risk.",
    i = period_hint
  )
}

# Rows with the same `place$of` are neighbours. A household's id repeats too, and so does a number
# within the household. So a column counts only if the rows that share its value look like one
# person.
repeated_rows <- function(place) {
  roles <- place$roles
  data <- named_columns(place$data, except = c(place$columns, roles$cluster, roles$id))
  called <- function(...) named_as(names(data), c(...), whole = TRUE)
  clue <- function(columns) lapply(data[columns], comparable)
  varied <- function(...) Filter(\(x) length(unique(x)) >= 5, clue(called(...)))
  clues <- list(
    treatment = clue(names(data) == roles$treatment), occasion = clue(called("occasion")),
    sex = clue(called("sex")), years = varied("age"), age = varied("age", "fine_age")
  )
  place$of <- combination(place$of)
  # Within a household, what shares a treatment that housemates do not share is a person.
  place$homes <- any(named_as(place$columns, "home", whole = TRUE)) &&
    FALSE %in% vapply(clues$treatment, agreement, TRUE, place$of)
  named <- called("person")
  other <- !names(data) %in% unlist(lapply(clues, names)) & !called(unit_kinds) &
    (place$homes | length(c(clues$age, clues$occasion)) > 0)
  tried <- which((named | other) & vapply(data, \(x) is.numeric(x) || is_text(x), TRUE))
  people <- vapply(data[tried], \(x) length(unique(x)), 0)
  for (j in tried[order(-people, !named[tried])]) {
    rows <- repeated_people(comparable(data[[j]]), named[[j]], place, clues)
    if (length(rows) > 0) {
      count <- n_of(length(rows), "row")
      evidence <- sprintf("`%s` repeats in %s: %s.", names(data)[[j]], count, some(data[[j]][rows]))
      return(c(repeat_bullets(evidence), i = if (".imp" %in% names(data)) imputation_hint))
    }
  }
}

# The rows that repeat an earlier person, if `x` identifies people, alone or within a place.
repeated_people <- function(x, named, place, clues) {
  distinct <- length(unique(x))
  least <- if (named) 0 else max(place$of, 20) / 2
  if (distinct == length(x) || distinct < least || is.double(x) && !is_whole(x)) {
    return(NULL)
  }
  local <- combination(place$of, x)
  # A copy of the groups' ids is no person's.
  copy <- !is.null(place$roles$group) && max(local) == max(place$of)
  universal <- distinct >= 0.8 * max(local)
  keys <- list(x, replace(local, is.na(x), NA))[c(universal | named, named) & !copy]
  key <- Find(function(key) is_person_key(key, named && universal, place, clues), keys)
  which(duplicated(key, incomparables = NA))
}

# Little is asked of a key that is `trusted`: named as a person's id, and not restarting. Any other
# may repeat by chance, or be a household's or a teacher's.
is_person_key <- function(key, trusted, place, clues) {
  repeats <- sum(duplicated(key, incomparables = NA))
  signs <- likenesses(key, clues)
  if (trusted || repeats < 5) {
    return(trusted && repeats > 0 && any(signs))
  }
  together <- isTRUE(agreement(place$of, key))
  housemates <- all(place$homes, together, repeats > length(key) / 4, signs[["treatment"]])
  (housemates || sum(signs) >= 2 && (together || signs[["age"]])) &&
    (signs[["occasion"]] || repeats < 0.9 * length(key))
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
  possible <- !FALSE %in% c(agree(clues$sex), agree(clues$years, within = 5))
  told_apart <- function(x) possible && !anyDuplicated(combination(key, x)[!is.na(key)])
  possible & c(
    treatment = TRUE %in% agree(clues$treatment), age = TRUE %in% agree(clues$age),
    occasion = any(vapply(clues$occasion, told_apart, TRUE))
  )
}

# Start-stop rows need no id to be seen: each begins where the row above it ended.
split_rows <- function(outcome) {
  start <- comparable(outcome[["start"]])
  stop <- comparable(outcome$stop)
  rows <- length(stop)
  follows <- if (length(start) == rows) sum(start[-1] == stop[-rows], na.rm = TRUE) else 0
  times <- unique(stop[!is.na(stop)])
  count <- function(x) as.double(tabulate(match(x, times), length(times)))
  by_chance <- sum(count(start) * count(stop)) / rows
  if (follows >= 10 + 1.5 * by_chance + rows / 20) {
    repeat_bullets(
      sprintf("In %s, follow-up starts where the row above stops.", n_of(follows, "row"))
    )
  }
}
