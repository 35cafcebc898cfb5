# The terms of an additive model. A term's `basis(x)` gives its columns. Its
# `penalty` is "none", "ridge" (weak and fixed) or "learned". It `varies` if it
# involves treatment or exposure. The largest factor, if it is large, comes last and is named as
# that term's `factor`: see new_chunk(). An interaction also has its `modifier` and `slopes`.

new_term <- function(basis, penalty, row, varies = FALSE, factor = NULL) {
  list(basis = basis, penalty = penalty, varies = varies, factor = factor, width = ncol(basis(row)))
}

additive_terms <- function(x, flexible) {
  distinct <- vapply(x, function(column) length(unique(evenly_spaced(column, 5000))), 0)
  varied <- vapply(x, function(column) any(column != column[[1]]), TRUE)
  covariates <- setdiff(names(x)[varied], cell_columns(x))
  factors <- covariates[vapply(x[covariates], is.factor, TRUE)]
  numbers <- setdiff(covariates, factors)
  peers <- numbers[startsWith(numbers, ".peer_")]
  own <- setdiff(numbers, peers)
  curved <- if (flexible) own[distinct[own] >= 10]
  levels <- vapply(x[factors], nlevels, 0L)
  large <- names(which.max(levels[levels > 30]))
  row <- take_rows(x, 1)
  terms <- c(
    list(
      new_term(intercept_basis, "none", row),
      new_term(linear_basis(x, own), "ridge", row),
      new_term(linear_basis(x, peers), if (flexible) "learned" else "ridge", row)
    ),
    lapply(setdiff(factors, large), function(name) {
      new_term(dummy_basis(name), if (levels[[name]] > 10) "learned" else "ridge", row)
    }),
    lapply(curved, function(name) new_term(spline_basis(x, name), "learned", row)),
    cell_terms(x, own, flexible, curved = isTRUE(distinct[".exposure"] >= 10)),
    lapply(large, function(name) new_term(dummy_basis(name), "learned", row, factor = name))
  )
  Filter(function(term) term$width > 0, terms)
}

cell_terms <- function(x, own, flexible, curved) {
  if (!".treatment" %in% names(x)) {
    return(list())
  }
  term <- function(basis, penalty) new_term(basis, penalty, take_rows(x, 1), varies = TRUE)
  arm <- linear_basis(x, ".treatment")
  terms <- list(term(arm, "ridge"))
  modifiers <- list(arm)
  if (".exposure" %in% names(x)) {
    trend <- linear_basis(x, ".exposure")
    level <- if (is.factor(x$.exposure)) dummy_basis(".exposure") else trend
    terms <- c(terms, list(term(level, "ridge"), term(product_basis(arm, level), "ridge")))
    modifiers <- list(arm, trend)
    if (flexible && curved && is.numeric(x$.exposure)) {
      curve <- spline_basis(x, ".exposure")
      terms <- c(terms, list(term(curve, "learned"), term(product_basis(arm, curve), "learned")))
    }
  }
  slopes <- linear_basis(x, utils::head(own, 30))
  interact <- function(modifier) {
    c(term(product_basis(modifier, slopes), "learned"), modifier = modifier, slopes = slopes)
  }
  c(terms, if (flexible) lapply(modifiers, interact))
}

intercept_basis <- function(x) {
  matrix(1, nrow(x))
}

# Two standard deviations, or the gap between two values, make one unit, so
# that one prior suits every column.
linear_basis <- function(x, names) {
  unit <- function(column) {
    ends <- range(column)
    gap <- if (all(column == ends[[1]] | column == ends[[2]])) diff(ends) else 2 * stats::sd(column)
    if (gap > 0) gap else 1
  }
  columns <- lapply(x[names], as.double)
  scaled_basis(names, vapply(columns, mean, 0), vapply(columns, unit, 0))
}

# Bases hold no data, since they may be sent to other processes.
scaled_basis <- function(names, centre, unit) {
  force(list(names, centre, unit))
  function(x) {
    scale <- function(name) (as.double(x[[name]]) - centre[[name]]) / unit[[name]]
    basis <- vapply(names, scale, numeric(nrow(x)), USE.NAMES = FALSE)
    dim(basis) <- c(nrow(x), length(names))
    basis
  }
}

dummy_basis <- function(name) {
  force(name)
  function(x) {
    basis <- matrix(0, nrow(x), nlevels(x[[name]]))
    replace(basis, cbind(seq_len(nrow(x)), as.integer(x[[name]])), 1)
  }
}

product_basis <- function(single, several) {
  force(list(single, several))
  function(x) drop(single(x)) * several(x)
}

# The curved part of a spline, in a form whose penalty is the identity.
spline_basis <- function(x, name, knots = 7) {
  linear <- linear_basis(x, name)
  u <- evenly_spaced(sort(linear(x)), 1000)
  if (length(unique(signif(u, 6))) < knots) {
    return(linear_basis(x, character()))
  }
  specification <- mgcv::s(u, bs = "cr", k = knots)
  smooth <- mgcv::smoothCon(specification, data.frame(u = signif(u, 6)))[[1]]
  directions <- eigen(smooth$S[[1]], symmetric = TRUE)
  curved <- seq_len(smooth$rank)
  # Values at the knots, for each direction, with the gentlest of unit size.
  values <- t(t(directions$vectors[, curved]) / sqrt(pmax(directions$values[curved], 1e-300)))
  smooth$X <- NULL
  curve_basis(linear, smooth, values / max(abs(values)), range(u))
}

# Beyond the bulk of the data only the linear term goes on.
curve_basis <- function(linear, smooth, values, range) {
  force(list(linear, smooth, values, range))
  function(x) mgcv::Predict.matrix(smooth, list(u = clamp(drop(linear(x)), range))) %*% values
}

term_widths <- function(terms) {
  vapply(terms, `[[`, 0L, "width")
}

term_matrix <- function(terms, x) {
  do.call(cbind, c(list(matrix(0, nrow(x), 0)), lapply(terms, function(term) term$basis(x))))
}

# For each column: -1 for no penalty, 0 for the fixed ridge, or the number of
# its learned penalty.
term_blocks <- function(terms, shrink_all = FALSE) {
  penalty <- vapply(terms, `[[`, "", "penalty")
  learned <- penalty == "learned" | (shrink_all & penalty == "ridge")
  rep(ifelse(learned, cumsum(learned), ifelse(penalty == "none", -1, 0)), term_widths(terms))
}
