# Subgroups are a data frame that prints in words and rounded numbers.

as_subgroups <- function(table, by, fit, misspec, scale, per) {
  labels <- fit$study$labels
  heading <- sprintf(
    "Effects of %s (%s), by %s.", subject_words(fit),
    measure_words(fit, scale, per, plural = TRUE), and_list(code(by))
  )
  structure(table, class = c("spillbounds_subgroups", "data.frame"), shown = list(
    heading = with_labels(heading, labels), columns = names(table), by = seq_along(by),
    scale = scale, interval = interval_words(fit), people = name_rows("People", labels),
    closed = unique(table$term[is_ruled_out(fit, table)]),
    strength = misspec$strength,
    idle = identical(misspec$strength, fit$misspec$strength) &&
      is.null(felt_doubt(as_shown(fit), exposure_estimands(fit))),
    none = misspec$none,
    doubts = vapply(misspec$strength, \(strength) doubt_words(misspec, strength), "")
  ))
}

#' @export
print.spillbounds_subgroups <- function(x, ...) {
  shown <- attr(x, "shown")
  rows <- as.data.frame(x)
  # Once the user has changed the columns, only the plain form is sure to show them.
  whole <- identical(names(x), shown$columns) && nrow(x) > 0 &&
    all(x$strength %in% shown$strength) && all(vapply(rows[bound_columns], is.numeric, NA))
  if (...length() > 0 || !whole) {
    print(rows, ...)
    return(invisible(x))
  }
  rows <- rows[!rows$term %in% shown$closed | all(rows$term %in% shown$closed), ]
  strengths <- intersect(shown$strength, rows$strength)
  blocks <- lapply(if (isTRUE(shown[["idle"]])) strengths[[1]] else strengths, function(strength) {
    heading <- paste0("If ", shown$doubts[[match(strength, shown$strength)]], ":")
    c("", wrap(heading), subgroup_lines(rows[rows$strength == strength, ], shown))
  })
  writeLines(c(wrap(shown$heading), unlist(blocks), "", "as.data.frame() shows every column."))
  invisible(x)
}

# Each effect, with its subgroups under it.
subgroup_lines <- function(rows, shown) {
  exact <- rows$strength[[1]] == shown$none
  cells <- lapply(split(rows, factor(rows$term, unique(rows$term))), function(rows) {
    format <- scale_format(if (anyNA(rows$t_ref)) "difference" else shown$scale, rows$std.error)
    rbind(c(rows$term[[1]], "", "", ""), cbind(
      paste("", subgroup_names(rows[shown$by])), big(rows$n),
      if (exact) format(rows$estimate) else span(rows$lower, rows$upper, format),
      span(rows$conf.low, rows$conf.high, format)
    ))
  })
  names <- c(" ", shown$people, if (exact) "Estimate" else "Bounds", shown$interval)
  table_lines(rlang::set_names(as.data.frame(do.call(rbind, cells)), names))
}

subgroup_names <- function(labels) {
  text <- lapply(labels, \(x) ifelse(is.na(x), "not recorded", as.character(x)))
  do.call(paste, c(unname(text), sep = ", "))
}

# Some of the columns are an ordinary data frame.
#' @export
`[.spillbounds_subgroups` <- function(x, ...) {
  part <- NextMethod()
  if (identical(names(part), names(x)) && is.data.frame(part)) {
    structure(part, shown = attr(x, "shown"))
  } else if (is.data.frame(part)) {
    as.data.frame(part)
  } else {
    part
  }
}

#' @export
as.data.frame.spillbounds_subgroups <- function(x, ...) {
  as.data.frame(structure(x, shown = NULL, class = "data.frame"), ...)
}
