#' @section Where to start:
#' [spill_bounds()] fits the bounds, [robustness_value()] finds where a
#' conclusion tips, and [sensitivity_report()] writes it up.
#' [coverage_effects()] compares levels of coverage, and needs no exposure mapping.
#'
#' * `vignette("spillbounds")` follows a study of a contact network from question to limits.
#' * `vignette("villages")` takes a village trial from its one table to a report, and covers
#'   households, distances and person-time.
#' * `vignette("choosing")` says which mapping, kind of error and strength to use.
#'
#' @section Conditions:
#' Errors inherit from `spillbounds_error`, warnings from `spillbounds_warning`
#' and messages from `spillbounds_message`. Errors and warnings have a narrower
#' class too, such as `spillbounds_error_id` or `spillbounds_warning_overlap`.
#'
#' @useDynLib spillbounds, .registration = TRUE, .fixes = "C_"
#' @importFrom rlang %||% .data
#' @keywords internal
"_PACKAGE"

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance
