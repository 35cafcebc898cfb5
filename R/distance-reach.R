# A clear effect from further away than the fit allows for contradicts its mapping.

# In steps, or on a map in its units.
working_reach <- function(study, design) {
  (study[["space"]]$within %||% 1) * design$exposure$radius
}

# The same, with the error that the fit's doubt states.
allowed_reach <- function(fit) {
  error <- errors_at(fit$misspec, max(fit$misspec$strength))$reach
  working_reach(fit$study, fit$design) + max(error, 0)
}

# The finding, or NULL, from the edges `from` and `to` of the rings that have a clear effect.
# `words` puts a distance into words.
check_reach <- function(fit, from, to, words) {
  allowed <- allowed_reach(fit)
  beyond <- from >= allowed * (1 - 1e-9)
  if (!any(beyond) || !is.null(fit$design$exposure[["column"]])) {
    return(NULL)
  }
  furthest <- max(to[beyond])
  reach <- signif(furthest - working_reach(fit$study, fit$design), 12)
  error <- error_of("reach", fit)
  doubtable <- is.null(error$unsuited(fit$study, fit$design)) && reach <= error$most
  wider <- sprintf("`%s = %s`", if (error$whole) "radius" else "within", some(furthest))
  # On a map a large error also admits a reach so short that it holds nobody.
  advice <- sprintf("To allow for it, %s.", and_list(and = "or", c(
    if (doubtable) sprintf("use `reach = %s` in `misspec_all()`", some(reach)),
    if (!doubtable || reach > error$most / 2) paste("fit again with", wider)
  )))
  new_finding(
    "reach", "warning",
    sprintf("There is a clear effect from beyond the fit's widest reach, %s.", words(allowed)),
    "So the fit's other effects may leave out some spillover.", advice,
    numbers = list(allowed = allowed, furthest = furthest, reach = reach)
  )
}
