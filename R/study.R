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
new_study <- function(data, id, t, y, selected, analysable, covariates, recipe, graph, direction,
                      names, flow, time = NULL, horizon = NULL, sampling = NULL, cluster = NULL,
                      totals = NULL, propensity = NULL, assignment = NULL, unknown = NULL,
                      space = NULL, labels = NULL, reading = NULL, arms = NULL, imputed = NULL,
                      received = NULL) {
  mget(base::names(formals()))
}
