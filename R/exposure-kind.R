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

exposure_types <- list(
  discrete = list(
    at_level = function(exposure, value, z) outer(value, z, "=="),
    localise = function(exposure, value, z) outer(value, z, "==") + 0,
    words = list(chance = "Chance", core = paste(
      "They use only participants whose exposure is the same under every mapping within the",
      "error, weighted to stand for everyone."
    ))
  ),
  continuous = list(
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

exposure_kinds <- Map(
  function(name, type, source) {
    kind <- list(name = name, type = type, laws = c(if (source == "counted") "exact", "learned"))
    structure(c(kind, exposure_types[[type]]), class = paste0("kind_", c(name, type, source)))
  },
  c("count", "share", "category", "density"), names(exposure_types),
  rep(c("counted", "learned"), each = 2)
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
