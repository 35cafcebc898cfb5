#' Say how treatment was randomised
#'
#' In a trial that assigns groups, neighbours' treatments rise and fall together.
#' Pass the design as the `assignment` of [spill_bounds()], and the chance of each
#' exposure is computed from it rather than learned. The design also supplies
#' `cluster`. For people randomised one by one, give `propensity` instead.
#'
#' * `assign_clusters()` is a cluster-randomised trial: everyone in a village is
#'   treated, or nobody is. Spillover can then be told from the direct effect only
#'   through ties between clusters.
#' * `assign_two_stage()` is a two-stage, or saturation, trial: each village is
#'   first given a coverage, and then its people are randomised at that coverage.
#' * `assign_draws()` is any other design, such as a matched, stratified or
#'   constrained one. Pass many reruns of the randomisation, as in `vignette("recipes")`.
#'
#' The first two take clusters to be assigned independently of each other. The
#' treatment column must hold what was *assigned*, not what was taken up. Data that
#' the design could not have produced are an error, and very unlikely data get a warning.
#'
#' With `control`, describe the two arms that are compared as if there were no others. `prob` is
#' then 0.5 for equal arms, a `coverage` is a share of the people in those two, and `draws` rerun
#' the randomisation between them, with 0 for everyone else.
#'
#' With [network_groups()] that lie within the assigned clusters, the number of neighbours is not
#' adjusted for, since a trial may examine more people in one arm. If it did, there is a warning.
#' A cluster's size from before the trial can go in the formula, and may shorten the intervals.
#'
#' @section Fixed numbers:
#' With `fixed = TRUE`, a cluster's size is its number of rows in `data`, so keep a
#' row for everyone who was randomised, or give `arm`. Where coverage times size is not a whole
#' number, it is rounded to the nearest, down or up, whichever first fits every
#' cluster, or else down or up at random. A message says which.
#'
#' @param cluster The name of the column, or columns, that identify the clusters.
#' @param prob For `assign_clusters()`, a cluster's chance of treatment: a number, or
#'   the name of a column that is constant within clusters. For `assign_two_stage()`,
#'   the chance of each coverage; by default they are equally likely.
#' @param coverage The shares treated in the trial's arms, from 0 to 1.
#' @param fixed `FALSE` if each person tossed a coin with the cluster's coverage as
#'   its chance. `TRUE` if exactly that share of the cluster was drawn.
#' @param arm The name of a column with the coverage that each cluster drew: a share, a
#'   percentage, or one of the names of `coverage`. Give it if `data` holds only a sample
#'   of each cluster. A sample's treatments are taken as coin tosses, even if `fixed`. If it
#'   favours the treated or the untreated, there is a warning, and each arm's chance of treatment
#'   is taken from its rows.
#' @param draws A matrix of 0 and 1, with a column for each rerun and a row for each
#'   person, named by id or else in the order of `data`. Columns count as equally likely,
#'   which randomizr's listed permutations need not be, so use
#'   `replicate(2000, randomizr::conduct_ra(declaration))`. A probability has a simulation
#'   error of up to `0.5 / sqrt(ncol(draws))`. Fewer than 100 columns must list every
#'   possible allocation.
#' @return A description of the design, for [spill_bounds()].
#' @concept designs
#' @examples
#' assign_clusters("village")
#' assign_two_stage("village", coverage = c(low = 0.3, high = 0.7), arm = "group")
#' @export
assign_clusters <- function(cluster, prob = 0.5) {
  cluster <- check_group_columns(cluster, "cluster")
  prob <- quoted(prob, "prob") %||% 0.5
  prob <- if (is.character(prob)) check_string(prob, "prob") else check_fraction(prob, "prob")
  chance <- if (is.character(prob)) sprintf("the chance in `%s`", prob) else
    paste("chance", short_number(prob))
  new_assignment(
    "clusters", sprintf("by cluster (`%s`), with %s", group_name(cluster), chance),
    cluster = cluster, prob = prob
  )
}

new_assignment <- function(kind, label, ...) {
  structure(list(label = label, ...), class = c(paste0("assign_", kind), "spillbounds_assignment"))
}

#' @export
print.spillbounds_assignment <- function(x, ...) {
  writeLines(wrap(sprintf("Treatment was assigned %s.", x$label)))
  invisible(x)
}

# What is known of how treatment was assigned: each member's `propensity`, and the
# `assignment` that the law of the exposure is computed from.
read_assignment <- function(roles, data, members, t, clusters, eligible = NULL) {
  if (!is.null(eligible)) {
    return(read_eligible_assignment(roles, data, members, t, clusters, eligible))
  }
  if (is.null(roles$assignment)) {
    return(list(propensity = read_propensity(data, roles, members, t[members])))
  }
  scheme <- roles$assignment
  scheme$id <- roles$id %||% id_columns(data)
  scheme$periods <- roles$rows_by_period
  apply <- if (is.null(scheme$periods) || !is_assigned_once(scheme)) apply_scheme else apply_once
  known <- apply(scheme, data, members, t, clusters)
  known$assignment <- c(list(label = scheme$label), known$assignment)
  known
}

