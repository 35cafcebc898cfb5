# The first stage: the user's objects become a study. See study.R.
read_study <- function(formula, data, network, roles, subset, direction) {
  network <- read_network(network)
  terms <- response_terms(formula)
  roles$from_vertices <- is.null(data)
  supplied <- data %||% vertex_table(network)
  data <- plain_table(supplied)
  # In a status, a code for "lost to follow-up" is censoring, and no missing value.
  status <- names(data) %in% all.vars(terms$outcome) & terms$status
  data[status] <- lapply(data[status], restore_voided, "lost")
  network <- name_after_rows(network, attr(supplied, "row.names"), data, roles$id)
  roles$group <- network[["group"]]
  roles$cluster <- choose_cluster(roles)
  named <- named_in_call(data, formula, network, roles)
  filled <- filled_rows(data[named])
  t <- note_quantity(column(data, roles$treatment, "treatment"), roles$treatment, "The treatment")
  arms <- read_compared(t, roles)
  t <- arms[["t"]]
  roles$treated <- roles$treated %||% arms[["treated"]]
  eligible <- read_eligible(data, roles, replace(t, in_other_arm(arms), 1L))
  t[eligible %in% FALSE] <- 0L
  usable <- !is.na(t)
  roles$unlinked <- eligible & usable
  periods <- read_periods(data, roles, filled, network)
  link <- if (is.null(periods)) link_rows else \(...) link_periods(..., periods)
  links <- link_arms(\(usable) link(network, data, filled, usable, roles, direction), usable, arms)
  if (!is.null(eligible)) {
    links <- link_eligible(links, eligible, roles)
  }
  reserved <- c(links$columns, role_columns(roles))
  model <- read_formula(formula, terms, data, reserved, roles$treatment)
  model <- with_period_covariate(model, if (!is.null(periods)) roles$period)
  response <- read_response(terms, data, environment(formula), roles$horizon)
  chosen <- read_subset(subset, data) & !in_other_arm(arms)

  members <- links$members
  unless <- function(holds) if (all(holds)) FALSE else !holds
  idle <- period_exclusions(periods, t, response$y, roles, eligible)
  exclusion <- rlang::inject(first_reason(
    "the row is empty" = unless(filled), !!!arm_reasons(arms),
    "outside the chosen subset" = unless(chosen),
    "treatment not recorded" = unless(usable), !!!links$unplaced,
    "no known neighbour" = replace(rep(TRUE, length(t)), members, links$alone), !!!idle
  ))
  sampling <- read_sampling(data, roles$weights, is.na(exclusion) & !is.na(response$y))
  if (!is.null(sampling)) {
    levels(exclusion) <- c(levels(exclusion), "no sampling weight")
    exclusion[is.na(exclusion) & sampling == 0] <- "no sampling weight"
  }
  warn_other_arms(links, is.na(unclass(exclusion)[members]))
  clusters <- read_clusters(data, roles$cluster, members, t, links$numbered, eligible)
  kept <- take_rows(Filter(is.atomic, data), members)
  recipe <- covariate_recipe(model, kept)
  counted <- chosen & !Reduce(`|`, idle, FALSE)
  reading <- new_reading(response, if (!all(filled, counted)) filled & counted)
  # They come before the design is checked, since they may explain why the data do not fit it.
  seen <- list(named = named, roles = roles, links = links, response = response, reading = reading)
  warn_suspicions(data, c(seen, list(person = periods$person)), recipe)
  roles$rows_by_period <- periods
  known <- read_arms_assignment(roles, data, members, t, clusters, eligible, arms, links$ids)
  labels <- read_labels(
    supplied, roles$labels, c(names(data), unlist(response$names)), response$units
  )
  if (identical(links$space$unit, "") && ".distance" %in% names(labels)) {
    links$space$unit <- labels[[".distance"]]
  }
  study <- new_study(
    data = kept, id = links$ids[members], t = t[members], y = response$y[members],
    time = response$time[members], sampling = sampling[members],
    horizon = take_horizon(response$horizon, members),
    selected = chosen[members], analysable = is.na(unclass(exclusion)[members]),
    covariates = covariate_frame(recipe, kept), recipe = recipe,
    cluster = clusters$number[members], totals = member_totals(clusters),
    propensity = known$propensity, assignment = known$assignment,
    graph = links$graph, direction = links$direction, unknown = links$unknown, space = links$space,
    labels = labels, reading = reading, arms = arms$names,
    received = read_received(data, formula, roles, t, eligible)[members],
    names = c(
      response$names, list(treatment = roles$treatment, cluster = clusters$name), links$names,
      eligible = if (!is.null(eligible)) roles$eligible, weights = roles$weights,
      received = roles$received
    ),
    flow = list(
      rows = length(t), excluded = count_reasons(exclusion), ties = links$used,
      dropped = links$flow, other_arms = if (!is.null(arms$other)) count_reasons(arms$other)
    )
  )
  with_periods(study, periods, links, roles)
}

