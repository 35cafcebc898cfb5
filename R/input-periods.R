# With `period`, each row is one person in one period, and is a node of the study.

# Each row's `period` and `person`, numbered in the order of their values, and its `ids`. NULL if
# there is no such column, or only one period, which is an ordinary study.
read_periods <- function(data, roles, filled, network) {
  name <- roles$period
  if (is.null(name)) {
    return(NULL)
  }
  x <- column(data, name, "period")
  text <- if (is_text(x)) clean_text(x)
  refuse_rows(
    is.na(text %||% x) & filled, "period", sprintf("The period `%s` is missing", name),
    "Give each row its period, or remove it."
  )
  key <- text %||% as.vector(unclass(x))
  first <- which(!duplicated(key) & filled)
  first <- first[if (is.character(x)) text_order(text[first]) else order(x[first])]
  if (length(first) == 1) {
    note("`%s` has one value, so this is a study of one period.", name)
    return(NULL)
  }
  if (length(first) > most_periods) {
    abort(
      "limit",
      sprintf("`%s` has %s values, and the limit is %d.", name, big(length(first)), most_periods),
      i = "Use longer periods. To make them from dates, see `split_periods()`."
    )
  }
  period <- match_numbers(key, key[first])
  c(list(period = period, values = x[first]), read_people(data, roles, filled, period, network))
}

most_periods <- 200

# "Week 10" comes after "Week 9".
text_order <- function(text) {
  numbers <- gregexpr("[0-9]+", text)
  pad <- function(digits) sprintf("%020.0f", as.double(digits))
  regmatches(text, numbers) <- lapply(regmatches(text, numbers), pad)
  order(text, method = "radix")
}

# A column that `id` defaults to serves only if it has each person at most once in a period.
read_people <- function(data, roles, filled, period, network) {
  for (id in roles$id %||% names(Filter(could_be_ids, data[sort(id_columns(data))]))) {
    where <- sprintf("The id column `%s`", check_string(id, "id"))
    ids <- as_ids(column(data, id, "id"), where)
    found <- number_labels(ids)
    person <- order(id_order(found$labels))[found$number]
    place <- combination(person, period)
    again <- if (max(place) < length(place)) duplicated(place) & filled else FALSE
    if (!any(again) && !anyNA(ids[filled])) {
      return(list(person = person, ids = ids, id = id))
    }
    if (!is.null(roles$id)) {
      refuse_rows(is.na(ids) & filled, "id", paste(where, "is missing"), "Give each row an id.")
      refuse_rows(
        again, "id", sprintf("%s repeats within a `%s`", where, roles$period),
        "Keep one row for each person and period. If ids restart in villages, `paste()` the two."
      )
    }
  }
  if (!inherits(network, "spillbounds_network")) {
    abort("id", "With `period`, name the column that holds the network's ids, with `id = `.")
  }
  note(
    "With no `id`, each row was taken to be a different person.",
    advice = "If people have rows in several periods, name the column of their ids."
  )
  person <- replace(cumsum(filled), !filled, NA)
  list(person = person, ids = person, id = NULL)
}

# As link_rows(), with members in the order of their periods. Were they in the order of people, a
# sample at even steps could fall in a single period.
link_periods <- function(network, data, filled, usable, roles, direction, periods) {
  link <- if (is.null(network[["group"]])) link_period_ties else link_period_groups
  links <- link(network, data, filled, usable, roles, direction, periods)
  links$ids <- periods$ids
  links$columns <- c(links$columns, periods$id)
  links[names(links) != "place"]
}

# Each group is another group in each period. `lasting` says which of the user's each one is.
link_period_groups <- function(network, data, filled, usable, roles, direction, periods) {
  name <- group_name(network$group)
  labels <- read_group_labels(data, network$group, "network")
  groups <- number_labels(labels)
  within <- function(number) {
    key <- number + max(number, na.rm = TRUE) * (periods$period - 1)
    if (magnitude(key) < 2^31) as.integer(key) else key
  }
  rows <- list(within(groups$number), within(periods$person))
  rows <- new_frame(rlang::set_names(rows, c(name, paste0(name, "id"))), nrow(data))
  roles$id <- names(rows)[[2]]
  links <- link_rows(revise(network, group = name), rows, filled, usable, roles, direction)
  lasting <- integer(max(links$graph$group))
  lasting[links$graph$group] <- combination(groups$number[links$members])
  links$numbered[[name]] <- number_groups(groups, links$members)
  links$columns <- network$group
  c(links, list(lasting = lasting))
}

