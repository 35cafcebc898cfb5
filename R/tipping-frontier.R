# Where each effect is lost under two errors at once.

# `held` has a row for each of the `effects`, which are ids, and a column for each of the two
# errors: the largest that it survives alone. Gives the points that were tried for each `effect`:
# the errors `x` and `y`, and whether it `holds` there.
find_frontier <- function(asked, effects, held, ends) {
  fit <- open_fit(asked$fit)
  if (identical(ends, bound_ends)) {
    fit$context <- without_dependence(fit$context)
  }
  names <- colnames(held)
  grid <- lapply(names, \(name) frontier_errors(error_of(name, fit), held[, name]))
  tables <- list(memo = new_memo())
  hypothesis <- asked$hypothesis
  estimands <- take_rows(asked$estimands, match(effects, asked$estimands$id))
  rows_under <- function(errors, strength) {
    misspec <- joint_doubt(fit, errors, asked$chance)
    bound_estimands(fit, estimands, strength, hypothesis$scale, hypothesis$per, misspec)
  }
  estimate <- rows_under(list(), 0)$estimate
  holds_at <- function(i, j) {
    remember(tables, c(i, j), {
      show_progress()
      errors <- rlang::set_names(list(grid[[1]][[i]], grid[[2]][[j]]), names)
      margins_of(rows_under(errors, 1)[ends], estimate, hypothesis$null) < 0
    })
  }
  walks <- map_progress(seq_along(effects), label = "Finding the frontier", function(k) {
    room <- \(axis) sum(grid[[axis]] <= held[k, axis], na.rm = TRUE)
    steps <- walk_staircase(room(1), room(2), \(i, j) isTRUE(holds_at(i, j)[[k]]))
    data.frame(
      effect = rep(effects[[k]], nrow(steps)), x = grid[[1]][steps$i], y = grid[[2]][steps$j],
      holds = steps$holds
    )
  })
  do.call(rbind, walks)
}

# A few round errors, up to and including the largest that each effect survives.
frontier_errors <- function(kind, held) {
  none <- kind$none
  held <- held[is.finite(held)]
  most <- max(held, none)
  between <- if (kind$none == 1) signif(most^(1:5 / 6), 3) else pretty(c(0, most), 5)
  if (kind$whole) {
    between <- floor(between)
  }
  errors <- sort(unique(signif(c(between[between < most], held), 6)))
  errors[errors > none]
}

# What is lost at one point is lost under larger errors too. So from the top left of a grid, step
# right where the effect holds and down where it does not.
walk_staircase <- function(columns, rows, holds) {
  steps <- data.frame(i = integer(), j = integer(), holds = logical())
  i <- 1
  j <- rows
  while (i <= columns && j >= 1) {
    held <- holds(i, j)
    steps[nrow(steps) + 1, ] <- list(i, j, held)
    if (held) i <- i + 1 else j <- j - 1
  }
  steps
}
