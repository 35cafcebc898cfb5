# The names that a function or a formula may look up.
#   values, functions  those that it does, as far as reading the code can tell
#   maybe              locals that might be read before they are set, and names in
#                      strings, as for get() or as.formula()
#   packages           those that it attaches
names_used <- function(x) {
  arguments <- if (is.function(x)) formals(x)
  body <- if (is.function(x)) body(x) else as.call(as.list(unclass(x)))
  code <- as.call(c(quote(list), arguments, list(body)))
  found <- globals::findGlobals(
    rlang::new_function(arguments, body, baseenv()), baseenv(),
    attributes = FALSE, dotdotdot = "ignore", method = "ordered"
  )
  leaves <- code_leaves(code)
  read <- vapply(Filter(is.symbol, leaves), as.character, "")
  quoted <- names_in_strings(as.character(unlist(Filter(is.character, leaves))))
  dots <- if (any(startsWith(all.names(code), ".."))) "..."
  # Code that holds an environment, as memoise's does, reads variables as its fields.
  fields <- if (any(c("parent.env", ".env") %in% all.names(code))) setdiff(all.names(code), read)
  functions <- union(found, c(setdiff(all.names(code), all.vars(code)), quoted))
  list(
    values = setdiff(c(intersect(found, read), fields, dots), names(arguments)),
    functions = functions, packages = attached_by(code),
    maybe = setdiff(c(read, quoted), c(found, names(arguments), "", "..."))
  )
}

# The symbols and constants that code reads: not what it calls, nor its fields.
code_leaves <- function(x) {
  if (!is.call(x) && !is.pairlist(x)) {
    return(list(x))
  }
  parts <- as.list(x)
  if (rlang::is_call(x, c("$", "@"))) {
    parts <- parts[2]
  } else if (rlang::is_call(x, c("::", ":::"))) {
    parts <- list()
  } else if (is.call(x) && is.symbol(x[[1]])) {
    parts <- parts[-1]
  }
  do.call(c, c(list(list()), lapply(unname(parts), code_leaves)), quote = TRUE)
}

# The names in a variable that holds code, for eval(), do.call() or update().
names_held <- function(value) {
  if (is.character(value) && length(value) <= 50) {
    names_in_strings(as.character(unclass(value)))
  } else if (is.language(value) && !inherits(value, "formula")) {
    all.names(value)
  } else if (is.list(value) && is.object(value) && is.call(.subset2(value, "call"))) {
    all.names(.subset2(value, "call"))
  }
}

attached_by <- function(x) {
  if (rlang::is_call(x, c("library", "require")) && length(x) > 1 && !is.call(x[[2]])) {
    as.character(x[[2]])
  } else if (is.call(x)) {
    unlist(lapply(as.list(x), attached_by))
  }
}

names_in_strings <- function(text) {
  text <- text[!is.na(text) & validEnc(text)]
  pattern <- "[[:alpha:].][[:alnum:]._]*"
  text <- text[grepl(sprintf("^%s$|[~({]", pattern), text)]
  grep("^[.][.]", unlist(regmatches(text, gregexpr(pattern, text))), value = TRUE, invert = TRUE)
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

users_methods <- function(generics, homes) {
  names <- as.character(unlist(lapply(Filter(Negate(is_package_environment), homes), names)))
  prefixes <- sprintf("%s.", generics)
  Filter(function(name) any(startsWith(name, prefixes)), names)
}
