#' @rdname misspec-models
#' @param scale `"relative"`: 0.2 lets each weight be 20% off. `"absolute"`: each of n weights is
#'   within `eps` of 1/n.
#' @param resolution The kernel's width. A finer one gives wider bounds.
#' @export
misspec_weights <- function(eps, scale = c("relative", "absolute"),
                            form = c("kernel", "interval", "core"), resolution = 0.1,
                            model = form) {
  forms <- c("kernel", "interval", "core")
  if (!missing(form) && !missing(model) && !identical(form, model)) {
    abort("argument", "`model` is another name for `form`, so give only one of them.")
  }
  form <- check_choice(model, if (missing(model)) "form" else "model", forms)
  new_misspec(
    "misspec_weights", check_numbers(eps, "eps", min = 0, max = 1), "eps",
    none = 0, model = form, scale = check_choice(scale, "scale", c("relative", "absolute")),
    resolution = check_number(resolution, "resolution", 1e-6)
  )
}

#' @export
settle_misspec.misspec_weights <- function(misspec, study, design, settings) {
  exposure <- design$exposure
  misspec$stepped <- misspec$model == "core" && is_plain_threshold(exposure)
  if (!inherits(exposure, "exposure_mean") && !misspec$stepped) {
    abort_pair(paste(
      "`misspec_weights()` needs the share of treated neighbours as its exposure,",
      "or an unweighted threshold with `form = \"core\"`."
    ))
  }
  if (misspec$model != "kernel") {
    problem <- sprintf("`form = \"%s\"` needs an unweighted share.", misspec$model)
    require_kind(exposure, "counted", abort_pair(problem))
  }
  misspec
}

#' @export
ratio_limits.misspec_weights <- function(misspec, mechanism, setting) {
  design <- mechanism$design
  threads <- mechanism$threads
  delta <- weight_slack(setting, misspec$scale, design$size)
  kernel <- if (misspec$model == "kernel") new_kernel(design$exposure$kernel, misspec$resolution)
  both <- each_law(mechanism, NULL, function(counts, nodes) {
    do.call(cbind, .Call(C_ratio_weights, counts, design$z, delta[nodes], kernel, threads))
  })
  is_lower <- rep_len(rep(c(TRUE, FALSE), each = length(design$z)), ncol(both))
  list(lower = both[, is_lower, drop = FALSE], upper = both[, !is_lower, drop = FALSE])
}

#' @export
strength_ladder.misspec_weights <- function(misspec, study, design, threads) {
  new_ladder((1:1e5) / 1e5 / if (misspec$scale == "relative") 1 else max(min(design$size), 1))
}

#' @export
traits_of.misspec_weights <- function(misspec) {
  core <- misspec$model == "core"
  forms <- union(misspec$model[!core], c("kernel", "core"))
  resolution <- if (misspec$model == "kernel") {
    sprintf(" (resolution %s)", short_number(misspec$resolution))
  }
  new_traits(
    method = paste0(if (core) "core ", "bounds for unequal tie weights", resolution),
    assumes = if (!core) {
      density_ratio_assumption
    } else {
      paste0(
        "each tie's true weight is within the stated error",
        if (!isTRUE(misspec$stepped)) ", and expected outcomes all move one way with the true share"
      )
    },
    axis = sprintf("Largest %s error in a neighbour's weight", misspec$scale),
    spacing = if (core) "steps" else "smooth",
    rivals = \(design) forms[is_kind(design$exposure, "share")],
    allows = function(strength) {
      amount <- if (misspec$scale == "relative") percent_words(strength) else short_number(strength)
      off_by("tie weights are", strength, paste0("up to ", amount, resolution))
    }
  )
}
