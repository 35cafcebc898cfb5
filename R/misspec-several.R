# Bounds for each doubt alone do not add up, so doubts cannot be combined after the fact. The
# error shows the call that allows for them together.

#' @export
c.spillbounds_misspec <- function(...) {
  refuse_several(list(...))
  ..1
}

#' @export
`+.spillbounds_misspec` <- function(e1, e2) {
  refuse_several(list(e1, if (!missing(e2)) e2))
}

# `radius` is the working exposure's.
refuse_several <- function(doubts, radius = 1) {
  is_doubt <- function(x) inherits(x, "spillbounds_misspec")
  if (!rlang::is_bare_list(doubts) || length(doubts) < 2 || !any(vapply(doubts, is_doubt, TRUE))) {
    return(invisible())
  }
  doubts <- unname(Filter(is_doubt, doubts))
  each <- lapply(doubts, joint_arguments, radius)
  given <- do.call(c, each)
  shown <- vapply(intersect(c(error_names, "chance"), names(given)), function(name) {
    values <- unlist(given[names(given) == name])
    text <- vapply(if (name == "chance") range(values) else max(values), some, "")
    sprintf(if (name == "chance") "%s = c(%s)" else "%s = %s", name, toString(text))
  }, "")
  other <- unique(vapply(doubts[lengths(each) == 0], \(x) class(x)[[1]], ""))
  abort(
    "argument", "Misspecifications cannot be combined with `list()`, `c()` or `+`.",
    i = if (length(shown) > 0) {
      sprintf("To allow for the errors together, write `misspec_all(%s)`.", toString(shown))
    },
    i = if (length(other) > 0) {
      sprintf(
        "`misspec_all()` has no counterpart of this %s. Try it alone, with `update()`.",
        and_list(code(paste0(other, "()")), "or")
      )
    }
  )
}

# The arguments of misspec_all() that stand for a doubt at its largest strength.
joint_arguments <- function(misspec, radius) {
  names <- if (identical(misspec[["scale"]], "absolute")) character() else stated_errors(misspec)
  size <- max(misspec$strength - radius * inherits(misspec, "misspec_radius"), 0)
  sizes <- lapply(rlang::set_names(names), \(name) if (is_joint(misspec)) misspec[[name]] else size)
  c(sizes, if (any(misspec[["chance"]] != 0:1)) list(chance = misspec$chance))
}
