# Users' functions run as written while a fit is made in this process. To be saved
# or sent to a worker, each is replaced by what it returned, or else by a capsule:
# bytes that hold the function and the objects that it uses.

portable_fit <- function(fit) {
  structure(portable(unclass(fit)), class = class(fit))
}

# `x` without live functions. A class that holds a user's function has a method.
portable <- function(x) {
  UseMethod("portable")
}

#' @export
portable.default <- function(x) {
  if (is.list(x) && !is.object(x)) {
    x[] <- lapply(x, portable)
  }
  x
}

# Constructors mark their functions as `live`. Unmarked ones come from a fit in
# format 1, and must not see this session's global variables.
users_functions <- function(x, names, kind) {
  if (isTRUE(x[["live"]])) {
    return(unclass(x)[names])
  }
  open_capsule(pack_functions(x, names)[["capsule"]], kind)
}

# `trial(functions)` gives a result by which the copies can be told from the originals.
pack_functions <- function(x, names, trial = NULL) {
  if (is.null(x[["capsule"]])) {
    x$capsule <- new_capsule(unclass(x)[names], sealed = !isTRUE(x[["live"]]), trial)
    x[c(names, "live")] <- NULL
  }
  x
}
