# The offer's effect on receipt, and the complier effect. Each is made from one of the offer's own
# estimands, whose targets it applies to other outcomes.

# `score(scorer, split)` gives the scores from the `offer`'s scorer of any split, and `settle` the
# settings that describe them.
derived_targets <- function(offer, name, score, settle, given = NULL) {
  revise(
    offer,
    name = paste(name, offer$name), given = list(offer$given, given), members = NULL,
    scorer = function(split, misspec, setting, given) {
      score(\(split) offer$scorer(split, misspec, setting, offer$given), split)
    },
    table = function(estimates, contrasts, part, ...) {
      offer$table(estimates, contrasts, revise(part, settings = settle(part$settings)), ...)
    }
  )
}

# For cells that do not lie in the outcome's range.
without_range <- function(settings) {
  revise(settings, outcome = list(declared = c(-Inf, Inf), ends = c(-Inf, Inf), binary = FALSE))
}

uptake_targets <- function(offer) {
  derived_targets(offer, "uptake", \(scorer, split) scorer(receipt_split(split)), receipt_settings)
}

# The outcome's cells, and then the same for receipt.
complier_targets <- function(offer) {
  derived_targets(offer, "complier", settle = without_range, score = function(scorer, split) {
    scorers <- lapply(list(split, divisor_split(split)), scorer)
    function(rows) bind_scores(scorers[[1]](rows), scorers[[2]](rows))
  })
}

net_targets <- function(offer, effect) {
  score <- \(scorer, split) scorer(net_split(split, effect))
  derived_targets(offer, "net", score, without_range, given = effect)
}

# The `offers`, each as an `estimand` of another kind. `targets` is a function of one of them.
derive_estimands <- function(offers, estimand, term, targets, ...) {
  each <- lapply(seq_len(nrow(offers)), \(j) targets(take_rows(offers, j)))
  values <- list(
    id = paste0(offers$id, "/", estimand), estimand = estimand, term = term, targets = each, ...
  )
  do.call(revise, c(list(offers), lapply(values, rep_len, nrow(offers))))
}

complier_estimands <- function(fit, offers) {
  cells <- ifelse(offers$mapping, 2 * length(fit$design$z), policy_cells)
  derive_estimands(
    offers, "complier", uptake_term("Effect on compliers", fit, offers),
    \(offer) complier_targets(targets_of(offer)),
    over_a = offers$a + cells, over_b = offers$b + cells
  )
}

# A complier effect may be any b at which the offer could have no effect on Y - b D. The quotient of
# the two effects' bounds contains those. But where outcomes are reweighted, it lets Y and D have a
# reweighting each, so its ends are drawn in to where one serves for both.
complier_rows <- function(fit, offers, strength, level) {
  rows <- bound_estimands(fit, complier_estimands(fit, offers), strength, level = level)
  rows$estimate[!is.finite(rows$estimate)] <- NA
  study <- fit$study
  # That needs both for each person, and a rate's time has taken the place of D.
  paired <- is.null(study$time) && !anyNA(study$received[is_eligible(study) & !is.na(study$y)])
  reweighted <- model_of(fit$misspec)$monotone || traits_of(fit$misspec)$confounded
  ends <- c(bound_ends, interval_ends)
  for (j in which(paired & reweighted & rows$upper > rows$lower & !is.na(rows$estimate))) {
    net <- function(effect) {
      offer <- take_rows(offers, j)
      offer$targets <- list(net_targets(targets_of(offer), effect))
      bound_estimands(fit, offer, strength, level = level)
    }
    inner <- net(rows$estimate[[j]])
    drawn <- vapply(ends, FUN.VALUE = 0, function(end) {
      chord_root(\(effect) net(effect)[[end]], rows$estimate[[j]], inner[[end]], rows[[end]][[j]])
    })
    rows[j, ends] <- as.list(c(drawn[bound_ends], range(drawn)))
  }
  rows
}

# Moves `outer` toward the root of `f` that lies between it and `inner`. An upper bound is convex in
# b and a lower one concave, so a chord never passes the root.
chord_root <- function(f, inner, at_inner, outer, steps = 2) {
  for (step in seq_len(steps)) {
    at_outer <- if (is.finite(outer)) f(outer) else NA
    if (!is.finite(at_inner * at_outer) || at_inner * at_outer >= 0) {
      break
    }
    outer <- inner + (outer - inner) * at_inner / (at_inner - at_outer)
  }
  outer
}
