# Exposures are of four kinds. A discrete one is matched exactly, and a continuous one by a
# kernel. One that is a function of the count of treated neighbours takes its law from the
# count's, and any other's law is learned. Stages dispatch on the kind, or read what it declares.
#   count      discrete, from the count: a threshold, any, the number, or a custom function
#   share      continuous, from the count: the unweighted share
#   category   discrete, learned: a weighted threshold, or an observed column
#   density    continuous, learned: a weighted share, or an observed column
kind_of <- function(exposure) {
  exposure_kinds[[1 + isTRUE(exposure$continuous) + 2 * !exposure$counted]]
}

# Beside at_level() and localise(), a type has:
#   chance     of a cell, from its density
#   strata     which values must not be pooled
#   if_exact   a summary that only exact levels give a meaning to
#   smoothing  its kernel in words
exposure_types <- list(
  discrete = list(
    chance = \(density) pmin(density, 1), strata = identity, if_exact = identity,
    smoothing = \(exposure) "",
    at_level = function(exposure, value, z) outer(value, z, "=="),
    localise = function(exposure, value, z) outer(value, z, "==") + 0,
    words = list(chance = "Chance", core = paste(
      "They use only participants whose exposure is the same under every mapping within the",
      "error, weighted to stand for everyone."
    ))
  ),
  continuous = list(
    chance = \(density) 0 * pmin(density, 1), strata = \(value) 0, if_exact = \(value) NA_real_,
    smoothing = \(exposure) kernel_words(exposure),
    at_level = function(exposure, value, z) {
      localise(exposure, value, z) > 0 &
        abs(outer(value, z, "-")) <= 2 * exposure$bandwidth + share_tolerance
    },
    localise = function(exposure, value, z) {
      weigh <- function(level) .Call(C_kernel_weights, as.double(value), level, kernel_of(exposure))
      column_matrix(lapply(z, weigh), length(value))
    },
    words = list(
      chance = "Density",
      assumes = "The outcome is nearly a straight line in the exposure, over the kernel's width.",
      method = "Participants near each exposure level were given local linear kernel weights.",
      core = paste(
        "They place each mean between those of participants who are surely above and surely below",
        "the exposure level, which assumes that outcomes move one way with exposure."
      )
    )
  )
)

# An origin has the `laws` that it allows, and its `dose`: the exposure as finely as it is known.
exposure_origins <- list(
  counted = list(laws = c("exact", "learned"), dose = \(design) treated_share(design)),
  learned = list(laws = "learned", dose = \(design) design$value)
)

exposure_kinds <- Map(
  function(name, type, origin) {
    kind <- c(list(name = name, type = type), exposure_types[[type]], exposure_origins[[origin]])
    structure(kind, class = paste0("kind_", c(name, type, origin)))
  },
  c("count", "share", "category", "density"), names(exposure_types),
  rep(names(exposure_origins), each = 2)
)

is_kind <- function(exposure, kind) {
  inherits(kind_of(exposure), paste0("kind_", kind))
}

# `refusal` is evaluated only for an exposure of another kind.
require_kind <- function(exposure, kind, refusal) {
  if (!is_kind(exposure, kind)) refusal
}

# Which values are at each level, or within two bandwidths of it: a row for each value.
at_level <- function(exposure, value, z) {
  kind_of(exposure)$at_level(exposure, value, z)
}

# How much each value counts toward each level.
localise <- function(exposure, value, z) {
  kind_of(exposure)$localise(exposure, value, z)
}

treated_share <- function(design) {
  design$treated / pmax(design$size, 1)
}
