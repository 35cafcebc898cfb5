#' How strong is each measured confounder?
#'
#' A yardstick for `confounding` in [misspec_all()]. Each covariate, with its mean among
#' neighbours, is left out in turn, and the models are learned again on the same folds. What
#' changes is measured in two ways.
#'
#' * `gamma` is the factor within which the odds of each person's own treatment and exposure move,
#'   for nine people in ten. It misses a strong covariate that few people have, such as frailty.
#' * `gamma.effect` is the least `confounding` at which the bounds without the covariate reach the
#'   estimates with it, for every effect under the working mapping. It is `Inf` if a thousandfold
#'   would not do.
#'
#' Compare a tipping point with the larger of the two. A covariate that others stand in for looks
#' weak, and an unmeasured one may be stronger than any here.
#'
#' A cause that a whole neighbourhood shares compounds over the neighbours. Among 40 people, one
#' that multiplies everyone's odds of treatment by 1.3 needs a `confounding` of over 3.
#'
#' In a cluster trial with `received`, the offer was randomised but who refuses was not. The same
#' two measures are then of the odds of refusing, and of the effects on takers and refusers in
#' [uptake_effects()].
#'
#' @inheritParams compare_mappings
#' @return A data frame with columns `covariate`, `gamma` and `gamma.effect`, strongest first by
#'   the larger of the two, that prints in words. It has no rows if nothing can be
#'   confounded.
#' @family benchmarks
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts,
#'   treatment = "vaccinated", id = "id", misspec = misspec_all(confounding = 1.2), seed = 1
#' )
#' benchmark_confounding(fit)
#' @export
benchmark_confounding <- function(fit) {
  fit <- open_fit(fit)
  study <- fit$study
  uses <- lapply(study$recipe$steps, \(step) intersect(all.vars(step$call), names(study$data)))
  subject <- confounded_subject(fit)
  known <- subject == "nothing"
  covariate <- as.character(if (!known) unique(unlist(uses)))
  table <- remember(fit$context, "benchmark", {
    delayedAssign("full", first_split(fit))
    gammas <- map_progress(covariate, label = "Leaving out covariates", function(name) {
      kept <- !vapply(uses, \(columns) name %in% columns, TRUE)
      reduced <- first_split(fit, keep_covariates(study, kept))
      if (subject == "refusal") {
        c(refusal_moved(full, reduced), confounding_to_reach(full, reduced, stratum_estimands(fit)))
      } else {
        c(odds_moved(full, reduced), confounding_to_reach(full, reduced))
      }
    })
    data.frame(
      covariate, gamma = vapply(gammas, `[[`, 0, 1), gamma.effect = vapply(gammas, `[[`, 0, 2)
    )
  })
  structure(
    take_rows(table, order(-larger_gamma(table))),
    labels = if (length(study$labels) > 0) study$labels,
    class = c("spillbounds_benchmark", "data.frame"), refusal = if (subject == "refusal") TRUE,
    caveat = if (has_few_clusters(study$cluster, 100)) {
      "With so few clusters, a covariate that a cluster shares may be much stronger than this."
    },
    empty = if (known) {
      "the chances of treatment are known, so leaving out a covariate cannot change them"
    } else if (length(covariate) == 0) {
      "the fit has no covariates"
    }
  )
}

# What may be confounded. Only a randomised offer has effects on takers and refusers.
confounded_subject <- function(fit) {
  if (!exposure_is_randomised(fit$study, fit$design)) {
    "treatment"
  } else if (all(stratum_estimands(fit)$randomised)) {
    "nothing"
  } else {
    "refusal"
  }
}

larger_gamma <- function(table) {
  pmax(table$gamma, table$gamma.effect, na.rm = TRUE)
}

# What a tipping point is compared with: the strongest measured `covariate`, its `gamma` by the
# larger measure, and any `caveat`. NULL if there is none for that `subject`.
confounding_yardstick <- function(fit, subject = "treatment") {
  if (confounded_subject(fit) != subject) {
    return(NULL)
  }
  measured <- benchmark_confounding(fit)
  gamma <- larger_gamma(measured)[1]
  if (!is.na(gamma)) {
    list(covariate = measured$covariate[[1]], gamma = gamma, caveat = attr(measured, "caveat"))
  }
}

# The study with only the `kept` terms of its formula, and their interactions.
keep_covariates <- function(study, kept) {
  recipe <- study$recipe
  recipe$steps <- recipe$steps[kept]
  whole <- Filter(\(term) all(kept[term]), recipe$interactions)
  recipe$interactions <- lapply(whole, \(term) cumsum(kept)[term])
  revise(study, covariates = covariate_frame(recipe, study$data))
}

