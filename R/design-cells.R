# Cells are numbered by level within treatment: (0, z1), (0, z2), ..., (1, z1), ...

# With fewer participants than this, neither a mean nor its variance can be trusted.
smallest_cell <- 10

cell_table <- function(z) {
  data.frame(t = rep(0:1, each = length(z)), z = rep(z, 2))
}

# Columns for levels become columns for cells, zero outside the node's own arm.
by_arm <- function(x, t) {
  cbind(x * (1 - t), x * t)
}

# A matrix may have a column for each cell, or for each level, to serve both arms.
cell_column <- function(x, cell) {
  x[, (cell - 1) %% ncol(x) + 1]
}

cell_members <- function(exposure, value, z, t) {
  by_arm(is_near(exposure, value, z), t) > 0
}

# Every row of a table at one strength: cell `a`, against cell `b` unless an APO.
contrast_table <- function(z) {
  untreated <- seq_along(z)
  treated <- untreated + length(z)
  others <- length(z) - 1
  a <- c(untreated, treated, treated, untreated[-1], treated[-1], treated[-1])
  b <- c(rep(NA, 2 * length(z)), untreated, rep(c(1, treated[[1]], 1), each = others))
  cells <- cell_table(z)
  data.frame(
    estimand = rep(c("APO", "ADE", "ASE", "AOE"), c(2 * length(z), length(z), 2 * others, others)),
    t = cells$t[a], z = cells$z[a], t_ref = cells$t[b], z_ref = cells$z[b], a = a, b = b
  )
}

has_few_events <- function(members, y) {
  count <- colSums(members)
  events <- colSums(members & y == max(y))
  count >= smallest_cell & pmin(events, count - events) < 5
}

check_cells <- function(study, design, binary) {
  members <- cell_members(design$exposure, design$value, design$z, study$t[design$rows])
  count <- colSums(members)
  words <- cell_words(design$exposure, cell_table(design$z))
  thin <- count < smallest_cell
  if (any(thin)) {
    warn(
      "thin_cell",
      sprintf("Rows that need a cell with fewer than %d participants are NA.", smallest_cell),
      i = sprintf("Too few: %s.", labelled_list(words[thin], count[thin]))
    )
  }
  y <- study$y[design$rows]
  events <- colSums(members & y == max(y))
  rare <- binary & has_few_events(members, y)
  if (any(rare)) {
    warn(
      "rare_outcome",
      "Intervals are rough, and were widened, where a cell has under five events or non-events.",
      i = sprintf("Events: %s.", labelled_list(words[rare], paste(events[rare], "of", count[rare])))
    )
  }
  count
}
