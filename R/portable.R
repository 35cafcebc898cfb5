# A saved fit must not carry the caller's whole environment, yet the user's
# functions in it must still run. So each keeps just the objects that it names.

portable <- function(x, ancestors = list()) {
  if (is.function(x)) {
    portable_function(x, ancestors)
  } else if (is.list(x) && !is.data.frame(x)) {
    x[] <- lapply(x, portable, ancestors)
    x
  } else {
    x
  }
}

portable_function <- function(fun, ancestors) {
  if (is.primitive(fun) || isNamespace(environment(fun))) {
    return(fun)
  }
  for (ancestor in ancestors) {
    if (identical(ancestor$original, fun)) {
      return(ancestor$copy)
    }
  }
  copy <- utils::removeSource(fun)
  environment(copy) <- new.env(parent = globalenv())
  used <- suppressWarnings(codetools::findGlobals(fun))
  ancestors <- c(ancestors, list(list(original = fun, copy = copy)))
  copy_objects(used, environment(fun), environment(copy), ancestors)
  copy
}

copy_objects <- function(names, from, to, ancestors = list()) {
  for (name in setdiff(names, "...")) {
    value <- get0(name, from)
    if (!identical(value, get0(name, baseenv()))) {
      assign(name, portable(value, ancestors), to)
    }
  }
  to
}

portable_fit <- function(fit) {
  fit$misspec <- portable(fit$misspec)
  fit$design$exposure <- portable(fit$design$exposure)
  fit$settings$learners <- portable(fit$settings$learners)
  fit
}