# Ties are read once, among people, whether or not their treatment is known.
link_period_ties <- function(network, data, filled, usable, roles, direction, periods) {
  person <- periods$person
  first <- match(seq_len(max(person, na.rm = TRUE)), person)
  for (name in intersect(unlist(network[c("x", "y")]), names(data))) {
    x <- data[[name]]
    refuse_rows(
      is.na(x) != is.na(x[first])[person] | x != x[first][person], "coordinates",
      sprintf("`%s` differs from the person's first row", name),
      "Places stay fixed over the periods. Give each person one, or a new id after a move."
    )
  }
  everyone <- rep(TRUE, length(first))
  roles$id <- periods$id
  roles$unlinked <- tabulate(person[which(roles$unlinked)], length(first)) > 0
  people <- take_rows(Filter(is.atomic, data), first)
  links <- link_rows(network, people, everyone, everyone, roles, direction)
  person <- match(person, links$members)
  members <- which(usable & !is.na(person))
  members <- members[order(periods$period[members], person[members])]
  gaps <- which(!usable & !is.na(person))
  graph <- new_period_graph(links$graph, links$unknown, person, periods$period, members, gaps)
  size <- row_sizes(graph)
  if (all(size == 0)) {
    abort("network", "Nobody has a neighbour with a known treatment in the same period.")
  }
  unknown <- unknown_rows(graph, seq_along(members), 1, 1L)
  ends <- if (links$direction == "both") 2 else 1
  links$flow <- links$flow + drop_ties(sum(size) / ends, sum(unknown))
  links$unknown <- links$unknown[graph$person] + unknown
  links$unplaced <- lapply(links$unplaced, \(x) x[periods$person])
  links$places <- links$space$points
  if (!is.null(links$space)) {
    place <- \(rows) in_own_period(links$places, person[rows], periods$period[rows])
    links$space[c("points", "unknown")] <- list(place(members), place(gaps))
  }
  if (!is.null(links$points)) {
    links$points[c("x", "y")] <- lapply(links$points[c("x", "y")], `[`, periods$person)
  }
  revise(links, members = members, graph = graph, alone = size == 0)
}

# A further coordinate puts the periods far beyond any reach of each other.
in_own_period <- function(points, person, period) {
  apart <- 100 * sum(apply(points, 2, \(x) diff(range(x))), 1)
  structure(cbind(points[person, , drop = FALSE], apart * period), lonlat = attr(points, "lonlat"))
}

# Reasons to leave a row out of the analysis. It is still a neighbour.
period_exclusions <- function(periods, t, y, roles, eligible) {
  if (is.null(periods)) {
    return(NULL)
  }
  compares <- Reduce(`&`, lapply(0:1, function(arm) {
    tabulate(periods$period[which(t == arm & eligible %||% TRUE)], length(periods$values)) > 0
  }))
  if (!any(compares)) {
    abort(
      "period", sprintf("No `%s` has both treated and untreated people.", roles$period),
      x = "So the effect of treatment cannot be told from that of time."
    )
  }
  # An observed exposure may vary though nobody in the data is treated.
  idle <- !compares & is.null(roles$exposure)
  list("not at risk" = is.na(y), "in a period with all or none treated" = idle[periods$period])
}

# The period is always a covariate, and a category whatever its type.
with_period_covariate <- function(model, name) {
  if (is.null(name)) {
    return(model)
  }
  if (!any(vapply(model$covariates, identical, NA, as.symbol(name)))) {
    model$covariates <- c(model$covariates, as.symbol(name))
  }
  model$columns <- union(model$columns, name)
  c(model, list(period = name))
}

# Its step in the recipe, or NULL for any other `variable`. The column that it makes is marked.
period_step <- function(variable, name, data) {
  if (!is.null(name) && identical(variable, as.symbol(name))) {
    step <- category_step(rep(unique(data[[name]]), 2), name)
    c(list(label = name, call = variable, period = TRUE), step)
  }
}

# The study, with what its periods add: see study.R.
with_periods <- function(study, periods, links, roles) {
  if (is.null(periods)) {
    return(study)
  }
  study$period <- periods$period[links$members]
  study$person <- study$graph[["person"]] %||% combination(periods$person[links$members])
  study$calendar <- list(
    values = periods$values, people = max(periods$person, na.rm = TRUE),
    lasting = links[["lasting"]], places = links[["places"]]
  )
  study$names$period <- roles$period
  study$labels[[".periods"]] <- roles$period
  if (!is.null(study$cluster)) {
    study$block <- combination(study$period, study$cluster)
    # Folds and the variance keep people whole, so one who moves stays in their first cluster.
    home <- study$cluster[match(study$person, study$person)]
    if (any(home != study$cluster)) {
      study[c("cluster", "totals")] <- list(combination(home), NULL)
    }
  }
  if (inherits(roles$assignment, "assign_stepped")) {
    study$assignment$profile <- study$period[!duplicated(study$block)]
    study$baseline <- cluster_baselines(study)
  }
  study
}
