#' Print and plot the effects by distance
#'
#' The result of [distance_effects()] is a data frame that prints in rounded numbers, and says out
#' to which distance an effect is clear. Use `as.data.frame()` to see every column. `plot()` draws
#' the effect against distance, with each ring's interval, the band over all rings, and the reach
#' of the fit's own mapping. Some of its rows or columns make a plain data frame, since the band and
#' the verdict are of all rings together.
#'
#' @param x,object The result of [distance_effects()].
#' @param ... For `print()`, arguments such as `digits`, with which it prints as any data frame.
#'   For plots, it must be empty.
#' @return `print()` returns its input, and `plot()` and `autoplot()` a ggplot.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts, subset = age < 40,
#'   treatment = "vaccinated", id = "id", misspec = misspec_all(), seed = 1
#' )
#' plot(distance_effects(fit, 1:2, scale = "effectiveness"))
#' @export
print.spillbounds_rings <- function(x, ...) {
  if (...length() > 0 || !has_all_rings(x)) {
    return(NextMethod())
  }
  about <- attr(x, "about")
  said <- paste(c(reach_verdict(x), finding_text(about$findings)), collapse = " ")
  writeLines(c(
    display_lines(label_display(distance_display(x), about$labels)), "", wrap(said),
    wrap(with_labels(paste(about$notes, collapse = " "), about$labels))
  ))
  invisible(x)
}

#' @export
`[.spillbounds_rings` <- function(x, ...) {
  as.data.frame(structure(x, about = NULL))[...]
}

ring_columns <- c(
  "from", "to", "units", "estimate", "std.error", "lower", "upper", "conf.low", "conf.high",
  "band.low", "band.high"
)

has_all_rings <- function(x) {
  identical(nrow(x), attr(x, "about")$rows) &&
    identical(setdiff(names(x), "among"), ring_columns) &&
    all(vapply(x[ring_columns], is.numeric, NA))
}

distance_display <- function(x) {
  about <- attr(x, "about")
  format <- scale_format(about$scale, min(x$std.error[x$std.error > 0], Inf, na.rm = TRUE))
  columns <- list(
    paste0(capitalise(ring_words(x$from, x$to, about$unit, about$shared)), among_words(x)),
    full_number(signif(x$units, 2)), ifelse(is.na(x$estimate), "NA", format(x$estimate)),
    if (about$bounded) span(x$lower, x$upper, format), span(x$conf.low, x$conf.high, format),
    span(x$band.low, x$band.high, format)
  )
  interval <- paste(percent_words(about$level), "interval")
  names(columns) <- c("Ring", "Number", "Estimate", "Bounds", interval, "Band")
  display(about$words$title, Filter(Negate(is.null), columns), paste(collapse = " ", c(
    "Number is how many could be treated at that distance from a participant, on average.",
    "The band covers all rings at once, and decides which effects are clear.",
    if (anyNA(x$estimate)) "A ring with too few treated or untreated has no estimate."
  )))
}
