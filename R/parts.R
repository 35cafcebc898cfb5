# A fit holds its nuisances, checks and estimates in a list of parts: one, unless its rows describe
# different people (see design-parts.R). The study, the settings and the doubt are shared.
#   nuisances      the predictions of each split, or NULL if it takes rows of another part's
#   cells, law_check, trend, working_trend   the numbers behind its checks
#   estimates      those of the working mapping, and of each scenario of the fit's doubt
#   ball_share, hops, seed_spread   how dependence and the choice of folds bear on them
new_part <- function(nuisances = NULL, cells = NULL, law_check = NULL, trend = NULL,
                     working_trend = NULL, estimates = NULL, ball_share = NULL, hops = NULL,
                     seed_spread = NULL) {
  mget(names(formals()))
}

# Every part of an open fit, with its `number`, `design` and `context`, and all that is shared.
all_parts <- function(fit) {
  shared <- unclass(fit)[c("study", "settings", "misspec", "findings")]
  Map(function(part, context, number) {
    part$nuisances <- context$nuisances
    c(part, shared, list(number = number, design = context$design, context = context))
  }, fit$parts, fit$context$parts, seq_along(fit$parts))
}

# The greatest value of a field over the parts, or NULL if none has it.
most_of <- function(fit, field) {
  Reduce(pmax, Filter(Negate(is.null), lapply(fit$parts, `[[`, field)))
}

# The parts that supply the table's rows.
parts_of <- function(fit) {
  Filter(function(part) supplies_rows(part$design), all_parts(fit))
}

# The parts that supply effects, or failing those, means.
diagnosed_parts <- function(fit) {
  parts <- parts_of(fit)
  if (is_overlap(fit)) {
    # The means have each cell once, where the effects have it under several weights.
    return(Filter(\(part) anyNA(contrasts_of(part$design)$b), parts))
  }
  has_effects <- vapply(parts, \(part) any(!is.na(contrasts_of(part$design)$b)), TRUE)
  parts[has_effects | !any(has_effects)]
}

# For each `among`, the part that holds all of its people. It may have no estimates.
wholes_of <- function(fit) {
  Filter(function(part) !isFALSE(part$design$whole), all_parts(fit))
}

# The tables that `table(part)` gives, as one.
over_parts <- function(fit, table, parts = parts_of(fit)) {
  tables <- each_part(parts, table)
  if (length(fit$parts) == 1) tables[[1]] else bind_effects(tables, fit$design$z)
}

# The fit, with `change(part)` for each part that supplies rows.
change_parts <- function(fit, change, parts = parts_of(fit)) {
  fields <- names(new_part())[-1]
  for (part in each_part(parts, change)) {
    fit$parts[[part$number]][fields] <- part[fields]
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
    on.exit(forget_weights(part$context))
    withCallingHandlers(f(part), spillbounds_warning = function(cnd) {
      found <- list(warning = cnd, contrasts = contrasts_of(part$design))
      raised[[cnd$value$kind]] <<- c(raised[[cnd$value$kind]], list(found))
      invokeRestart("muffleWarning")
    })
  })
  lapply(raised, warn_parts, parts)
  values
}

warn_parts <- function(raised, parts) {
  design <- parts[[1]]$design
  has_effects <- vapply(raised, \(found) any(!is.na(found$contrasts$b)), TRUE)
  rows <- bind_effects(lapply(raised, `[[`, "contrasts"), design$z)
  everywhere <- nrow(rows) %in% c(0, sum(vapply(parts, \(x) nrow(contrasts_of(x$design)), 0)))
  # In the overlap population, the means' check of the mapping stands for every effect's.
  everywhere <- everywhere || isTRUE(design[["overlap"]]) && "trend" %in% raised[[1]]$warning$kinds
  shown <- if (any(has_effects)) effect_rows(rows) else rows
  first <- raised[[which.max(has_effects)]]$warning
  among <- if (!everywhere) {
    terms <- effect_words(design$exposure, shown)
    more <- if (length(terms) > 4) sprintf("and %d more", length(terms) - 3)
    terms <- c(utils::head(terms, 4 - length(more)), more)
    sprintf("This is among the people described by: %s.", paste(terms, collapse = "; "))
  }
  warn(
    first$kinds, append(first$bullets, c(x = among), sum(rlang::names2(first$bullets) != "i")),
    numbers = first$value$numbers, concerns = if (!everywhere) effect_ids(rows)
  )
}

# The parts' nuisances for each split. Every imputation has the same folds, and the seeds that it
# would have alone, so that imputations differ only by what was imputed.
fit_splits <- function(study, designs, settings) {
  m <- imputation_count(study)
  splits <- list(
    imputation = rep(seq_len(m), each = settings$repeats),
    seed = rep(with_seed(settings$seed, draw_seeds(settings$repeats)), m)
  )
  by_split <- with_seed(settings$seed, map_tasks(
    length(splits$seed), fit_part_nuisances, splits, study, designs, settings,
    label = if (m > 1) "Fitting the imputations" else "Repeating the split"
  ))
  if (m > 1) rlang::set_names(by_split, splits$imputation) else by_split
}

# The nuisances of each part that has its own, for one split. All share the folds and propensities.
fit_part_nuisances <- function(split, splits, study, designs, settings) {
  study <- imputed_study(study, splits$imputation[[split]])
  features <- member_features(study, settings$peer_covariates)
  nuisances <- vector("list", length(designs))
  with_seed(splits$seed[[split]], {
    for (j in unique(vapply(designs, \(design) design$parent %||% 1, 0))) {
      shared <- nuisances[[1]]
      nuisances[[j]] <- fit_nuisances(split, study, designs[[j]], features, settings, shared)
    }
  })
  nuisances
}

part_contexts <- function(fit) {
  designs <- part_designs(fit$design)
  common <- list(memo = new_memo())
  Map(function(design, part) {
    nuisances <- part$nuisances %||% lapply(
      fit$parts[[design$parent]]$nuisances, take_nuisances,
      match(design$index, designs[[design$parent]]$index)
    )
    new_context(fit$study, design, fit$settings, nuisances, part$estimates, common)
  }, designs, fit$parts)
}

# One split's predictions for some of the analysed nodes. Folds and propensities are of all members.
take_nuisances <- function(nuisance, index) {
  if (is_everyone(index, nrow(nuisance$outcome$mean))) {
    return(nuisance)
  }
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
