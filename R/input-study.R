# The first stage: the user's objects become a study, a plain list of vectors
# over the members of the network, with the graph in compressed rows.
read_study <- function(formula, data, network, roles, subset, direction) {
  network <- read_network(network)
  from_vertices <- is.null(data)
  data <- plain_table(data %||% vertex_table(network))
  empty <- empty_rows(data)
  rows <- setdiff(seq_len(nrow(data)), empty)
  t <- read_treatment(column(data, roles$treatment, "treatment"), roles$treatment, roles$treated)
  matched <- match_network(network, data, rows, roles$id, from_vertices)
  known_name <- if (is.character(roles$propensity)) roles$propensity
  reserved <- c(matched$id, roles$cluster, roles$treatment, known_name, roles$exposure)
  model <- read_formula(formula, data, reserved, roles$treatment)
  outcome_name <- variable_label(model$outcome)
  y <- read_outcome(evaluate_variable(model$outcome, data, environment(formula)), outcome_name)
  chosen <- read_subset(subset, data)

  ties <- read_ties(network, matched, !is.na(t), direction)
  members <- ties$members
  has_neighbours <- seq_len(nrow(data)) %in% members[row_sizes(ties$graph) > 0]
  exclusion <- first_reason(
    "the row is empty" = seq_len(nrow(data)) %in% empty,
    "outside the chosen subset" = !chosen,
    "treatment not recorded" = is.na(t),
    "no known neighbour" = !has_neighbours,
    "outcome not recorded" = is.na(y)
  )

  data <- take_rows(Filter(is.atomic, data), members)
  recipe <- covariate_recipe(model, data)
  list(
    data = data, id = matched$ids[members], t = t[members], y = y[members],
    selected = chosen[members] & !is.na(y[members]), eligible = is.na(exclusion[members]),
    covariates = covariate_frame(recipe, data), recipe = recipe,
    cluster = read_cluster(data, roles$cluster),
    propensity = read_propensity(data, roles$propensity, t[members]),
    graph = ties$graph, direction = ties$direction,
    names = list(outcome = outcome_name, treatment = roles$treatment, cluster = roles$cluster),
    flow = list(
      rows = length(t), excluded = c(table(exclusion)), ties = ties$used, dropped = ties$flow
    )
  )
}

vertex_table <- function(network) {
  if (length(network$vertices) == 0) {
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

read_subset <- function(subset, data) {
  usable <- data[nzchar(names(data)) & !duplicated(names(data))]
  chosen <- run_users(rlang::eval_tidy(subset, usable), "subset", "Evaluating `subset`")
  rows <- seq_len(nrow(data))
  if (is.null(chosen)) {
    return(rep(TRUE, nrow(data)))
  }
  if (is.logical(chosen) && length(chosen) %in% c(1, nrow(data))) {
    return(rep_len(chosen %in% TRUE, nrow(data)))
  }
  if (is.numeric(chosen) && !anyDuplicated(chosen)) {
    if (all(chosen %in% rows) || all(-chosen %in% rows)) {
      return(rows %in% rows[chosen])
    }
  }
  abort("subset", sprintf(
    "`subset` must be TRUE or FALSE for each of the %s, or distinct row numbers, not %s.",
    n_of(nrow(data), "row"), describe_value(chosen)
  ))
}

# Clusters are numbered as they appear among the sorted members, so that their
# labels do not matter.
read_cluster <- function(data, name) {
  if (is.null(name)) {
    return(NULL)
  }
  label <- as_ids(column(data, name, "cluster"), sprintf("`%s`", name))
  if (anyNA(label)) {
    abort(
      "cluster",
      sprintf("The cluster `%s` is missing for %s.", name, n_of(sum(is.na(label)), "participant")),
      i = "Fill it in, or give each of them a cluster of their own."
    )
  }
  if (is.character(label)) {
    note_letter_case(unique(label), name)
  }
  match(label, unique(label))
}

read_propensity <- function(data, propensity, t) {
  if (is.null(propensity)) {
    return(NULL)
  }
  if (!is.character(propensity)) {
    return(rep(check_fraction(propensity, "propensity"), length(t)))
  }
  p <- check_not_numbers_as_text(column(data, propensity, "propensity"), propensity)
  p <- check_numbers(p, propensity, min = 0, max = 1)
  impossible <- p == 1 - t
  if (any(impossible)) {
    abort("propensity", sprintf(
      "`%s` gives no chance to the treatment that %s had.",
      propensity, n_of(sum(impossible), "participant")
    ))
  }
  p
}