# Who is tied to whom. `filled` marks the rows that are not empty, and `usable`
# those that can be neighbours. Rows marked by `roles$unlinked` are members even with no tie.
# Each kind of network returns:
#   members      rows of `data`, in the order in which the study numbers them
#   graph        the ties among them, with their `direction`
#   alone        for each member, whether they have no neighbour
#   unknown      for each member, how many contacts have no row or no treatment
#   ids          for each row
#   used, flow   the number of ties kept, and of those dropped for each reason
#   columns      the columns that it read, which `.` leaves out
#   unplaced     if any, further named reasons to leave a row out
#   matched, place, points   if any, what warn_suspicions() looks at
link_rows <- function(network, data, filled, usable, roles, direction) {
  UseMethod("link_rows")
}

#' @export
link_rows.default <- function(network, data, filled, usable, roles, direction) {
  matched <- match_network(network, data, which(filled), roles)
  # Only a neighbour needs a cluster, so someone who has neither is left out.
  clustered <- lapply(data[intersect(roles$cluster, names(data))], function(x) {
    !is.na(if (is_text(x)) clean_text(x) else x)
  })
  may_stay <- Reduce(`&`, clustered, usable)
  ties <- read_ties(
    matched$network, matched, usable, may_stay, direction, which(roles$unlinked & may_stay)
  )
  c(ties, list(
    alone = row_sizes(ties$graph) == 0, ids = matched$ids, matched = matched,
    columns = matched[["id"]] %||% id_columns(data)
  ))
}

role_columns <- function(roles) {
  named <- list(roles$propensity, roles$assignment[["prob"]], roles$assignment[["arm"]])
  c(
    roles$cluster, roles$treatment, roles$exposure, roles$eligible, roles$weights, roles$received,
    roles[["period"]], unlist(Filter(is.character, named))
  )
}

# Which columns the call names, or leaves to `.` and to the default of `id`.
named_in_call <- function(data, formula, network, roles) {
  given <- c(all.vars(formula), role_columns(roles), network[c("group", "x", "y")], roles$id)
  given <- as_utf8(as.character(unlist(Filter(is.character, given))))
  names(data) %in% c(given, if (is.null(roles$id)) id_columns(data)) | "." %in% given
}

vertex_table <- function(network) {
  if (length(network[["vertices"]]) == 0) {
    abort("data", "`data` is missing, and the network has no vertex attributes to use instead.")
  }
  new_frame(network$vertices, network$size)
}

# For each row, the first of the named conditions that holds. One that holds for none may be FALSE.
first_reason <- function(...) {
  reasons <- list(...)
  first <- rep(NA_integer_, max(lengths(reasons)))
  for (j in rev(seq_along(reasons))) {
    first[which(reasons[[j]])] <- j
  }
  attributes(first) <- list(levels = names(reasons), class = "factor")
  first
}

count_reasons <- function(reason) {
  rlang::set_names(tabulate(reason, nlevels(reason)), levels(reason))
}

read_subset <- function(subset, data) {
  usable <- named_columns(data)
  # A subset may well name a code such as "Refused".
  for (name in intersect(all.vars(subset), names(usable))) {
    codes <- attr(usable[[name]], "voided")$value
    if (length(codes) > 0) {
      note("In `subset`, the missing-value codes of `%s` (%s) stand.", name, some(codes))
      usable[[name]] <- restore_voided(usable[[name]])
    }
  }
  evaluate <- function(data) rlang::eval_tidy(subset, data)
  chosen <- run_users(
    evaluate_labelled(rlang::quo_squash(subset), usable, rlang::quo_get_env(subset), evaluate),
    "subset", "Evaluating `subset`"
  )
  rows <- seq_len(nrow(data))
  if (is.null(chosen)) {
    return(rep(TRUE, nrow(data)))
  }
  if (is.logical(chosen) && length(chosen) %in% c(1, nrow(data))) {
    return(rep_len(as.vector(chosen & !is.na(chosen)), nrow(data)))
  }
  if (is.numeric(chosen) && !anyDuplicated(chosen)) {
    if (all(chosen %in% rows) || all(-chosen %in% rows)) {
      return(replace(logical(nrow(data)), chosen, TRUE))
    }
  }
  abort("subset", sprintf(
    "`subset` must be TRUE or FALSE for each of the %s, or distinct row numbers, not %s.",
    n_of(nrow(data), "row"), describe_value(chosen)
  ))
}
