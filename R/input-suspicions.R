# Signs that an input means something other than it seems. Each is a guess, so it only warns, and
# nothing that is found here reaches the study.

# A suspicion looks at each of one kind of subject: see suspects(). Its `find` returns
# NULL or the bullets of a warning of this `kind`. With no kind, it returns a note.
suspicions <- function() {
  row <- function(kind, subjects, find) list(kind = kind, subjects = subjects, find = find)
  list(
    row("id", "places", repeated_rows),
    row("restart", "groups", restarting_groups),
    row("network", "group_columns", merged_cells),
    row("codes", "group_columns", coded_groups),
    row("group", "group_columns", look_alikes("leading zeros", without_zeros)),
    row("group", "group_columns", decimal_groups),
    row("group", "group_columns", rounded_groups),
    row(NULL, "categories", look_alikes("case", tolower)),
    row(NULL, "categories", look_alikes("accents or encoding", without_accents)),
    row(NULL, "categories", look_alikes("spaces or marks", without_marks)),
    row("coordinates", "points", placeholder_points),
    row("coordinates", "points", swapped_degrees),
    row("coordinates", "points", planar_degrees),
    row("within", "points", short_reach),
    row("ties", "edge_lists", headless_edges),
    row("codes", "edge_lists", coded_hub),
    row("ids", "edge_lists", local_ends),
    row("ids", "edge_lists", restarting_ends),
    row("non_ties", "entries", coded_entries),
    row(NULL, "entries", varied_entries),
    row("non_ties", "tie_flags", non_ties),
    row(NULL, "tie_values", non_ties),
    row(NULL, "tie_waves", pooled_waves),
    row("codes", "variables", missing_codes),
    row("eligible", "eligibility", blank_ineligible),
    row(NULL, "outcomes", coded_outcome),
    row("event", "outcomes", doubtful_event),
    row("outcome", "outcomes", doubtful_counts),
    row("id", "spells", split_rows),
    row("time", "times", open_ends),
    row("time", "times", unrecorded_times),
    row("outcome", "times", unrecorded_statuses),
    row("unit", "times", doubtful_unit)
  )
}

# `seen` is what read_study() made of each row of `data`. With `repeats`, people are meant to have
# several rows.
warn_suspicions <- function(data, seen, recipe) {
  rows <- suspected_rows(data[seen$named], seen$links[["place"]]$of)
  of_rows <- suspects(data, seen, recipe, rows)
  of_rows$spells <- if (is.null(seen[["person"]])) of_rows$times
  subjects <- c(of_rows, tie_suspects(seen$links[["matched"]]))
  caveat <- sprintf("This was seen in a sample of %s.", n_of(length(rows), "row"))
  for (suspicion in suspicions()) {
    sampled <- length(rows) < nrow(data) && suspicion$subjects %in% names(of_rows)
    for (found in Filter(length, lapply(subjects[[suspicion$subjects]], suspicion$find))) {
      if (is.null(suspicion$kind)) {
        note("%s", found[[1]], advice = unname(found[-1]))
      } else {
        warn(suspicion$kind, append(found, c(x = caveat)[sampled], 1))
      }
    }
  }
}

# Bullets, of which the first is made from `format` and the arguments that have no name.
say <- function(format, ...) {
  given <- list(...)
  named <- nzchar(rlang::names2(given))
  c(do.call(sprintf, c(format, given[!named])), unlist(given[named]))
}

