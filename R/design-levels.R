check_levels <- function(z, exposure, value) {
  if (!is.atomic(z) || length(z) == 0 || anyNA(z) || anyDuplicated(z)) {
    abort_argument("z", "distinct exposure levels", z)
  }
  if (!is.numeric(value)) {
    return(as.character(z))
  }
  support <- exposure$support %||% c(-Inf, Inf)
  z <- check_numbers(if (is.logical(z)) z + 0 else z, "z", support[[1]], support[[2]])
  if (!is.null(exposure$levels) && !all(z %in% exposure$levels)) {
    abort_argument("z", sprintf("among %s for this exposure", some(exposure$levels)), z)
  }
  z
}

# The default levels among those who can show a spillover, if anyone can.
informative_levels <- function(exposure, study, rows, value, size, unmeasured, threads) {
  use <- Find(any, list(!unmeasured & size > 0, rep_len(!unmeasured, length(rows)))) %||% TRUE
  rows <- rows[use]
  value <- value[use]
  if (all(size[use] == 0) && is.null(exposure$column)) {
    return(value[[1]])
  }
  default_levels(exposure, value, study$t[rows], function(z) {
    reachable_levels(exposure, study, rows, value, size[use], z, threads)
  })
}

default_levels <- function(exposure, value, t, reach) {
  UseMethod("default_levels", kind_of(exposure))
}

# The quartiles, rounded to a tidy step.
#' @export
default_levels.kind_continuous <- function(exposure, value, t, reach) {
  value <- value[!is.na(value)]
  for (probs in list(c(0.25, 0.5, 0.75), c(0.05, 0.5, 0.95), 0:1)) {
    z <- stats::quantile(value, probs, names = FALSE)
    if (diff(range(z)) > 0) {
      steps <- c(0.5, 1, 2.5) * 10^floor(log10(diff(range(z)) / 2.5))
      step <- max(steps[steps <= diff(range(z)) / 3])
      rounded <- unique(signif(round(z / step) * step, 12))
      return(pmin(pmax(rounded, min(value)), max(value)))
    }
  }
  abort("levels", sprintf("Everyone has the same exposure, %s.", some(value)))
}

# The commonest levels, for as long as each keeps both of its cells well filled
# and most nodes can have them all.
#' @export
default_levels.kind_discrete <- function(exposure, value, t, reach) {
  most <- 5
  levels <- sort(unique(value), method = "radix")
  level <- match(value, levels)
  candidates <- utils::head(order(-tabulate(level, length(levels))), 2 * most)
  possible <- reach(levels[candidates])
  chosen <- 1
  for (j in seq_along(candidates)[-1]) {
    trial <- c(chosen, j)
    inside <- rowSums(!possible[, trial, drop = FALSE]) == 0
    count <- function(arm) tabulate(level[inside & t == arm], length(levels))[candidates[trial]]
    supported <- min(count(0), count(max(t))) >= 2 * smallest_cell && mean(inside) >= 2 / 3
    if (length(trial) <= most && supported) {
      chosen <- trial
    }
  }
  if (length(chosen) == 1) {
    chosen <- utils::head(seq_along(candidates), 2)
  }
  z <- levels[sort(candidates[chosen])]
  if (length(z) < length(levels)) {
    note("Of %d exposure levels, the best supported are compared: %s.", length(levels), some(z))
  }
  if (is.null(exposure$order)) z else z[order(match(z, exposure$order))]
}
