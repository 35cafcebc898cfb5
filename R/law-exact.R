# Treatments are independent given the covariates, so the count is Poisson-binomial.

exact_law <- function() {
  structure(list(), class = "law_exact")
}

#' @export
count_laws.law_exact <- function(law, mechanism) {
  list(independent_counts(neighbours_of(mechanism), mechanism$propensity, mechanism$threads))
}

independent_counts <- function(near, p, threads) {
  show_progress()
  UseMethod("independent_counts")
}

#' @export
independent_counts.default <- function(near, p, threads) {
  new_counts(.Call(C_laws, gather(near, p), threads), threads)
}

# A member's law is the group's, with their own coin taken out. The ineligible have none, and are
# never analysed together with the eligible.
#' @export
independent_counts.group_graph <- function(near, p, threads) {
  centres <- group_centres(near)
  row <- combination(near$group[centres])
  counts <- group_counts(near)
  place <- replace(match(near$group, unique(near$group[centres])), !counts, NA)
  members <- order(place, na.last = NA, method = "radix")
  groups <- list(start = offsets(tabulate(place, max(row))), value = p[members])
  new_counts(.Call(C_laws, groups, threads), threads, row, if (any(counts[centres])) p[centres])
}

#' @export
draw_treatments.law_exact <- function(law, mechanism, nodes, times) {
  toss(mechanism$propensity[nodes], length(nodes), times)
}

toss <- function(chance, rows, times) {
  matrix(stats::runif(rows * times) < chance, rows)
}
