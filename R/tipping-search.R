# Each error of misspec_all() on its own, in its own units.

# The doubt that a user would state with these `errors`, as it applies to the fit.
joint_doubt <- function(fit, errors, chance = c(0, 1)) {
  hidden <- if (!is.null(errors$contacts)) list(chance = chance)
  settle_doubt(fit, do.call(misspec_all, c(errors, hidden, strength = 1)))
}

error_path <- function(fit, name, chance) {
  kind <- error_of(name, fit)
  if (kind$touches == "assignment") {
    doubt <- function(at) {
      revise(joint_doubt(fit, rlang::set_names(list(at), name)), strength = (at > kind$none) + 0)
    }
    return(new_path(new_ladder(c(kind$none, kind$rungs)), doubt, smooth = TRUE, quotes_held = TRUE))
  }
  # With an error of one, a strength is the error itself.
  unit <- if (name == "contacts") misspec_all(contacts = 1, chance = chance) else misspec_all()
  path <- misspec_path(fit, settle_doubt(fit, replace(unit, c(name, "strength"), list(1, 0))))
  if (kind$touches == "reach" && kind$whole) {
    # The cost of a core grows with the square of the people reached.
    reached <- vapply(fit$design$exposure$radius + path$ladder$at, function(radius) {
      estimate_pairs(fit$study$graph, fit$design$rows, radius, fit$settings$threads)
    }, 0) / length(fit$design$rows)
    path$ladder <- keep_rows(path$ladder, path$ladder$at <= 1 | reached <= 1000)
    path$costly <- TRUE
  }
  path
}

# The search of one error, for estimands whose targets have one name.
search_error <- function(estimands, fit, name, chance, hypothesis) {
  kind <- error_of(name, fit)
  targets <- targets_of(estimands)
  independent <- kind$touches %in% targets$ignores || is_inert(name, fit)
  unbounded <- kind$touches %in% targets$unbounded
  path <- error_path(fit, name, chance)
  if (independent || unbounded) {
    path$ladder <- take_rows(path$ladder, 1)
  }
  search <- search_path(fit, estimands, path, hypothesis, searches_exactly(fit))
  search[c("bounds", "interval")] <- lapply(search[c("bounds", "interval")], function(found) {
    untried <- found$verdict == "untried"
    if (kind$whole) {
      # Named contacts are a step before the first unrecorded one, and nothing is held below it.
      found[c("strength", "held", "lost")] <- round(found[c("strength", "held", "lost")])
      found$held[found$verdict == "tips" & found$strength == 0] <- NA
    }
    if (independent) {
      found$searched <- found$held[untried] <- Inf
      found$verdict[untried] <- "independent"
    } else if (unbounded) {
      found[untried, c("strength", "status", "held")] <- NA
      found$verdict[untried] <- "unbounded"
    }
    found
  })
  c(search, list(id = estimands$id, error = rep(name, nrow(estimands))))
}