# The fit on its first split into folds, ready to give bounds without their dependence. Given a
# `study` with other covariates, it is learned again on the same folds.
first_split <- function(fit, study = NULL) {
  settings <- fit$settings
  features <- if (!is.null(study)) member_features(study, settings$peer_covariates)
  first <- function(part, design) {
    nuisances <- part$nuisances[1]
    if (!is.null(study) && !is.null(nuisances)) {
      nuisances[[1]] <- with_seed(
        settings$seed, fit_nuisances(1, study, design, features, settings, nuisances[[1]]["fold"])
      )
    }
    new_part(nuisances)
  }
  fit$parts <- Map(first, fit$parts, part_designs(fit$design))
  fit$study <- study %||% fit$study
  fit <- with_context(fit)
  fit$context <- without_dependence(fit$context)
  fit
}

# The factor within which the odds of being in one's own cell differ between two fits, for nine
# nodes in ten.
odds_moved <- function(full, reduced) {
  moved <- do.call(rbind, Map(function(split, other) {
    design <- split$design
    own <- cell_members(design$exposure, design$value, design$z, split$t)
    data.frame(
      gap = abs(cell_log_odds(split$mechanism) - cell_log_odds(other$mechanism))[own],
      weight = ((split$study[["sampling"]][design$rows] %||% 1) * own)[own]
    )
  }, whole_splits(full), whole_splits(reduced)))
  exp(nine_in_ten(moved$gap, moved$weight))
}

# The same for the odds of refusing.
refusal_moved <- function(full, reduced) {
  taking <- taking_odds(full)
  exp(nine_in_ten(abs(taking$odds - taking_odds(reduced)$odds), taking$weight))
}

# One split for each set of people that the fit describes.
whole_splits <- function(fit) {
  lapply(wholes_of(fit), \(whole) splits_of(whole$context)[[1]])
}

# For a continuous exposure the second term is 0, which leaves the log density.
cell_log_odds <- function(mechanism) {
  log(cell_density(mechanism)) - log1p(-cell_chance(mechanism))
}

nine_in_ten <- function(x, weight) {
  sorted <- order(x, na.last = NA)
  x[sorted][which.max(cumsum(weight[sorted]) >= 0.9 * sum(weight[sorted]))][1]
}

# The least confounding at which the `reduced` fit's bounds hold every effect that the `full` one
# estimates.
confounding_to_reach <- function(full, reduced,
                                 estimands = effects_among(exposure_estimands(full))) {
  # At this base, a strength is the logarithm of the confounding.
  doubt <- settle_doubt(full, misspec_all(confounding = exp(1)))
  effects <- function(fit, strength) bound_estimands(fit, estimands, strength, misspec = doubt)
  gap <- effects(full, 0)$estimate - effects(reduced, 0)$estimate
  moved <- which(abs(gap) > 1e-10 * diff(full$settings$outcome$ends))
  if (length(moved) == 0) {
    return(if (all(is.na(gap))) NA_real_ else 1)
  }
  exp(reach_one(function(strength) {
    rows <- effects(reduced, strength)
    min(((ifelse(gap > 0, rows$upper, rows$lower) - rows$estimate) / gap)[moved])
  }, start = 0.2, most = log(1000)))
}

# Where a function that rises from f(0) = 0 reaches 1, or Inf if it has not by `most`. Each value
# is costly, and the function is nearly straight, so the search aims just past where a line would.
reach_one <- function(f, start, most) {
  at <- c(0, start)
  value <- c(0, f(start))
  while (value[[2]] < 1) {
    if (at[[2]] >= most) {
      return(Inf)
    }
    at <- c(at[[2]], min(1.2 * at[[2]] / max(value[[2]], 0.1), most))
    value <- c(value[[2]], f(at[[2]]))
  }
  stats::uniroot(
    \(x) min(f(x), 1e6) - 1, at,
    f.lower = value[[1]] - 1, f.upper = min(value[[2]], 1e6) - 1, tol = at[[2]] / 500
  )$root
}

#' @export
print.spillbounds_benchmark <- function(x, ...) {
  if (!is.null(attr(x, "empty"))) {
    writeLines(wrap(sprintf("There is nothing to benchmark, since %s.", attr(x, "empty"))))
  } else if (nrow(x) == 0 || !identical(names(x), c("covariate", "gamma", "gamma.effect"))) {
    NextMethod()
  } else {
    fold <- function(gamma) {
      ifelse(gamma %in% Inf, "over 1,000-fold", sprintf("%s-fold", fold_number(gamma))) |>
        replace(is.na(gamma), "not known")
    }
    writeLines(display_lines(display(
      "If a covariate had not been measured, it would amount to this much confounding.",
      data.frame(
        Covariate = label_of(x$covariate, attr(x, "labels")), "By the odds" = fold(x$gamma),
        "By the effects" = fold(x$gamma.effect), check.names = FALSE
      ),
      paste(collapse = " ", c(
        "For nine people in ten, leaving it out moves the odds of their",
        if (is.null(attr(x, "refusal"))) "treatment and exposure by" else "refusing by",
        "no more than the first. Bounds without it need the second to reach the estimates with it.",
        "Both are on the scale of `misspec_all(confounding = )`, so go by the larger.",
        if (!is.null(attr(x, "refusal"))) "They are for the effects on takers and refusers.",
        attr(x, "caveat")
      ))
    )))
  }
  invisible(x)
}
