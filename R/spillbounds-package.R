#' @section Where to start:
#' [spill_bounds()] fits the bounds, [robustness_value()] finds where a
#' conclusion tips, and [sensitivity_report()] writes it up.
#' `vignette("spillbounds")` follows one study from question to limits.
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
