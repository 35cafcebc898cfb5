# Treatments go together more at some times than at others, so each period has a learned law of its
# own. A node's neighbours are all in its period.

learn_period_laws <- function(mechanism) {
  study <- mechanism$study
  blocks <- treatment_blocks(study)
  small <- !is.null(blocks) && has_small_groups(study, blocks)
  laws <- vector("list", length(study$calendar$values))
  for (index in period_places(mechanism)) {
    period <- study$period[[mechanism$design$rows[[index[[1]]]]]]
    within <- if (!is.null(blocks)) {
      present <- tabulate(blocks$block[study$period == period], length(blocks$size)) > 0
      revise(blocks, size = blocks$size * present, treated = blocks$treated * present)
    }
    learn <- if (small && !assigns_whole(within)) learn_member_law else learn_law
    law <- learn(in_period(mechanism, index), within)
    # The blocks are held once for all periods.
    laws[[period]] <- if (inherits(law, "law_ties")) law else revise(law, block = NULL)
  }
  structure(list(block = blocks$block %||% study$period, laws = laws), class = "law_periods")
}

# The places of each period's nodes among the analysed, who are in the order of their periods.
period_places <- function(mechanism) {
  count <- tabulate(mechanism$study$period[mechanism$design$rows])
  Map(seq.int, (cumsum(count) - count + 1L)[count > 0], cumsum(count)[count > 0])
}

in_period <- function(mechanism, index, law = NULL) {
  vary_mechanism(mechanism, design = take_nodes(mechanism$design, index), law = law)
}

# A period in which nobody is analysed has none, and any will do.
period_law <- function(law, period) {
  own <- law$laws[[period]]
  if (is.null(own)) exact_law() else revise(own, block = own$block %||% law$block)
}

#' @export
count_laws.law_periods <- function(law, mechanism) {
  each <- lapply(period_places(mechanism), function(index) {
    period <- mechanism$study$period[[mechanism$design$rows[[index[[1]]]]]]
    by_arm(in_period(mechanism, index, period_law(law, period)))
  })
  lapply(1:2, function(arm) {
    counts <- lapply(each, `[[`, arm)
    sizes <- lapply(counts, row_sizes)
    row <- Map(function(counts, size, before) {
      before + (counts$row %||% (seq_along(size) - 1L)) + 1L
    }, counts, sizes, offsets(lengths(sizes))[seq_along(sizes)])
    laws <- list(start = offsets(unlist(sizes)), value = unlist(lapply(counts, `[[`, "value")))
    new_counts(laws, mechanism$threads, unlist(row))
  })
}

# Periods are drawn independently, which is right for whatever looks at one period at a time.
#' @export
draw_treatments.law_periods <- function(law, mechanism, nodes, times) {
  period <- mechanism$study$period[nodes]
  treated <- matrix(FALSE, length(nodes), times)
  for (one in unique(period)) {
    treated[period == one, ] <-
      draw_treatments(period_law(law, one), mechanism, nodes[period == one], times)
  }
  treated
}

#' @export
policy_law.law_periods <- function(law, mechanism, coverage) {
  policy_law.law_shifted(law, mechanism, coverage)
}

# The places among `rows` of one period from each cluster, or else from each person. Treatments
# last, so a check that counted them again in each period would be far too sure of itself.
one_period_each <- function(study, rows) {
  if (is.null(study[["period"]])) {
    return(seq_along(rows))
  }
  periods <- which(tabulate(study$period[rows]) > 0)
  turn <- periods[independent_units(study)[rows] %% length(periods) + 1L]
  chosen <- which(study$period[rows] == turn)
  if (length(chosen) > 0) chosen else which(study$period[rows] == periods[[1]])
}
