#' @rdname exposures
#' @param fun A function of `treated` and `degree`, the numbers of treated and of all neighbours. It
#'   must give a level (a number, string or factor) for every count from 0 to `degree`.
#' @export
exposure_custom <- function(fun, radius = 1) {
  new_exposure("exposure_custom", fun = check_function(fun, "fun"), live = TRUE, radius = radius)
}

#' @export
portable.exposure_custom <- function(x) {
  pack_functions(x, "fun", function(user) sample_levels(user$fun, x[["returned"]]$sizes)$level)
}

# The levels that `fun` gives for some counts of some of the `sizes`.
sample_levels <- function(fun, sizes) {
  sizes <- evenly_spaced(sizes, 20)
  counts <- lapply(sizes, function(size) evenly_spaced(0:size, 50))
  at <- list(treated = unlist(counts), size = rep(sizes, lengths(counts)))
  c(at, list(level = as_levels(custom_value(fun, at$treated, at$size))))
}

# The function is needed again only for degrees that the fit did not have.
#' @export
exposure_value.exposure_custom <- function(exposure, treated, size) {
  size <- rep_len(size, length(treated))
  value <- look_up_levels(exposure[["returned"]], treated, size)
  new <- which(is.na(value))
  if (length(new) > 0) {
    value[new] <- as_levels(custom_value(exposure_function(exposure), treated[new], size[new]))
  }
  value
}

#' @export
observe_exposure.exposure_custom <- function(exposure, study, rows, near) {
  size <- pmax(row_sizes(near), 1L)
  sizes <- sort(unique(size))
  if (isTRUE(exposure[["live"]]) || !all(sizes %in% exposure[["returned"]]$sizes)) {
    counts <- sequence(sizes + 1L, 0L)
    value <- custom_value(exposure_function(exposure), counts, rep(sizes, sizes + 1L))
    exposure$order <- if (is.factor(value)) as_levels(levels(value))
    runs <- rle(as_levels(value))
    exposure$returned <- list(sizes = sizes, start = offsets(runs$lengths), level = runs$values)
  }
  treated <- neighbour_sums(near, study$t)[, 1]
  list(exposure = exposure, value = exposure_value(exposure, treated, size))
}

# `returned` holds runs of equal levels, over every count of each of its `sizes`.
look_up_levels <- function(returned, treated, size) {
  if (is.null(returned)) {
    return(rep(NA, length(treated)))
  }
  position <- offsets(returned$sizes + 1L)[match(size, returned$sizes)] + treated
  position[treated != round(treated) | treated < 0 | treated > size] <- NA
  returned$level[findInterval(position, returned$start)]
}

# A restored function must still be the mapping that was fitted. It may not be,
# if it reads a file or an option.
exposure_function <- function(exposure) {
  fun <- users_functions(exposure, "fun", "exposure")$fun
  returned <- exposure[["returned"]]
  if (!isTRUE(exposure[["live"]]) && !is.null(returned)) {
    now <- sample_levels(fun, returned$sizes)
    if (!isTRUE(all.equal(now$level, look_up_levels(returned, now$treated, now$size)))) {
      abort(
        "exposure", "`fun` of `exposure_custom()` no longer gives the levels that were fitted.",
        i = "It must depend only on its arguments and on the objects that it names."
      )
    }
  }
  fun
}

custom_value <- function(fun, treated, size) {
  force(fun)
  treated <- as.double(treated)
  size <- as.double(size)
  value <- tryCatch(fun(treated, size), error = function(cnd) NULL, warning = function(cnd) NULL)
  # A function written with min() or max() takes vectors and gets them wrong.
  probes <- evenly_spaced(seq_along(treated), 20)
  one_by_one <- function(i) {
    run_users(unlist(Map(fun, treated[i], size[i])), "exposure", "`fun` of `exposure_custom()`")
  }
  vectorised <- is.atomic(value) && length(value) == length(treated) &&
    identical(as.character(value[probes]), as.character(one_by_one(probes)))
  if (!vectorised) {
    key <- size * (max(size) + 1) + treated
    value <- one_by_one(which(!duplicated(key)))
    value <- if (length(value) == sum(!duplicated(key))) value[match(key, unique(key))]
  }
  if (!is.atomic(value) || length(value) != length(treated)) {
    abort("exposure", "`fun` of `exposure_custom()` must give one level for each count.")
  }
  bad <- which(is.na(value) | value %in% c(-Inf, Inf))
  if (length(bad) > 0) {
    abort("exposure", sprintf(
      "`fun` of `exposure_custom()` gives %s for %d treated of %d neighbours.",
      some(value[bad[[1]]]), treated[[bad[[1]]]], size[[bad[[1]]]]
    ))
  }
  value
}

as_levels <- function(value) {
  if (is_text(value)) as_utf8(as.character(value)) else as.double(value)
}

#' @export
describe_exposure.exposure_custom <- function(exposure) {
  list(is = sprintf("a custom function of how many %s are treated", neighbour_words(exposure)))
}
