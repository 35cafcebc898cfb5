# The exposure at several reaches at once.

# Runs `compute` on the analysed nodes a few million neighbours at a time, and binds the
# matrices that it lists.
in_batches <- function(size, compute) {
  batches <- unname(split(seq_along(size), cumsum(as.double(size)) %/% 4e6))
  parts <- map_progress(batches, compute, label = "Searching neighbourhoods")
  if (length(parts) == 1) parts[[1]] else do.call(Map, c(list(rbind), parts))
}

# Who has each level at every reach (`near`), the `probability` of that, and the mean
# working `share` given it. `listing(i)` gives the nodes `i` their neighbours `near`, nearest
# first, and the reaches as pairs of `node` and `size`. `total` is the largest of each node's.
reach_cells <- function(world, total, listing) {
  design <- world$design
  in_batches(total, function(i) {
    listed <- listing(i)
    node <- c(listed$node, seq_along(i))
    size <- c(listed$size, design$size[i])
    pairs <- sort_pairs(node, size + 1L)
    node <- node[pairs$order[pairs$first]]
    size <- size[pairs$order[pairs$first]]
    # Having nobody within reach is having nobody treated.
    stages <- list(
      start = offsets(tabulate(node, length(i))), size = size, working = design$size[i],
      levels = level_map(design$exposure, pmax(size, 1L), design$z)
    )
    running <- c(0, cumsum(as.double(world$study$t)[listed$near$node + 1L]))
    before <- listed$near$start[node] + 1L
    treated <- running[before + size] - running[before]
    value <- exposure_value(design$exposure, treated, pmax(size, 1))
    steady <- tabulate(node[value != design$value[i][node]], length(i)) == 0
    found <- reach_chances(world$law, world, i, listed$near, stages)
    list(
      near = is_near(design$exposure, design$value[i], design$z) & steady,
      probability = found$probability, share = found$count / design$size[i]
    )
  })
}

# The `probability` of each level at every stage, and the mean working `count` given that.
reach_chances <- function(law, world, i, near, stages) {
  UseMethod("reach_chances")
}

#' @export
reach_chances.law_exact <- function(law, world, i, near, stages) {
  found <- .Call(C_reach, gather(near, world$propensity), stages, world$threads)
  list(probability = found$chance, count = found$moment / pmax(found$chance, 1e-300))
}

# A cluster can span several reaches, so the recursion does not apply. The working level's
# chance is still exact, and draws give only the chance of keeping it.
#' @export
reach_chances.default <- function(law, world, i, near, stages) {
  centres <- world$design$rows[i] - 1L
  found <- .Call(C_reach_draws, near, centres, stages, world_draws(world), world$threads)
  list(
    probability = world_probability(world)[i, , drop = FALSE] * found$chance /
      pmax(found$working, 1),
    count = found$moment / pmax(found$chance, 1)
  )
}

# A group's members have nobody further away.
can_reach_further <- function(study) {
  is.null(study$graph$group)
}

radius_cells <- function(world, radii) {
  if (!can_reach_further(world$study)) {
    grid <- world_grid(world)
    cells <- rule_cells(world, grid_levels(world$design, grid), grid)
    return(c(cells, list(share = cells$mean_share())))
  }
  rows <- world$design$rows
  graph <- world$study$graph
  sizes <- lapply(radii, function(radius) world_ball_sizes(world, radius))
  reach_cells(world, sizes[[length(sizes)]], function(i) {
    list(
      near = balls(graph, rows[i], max(radii), world$threads),
      node = rep(seq_along(i), length(radii)), size = unlist(lapply(sizes, `[`, i))
    )
  })
}

world_ball_sizes <- function(world, radius) {
  rlang::env_cache(
    world, paste("ball sizes", radius),
    ball_sizes(world$study$graph, world$design$rows, radius, world$threads)
  )
}

# The log chance of each level under the working mapping (`near`), under a wider one (`wide`)
# and under `both`, with the wider exposure's `value`.
world_radius <- function(world, radius) {
  compute <- if (can_reach_further(world$study)) wider_logs else wider_logs.default
  rlang::env_cache(world, paste("radius", radius), compute(world$law, world, radius))
}

wider_logs <- function(law, world, radius) {
  UseMethod("wider_logs")
}

#' @export
wider_logs.law_exact <- function(law, world, radius) {
  design <- world$design
  size <- world_ball_sizes(world, radius)
  found <- in_batches(size, function(i) {
    wide <- balls(world$study$graph, design$rows[i], radius, world$threads)
    logs <- radius_logs(
      gather(wide, world$propensity), design$size[i], design$exposure, design$z, world$threads
    )
    c(logs, list(treated = neighbour_sums(wide, world$study$t)))
  })
  c(found, list(value = exposure_value(design$exposure, found$treated[, 1], size)))
}

#' @export
wider_logs.default <- function(law, world, radius) {
  design <- world$design
  wider <- other_world(world, wider_design(world$study, design, radius, world$threads))
  logs <- function(world) log(world_probability(world) / as_probability(0, design$exposure))
  list(
    near = logs(world), wide = logs(wider), value = wider$design$value,
    both = if (!design$exposure$continuous) log(radius_cells(world, radius)$probability)
  )
}

radius_logs <- function(p, near_size, exposure, z, threads) {
  near <- level_map(exposure, near_size, z)
  .Call(C_radius, p, near_size, near, level_map(exposure, row_sizes(p), z), threads)
}