# The subjects that have a value for each row, cut down to `rows`.
suspects <- function(data, seen, recipe, rows) {
  take <- function(x) {
    if (length(rows) == nrow(data) || !is.atomic(x) || NROW(x) != nrow(data)) {
      return(x)
    }
    structure(take_column(x, rows), codes = attr(x, "codes"), label = attr(x, "label", TRUE))
  }
  sample <- function(data) new_frame(lapply(Filter(is_readable, data), take), length(rows))
  columns <- sample(named_columns(data))
  subject <- function(x, ...) if (!is.null(x)) list(c(lapply(x, take), list(..., data = columns)))
  groups <- Filter(length, unique(list(seen$roles$group, seen$roles$cluster)))
  # Over several periods, a group's members are people and not rows.
  people <- if (is.null(seen[["person"]])) {
    columns
  } else {
    keep_rows(columns, !duplicated(seen$person[rows]))
  }
  tallies <- lapply(unique(unlist(groups)), tally_groups, columns)
  own <- sample(seen$response$seen$columns)
  outcome <- subject(seen$response$seen, rows = rows, own = own, reading = seen$reading)
  analysed <- tabulate(seen$links$members, nrow(data))[rows] > 0
  list(
    places = subject(seen$links[["place"]], roles = seen$roles), group_columns = tallies,
    groups = lapply(groups, \(x) list(columns = x, cluster = seen$roles$cluster, data = people)),
    categories = c(tallies, lapply(recipe$steps, \(x) list(name = x$label, values = x$levels))),
    points = lapply(subject(seen$links[["points"]]), placed_points),
    variables = c(
      lapply(outcome[[1]]$terms[c("outcome", "others", "time")], function(term) {
        list(term = term, data = own, env = outcome[[1]]$env, used = TRUE)
      }),
      lapply(Filter(\(step) is.null(step$levels), recipe$steps), function(step) {
        list(term = step$call, data = columns, env = recipe$env, used = analysed)
      })
    ),
    eligibility = lapply(seen$roles$eligible, \(name) list(name = name, data = columns)),
    outcomes = outcome, times = Filter(\(x) !is.null(x[["time"]]), outcome)
  )
}

# Of a large study: runs of rows, which keep their order; as many whole groups as will fit, which
# keep a person's rows together; and the extremes of the columns in use, where codes lie.
suspected_rows <- function(used, group) {
  if (nrow(used) <= 5e5) {
    return(seq_len(nrow(used)))
  }
  rows <- c(outer(1:1000, round(seq(0, nrow(used) - 1000, length.out = 40)), `+`))
  if (!is.null(group)) {
    size <- tabulate(group)
    met <- unique(stats::na.omit(group[rows]))
    whole <- replace(logical(length(size)), met[cumsum(size[met]) <= 2e5], TRUE)
    rows <- c(rows, which(whole[group]))
  }
  extremes <- lapply(Filter(\(x) is_readable(x) && !is_text(x), used), function(x) {
    ends <- c(which.min(x), which.max(x))
    codes <- Filter(\(end) is.object(x) || is_missing_code(end), as.double(unclass(x[ends])))
    c(ends, lapply(codes, \(code) utils::head(which(unclass(x) == code), 100)))
  })
  sort(unique(c(rows, unlist(extremes, use.names = FALSE))))
}

# A column as plain numbers or clean text.
comparable <- function(x) {
  if (is_text(x)) clean_text(x) else as.double(unclass(x))
}

# Codes in the columns that a term uses, unless the term deals with them itself.
missing_codes <- function(variable) {
  data <- variable$data
  named <- abs(as.double(Filter(is.numeric, constants(variable$term))))
  for (name in intersect(all.vars(variable$term), names(data))) {
    x <- data[[name]]
    lost <- attr(x, "codes")[says(names(attr(x, "codes")), "lost")]
    codes <- setdiff(find_codes(x[variable$used]), c(named, -named, lost))
    rows <- if (length(codes) > 0) {
      value <- tryCatch(suppressWarnings(eval(variable$term, data, variable$env)), error = \(cnd) x)
      sum(x %in% codes & variable$used & stats::complete.cases(unclass(value)))
    }
    if (isTRUE(rows > 0)) {
      return(say(
        "`%s` is %s in %s, apart from its other values, and that was taken as it stands.", name,
        some(codes), n_of(rows, "row"), i = "If it is a code for a missing value, set it to `NA`."
      ))
    }
  }
}

blank_ineligible <- function(column) {
  flag <- read_yes_no(column$data[[as_utf8(column$name)]])
  blank <- sum(is.na(flag) & filled_rows(column$data))
  if (blank > 0 && !0 %in% flag) {
    say(
      "`%s` is never no, and is blank in %s, which were left out.", column$name, n_of(blank, "row"),
      i = "If a blank means ineligible, set it to no or FALSE."
    )
  }
}
