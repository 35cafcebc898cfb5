#' Limits on the size of a problem
#'
#' Work that would not fit in memory, or would run for hours, is refused before
#' it starts, with an error of class `spillbounds_error_limit` that
#' names a way forward. Memory otherwise grows in proportion to the number of
#' participants and ties. No matrix of all pairs is built, and a group is never
#' expanded into its pairs.
#'
#' | What | At most |
#' |---|---|
#' | Neighbours of one analysed participant | 100,000 |
#' | Participants within one participant's widest reach | 500,000 |
#' | Neighbours summed over participants, for an exposure with `radius > 1` | 50 million |
#' | Pairs within `hops`, or within the widest reach in steps | 2 billion |
#' | Pairs within the last of the `breaks` of [distance_effects()] | 2 billion |
#' | Members of one group, or neighbours within a distance of one participant | 100,000 |
#' | Pairs within a distance, at the widest reach | 50 million |
#' | Clusters that each participant's group spans, summed over participants | 50 million |
#' | Neighbours summed over participants whose neighbours span clusters | 200 million |
#' | Neighbours summed over participants, under [assign_draws()] | 100 million |
#' | Participants, for a doubt about reach when clusters are assigned together | 500,000 |
#' | Exposure levels in `z`, coverages in [coverage_effects()], or rings | 50 |
#' | Participants times levels in `z`, or times rings | 50 million |
#' | Periods | 200 |
#' | Rows made by [split_periods()] | 24 million |
#' | Strengths in one call | 1,000 |
#' | Columns that the covariates expand to | 1,000 |
#' | Participants times those columns | 500 million |
#' | Rows returned by [predict()][predict.spillbounds] | 50 million |
#'
#' Sums over participants are estimated from 64 of them, evenly spaced.
#'
#' @name spillbounds-limits
NULL

limits <- list(
  neighbours = 1e5, ball = 5e5, stored_pairs = 5e7, visited_pairs = 2e9, levels = 50,
  law_entries = 2e8, draws = 5e8, cells = 5e7, strengths = 1000, columns = 1000,
  design = 5e8, predictions = 5e7, split_rows = 2.4e7
)

check_limit <- function(size, limit, what, way_forward) {
  if (size > limits[[limit]]) {
    abort(
      "limit",
      sprintf("%s is %s, and the limit is %s.", what, big(size), big(limits[[limit]])),
      i = way_forward, i = "See `?\"spillbounds-limits\"`."
    )
  }
}
