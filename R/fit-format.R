# Changing a fit's layout needs a new format, a migration here, and a saved fixture.
fit_format <- 4L

# Every function that takes a fit starts here, and so shares one context with those that it calls.
open_fit <- function(fit, name = "fit") {
  check_class(fit, name, "spillbounds", "a fit from `spill_bounds()`")
  if (identical(fit$format, 1L)) {
    fit <- migrate_format_1(fit)
  }
  if (identical(fit$format, 2L)) {
    fit <- migrate_format_2(fit)
  }
  if (identical(fit$format, 3L)) {
    fit <- migrate_format_3(fit)
  }
  if (!identical(fit$format, fit_format)) {
    abort(
      "format",
      sprintf(
        "This fit has format %s, which this release cannot read.", describe_value(fit$format)
      ),
      i = "It was saved by a later spillbounds. Update the package."
    )
  }
  fit$settings$threads <- usable_threads(fit$settings$threads)
  if (is.null(fit[["context"]])) with_context(fit) else fit
}

with_context <- function(fit) {
  revise(fit, context = list(parts = part_contexts(fit), memo = new_memo()))
}

# A fit as the user gets it. Their functions are made portable only now, so that they ran as
# written.
close_fit <- function(fit) {
  portable_fit(revise(fit, context = NULL))
}

migrate_format_1 <- function(fit) {
  settings <- fit$settings
  exposure <- fit$design$exposure
  cells <- 2 * length(fit$design$z)
  fit$settings$measured <- list(y = settings$outcome)
  fit$settings$hops_given <- settings$hops != 2 * exposure$radius
  fit$settings$law_ignores_clusters <- inherits(fit$nuisances[[1]]$law, "law_mixture")
  fit$design$closed <- logical(cells)
  fit$hops <- c(wanted = settings$hops, used = settings$hops)
  if (inherits(fit$misspec, "misspec_weights")) {
    fit$misspec$resolution <- exposure$bandwidth
  }
  # Its variances already allow for having few clusters.
  added <- list(
    freedom = list(all = Inf, cells = rep(Inf, cells), whole = FALSE), range_share = 0,
    set_aside = 0, off = logical(cells)
  )
  fit$estimates <- lapply(fit$estimates, c, added)
  fit$format <- 2L
  fit
}

# Its stored estimates stand as they were. They have no key, so are never mixed with new ones.
migrate_format_2 <- function(fit) {
  fit$estimates <- lapply(fit$estimates, function(estimate) {
    added <- list(ess = fit$cells$ess, key = NULL, setting = estimate$strength, enveloped = TRUE)
    replace(estimate, names(added), added)
  })
  fit$hops <- fit$hops * (fit$settings$variance == "network")
  # A law of the count also held what follows from it.
  for (i in seq_along(fit$nuisances)) {
    if (!inherits(fit$nuisances[[i]]$law, c("law_classifier", "law_density"))) {
      fit$nuisances[[i]]$law$probability <- NULL
    }
  }
  names(fit$study)[names(fit$study) == "eligible"] <- "analysable"
  fit$format <- 3L
  fit
}

# It held its one part in itself, and its notes and warnings as text, with any advice after it.
migrate_format_3 <- function(fit) {
  parts <- lapply(fit[["parts"]] %||% list(fit), function(part) {
    do.call(new_part, unclass(part)[intersect(names(new_part()), names(part))])
  })
  findings <- function(texts, level, stage) {
    kinds <- if (level == "note") rep("input", length(texts)) else rlang::names2(texts)
    kept <- kinds != "trend"
    unname(Map(function(text, kind) {
      new_finding(kind, level, text[[1]], advice = unname(text[-1]), stage = stage)
    }, as.list(texts)[kept], kinds[kept]))
  }
  study <- do.call(new_study, fit$study, quote = TRUE)
  design <- do.call(new_design, fit$design)
  design["parts"] <- list(if (length(parts) > 1) {
    lapply(design$parts, \(part) c(part[names(part) != "source"], parent = part$source))
  })
  new_fit(
    study, mark_all_or_none(design, study), do.call(new_settings, fit$settings), fit$misspec, parts,
    findings = c(
      findings(fit[["notes"]], "note", "fit"), findings(fit[["warnings"]], "warning", "fit"),
      findings(fit[["bound_warnings"]], "warning", "bounds")
    ),
    call = fit[["call"]], software = fit[["software"]], version = fit$version
  )
}
