# The evidence study's designs, which are simulated without the package's own code.
study_designs <- new.env()
for (file in dir(system.file("study", package = "spillbounds"), "^designs", full.names = TRUE)) {
  sys.source(file, study_designs)
}

draw_design <- function(call, seed = 1) {
  call <- substitute(call)
  scope <- list2env(as.list(study_designs), parent = parent.frame())
  withr::with_seed(seed, eval(call, scope))
}

beside_truth <- function(study, ...) {
  stats::na.omit(study_designs$beside_mean(study$fit, study$mean, ...))
}

# At this level a valid interval misses by chance once in a thousand rows. Every effect lies within
# the outcome's range either way, so none may be longer than the share `longest` of that.
expect_covers <- function(study, ..., longest = 1 / 3) {
  rows <- beside_truth(study, conf.level = 0.999, ...)
  expect_gt(nrow(rows), 0)
  expect_true(all(rows$conf.low <= rows$true & rows$true <= rows$conf.high))
  trivial <- 2 * diff(range(study$fit$study$y, na.rm = TRUE))
  expect_lt(max(rows$conf.high - rows$conf.low), longest * trivial)
  invisible(rows)
}

# The mechanism of a fit's first split.
mechanism_of <- function(fit) {
  split_of(fit)$mechanism
}

# Small villages, with ties inside and across them, and every assignment that a design allows.
hamlets <- list(
  village = rep(1:3, c(4, 4, 2)),
  ties = data.frame(
    from = c(1, 1, 1, 2, 2, 3, 4, 5, 5, 6, 7, 8, 9), to = c(2, 3, 5, 3, 9, 4, 6, 6, 7, 8, 10, 9, 10)
  )
)

# `chance(t)` is the chance of one village's treatments.
hamlet_assignments <- function(chance) {
  treated <- patterns(rep(0.5, 10))$treated
  each <- apply(treated, 1, function(t) prod(vapply(split(t, hamlets$village), chance, 0)))
  list(treated = unname(treated[each > 0, ]), chance = each[each > 0])
}

hamlet_mechanism <- function(t, assignment = NULL, exposure = exposure_threshold(0.5), z = c(0, 1),
                         propensity = NULL, ties = hamlets$ties) {
  people <- data.frame(id = 1:10, village = hamlets$village, t, y = 1:10, p = propensity %||% 0.5)
  roles <- list(
    treatment = "t", id = "id", assignment = assignment, propensity = if (is.null(assignment)) "p"
  )
  study <- quietly(read_study(y ~ 1, people, ties, roles, NULL, NULL))
  design <- observe_design(study, exposure, z, 1L)
  new_mechanism(study, design, assignment_law(study) %||% exact_law(), study$propensity, 1L)
}

# Who is within each number of steps of whom.
hamlet_balls <- function(radius) {
  graph <- igraph::graph_from_data_frame(hamlets$ties, FALSE, data.frame(1:10))
  distance <- unname(igraph::distances(graph))
  (distance > 0 & distance <= radius) + 0
}

# The chance of `event`, a matrix of assignments by nodes, given each own treatment.
chance_given_own <- function(all, event) {
  do.call(cbind, lapply(0:1, function(t) {
    own <- all$chance * (all$treated == t)
    colSums(own * event) / colSums(own)
  }))
}

core_membership <- function(misspec, mechanism, setting) {
  core_under(mechanism, errors_at(misspec, setting))
}
