# Laws under which clusters are assigned independently, each from a mixture. A node's
# neighbours in one cluster are a piece, and its count is the sum of its pieces.

new_cluster_law <- function(class, block, ...) {
  structure(list(block = block, ...), class = c(class, "law_clusters"))
}

assignment_law <- function(study) {
  scheme <- study$assignment
  if (!is.null(scheme$draws)) {
    return(structure(list(), class = "law_draws"))
  }
  if (!is.null(scheme[["dealt"]])) {
    return(new_cluster_law(c("law_stepped", "law_profiles"), study$block, profiles = scheme))
  }
  if (!is.null(scheme)) {
    new_cluster_law("law_profiles", study$cluster, profiles = scheme)
  }
}

# For each piece, a `kind`; and `describe(i)`, which gives the pieces `i` their matrices of
# `weight`, `share` and the node's own chance `own`, and the `size` that they are drawn from.
piece_mixtures <- function(law, mechanism, pieces) {
  UseMethod("piece_mixtures")
}

# A piece is `home` if it is in the node's cluster, and `own` if the node was assigned with it.
cluster_pieces <- function(mechanism) {
  rows <- mechanism$design$rows
  block <- mechanism$law$block
  pieces <- block_pieces(neighbours_of(mechanism), rows, block, mechanism$propensity)
  pieces$home <- pieces$block == block[rows][pieces$node]
  pieces$own <- pieces$home & is_eligible(mechanism$study, rows)[pieces$node]
  pieces
}

#' @export
count_laws.law_clusters <- function(law, mechanism) {
  summed_pieces(law, mechanism, cluster_pieces(mechanism), 0:1)
}

# The laws of the sums of each node's `pieces`, for each of the own `treatments`.
summed_pieces <- function(law, mechanism, pieces, treatments) {
  if (length(pieces$node) == 0) {
    return(count_laws(exact_law(), mechanism))
  }
  mixtures <- piece_mixtures(law, mechanism, pieces)
  key <- combination(mixtures$kind, pieces$count, pieces$home + pieces$own)
  first <- which(!duplicated(key))
  mixture <- mixtures$describe(first)
  recipes <- piece_recipes(pieces, key, mechanism$design$size)
  shape <- list(start = offsets(pieces$count[first] + 1L))
  lapply(treatments, function(t) {
    given <- given_own(mixture, pieces$own[first], t)
    laws <- .Call(C_mixtures, shape, t(given$weight), t(given$share), given$size, mechanism$threads)
    sums <- .Call(C_sum_laws, c(shape, list(value = laws)), recipes, mechanism$threads)
    new_counts(sums, mechanism$threads, recipes$row)
  })
}

# Nodes whose one piece is the same share a law.
piece_recipes <- function(pieces, key, size) {
  nodes <- list(start = offsets(tabulate(pieces$node, length(size))))
  alone <- row_sizes(nodes) == 1
  row <- combination(ifelse(alone, c(0L, key)[nodes$start[-1] + 1L], -seq_along(size)))
  first <- which(!duplicated(row))
  check_limit(
    sum(size[first] + 1), "law_entries", "The number of neighbours in several clusters, in all",
    "Use clusters that hold whole groups, or analyse a `subset`."
  )
  list(
    start = offsets(row_sizes(nodes)[first]), piece = key[row_entries(nodes, first)] - 1L, row = row
  )
}

# The node's own treatment tells of its cluster's component, and uses up a fixed place.
given_own <- function(mixture, own, t) {
  posterior <- mixture$weight * if (t == 1) mixture$own else 1 - mixture$own
  told <- own & rowSums(posterior) > 0
  mixture$weight[told, ] <- (posterior / rowSums(posterior))[told, ]
  fixed <- told & mixture$size > 0
  left <- (round(mixture$share * mixture$size) - t) / (mixture$size - 1)
  mixture$share[fixed, ] <- clamp(left[fixed, ], 0:1)
  mixture$size <- as.integer(mixture$size - fixed)
  mixture
}
