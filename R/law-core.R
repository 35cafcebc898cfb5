# The core under some `errors`, as a list of memberships. There is one, or for a share, one on each
# side of the level.
core_under <- function(mechanism, errors) {
  UseMethod("core_under", kind_of(mechanism$design$exposure))
}

#' @export
core_under.kind_count <- function(mechanism, errors) {
  design <- mechanism$design
  hidden <- hidden_contacts_of(mechanism, errors)
  further <- errors$reach > 0 && can_reach_further(mechanism$study)
  core <- if (further) {
    reach_core(mechanism, errors)
  } else {
    grid <- count_grid(design$size, design$treated, hidden$least)
    map <- sure_map(design, errors, design$size, hidden)
    rule_membership(mechanism, sure_level(map, grid$node, grid$k), grid)
  }
  if (!is.null(errors$contacts) && any(errors$chance != 0:1)) {
    both <- if (further) {
      agreeing_at_any_reach(mechanism, errors, core)
    } else {
      agreeing(mechanism, errors, grid, hidden$least[grid$node])
    }
    core$agreement <- pmin(both / pmax(level_probability(mechanism), 1e-300), 1)
  }
  list(core)
}

# A core in steps is costly, and there are few of them, so each is kept.
reach_core <- function(mechanism, errors) {
  find <- function() reach_membership(mechanism, errors, reaches_under(mechanism, errors))
  key <- c("core", rlang::hash(revise(errors, confounding = 1)))
  if (is.null(errors$within)) remember(mechanism, key, find()) else find()
}

# The least chance of having each working level, and that being the true one.
agreeing <- function(mechanism, errors, grid, named) {
  design <- mechanism$design
  level <- grid_levels(design, grid)
  correct <- Reduce(function(least, extra) {
    pmin(least, keeping_chance(design, errors, grid, level, named + extra))
  }, 0:errors$contacts, 1)
  expected_values(mechanism, outer(level, seq_along(design$z), "==") * correct, grid)
}

# The same hidden contacts count at every reach. If few of them are treated, the core is larger, so
# each number's core is weighted by its chance. Beyond two, only the `core` itself is counted.
agreeing_at_any_reach <- function(mechanism, errors, core) {
  reaches <- reaches_under(mechanism, errors)
  hidden <- hidden_within(reaches, errors, seq_along(reaches$total), reaches$total)$most
  caps <- if (errors$chance[[2]] > 0) 0:min(2, max(hidden))
  Reduce(function(both, cap) {
    larger <- reach_membership(mechanism, errors, reaches, cap)$probability
    both + stats::dbinom(cap, hidden, errors$chance[[2]]) * pmax(larger - core$probability, 0)
  }, caps, core$probability)
}

# Nobody is surely at a share, but some are surely below it and some surely above.
#' @export
core_under.kind_share <- function(mechanism, errors) {
  design <- mechanism$design
  hidden <- hidden_contacts_of(mechanism, errors)
  grid <- count_grid(design$size, design$treated, hidden$least)
  delta <- weight_slack(errors$weights, errors$scale, grid$n)
  unseen <- any(treated_among(hidden$most, errors)$most > 0)
  lapply(c(-1, 1), function(side) {
    bind_levels(lapply(design$z, function(z) {
      # No weights make anything of nobody treated, so a share of 0 is sure.
      if (z == 0 && !unseen) {
        return(one_sided_level(mechanism, grid, 0, -1))
      }
      share <- if (z > 0) z / (1 - side * delta) else 0
      edges <- lapply(hidden, function(count) {
        count <- count[grid$node]
        treated <- treated_among(count, errors)[[if (side > 0) "fewest" else "most"]]
        side * (share * pmax(grid$size + count, 1) - treated) / grid$n
      })
      one_sided_level(mechanism, grid, side * pmax(edges$least, edges$most), side)
    }))
  })
}
