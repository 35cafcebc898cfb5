#' @rdname misspec-models
#' @param lower,upper Limits on the ratio of the true to the working chance of a level: from 0 to 1,
#'   and from 1 to `Inf`. They are functions of one level `z` and of `data`, the analysed rows with
#'   their `.degree`, and return one number or one for each row.
#' @param strength Powers to raise those limits to.
#' @export
misspec_custom <- function(lower, upper, strength = 1) {
  new_misspec(
    "misspec_custom", check_numbers(strength, "strength", min = 0), "strength",
    none = 0, model = "custom", uses_law = FALSE, live = TRUE,
    lower = check_function(lower, "lower"), upper = check_function(upper, "upper")
  )
}

#' @export
settle_misspec.misspec_custom <- function(misspec, study, design, settings) {
  if (isTRUE(misspec[["live"]])) {
    misspec$returned <- NULL
  }
  misspec$returned <- returned_limits(misspec, study, design)
  misspec
}

#' @export
portable.misspec_custom <- function(x) {
  if (is.null(x[["returned"]])) {
    return(pack_functions(x, c("lower", "upper")))
  }
  x[c("lower", "upper", "live", "capsule")] <- NULL
  x
}

# What the functions gave, with a mark of the design that they gave it for.
returned_limits <- function(misspec, study, design) {
  rows <- as.double(design$rows)
  mark <- list(design$z, length(rows), sum(rows * design$size), sum(rows * study$t[rows]))
  if (isTRUE(all.equal(misspec[["returned"]]$mark, mark, tolerance = 1e-13))) {
    return(misspec$returned)
  }
  if (is.null(misspec[["lower"]]) && is.null(misspec[["capsule"]])) {
    abort(
      "misspec", "These custom limits were computed for other participants or exposure levels.",
      i = "A fit keeps the limits, not the functions. Call `misspec_custom()` again."
    )
  }
  user <- users_functions(misspec, c("lower", "upper"), "misspec")
  c(custom_limits(user, study, design), list(mark = mark))
}

# For each side and level, one number or one for each row.
custom_limits <- function(user, study, design) {
  data <- take_rows(study$data, design$rows)
  data$.degree <- design$size
  limit <- function(side, min, max) {
    name <- sprintf("%s(z, data)", side)
    lapply(design$z, function(z) {
      value <- run_users(user[[side]](z, data), "misspec", code(name))
      value <- check_numbers(value, name, min, max, infinite = TRUE)
      if (!length(value) %in% c(1, nrow(data))) {
        abort("misspec", sprintf(
          "`%s` must give 1 or %d numbers, not %d.", name, nrow(data), length(value)
        ))
      }
      as.double(if (all(value == value[[1]])) value[[1]] else value)
    })
  }
  list(lower = limit("lower", 0, 1), upper = limit("upper", 1, Inf))
}

#' @export
ratio_limits.misspec_custom <- function(misspec, mechanism, setting) {
  # A fit in format 1 kept no limits, so they are computed once for each mechanism.
  index <- mechanism$design$index
  given <- if (!is.null(index)) {
    # They were computed for the whole design, of which this is a part.
    lapply(misspec$returned[c("lower", "upper")], lapply, \(x) if (length(x) > 1) x[index] else x)
  } else if (is.null(misspec[["returned"]])) {
    remember(mechanism, "custom", returned_limits(misspec, mechanism$study, mechanism$design))
  } else {
    returned_limits(misspec, mechanism$study, mechanism$design)
  }
  rows <- length(mechanism$design$rows)
  lapply(given[c("lower", "upper")], function(levels) {
    column_matrix(lapply(levels, function(limit) rep_len(limit^setting, rows)), rows)
  })
}

#' @export
strength_ladder.misspec_custom <- function(misspec, study, design, threads) {
  new_ladder((1:1e5) / 1e4)
}

#' @export
traits_of.misspec_custom <- function(misspec) {
  new_traits(
    method = "bounds from custom limits", assumes = density_ratio_assumption,
    axis = "Power of the custom limits",
    allows = \(strength) ifelse(
      strength == 1, "the custom limits hold",
      sprintf("the custom limits hold to the power %s", short_number(strength))
    )
  )
}
