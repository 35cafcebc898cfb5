# The first stage: the user's objects become a study, a plain list of vectors
# over the members of the network, with the graph in compressed rows.
read_study <- function(formula, data, network, roles, subset, direction) {
  network <- read_network(network)
  roles$from_vertices <- is.null(data)
  supplied <- data %||% vertex_table(network)
  data <- plain_table(supplied)
  network <- name_after_rows(network, attr(supplied, "row.names"), data, roles$id)
  roles$cluster <- choose_cluster(roles, network)
  filled <- filled_rows(data)
  t <- note_quantity(column(data, roles$treatment, "treatment"), roles$treatment, "The treatment")
  t <- read_treatment(t, roles$treatment, roles$treated)
  eligible <- read_eligible(data, roles, t)
  t[eligible %in% FALSE] <- 0L
  roles$unlinked <- eligible & !is.na(t)
  links <- link_rows(network, data, filled, !is.na(t), roles, direction)
  if (!is.null(eligible)) {
    links <- link_eligible(links, eligible, roles)
  }
  model <- read_formula(formula, data, c(links$columns, role_columns(roles)), roles$treatment)
  response <- read_response(model, data, environment(formula), roles$horizon)
  chosen <- read_subset(subset, data)

  members <- links$members
  exclusion <- do.call(first_reason, c(
    list(
      "the row is empty" = !filled, "outside the chosen subset" = !chosen,
      "treatment not recorded" = is.na(t)
    ),
    links$unplaced,
    list("no known neighbour" = replace(rep(TRUE, length(t)), members, links$alone))
  ))
  sampling <- read_sampling(data, roles$weights, is.na(exclusion) & !is.na(response$y))
  if (!is.null(sampling)) {
    levels(exclusion) <- c(levels(exclusion), "no sampling weight")
    exclusion[is.na(exclusion) & sampling == 0] <- "no sampling weight"
  }
  clusters <- read_clusters(data, roles$cluster, members, t, links$numbered, eligible)
  known <- read_assignment(roles, data, members, t, clusters, eligible)
  labels <- read_labels(
    supplied, roles$labels, c(names(data), unlist(response$names)), response$units
  )
  if (identical(links$space$unit, "") && ".distance" %in% names(labels)) {
    links$space$unit <- labels[[".distance"]]
  }

  data <- take_rows(Filter(is.atomic, data), members)
  recipe <- covariate_recipe(model, data)
  list(
    data = data, id = links$ids[members], t = t[members], y = response$y[members],
    time = response$time[members], sampling = sampling[members],
    horizon = take_horizon(response$horizon, members),
    selected = chosen[members], analysable = is.na(unclass(exclusion)[members]),
    covariates = covariate_frame(recipe, data), recipe = recipe,
    cluster = clusters$number[members], totals = member_totals(clusters),
    propensity = known$propensity, assignment = known$assignment,
    graph = links$graph, direction = links$direction, unknown = links$unknown, space = links$space,
    labels = labels,
    names = c(
      response$names, list(treatment = roles$treatment, cluster = clusters$name), links$names,
      eligible = if (!is.null(eligible)) roles$eligible, weights = roles$weights
    ),
    flow = list(
      rows = length(t), excluded = count_reasons(exclusion), ties = links$used, dropped = links$flow
    )
  )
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
    alone = row_sizes(ties$graph) == 0, ids = matched$ids,
    columns = matched[["id"]] %||% id_columns(data)
  ))
}

role_columns <- function(roles) {
  named <- list(roles$propensity, roles$assignment[["prob"]], roles$assignment[["arm"]])
  c(
    roles$cluster, roles$treatment, roles$exposure, roles$eligible, roles$weights,
    unlist(Filter(is.character, named))
  )
}

vertex_table <- function(network) {
  if (length(network[["vertices"]]) == 0) {
    abort("data", "`data` is missing, and the network has no vertex attributes to use instead.")
  }
  new_frame(network$vertices, network$size)
}

# For each row, the first of the named conditions that holds.
first_reason <- function(...) {
  reasons <- list(...)
  first <- rep(NA_integer_, length(reasons[[1]]))
  for (j in rev(seq_along(reasons))) {
    first[reasons[[j]]] <- j
  }
  structure(first, levels = names(reasons), class = "factor")
}

count_reasons <- function(reason) {
  rlang::set_names(tabulate(reason, nlevels(reason)), levels(reason))
}

read_subset <- function(subset, data) {
  usable <- data[nzchar(names(data)) & !duplicated(names(data))]
  # A subset may well name a code such as "Refused".
  for (name in intersect(all.vars(subset), names(usable))) {
    usable[[name]] <- restore_voided(usable[[name]], name)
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