# It is read for the eligible alone. The rest have no chance, and are untreated in every draw.
read_eligible_assignment <- function(roles, data, members, t, clusters, eligible) {
  if (!is.null(clusters)) {
    clusters$number[!eligible] <- NA
  }
  given <- roles$assignment[["draws"]]
  if (identical(ncol(given), sum(eligible)) && is.null(colnames(given))) {
    note("The rows of `draws` were taken to be the eligible, in the order of `data`.")
    roles$assignment$draws <- given[, pmax(cumsum(eligible), 1), drop = FALSE]
  }
  inside <- eligible[members]
  known <- read_assignment(roles, data, members[inside], replace(t, !eligible, NA), clusters)
  if (!is.null(known$propensity)) {
    known$propensity <- replace(numeric(length(members)), inside, known$propensity)
  }
  draws <- known$assignment$draws
  if (!is.null(draws)) {
    known$assignment$draws <- matrix(as.raw(0), nrow(draws), length(members))
    known$assignment$draws[, inside] <- draws
  }
  known
}

apply_scheme <- function(scheme, data, members, t, clusters) {
  UseMethod("apply_scheme")
}

#' @export
apply_scheme.assign_clusters <- function(scheme, data, members, t, clusters) {
  check_clusters_fit(
    clusters$treated == 0 | clusters$treated == clusters$known, clusters,
    "`assign_clusters()` treats everyone in a cluster or nobody.",
    "Give the treatment as assigned. If people were randomised too, see `assign_two_stage()`."
  )
  prob <- cluster_chances(scheme$prob, data, clusters)
  check_clusters_fit(
    is.na(prob) | clusters$known == 0 | prob != (clusters$treated == 0), clusters,
    sprintf("`%s` gives that no chance.", scheme$prob)
  )
  prob <- prob[seq_len(clusters$used)]
  chances <- unique(prob)
  mixture_design(
    match(prob, chances), cbind(1 - chances, chances, deparse.level = 0),
    matrix(c(0, 1), length(chances), 2, byrow = TRUE), c(0, 1), clusters, members
  )
}

# Each cluster draws one column of its profile's row: `weight` is the column's
# chance, and `share` the share treated under it.
mixture_design <- function(profile, weight, share, arm, clusters, members, size = NULL) {
  mixture <- list(profile = profile, weight = weight, share = share, size = size, arm = arm)
  check_mixture_fits(mixture, clusters)
  chance <- pmin(rowSums(weight * share), 1)
  list(propensity = chance[profile[clusters$number[members]]], assignment = mixture)
}

cluster_chances <- function(prob, data, clusters) {
  if (!is.character(prob)) {
    return(rep(prob, length(clusters$labels)))
  }
  p <- check_not_numbers_as_text(column(data, prob, "prob"), prob)
  check_numbers(p[!is.na(p) & !is.na(clusters$number)], prob, min = 0, max = 1)
  cluster_values(as.double(p), prob, clusters)
}

# Each cluster's value of a column, which may be blank on some of its rows.
cluster_values <- function(x, name, clusters) {
  rows <- which(!is.na(x) & !is.na(clusters$number))
  cluster <- clusters$number[rows]
  value <- x[rows][match(seq_along(clusters$labels), cluster)]
  # A cluster with nobody eligible was not assigned, so any value will do.
  value[clusters$rows == 0] <- x[rows][1]
  wrong <- c(
    cluster[abs(x[rows] - value[cluster]) > 1e-9], which(is.na(value[seq_len(clusters$used)]))
  )
  if (length(wrong) > 0) {
    abort("assignment", sprintf(
      "`%s` must have one value in each cluster, but has %s where `%s` is %s.",
      name, if (is.na(value[[wrong[[1]]]])) "none" else "several",
      clusters$name, some(clusters$labels[[wrong[[1]]]])
    ))
  }
  value
}

read_propensity <- function(data, roles, members, t) {
  propensity <- roles$propensity
  if (is.null(propensity)) {
    return(NULL)
  }
  if (!is.character(propensity)) {
    return(rep(check_fraction(propensity, "propensity"), length(t)))
  }
  p <- check_not_numbers_as_text(column(data, propensity, "propensity")[members], propensity)
  if (anyNA(p) && !anyNA(p[t == 1])) {
    people <- n_of(sum(is.na(p)), "participant")
    abort(
      "argument", sprintf("`%s` is missing for %s.", propensity, people),
      i = eligible_hint(is.null(roles$eligible))
    )
  }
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
