# Cells are numbered by level within treatment: (0, z1), (0, z2), ..., (1, z1), ...

# With fewer participants than this, neither a mean nor its variance can be trusted.
smallest_cell <- 10

cell_table <- function(z) {
  data.frame(t = rep(0:1, each = length(z)), z = rep(z, 2))
}

cell_number <- function(t, z, levels) {
  t * length(levels) + match(z, levels)
}

# A matrix may have a column for each cell, or for each level, to serve both arms.
cell_column <- function(x, cell) {
  x[, (cell - 1) %% ncol(x) + 1]
}

each_cell <- function(x, cells) {
  x[, rep_len(seq_len(ncol(x)), cells), drop = FALSE]
}

cell_members <- function(exposure, value, z, t) {
  in_level <- at_level(exposure, value, z)
  cbind(in_level & t == 0, in_level & t == 1)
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

effect_ids <- function(contrasts) {
  sprintf("%s/%s/%g/%g", contrasts$among, contrasts$estimand, contrasts$a, contrasts$b)
}

# `event` marks the outcomes that count as events, if there are such.
has_few_events <- function(members, event, binary) {
  count <- colSums(members)
  events <- colSums(members & event)
  count >= smallest_cell & (events < 5 | (binary & count - events < 5))
}

outcome_events <- function(y, outcome) {
  if (outcome$binary || isTRUE(outcome$counts)) (y > outcome$ends[[1]]) %in% TRUE
}

check_cells <- function(study, design, outcome) {
  y <- study$y[design$rows]
  members <- cell_members(design$exposure, design$value, design$z, study$t[design$rows]) & !is.na(y)
  count <- colSums(members)
  words <- cell_words(design$exposure, cell_table(design$z))
  if (any(design$closed) && is.null(design$contrasts)) {
    note(
      "The design all but rules out some groups, so rows that need them are NA: %s.",
      paste(words[design$closed], collapse = "; "),
      kind = "closed_cells"
    )
  }
  thin <- count < smallest_cell & !design$closed
  if (any(thin)) {
    warn(
      "thin_cell",
      sprintf("A group of fewer than %d participants gives no estimate.", smallest_cell),
      x = sprintf("Too few: %s.", labelled_list(words[thin], count[thin])),
      numbers = list(count = count)
    )
  }
  event <- outcome_events(y, outcome)
  rare <- if (!is.null(event)) has_few_events(members, event, outcome$binary) & !design$closed
  if (any(rare)) {
    events <- paste(colSums(members & event), "of", count)
    warn(
      "rare_outcome",
      "Intervals are rough, and were widened, where a group has under five events or non-events.",
      x = sprintf("Events: %s.", labelled_list(words[rare], events[rare])),
      numbers = list(count = count, events = colSums(members & event))
    )
  }
}
