#' @section Where to start:
#' [spill_bounds()] with [misspec_all()] fits the bounds, [tipping_points()] finds what would
#' overturn each effect, and [sensitivity_report()] writes it up. `vignette("spillbounds")` follows
#' these steps.
#'
#' @section Conditions:
#' Errors inherit from `spillbounds_error`, warnings from `spillbounds_warning`
#' and messages from `spillbounds_message`. Errors and warnings have a narrower
#' class too, such as `spillbounds_error_id` or `spillbounds_warning_overlap`. A warning has the
#' fields `finding` and `advice`.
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
