# A fit whose design has parts (see design-parts.R) holds their nuisances, checks and estimates in
# its own `parts`, and has none itself. The study, the settings and the doubt are shared.

# What a part holds, beside the `design` and `context` that it is given while in use.
part_fields <- c(
  "nuisances", "cells", "law_check", "estimates", "trend", "ball_share", "hops", "seed_spread"
)

# Every part of an open fit, each as an ordinary fit.
all_parts <- function(fit) {
  if (is.null(fit[["parts"]])) {
    return(list(fit))
  }
  shared <- fit
  shared[c("parts", part_fields)] <- NULL
  Map(function(part, context) {
    own <- c(part[names(part) != "nuisances"], context[c("design", "nuisances")])
    replace(shared, c(names(own), "context"), c(own, list(context)))
  }, fit$parts, fit$context$parts)
}

# The parts that supply the table's rows.
parts_of <- function(fit) {
  Filter(function(part) supplies_rows(part$design), all_parts(fit))
}

# The parts that supply effects, or failing those, means.
diagnosed_parts <- function(fit) {
  parts <- parts_of(fit)
  has_effects <- vapply(parts, \(part) any(!is.na(contrasts_of(part$design)$b)), TRUE)
  parts[has_effects | !any(has_effects)]
}

# For each `among`, the part that holds all of its people. It may have no estimates.
wholes_of <- function(fit) {
  Filter(function(part) !isFALSE(part$design$whole), all_parts(fit))
}

# The tables that `table(part)` gives, as one.
over_parts <- function(fit, table, parts = parts_of(fit)) {
  if (is.null(fit[["parts"]])) table(fit) else bind_effects(each_part(parts, table), fit$design$z)
}

# The fit, with `change(part)` for each part that supplies rows.
change_parts <- function(fit, change) {
  if (is.null(fit[["parts"]])) {
    return(change(fit))
  }
  supplying <- which(vapply(fit$context$parts, \(context) supplies_rows(context$design), TRUE))
  changed <- each_part(parts_of(fit), change)
  fit$parts[supplying] <- Map(function(old, new) {
    fields <- intersect(part_fields[-1], names(new))
    replace(old, fields, unclass(new)[fields])
  }, fit$parts[supplying], changed)
  for (field in c("ball_share", "hops", "seed_spread")) {
    values <- Filter(Negate(is.null), lapply(changed, `[[`, field))
    fit[[field]] <- if (length(values) > 0) do.call(pmax, values)
  }
  fit
}

# Runs `f` on each part. Each kind of warning is raised once, and says among whom.
each_part <- function(parts, f) {
  if (length(parts) == 1) {
    return(list(f(parts[[1]])))
  }
  raised <- list()
  values <- lapply(parts, function(part) {
    withCallingHandlers(f(part), spillbounds_warning = function(cnd) {
      found <- list(bullets = cnd$bullets, contrasts = contrasts_of(part$design))
      raised[[cnd$kind]] <<- c(raised[[cnd$kind]], list(found))
      invokeRestart("muffleWarning")
    })
  })
  for (kind in names(raised)) {
    warn_parts(kind, raised[[kind]], parts)
  }
  values
}

warn_parts <- function(kind, raised, parts) {
  design <- parts[[1]]$design
  has_effects <- vapply(raised, \(found) any(!is.na(found$contrasts$b)), TRUE)
  rows <- bind_effects(lapply(raised, `[[`, "contrasts"), design$z)
  everywhere <- nrow(rows) %in% c(0, sum(vapply(parts, \(x) nrow(contrasts_of(x$design)), 0)))
  shown <- if (any(has_effects)) effect_rows(rows) else rows
  bullets <- raised[[which.max(has_effects)]]$bullets
  concerns <- if (!everywhere) {
    terms <- effect_words(design$exposure, shown)
    more <- if (length(terms) > 4) sprintf("and %d more", length(terms) - 3)
    terms <- c(utils::head(terms, 4 - length(more)), more)
    sprintf("This is among the people described by: %s.", paste(terms, collapse = "; "))
  }
  warn(kind, append(bullets, c(x = concerns), sum(rlang::names2(bullets) != "i")))
}

# The nuisances of each part that has its own, for one split. All share the folds and propensities.
fit_part_nuisances <- function(split, study, designs, features, settings) {
  nuisances <- vector("list", length(designs))
  for (j in unique(vapply(designs, \(design) design$source %||% 1, 0))) {
    nuisances[[j]] <- fit_nuisances(split, study, designs[[j]], features, settings, nuisances[[1]])
  }
  nuisances
}

part_contexts <- function(fit) {
  designs <- part_designs(fit$design)
  common <- list(memo = new_memo())
  Map(function(design, part) {
    nuisances <- part$nuisances %||% lapply(
      fit$parts[[design$source]]$nuisances, take_nuisances,
      match(design$index, designs[[design$source]]$index)
    )
    new_context(fit$study, design, fit$settings, nuisances, part$estimates, common)
  }, designs, fit$parts)
}

# One split's predictions for some of the analysed nodes. Folds and propensities are of all members.
take_nuisances <- function(nuisance, index) {
  take <- function(x) if (is.matrix(x)) x[index, , drop = FALSE] else x[index]
  take_fields <- function(x, fields, take) {
    fields <- intersect(fields, names(Filter(Negate(is.null), x)))
    replace(x, fields, lapply(unclass(x)[fields], take))
  }
  take_outcome <- function(outcome) {
    nodes <- nrow(outcome$mean)
    if (!is.null(outcome$slopes)) {
      outcome$slopes$cluster <- take(outcome$slopes$cluster)
    }
    take_fields(outcome, c("mean", "scale", "pool"), function(x) {
      if (is.matrix(x)) take(x) else c(take(matrix(x, nodes)))
    })
  }
  nuisance$law <- take_fields(nuisance$law, c("probability", "mean", "scale", "fold"), take)
  take_fields(nuisance, setdiff(names(nuisance), c("fold", "propensity", "law")), function(x) {
    if (is.list(x)) take_outcome(x) else take(x)
  })
}

# The rows of `cells` for every part. A divided design lists only those that a part needs.
used_cells <- function(fit) {
  do.call(rbind, lapply(parts_of(fit), \(part) part$cells[listed_cells(part$design), ]))
}

listed_cells <- function(design) {
  !design$closed | is.null(design$contrasts)
}
