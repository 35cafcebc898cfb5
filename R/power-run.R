# Simulates and analyses a plan, through the calls that its analyst will make.

# A task is this many runs of every size, so that tasks are equal, and worth sending to a worker.
runs_in_task <- 5

# For each size a list of `runs`, from analyse_run(), and the errors as a fit settled them.
simulate_plan <- function(plan, runs) {
  sizes <- plan$census$clusters
  pilot <- quiet_fit_of(draw_planned(plan, max(sizes)), plan)
  if (inherits(pilot$refusal, paste0("spillbounds_error_", planning_mistakes))) {
    stop(pilot$refusal)
  }
  counts <- lengths(in_chunks(seq_len(runs), runs_in_task))
  tasks <- map_tasks(length(counts), run_batch, plan, counts, label = "Simulating studies")
  list(
    runs = lapply(seq_along(sizes), \(j) do.call(c, lapply(tasks, `[[`, j))),
    misspec = pilot$value$misspec
  )
}

# Refusals of these kinds are about the call, so no other draw would fare better.
planning_mistakes <- c("argument", "pair", "strength", "misspec", "package", "unit", "limit")

run_batch <- function(task, plan, counts) {
  lapply(plan$census$clusters, function(clusters) {
    lapply(seq_len(counts[[task]]), \(run) analyse_run(draw_planned(plan, clusters), plan))
  })
}

draw_planned <- function(plan, clusters) {
  census <- plan$census
  people <- draw_people(census, clusters, plan$analysis)
  drawn <- draw_scheme(people$scheme)
  data <- people$data
  empty <- if (is.null(census$size)) census$empty else FALSE
  data[[census$columns[[1]]]] <- replace(drawn$t, empty, NA)
  data[[census$columns[[2]]]] <- replace(
    rep(NA_real_, nrow(data)), people$row, draw_outcomes(plan$supposed, people, drawn$t)
  )
  for (name in plan$analysis$assignment[["arm"]]) {
    data[[name]] <- drawn$arm
  }
  data
}

# The `value` of `then(fit)`, or else the `refusal`, with the first `warnings` of each kind.
quiet_fit_of <- function(data, plan, then = identity) {
  force(data)
  # Nobody will read this fit, so it need not word its messages.
  rlang::local_options(
    spillbounds.progress = FALSE, spillbounds.seed_check = FALSE, rlib_message_verbosity = "quiet"
  )
  census <- plan$census
  network <- census$network
  warnings <- character()
  result <- withCallingHandlers(
    tryCatch(
      list(value = then(rlang::inject(spill_bounds(
        census$formula, data, network, census$columns[[1]], subset = !!census$subset,
        !!!plan$analysis
      )))),
      spillbounds_error = function(cnd) list(refusal = cnd)
    ),
    spillbounds_warning = function(cnd) {
      warnings <<- c(warnings, rlang::set_names(cnd$bullets[[1]], cnd$kind))
      invokeRestart("muffleWarning")
    }
  )
  c(result, list(warnings = warnings[!duplicated(names(warnings))]))
}

# The `limits` have a row for each effect: the interval without the errors, and then with them.
analyse_run <- function(data, plan) {
  result <- quiet_fit_of(data, plan, \(fit) planned_limits(fit, plan))
  refusal <- result$refusal
  list(
    limits = result$value %||% matrix(NA_real_, nrow(plan$effects), 4), warnings = result$warnings,
    refusal = if (!is.null(refusal)) rlang::set_names(refusal$message[[1]], class(refusal)[[1]])
  )
}

planned_limits <- function(fit, plan) {
  effects <- plan$effects
  misspec <- plan$analysis$misspec
  delayedAssign("plain", stats::update(fit, misspec_all()))
  limits <- matrix(NA_real_, nrow(effects), 4)
  mapped <- effects$compare == "exposure"
  if (any(mapped)) {
    table <- with_verdict(tidy(fit), fit, exposure_estimands)
    working <- if (misspec$none %in% misspec$strength) table else
      with_verdict(tidy(plain), fit, exposure_estimands)
    limits[mapped, ] <- cbind(
      exposure_limits(working, min, effects[mapped, ], plan$analysis),
      exposure_limits(table, max, effects[mapped, ], plan$analysis)
    )
  }
  if (!all(mapped)) {
    doubted <- coverage_limits(fit, effects[!mapped, ], plan$coverage)
    working <- if (moves_coverage(misspec)) {
      coverage_limits(plain, effects[!mapped, ], plan$coverage)
    }
    limits[!mapped, ] <- cbind(working %||% doubted, doubted)
  }
  limits
}

# The table of the fit's `estimands()`, with no interval where a failed check leaves no verdict.
with_verdict <- function(table, fit, estimands) {
  if (any(kinds_of(fit$findings) %in% names(checks))) {
    fit <- open_fit(fit)
    estimands <- estimands(fit)
    void <- is_void(findings_of(fit, estimands), estimands$id)
    table[rep(void, each = nrow(table) / length(void)), interval_ends] <- NA
  }
  table
}

moves_coverage <- function(misspec) {
  errors <- errors_at(misspec, max(misspec$strength))
  any(c(errors$confounding > 1, errors$reach > 0, misspec[["reach"]] > 0))
}

exposure_limits <- function(table, which_strength, effects, analysis) {
  table <- table[table$strength == which_strength(table$strength), ]
  z <- compared_levels(analysis)
  matching_limits(
    table, list(table$t, table$z, table$t_ref, table$z_ref, table$among),
    list(effects$t, z[effects$at], effects$t_ref, z[effects$at_ref], effects$among)
  )
}

coverage_limits <- function(fit, effects, coverage) {
  table <- with_verdict(coverage_effects(fit, coverage), fit, function(fit) {
    effects_among(coverage_estimands(fit, coverage))
  })
  kind <- replace(effects$effect, effects$effect == "spillover", "indirect")
  matching_limits(
    table, list(table$effect, table$coverage, table[["among"]] %||% "all"),
    list(kind, coverage[effects$at], effects$among)
  )
}

matching_limits <- function(table, has, wanted) {
  row <- match(do.call(paste, wanted), do.call(paste, has))
  cbind(table$conf.low[row], table$conf.high[row])
}
