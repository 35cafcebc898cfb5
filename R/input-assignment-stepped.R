#' Say that a stepped wedge was randomised
#'
#' In a stepped wedge, clusters start treatment one after another, in an order that was drawn at
#' random, and then keep it. Pass this as the `assignment` of [spill_bounds()], with `period`. The
#' same people may be followed throughout, or fresh ones seen in each period.
#'
#' Each cluster's start is read from the treatment column, which must hold what was *assigned*. A
#' cluster that is partly treated in a period, or that goes back, is an error. Leave out a cluster's
#' rows for a period of transition. Every order is taken to have been equally likely, so for a
#' stratified or constrained wedge use [assign_draws()].
#'
#' As in any cluster trial, the effect is the total effect. Spillover can be told from the direct
#' effect only where people have neighbours in other clusters.
#'
#' Clusters are compared within each period. A period in which all or none have started holds no
#' comparison, but shows which clusters tend to do well, so it is used as a covariate. If some
#' people stop being at risk, only the periods before the first start are.
#'
#' @param cluster The name of the column, or columns, that identify the clusters.
#' @return A description of the design, for [spill_bounds()].
#' @concept designs
#' @examples
#' # A simulated wedge: 12 wards, of which 3 start in each month after the first.
#' set.seed(1)
#' wedge <- expand.grid(bed = 1:20, ward = 1:12, month = 1:5)
#' wedge$started <- wedge$month >= sample(rep(2:5, 3))[wedge$ward]
#' wedge$infected <- rbinom(nrow(wedge), 1, 0.4 - 0.02 * wedge$month - 0.15 * wedge$started)
#' spill_bounds(
#'   infected ~ 1, wedge, network_groups("ward"), "started",
#'   period = "month", assignment = assign_stepped("ward"), seed = 1
#' )
#' @export
assign_stepped <- function(cluster) {
  cluster <- check_group_columns(cluster, "cluster")
  label <- sprintf("by cluster (`%s`), in a stepped wedge", group_name(cluster))
  new_assignment("stepped", label, cluster = cluster)
}

#' @export
apply_scheme.assign_stepped <- function(scheme, data, members, t, clusters) {
  periods <- scheme[["periods"]] %||% abort(
    "assignment", "`assign_stepped()` needs rows from several periods.",
    i = "Name the column of periods with `period`."
  )
  size <- length(clusters$labels)
  place <- clusters$number + size * (periods$period - 1L)
  has <- \(arm) matrix(tabulate(place[which(t == arm)], size * length(periods$values)) > 0, size)
  treated <- has(1)
  untreated <- has(0)
  refuse <- function(wrong, what, remedy) {
    if (any(wrong)) {
      at <- which(wrong, arr.ind = TRUE)
      abort("assignment", misfit_words, i = remedy, x = sprintf(
        "Where `%s` is %s, %s in period %s.", clusters$name, some(clusters$labels[at[1, 1]]), what,
        format(periods$values[at[1, 2]])
      ), x = if (any(at[, 1] != at[1, 1])) {
        sprintf("The clusters that do not fit are %s.", some(clusters$labels[at[, 1]]))
      })
    }
  }
  refuse(
    treated & untreated, "only some are treated",
    "Give the treatment as assigned, and leave out any period of transition."
  )
  start <- ifelse(rowSums(treated) > 0, max.col(treated, "first"), Inf)
  refuse(
    untreated & col(untreated) > start, "treatment has started, but stops",
    "A stepped wedge never goes back. Check the order of the periods, or use `assign_draws()`."
  )
  # A cluster with no rows in a period takes no part in its comparison.
  dealt <- list(clusters = colSums(treated | untreated), started = colSums(treated))
  chance <- dealt$started / pmax(dealt$clusters, 1)
  list(propensity = chance[periods$period[members]], assignment = list(
    weight = cbind(1 - chance, chance, deparse.level = 0), arm = c(0, 1), dealt = dealt,
    share = matrix(c(0, 1), length(chance), 2, byrow = TRUE)
  ))
}

# Each member's cluster's outcome, less what its periods would lead one to expect, while all
# clusters had one treatment. The last periods are left out if treatment could have changed who is
# at risk.
cluster_baselines <- function(study) {
  share <- study$assignment$weight[study$period, 2]
  used <- !is.na(study$y) & (share == 0 | share == 1 & !anyNA(study$y))
  y <- ifelse(used, study$y, 0)
  time <- ifelse(used, study[["time"]] %||% 1, 0)
  mean_in <- \(x, group) (group_sums(x, group) / pmax(group_sums(time, group), 1e-300))[group]
  mean_in(y - time * mean_in(y, study$period), study$cluster)
}

# Cluster and two-stage trials give each person one treatment for all periods.
is_assigned_once <- function(scheme) {
  !is.null(scheme) && !inherits(scheme, c("assign_stepped", "assign_draws"))
}

# So they are read from each person's first row.
apply_once <- function(scheme, data, members, t, clusters) {
  person <- scheme$periods$person
  rows <- c(members, which(!is.na(t)), seq_along(t))
  first <- rows[match(person, person[rows])]
  refuse_rows(
    t != t[first] | clusters$number != clusters$number[first], "assignment",
    "The design assigns people once, but their treatment or cluster changes",
    "For clusters that start in turn, use `assign_stepped()`, and otherwise `assign_draws()`."
  )
  later <- first != seq_along(t)
  clusters$number[later] <- NA
  t[later] <- NA
  count <- \(among) tabulate(clusters$number[which(among)], length(clusters$labels))
  clusters[c("rows", "known", "treated")] <- lapply(list(!later, !is.na(t), t == 1), count)
  known <- apply_scheme(scheme, data, members[!later[members]], t, clusters)
  revise(known, propensity = known$propensity[match(first[members], members[!later[members]])])
}
