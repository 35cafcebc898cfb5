# Which counts are sure of their level. Errors in the cut-off and the weights widen the window of
# cut-offs, and hidden contacts widen the range of counts. A count is sure if every combination
# gives it the same level.

# The errors that are allowed together.
#   cutoff, weights  how far the cut-off may be off, and each weight on its `scale`
#   contacts, chance how many contacts may be unrecorded, and how likely a hidden one is to be
#                    treated. Unless `contacts` is NULL, named ones of unknown treatment count too.
#   reach            further steps, or if the working reach is `within` a distance, its error
#   confounding      the factor by which the odds of being in a cell may be off
new_errors <- function(cutoff = 0, weights = 0, contacts = NULL, reach = 0, confounding = 1,
                       chance = c(0, 1), scale = "relative", within = NULL) {
  as.list(environment())
}

weight_slack <- function(eps, scale, size) {
  if (scale == "relative") rep_len(eps, length(size)) else pmin(size * eps, 1)
}

# The least and greatest number of each analysed node's hidden contacts.
hidden_contacts_of <- function(mechanism, errors) {
  rows <- mechanism$design$rows
  named <- if (is.null(errors$contacts)) integer(length(rows)) else mechanism$study$unknown[rows]
  list(least = named, most = named + (errors$contacts %||% 0))
}

# The `fewest` and the `most` of so many hidden contacts who can be treated.
treated_among <- function(hidden, errors, cap = Inf) {
  most <- pmin(hidden * (errors$chance[[2]] > 0), cap)
  list(fewest = hidden * (errors$chance[[1]] == 1 && cap == Inf), most = most)
}

# A level map of the sure counts, for items with `size` known neighbours and some `hidden` ones,
# of whom at most `cap` are treated. At the `working` reach, a count must keep its working level.
sure_map <- function(design, errors, size, hidden, cap = Inf, working = TRUE) {
  working <- rep_len(working, length(size))
  kind <- 2L * size + working + 1L
  if (max(hidden$most) > 0) {
    kind <- combination(kind, hidden$least, hidden$most)
  }
  # One item of each kind, found without hashing: there can be tens of millions.
  first <- replace(integer(max(kind)), kind, seq_along(kind))
  row <- (cumsum(first > 0) - 1L)[kind]
  first <- first[first > 0]
  ways <- hidden$most[first] - hidden$least[first] + 1L
  way <- rep(seq_along(first), ways)
  extra <- sequence(ways, hidden$least[first])
  treated <- treated_among(extra, errors, cap)
  true <- steady_runs(design, errors, size[first][way] + extra)
  free <- rep(which(!working[first]), each = length(design$z))
  known <- steady_runs(design, new_errors(), size[first])
  runs <- common_runs(needed = ways + 1L, list(
    lapply(known, `[`, working[first][known$item]),
    list(
      item = free, level = rep_len(seq_along(design$z) - 1L, length(free)), from = 0L * free,
      to = size[first][free]
    ),
    list(
      item = way[true$item], level = true$level, from = true$from - treated$fewest[true$item],
      to = true$to - treated$most[true$item]
    )
  ))
  list(
    count = length(design$z), start = offsets(tabulate(runs$item, length(first))),
    from = as.integer(runs$from), to = as.integer(runs$to), level = runs$level, row = row
  )
}

# The runs of counts that keep their level under any cut-off and weights, for each `size`. Having
# nobody within reach is having nobody treated.
steady_runs <- function(design, errors, size) {
  size <- pmax(as.integer(size), 1L)
  maps <- if (errors$cutoff == 0 && errors$weights == 0) {
    list(level_map(design$exposure, size, design$z))
  } else {
    lapply(c(-1, 1), function(side) {
      step_map(size, design$z, function(n) {
        delta <- weight_slack(errors$weights, errors$scale, n)
        cutoff <- (design$exposure$cutoff + side * errors$cutoff) / (1 - side * delta)
        pmin(count_needed(n, pmin(cutoff, 2)), n + 1L)
      })
    })
  }
  common_runs(lapply(maps, runs_of), rep(length(maps), length(size)))
}

# A level map's runs, listed for each item.
runs_of <- function(map) {
  count <- diff(map$start)[map$row + 1L]
  run <- sequence(count, map$start[map$row + 1L] + 1L)
  c(list(item = rep(seq_along(count), count)), lapply(map[c("level", "from", "to")], `[`, run))
}

# The stretches that as many runs of one level cover as their item has `needed`, in order.
common_runs <- function(sets, needed) {
  runs <- do.call(Map, c(list(c), sets))
  runs <- lapply(runs, `[`, runs$from <= runs$to)
  item <- rep(runs$item, 2)
  level <- rep(runs$level, 2)
  place <- c(runs$from, runs$to + 1L)
  change <- rep(c(1L, -1L), each = length(runs$item))
  sorted <- order(item, level, place, change, method = "radix")
  full <- which(cumsum(change[sorted]) == needed[item[sorted]])
  full <- full[order(item[sorted[full]], place[sorted[full]], method = "radix")]
  opens <- sorted[full]
  list(
    item = item[opens], level = level[opens], from = place[opens],
    to = place[sorted[full + 1L]] - 1L
  )
}

# Which of some ordered `runs` holds the count `k` of each `item`, or NA.
run_at <- function(runs, item, k) {
  span <- max(runs$to, k) + 1
  run <- findInterval(item * span + k, runs$item * span + runs$from)
  run[run == 0] <- NA
  replace(run, which(runs$item[run] != item | runs$to[run] < k), NA)
}

# The level that a sure map gives those counts: a position in `z`, or 0 for none.
sure_level <- function(map, item, k) {
  runs <- runs_of(revise(map, row = seq_along(map$start[-1]) - 1L))
  level <- runs$level[run_at(runs, map$row[item] + 1L, k)] + 1L
  replace(level, is.na(level), 0L)
}

# The least chance that each place on the grid keeps its working `level`, when so many contacts
# are `hidden`. It is that of staying in one run of counts: the run that the fewest, a typical
# number or the most treated contacts would lead to.
keeping_chance <- function(design, errors, grid, level, hidden) {
  chance <- errors$chance
  sizes <- unique(grid$size + hidden)
  runs <- steady_runs(design, errors, sizes)
  tried <- c(treated_among(hidden, errors), list(round(hidden * mean(chance))))
  do.call(pmax, lapply(unname(tried), function(treated) {
    run <- run_at(runs, match(grid$size + hidden, sizes), grid$k + treated)
    leaves <- stats::pbinom(runs$from[run] - grid$k - 1, hidden, chance[[1]]) +
      stats::pbinom(runs$to[run] - grid$k, hidden, chance[[2]], lower.tail = FALSE)
    ifelse((runs$level[run] + 1L == level) %in% TRUE, pmax(1 - leaves, 0), 0)
  }))
}
