#' @rdname exposures
#' @param column The column's name.
#' @param type `"auto"` takes numbers with over ten distinct values as continuous.
#' @export
exposure_observed <- function(column, type = c("auto", "discrete", "continuous"),
                              bandwidth = "auto", kernel = "gaussian", radius = 1) {
  type <- check_choice(type, "type", c("auto", "discrete", "continuous"))
  exposure <- new_exposure(
    "exposure_observed",
    column = check_string(column, "column"), bandwidth = check_bandwidth(bandwidth),
    kernel = check_kernel(kernel), radius = radius,
    continuous = switch(type, auto = NA, discrete = FALSE, continuous = TRUE)
  )
  exposure$counted <- FALSE
  exposure
}

#' @export
observe_exposure.exposure_observed <- function(exposure, study, rows, near) {
  name <- exposure$column
  value <- check_not_numbers_as_text(column(study$data, name, "column"), name)[rows]
  exposure$order <- if (is.factor(value)) clean_text(levels(value))
  value <- if (is_text(value)) clean_text(value) else as.double(note_quantity(value, name))
  if (is.na(exposure$continuous)) {
    exposure$continuous <- is.numeric(value) && length(unique(stats::na.omit(value))) > 10
    note("`%s` was taken as %s.", name, kind_of(exposure)$type)
  }
  if (is_kind(exposure, "continuous")) {
    if (!is.numeric(value)) {
      abort("exposure", sprintf("`%s` holds text, so it cannot be continuous.", name))
    }
    exposure <- settle_bandwidth(exposure, value)
  }
  list(exposure = exposure, value = value)
}

#' @export
describe_exposure.exposure_observed <- function(exposure) {
  column <- paste0(code(exposure$column), kind_of(exposure)$smoothing(exposure))
  list(is = sprintf("as recorded in the data (%s)", column), axis = column)
}
