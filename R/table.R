# From the scenarios' estimates to the table. A strength allows everything that a
# weaker one does, so its row is the envelope of the scenarios up to it.

bound_columns <- c("lower", "upper", "lower.se", "upper.se", "conf.low", "conf.high")

bounds_table <- function(estimates, fit, misspec, n, ess, scale = "difference",
                         level = fit$settings$level) {
  contrasts <- contrast_table(fit$design$z)
  range <- fit$settings$outcome$declared
  if (scale == "ratio") {
    range[[1]] <- max(range[[1]], 0)
  }
  settled <- settle_estimates(estimates, fit$settings$outcome, range, is_sweep(misspec))
  contrast <- if (scale == "ratio") quotient_bounds else difference_bounds
  rows <- lapply(settled, function(estimate) {
    c(contrast(estimate, contrasts, level), strength = estimate$strength)
  })
  assemble_table(rows, contrasts, misspec$strength, n, ess, estimates[[1]]$thin)
}

# Makes each cell's bounds respect the outcome's range and, unless they are
# separate estimates in a sweep, contain those before them.
settle_estimates <- function(estimates, outcome, range, sweep) {
  cells <- length(estimates[[1]]$thin)
  outward <- rep(c(-1, 1), each = cells)
  for (j in seq_along(estimates)) {
    estimate <- estimates[[j]]
    unknown <- rep(estimate$thin, 2) & j > 1
    estimate$mean[unknown] <- rep(outcome$ends, each = cells)[unknown]
    for (field in c("dependent", "independent")) {
      estimate[[field]] <- estimate[[field]] * outer(!unknown, !unknown)
    }
    open <- rep(estimate$unbounded, 2) & rep(is.infinite(outcome$declared), each = cells)
    estimate$mean[open] <- outward[open] * Inf
    inside <- clamp(estimate$mean, range)
    estimate$truncated <- sum(inside != estimate$mean)
    previous <- if (j > 1 && !sweep) estimates[[j - 1]]$mean else inside
    estimate$mean <- outward * pmax(outward * inside, outward * previous)
    estimate$widened <- sum(abs(estimate$mean - inside) > 1e-9 * diff(outcome$ends), na.rm = TRUE)
    estimates[[j]] <- estimate
  }
  estimates
}

envelope <- function(old, new) {
  lower <- which(old$lower < new$lower)
  upper <- which(old$upper > new$upper)
  for (field in c("lower", "lower.se")) {
    new[[field]][lower] <- old[[field]][lower]
  }
  for (field in c("upper", "upper.se")) {
    new[[field]][upper] <- old[[field]][upper]
  }
  new$conf.low <- pmin(old$conf.low, new$conf.low)
  new$conf.high <- pmax(old$conf.high, new$conf.high)
  new
}

# `rows` holds each scenario's bounds, for `times` units within each contrast.
assemble_table <- function(rows, contrasts, strengths, n, ess, thin, times = 1) {
  last <- findInterval(strengths, vapply(rows, `[[`, 0, "strength"))
  for (j in seq_along(rows)[-1]) {
    rows[[j]] <- envelope(rows[[j - 1]], rows[[j]])
  }
  contrast <- rep(seq_len(nrow(contrasts)), each = times)
  row <- rep(seq_along(contrast), each = length(strengths))
  across <- function(field) c(do.call(rbind, lapply(rows[last], `[[`, field)))
  values <- c(
    list(estimate = rows[[1]]$lower[row], std.error = rows[[1]]$lower.se[row]),
    lapply(rlang::set_names(bound_columns), across)
  )
  contrasts <- take_rows(contrasts, contrast[row])
  unusable <- thin[contrasts$a] | thin[contrasts$b] %in% TRUE
  new_frame(c(
    contrasts[effect_columns],
    list(strength = rep_len(strengths, length(row))),
    lapply(values, replace, unusable, NA),
    list(n = rep(n, length(row)), ess = pmin(ess[contrasts$a], ess[contrasts$b], na.rm = TRUE))
  ), length(row))
}

effect_names <- c("ADE", "ASE", "AOE")
effect_columns <- c("estimand", "t", "z", "t_ref", "z_ref")

# The rows that are contrasts, which is what most displays show.
effect_rows <- function(table) {
  take_rows(table, which(!is.na(table$t_ref)))
}
