# The exposure at several reaches at once.

# Runs `compute` on the analysed nodes a few million neighbours at a time, and binds the
# matrices that it lists.
in_batches <- function(size, compute) {
  batches <- unname(split(seq_along(size), as.integer(cumsum(as.double(size)) %/% 4e6)))
  parts <- map_progress(batches, compute, label = "Searching neighbourhoods")
  if (length(parts) == 1) parts[[1]] else do.call(Map, c(list(rbind), parts))
}

# The membership of those who are sure of one level at each of the `reaches`, if at most `cap` of
# their hidden contacts are treated.
reach_membership <- function(mechanism, errors, reaches, cap = Inf) {
  design <- mechanism$design
  treated <- as.integer(mechanism$study$t)
  found <- in_batches(reaches$total, function(i) {
    listed <- reaches$listing(i)
    stages <- c(listed$stages, list(working = design$size[i]))
    hidden <- hidden_within(reaches, errors, rep.int(i, diff(stages$start)), stages$size)
    working <- stages$size == rep.int(stages$working, diff(stages$start))
    stages$levels <- sure_map(design, errors, stages$size, hidden, cap, working)
    level <- .Call(C_reach_steady, listed$near, stages, treated, mechanism$threads)
    steady <- level + 1L == match(design$value[i], design$z, -1L)
    found <- reach_chances(mechanism$law, mechanism, i, listed$near, stages)
    list(
      in_level = at_level(design$exposure, design$value[i], design$z) & steady,
      probability = found$probability, share = found$count / pmax(design$size[i], 1)
    )
  })
  new_membership(found$in_level, found$probability, mean_share = function() found$share)
}

# The least and greatest number of each `node`'s hidden contacts, at a reach that takes in `size`
# known ones.
hidden_within <- function(reaches, errors, node, size) {
  if (is.null(errors$contacts)) {
    none <- integer(length(size))
    return(list(least = none, most = none))
  }
  unknown <- reaches$unknown(node, size)
  list(least = unknown$least, most = unknown$most + errors$contacts)
}

# The `probability` of each level at every stage, and the mean working `count` given that.
reach_chances <- function(law, mechanism, i, near, stages) {
  UseMethod("reach_chances")
}

#' @export
reach_chances.law_exact <- function(law, mechanism, i, near, stages) {
  found <- .Call(C_reach, gather(near, mechanism$propensity), stages, mechanism$threads)
  list(probability = found$chance, count = found$moment / pmax(found$chance, 1e-300))
}

# A cluster can span several reaches, so the recursion does not apply. The chance of being sure at
# the working reach is still exact, and draws give only the chance of staying so.
#' @export
reach_chances.default <- function(law, mechanism, i, near, stages) {
  centres <- mechanism$design$rows[i] - 1L
  found <- .Call(C_reach_draws, near, centres, stages, draws_under(mechanism), mechanism$threads)
  # Nodes of other batches get a row with no runs.
  map <- stages$levels
  working <- map$row[stages$size == rep(stages$working, diff(stages$start))]
  map$row <- replace(rep(length(map$start) - 1L, length(mechanism$design$rows)), i, working)
  map$start <- c(map$start, length(map$from))
  sure <- exp(level_logs(mechanism, map))[i, , drop = FALSE]
  list(
    probability = sure * found$chance / pmax(found$working, 1),
    count = found$moment / pmax(found$chance, 1)
  )
}

# Those who have one level both at the working radius and at a wider one.
radius_membership <- function(mechanism, radius) {
  if (!can_reach_further(mechanism$study)) {
    return(working_membership(mechanism))
  }
  reach_membership(mechanism, new_errors(), reaches_in_steps(mechanism, radius))
}

sizes_within <- function(mechanism, radius) {
  remember(mechanism, c("ball sizes", radius), {
    ball_sizes(mechanism$study$graph, mechanism$design$rows, radius, mechanism$threads)
  })
}

# The log chance of each level under the working mapping (`inner`), under a wider one (`wide`)
# and under `both`, with the wider exposure's `value`.
radius_chances <- function(mechanism, radius) {
  exact <- inherits(mechanism$law, "law_exact") && can_reach_further(mechanism$study)
  remember(mechanism, c("radius", radius), (if (exact) exact_logs else law_logs)(mechanism, radius))
}

exact_logs <- function(mechanism, radius) {
  design <- mechanism$design
  size <- sizes_within(mechanism, radius)
  found <- in_batches(size, function(i) {
    wide <- balls(mechanism$study$graph, design$rows[i], radius, mechanism$threads)
    p <- gather(wide, mechanism$propensity)
    logs <- radius_logs(p, design$size[i], design$exposure, design$z, mechanism$threads)
    c(logs, list(treated = neighbour_sums(wide, mechanism$study$t)))
  })
  c(found, list(value = exposure_value(design$exposure, found$treated[, 1], pmax(size, 1))))
}

law_logs <- function(mechanism, radius) {
  design <- mechanism$design
  wider <- wider_mechanism(mechanism, radius)
  logs <- function(mechanism) log(level_probability(mechanism) * level_width(design$exposure))
  list(
    inner = logs(mechanism), wide = logs(wider), value = wider$design$value,
    both = if (is_kind(design$exposure, "count")) {
      log(radius_membership(mechanism, radius)$probability)
    }
  )
}

wider_mechanism <- function(mechanism, radius) {
  design <- wider_design(mechanism$study, mechanism$design, radius, mechanism$threads)
  vary_mechanism(mechanism, design = design)
}

radius_logs <- function(p, inner_size, exposure, z, threads) {
  inner <- level_map(exposure, inner_size, z)
  .Call(C_radius, p, inner_size, inner, level_map(exposure, row_sizes(p), z), threads)
}
