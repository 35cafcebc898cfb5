# The true effects and the population bounds of a simulated study. The bounds come
# from normal theory, and share no code with the estimator's.
oracle_table <- function(drawn, plan, model) {
  threads <- usable_threads()
  roles <- list(treatment = "t", id = "id", propensity = "propensity")
  study <- read_study(y ~ 1, drawn$data, drawn$network, roles, NULL, NULL)
  design <- observe_design(study, plan$exposure, plan$z, threads)
  settings <- list(exposure_law = "exact", threads = threads)
  misspec <- settle_misspec(plan$misspec, study, design, settings)
  if (!model_of(misspec)$monotone) {
    abort("pair", "A sweep or a core has no population bounds here. Give `misspec` another model.")
  }
  mechanism <- new_mechanism(study, design, exact_law(), study$propensity, threads)
  data <- take_rows(study$data, design$rows)
  cells <- cell_table(design$z)
  laws <- Map(outcome_mixture, rep(plan$given_cell(mechanism), 2), cells$t, list(model), list(data))
  contrasts <- contrast_table(design$z)
  contrast <- function(a, b = a) a[contrasts$a] - ifelse(is.na(contrasts$b), 0, b[contrasts$b])
  bounds_at <- function(strength) {
    limits <- if (strength > misspec$none) ratio_limits(misspec, mechanism, strength)
    ends <- vapply(seq_along(laws), function(cell) {
      limit <- function(b) if (is.null(b)) 1 else cell_column(b, cell)
      oracle_bounds(laws[[cell]], limit(limits$lower), limit(limits$upper), model$binary)
    }, c(0, 0))
    data.frame(lower = contrast(ends[1, ], ends[2, ]), upper = contrast(ends[2, ], ends[1, ]))
  }
  true_mean <- true_mean_function(model)
  true <- contrast(mapply(function(t, z) mean(true_mean(t, z, data)), cells$t, cells$z))
  naive <- bounds_at(misspec$none)$lower
  table <- do.call(rbind, lapply(misspec$strength, function(strength) {
    cbind(contrasts[1:5], strength, true, naive, bounds_at(strength))
  }))
  take_rows(table, order(rep_len(seq_len(nrow(contrasts)), nrow(table))))
}

# The latent outcome in one cell, as a mixture of normals for each node.
outcome_mixture <- function(exposures, t, model, data) {
  lapply(exposures, function(z) {
    list(
      share = z$share, mean = latent_mean(model, t, z$mean, data),
      sd = sqrt(model$sd^2 + (exposure_slope(model, t) * z$sd)^2)
    )
  })
}

mixture_sum <- function(mixture, f) {
  sum_over(mixture, function(part) part$share * f(part$mean, part$sd))
}

# The means over nodes of the lower and the upper bound.
oracle_bounds <- function(mixture, b_lower, b_upper, binary) {
  flat <- b_lower == 1 | b_upper == 1
  heavy <- pmin(replace(1 / b_lower, flat, 1), 1e300)
  light <- replace(1 / b_upper, flat, 1)
  if (binary) {
    p <- mixture_sum(mixture, event_chance)
    return(c(
      mean(pmax(light * p, 1 - heavy * (1 - p))), mean(pmin(heavy * p, 1 - light * (1 - p)))
    ))
  }
  if (any(heavy == 1e300)) {
    return(c(-Inf, Inf))
  }
  mirrored <- lapply(mixture, function(part) replace(part, "mean", list(-part$mean)))
  c(-mixture_upper_bound(mirrored, heavy, light), mixture_upper_bound(mixture, heavy, light))
}

# Everything gets the light weight, and what is left goes to the upper tail.
mixture_upper_bound <- function(mixture, heavy, light) {
  mass <- ifelse(light < 1, (1 - light) / (heavy - light), 0.5)
  ends <- lapply(mixture, function(part) stats::qnorm(mass, part$mean, part$sd, FALSE))
  low <- do.call(pmin, ends)
  high <- do.call(pmax, ends)
  # The bound is flat in the cut-off at its optimum, so this is ample.
  for (step in seq_len(if (any(low < high)) 16 else 0)) {
    q <- (low + high) / 2
    short <- mixture_sum(mixture, function(mean, sd) stats::pnorm(q, mean, sd, FALSE)) > mass
    low[short] <- q[short]
    high[!short] <- q[!short]
  }
  q <- (low + high) / 2
  excess <- mixture_sum(mixture, function(mean, sd) {
    sd * stats::dnorm((q - mean) / sd) + (mean - q) * stats::pnorm(q, mean, sd, FALSE)
  })
  centre <- mixture_sum(mixture, function(mean, sd) mean)
  mean(light * centre + (1 - light) * q + (heavy - light) * excess)
}
