# A study is the user's objects as plain vectors over the members of the network. A field is NULL
# where it does not apply, or was not kept by the release that saved it.
#   data, id, t, y    the table's rows, and each one's id, treatment and outcome
#   time, horizon     person-time or the number tested, and follow-up to a horizon
#   received          who took the treatment, where `t` is the offer
#   sampling          sampling weights
#   selected, analysable   who is in the `subset`, and who of those can be analysed
#   covariates, recipe     the formula's columns, and how to make them from new data
#   cluster, totals   each one's cluster, and the clusters' sizes and numbers treated
#   propensity, assignment   known chances of treatment, and the scheme that assigned groups
#   graph, direction, unknown, space   the ties, which way they count, each one's contacts of
#                     unknown treatment, and places on a map
#   labels, names, reading, flow   the user's words and columns, the outcome as it was read, and
#                     who and what was left out
#   arms              the control's and the treated arm's own names, if `control` was given
#   imputed           the other imputations of the covariates: see imputed.R
# Where each member is a person in one period, and so only then:
#   person, period    their numbers. A person has one `cluster`, which is their first.
#   block             each one's present cluster in that period
#   baseline          in a stepped wedge, how their cluster did while all had the same treatment
#   calendar          the periods' `values`, the number of `people`, the `lasting` group behind each
#                     of the graph's, and the people's `places`
# In a context, `overlap` holds the weights of its part's population: see context-overlap.R.
new_study <- function(data, id, t, y, selected, analysable, covariates, recipe, graph, direction,
                      names, flow, time = NULL, horizon = NULL, sampling = NULL, cluster = NULL,
                      totals = NULL, propensity = NULL, assignment = NULL, unknown = NULL,
                      space = NULL, labels = NULL, reading = NULL, arms = NULL, imputed = NULL,
                      received = NULL, person = NULL, period = NULL, block = NULL, baseline = NULL,
                      calendar = NULL) {
  mget(base::names(formals()))
}

# What a fold keeps whole.
independent_units <- function(study) {
  study$cluster %||% study[["person"]] %||% seq_along(study$t)
}

is_period <- function(covariate) {
  !is.null(attr(covariate, "period"))
}

# The clusters, in each period if there are several.
assigned_blocks <- function(study) {
  study[["block"]] %||% study$cluster
}
