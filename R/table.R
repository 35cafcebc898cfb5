# From the scenarios' estimates to the table. A strength allows everything that a
# weaker one does, so its row is the envelope of the scenarios up to it.

# A row for each of the `contrasts` and each strength, from the estimates of one `part` of a fit.
bounds_table <- function(estimates, contrasts, part, misspec, scale, level, nested) {
  outcome <- part$settings$outcome
  model <- model_of(misspec)
  enveloped <- nested || !model$separate
  estimates <- if (enveloped) {
    Filter(function(estimate) estimate$enveloped, estimates)
  } else {
    own_scenarios(estimates, misspec)
  }
  bounds <- lapply(settle_estimates(estimates, outcome, scale, model$monotone), function(estimate) {
    c(contrast_bounds(estimate, contrasts, outcome, scale, level), strength = estimate$strength)
  })
  if (enveloped) {
    bounds <- envelopes(bounds)
  }
  assemble_table(bounds, contrasts, misspec$strength, estimates[[1]])
}

# The working mapping's estimate, then the one at each strength itself.
own_scenarios <- function(estimates, misspec) {
  estimates <- Filter(\(estimate) is.na(estimate[["alone"]] %||% NA), estimates)
  setting <- vapply(estimates, `[[`, 0, "setting")
  lapply(c(misspec$none, doubted_strengths(misspec)), function(strength) {
    revise(estimates[[which.min(abs(setting - strength))]], strength = strength)
  })
}

# If the scenarios are `monotone`, each cell's bounds are made to contain those before them.
# Otherwise they are only put in order.
settle_estimates <- function(estimates, outcome, scale, monotone) {
  outward <- rep(c(-1, 1), each = length(estimates[[1]]$thin))
  for (j in seq_along(estimates)) {
    estimate <- settle_estimate(estimates[[j]], outcome, scale, estimates[[j]]$thin & j > 1)
    inside <- estimate$mean
    swapped <- c(matrix(inside, ncol = 2)[, 2:1])
    previous <- if (j > 1 && monotone) estimates[[j - 1]]$mean else swapped
    estimate$mean <- outward * pmax(outward * inside, outward * previous)
    estimate$widened <- sum(abs(estimate$mean - inside) > 1e-9 * diff(outcome$ends), na.rm = TRUE)
    estimates[[j]] <- estimate
  }
  estimates
}

# A mean lies within the outcome's range, and that of an `unknown` cell anywhere in it.
settle_estimate <- function(estimate, outcome, scale, unknown) {
  cells <- length(unknown)
  unknown <- rep(unknown, 2)
  estimate$mean[unknown] <- rep(outcome$ends, each = cells)[unknown]
  for (field in c("dependent", "independent")) {
    estimate[[field]] <- estimate[[field]] * outer(!unknown, !unknown)
  }
  inside <- clamp(estimate$mean, outcome$ends)
  estimate$truncated <- sum(abs(inside - estimate$mean) > 1e-9 * diff(outcome$ends))
  declared <- rep(outcome$declared, each = cells)
  open <- rep(estimate$unbounded, 2) & is.infinite(declared)
  estimate$mean <- pmax(ifelse(open, declared, inside), if (scale == "ratio") 0 else -Inf)
  estimate
}

envelopes <- function(rows) {
  for (j in seq_along(rows)[-1]) {
    rows[[j]] <- envelope(rows[[j - 1]], rows[[j]])
  }
  rows
}

# The outermost bounds, and the union of the intervals, which can come from different scenarios.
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

# `rows` holds each scenario's bounds, for `times` units within each contrast. The `working`
# mapping's estimate says which cells can be used.
assemble_table <- function(rows, contrasts, strengths, working, times = 1) {
  last <- findInterval(strengths, vapply(rows, `[[`, 0, "strength"))
  row <- rep(seq_len(nrow(contrasts) * times), each = length(strengths))
  contrast <- (row - 1L) %/% times + 1L
  across <- function(field) c(do.call(rbind, lapply(rows[last], `[[`, field)))
  values <- c(
    # The working mapping's two bounds coincide, and are the usual estimate.
    list(estimate = rows[[1]]$lower[row], std.error = rows[[1]]$lower.se[row]),
    lapply(rlang::set_names(bound_columns), across)
  )
  cells <- unname(as.list(contrasts[names(contrasts) %in% c("a", "b", "over_a", "over_b")]))
  unusable <- Reduce(`|`, lapply(cells, \(cell) working$thin[cell + 0] %in% TRUE))
  ess <- do.call(pmin, c(lapply(cells, \(cell) working$ess[cell + 0]), na.rm = TRUE))
  new_rows(
    contrast, rep_len(strengths, length(row)), lapply(values, replace, unusable[contrast], NA),
    ess[contrast]
  )
}

# The numbers in a table's rows. The outcome's range stood in for the share `unreached` of an
# estimate, and `off` says that its own weights failed their check.
new_rows <- function(contrast, strength, values, ess, unreached = 0, off = FALSE) {
  columns <- c(mget(setdiff(names(formals()), "values")), values[c("estimate", "std.error")])
  new_frame(lapply(c(columns, values[bound_columns]), rep_len, length(contrast)), length(contrast))
}

effect_names <- c("ADE", "ASE", "AOE")
effect_columns <- c("estimand", "t", "z", "t_ref", "z_ref")

# What tells one effect from another. `among` stands last in a table, apart from the rest.
effect_key <- c(effect_columns, "among")

# The rows that are contrasts, which is what most displays show.
effect_rows <- function(table) {
  take_rows(table, which(!is.na(table$t_ref)))
}
