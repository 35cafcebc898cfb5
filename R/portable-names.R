# The names that a function or a formula may look up.
#   values, functions  those that it does, as far as reading the code can tell
#   maybe              locals that might be read before they are set
names_used <- function(x) {
  arguments <- if (is.function(x)) formals(x)
  body <- if (is.function(x)) body(x) else as.call(as.list(unclass(x)))
  code <- as.call(c(quote(list), arguments, list(body)))
  found <- globals::findGlobals(
    rlang::new_function(arguments, body, baseenv()), baseenv(),
    attributes = FALSE, dotdotdot = "ignore", method = "ordered"
  )
  read <- all.vars(code)
  dots <- if (any(startsWith(all.names(code), ".."))) "..."
  list(
    values = setdiff(c(intersect(found, read), dots), names(arguments)),
    functions = union(found, setdiff(all.names(code), read)),
    maybe = setdiff(read, c(found, names(arguments), fields_of(code), "..."))
  )
}

# The names after `$`, which are no variables.
fields_of <- function(x) {
  if (rlang::is_call(x, c("$", "@"))) {
    c(fields_of(x[[2]]), all.vars(x[[3]]))
  } else if (is.call(x)) {
    unlist(lapply(as.list(x), fields_of))
  }
}

# Where a name is looked for, in order. A `sealed` search skips the user's session.
enclosures <- function(env, sealed) {
  homes <- list()
  in_session <- FALSE
  while (!is.null(env) && !identical(env, emptyenv())) {
    in_session <- in_session || identical(env, globalenv())
    if (!(sealed && in_session) || is_package_environment(env)) {
      homes <- c(homes, env)
    }
    env <- parent.env(env)
  }
  homes
}
