#' Estimates under other mappings, beside the bounds
#'
#' Refits the learners under each alternative mapping, for the same participants,
#' folds and exposure levels. An estimate can fall outside the bounds by chance, or
#' because its mapping is not of the kind that the bounds allow for.
#'
#' @param fit A fit from [spill_bounds()].
#' @param ... Exposure mappings with the same levels as the fit's, named as you want
#'   them shown. By default, the fit's mapping one step wider, and weighted by the
#'   ties' `weight` if they have one.
#' @param strength The strength of the bounds. By default, the fit's largest.
#' @param scale,per As in [tidy()][tidy.spillbounds].
#' @param hops For the network variance. By default, twice each mapping's radius, or
#'   the fit's `hops` if that is more.
#' @return A data frame with a row for each `mapping` and effect, starting with the
#'   working one. It has the columns that name an effect in
#'   [tidy()][tidy.spillbounds]; the mapping's `estimate`, `std.error`, `conf.low`,
#'   `conf.high` and `n`; the fit's `strength`, `lower` and `upper`; and whether the
#'   estimate is `inside` those bounds; and `among`.
#' @concept benchmarks
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts, "vaccinated",
#'   misspec = misspec_all(cutoff = 0.1)
#' )
#' compare_mappings(
#'   fit,
#'   higher = exposure_threshold(0.6), by_hours = exposure_threshold(0.5, weights = "hours")
#' )
#' @export
compare_mappings <- function(fit, ..., strength = NULL,
                             scale = c("difference", "ratio", "effectiveness"), hops = NULL,
                             per = 1) {
  fit <- open_fit(fit)
  scale <- check_scale(scale, fit)
  per <- check_per(per)
  bounds <- effect_rows(table_at(fit, one_strength(fit, strength), scale, per))
  fits <- lapply(read_mappings(fit, rlang::list2(...)), refit_mapping, fit, hops)
  fits <- c(list(working = fit), fits)
  tables <- Map(function(mapping, other) {
    rows <- effect_rows(table_at(other, other$misspec$none, scale, per))
    # Under another mapping, an effect may be one that nobody can have.
    keys <- lapply(list(bounds, rows), \(table) do.call(paste, table[effect_key]))
    rows <- take_rows(rows, match(keys[[1]], keys[[2]]))
    slack <- 1e-9 * abs(rows$estimate)
    data.frame(
      mapping, bounds[effect_columns],
      rows[c("estimate", "std.error", "conf.low", "conf.high", "n")],
      bounds[c("strength", "lower", "upper")],
      inside = rows$estimate >= bounds$lower - slack & rows$estimate <= bounds$upper + slack,
      bounds["among"]
    )
  }, names(fits), fits)
  do.call(rbind, unname(tables))
}

read_mappings <- function(fit, mappings) {
  if (length(mappings) == 0) {
    mappings <- default_mappings(fit)
  }
  working <- fit$design$exposure
  for (mapping in mappings) {
    if (isTRUE(check_exposure(mapping, "...")$continuous != working$continuous)) {
      abort("pair", sprintf(
        "The fit's exposure is %s, so each mapping to compare must be too.", kind_of(working)$type
      ))
    }
  }
  unnamed <- !nzchar(rlang::names2(mappings))
  names(mappings)[unnamed] <- vapply(mappings[unnamed], function(x) exposure_words(x), "")
  mappings
}

default_mappings <- function(fit) {
  exposure <- fit$design$exposure
  require_kind(exposure, "counted", abort(
    "argument", "Name the mappings to compare: a weighted or observed exposure has no default."
  ))
  wider <- replace(exposure, c("radius", "weights"), list(exposure$radius + 1L, NULL))
  weights <- fit$study$graph$attributes[["weight"]]
  weighs <- inherits(exposure, c("exposure_mean", "exposure_threshold")) && exposure$radius == 1 &&
    all(is.finite(weights) & weights >= 0) && any(weights != weights[1])
  c(
    rlang::set_names(list(wider), sprintf("within %d steps", wider$radius)),
    if (weighs) list("tie weights" = replace(exposure, "weights", "weight"))
  )
}

mapping_design <- function(exposure, fit) {
  plan_design(fit$study, exposure, fit$design$z, fit$settings, fit$design$rows)
}

refit_mapping <- function(exposure, fit, hops) {
  design <- mapping_design(exposure, fit)
  settings <- fit$settings
  settings$hops <- check_count(hops %||% max(settings$hops, 2 * exposure$radius), "hops", 0, 1000)
  laws <- lapply(list(design, fit$design), function(design) kind_of(design$exposure)$laws)
  if (!identical(laws[[1]], laws[[2]]) || settings$exposure_law == "design") {
    settings["exposure_law"] <- list(NULL)
  }
  check_and_estimate(fit_design(fit$study, design, misspec_higher_order(1), settings))
}
