# Values as code that makes them again. `needs` gathers the packages and objects that
# the code relies on. A value that is too large to write is an error, which callers catch.

most_written <- 200

value_code <- function(value, needs, depth = 0) {
  stopifnot(depth < 12)
  if (rlang::is_quosure(value)) {
    expression_code(rlang::quo_get_expr(value), rlang::quo_get_env(value), needs, depth)
  } else if (inherits(value, "formula")) {
    expression_code(as.call(as.list(value)), environment(value), needs, depth)
  } else if (is.function(value)) {
    function_code(value, needs, depth)
  } else if (is_specification(value)) {
    constructor_code(value, needs, depth) %||% list_code(value, needs, depth)
  } else if (is.list(value) && !is.object(value)) {
    list_code(value, needs, depth)
  } else {
    stopifnot(is.null(value) || is.atomic(value), length(value) <= most_written)
    value
  }
}

is_specification <- function(value) {
  is.list(value) && any(startsWith(class(value), "spillbounds_"))
}

list_code <- function(value, needs, depth) {
  stopifnot(length(value) <= most_written)
  code <- as.call(c(quote(list), lapply(unclass(value), value_code, needs, depth + 1)))
  if (is.object(value)) call("structure", code, class = class(value)) else code
}

# The shortest call to a constructor that gives this very object, or NULL.
constructor_code <- function(value, needs, depth) {
  exports <- sort(getNamespaceExports("spillbounds"))
  kind <- class(value)[[1]]
  family <- if (inherits(value, "spillbounds_network")) "network_" else sub("_.*", "_", kind)
  names <- if (kind %in% exports) kind else exports[startsWith(exports, family)]
  for (name in names) {
    # Wrong guesses are slow to refuse, and a loop of fits would make the same ones each time.
    plain <- !any(rapply(unclass(value), is.function)) && utils::object.size(value) < 1e4
    arguments <- remember(
      list(memo = if (plain) process else new_memo()), c(name, if (plain) rlang::hash(value)),
      constructor_arguments(getExportedValue("spillbounds", name), value)
    )
    if (!is.null(arguments)) {
      return(as.call(c(as.symbol(name), lapply(arguments, value_code, needs, depth + 1))))
    }
  }
}

constructor_arguments <- function(constructor, value) {
  gives_value <- function(arguments) {
    made <- tryCatch(do.call(constructor, arguments), error = function(cnd) NULL)
    isTRUE(all.equal(made, value, tolerance = 0, check.environment = FALSE))
  }
  arguments <- Find(gives_value, candidate_arguments(formals(constructor), unclass(value)))
  for (name in names(arguments)[-1]) {
    fewer <- arguments[names(arguments) != name]
    if (gives_value(fewer)) arguments <- fewer
  }
  arguments
}

# Most arguments are kept under their own names, and a misspecification's first as `strength`.
# One that is not, and that is a flag or has a set of choices, is tried at each. One that
# defaults to NULL may have been filled in, and is tried without.
candidate_arguments <- function(defaults, fields) {
  wanted <- as.character(names(defaults))
  if (length(wanted) > 0 && !wanted[[1]] %in% names(fields)) {
    if (is.null(fields[["strength"]])) {
      return(list())
    }
    fields[[wanted[[1]]]] <- fields[["strength"]]
  }
  known <- Filter(Negate(is.null), fields[intersect(wanted, names(fields))])
  known <- lapply(known, function(x) if (is.integer(x)) as.double(x) else x)
  others <- as.list(defaults)[setdiff(wanted, names(fields))]
  choices <- lapply(names(Filter(function(x) rlang::is_call(x, "c"), others)), function(name) {
    lapply(eval(others[[name]]), function(choice) replace(known, name, choice))
  })
  flags <- lapply(names(Filter(rlang::is_bool, others)), \(x) replace(known, x, !others[[x]]))
  tried <- c(list(utils::head(known, 1), known), unlist(choices, recursive = FALSE), flags)
  # A bandwidth that was left out shrinks, so leaving it out is not the same as giving it.
  tried <- c(tried, list(known[-1]))
  optional <- names(Filter(is.null, as.list(defaults)))
  without <- \(names) lapply(tried, \(x) x[setdiff(names(x), names)])
  tried <- unique(c(tried, do.call(c, lapply(c(list(optional), optional), without))))
  # Errors are slow to raise, so calls that must fail are not made.
  required <- setdiff(names(Filter(rlang::is_missing, as.list(defaults))), "...")
  Filter(\(x) all(required %in% names(x)), tried)
}

function_code <- function(fun, needs, depth) {
  home <- environment(fun) %||% .BaseNamespaceEnv
  if (isNamespace(home)) {
    package <- unname(getNamespaceName(home))
    for (name in getNamespaceExports(home)) {
      if (identical(get0(name, home, inherits = FALSE), fun)) {
        needs$packages <- union(needs$packages, package)
        return(call("::", as.symbol(package), as.symbol(name)))
      }
    }
  }
  fun <- utils::removeSource(fun)
  code <- call("function", formals(fun), body(fun))
  values <- outside_values(code, home, needs, depth)
  with_definitions(code, values)
}

# A formula or a subset, in which the data's columns come first. Constants are put in place.
expression_code <- function(code, env, needs, depth) {
  if (!is.language(code)) {
    return(value_code(code, needs, depth + 1))
  }
  values <- outside_values(code, env, needs, depth, needs$columns)
  # A subset is not evaluated where it stands, so its functions go in place too.
  in_place <- !vapply(values, is.language, TRUE) | !rlang::is_call(code, "~")
  with_definitions(do.call(substitute, list(code, values[in_place])), values[!in_place])
}

with_definitions <- function(code, values) {
  if (length(values) == 0) {
    return(code)
  }
  definitions <- Map(\(name, value) call("<-", as.symbol(name), value), names(values), values)
  call("local", as.call(c(quote(`{`), unname(definitions), code)))
}

# Code for each of the user's own variables that `code` reads.
outside_values <- function(code, env, needs, depth, bound = character()) {
  homes <- enclosures(env, sealed = FALSE)
  names <- rlang::set_names(setdiff(all.names(code), c(bound, "...")))
  found <- Filter(length, lapply(names, \(name) utils::head(holding(name, homes), 1)))
  packages <- lapply(found, \(home) package_of(home[[1]]))
  note_packages(code, packages, needs)
  own <- names(Filter(is.null, packages))
  # Most formulas name nothing of the user's, and a long one is slow to analyse.
  used <- if (length(own) > 0) names_used(rlang::new_function(NULL, code))
  values <- list()
  for (name in intersect(own, c(used$values, used$functions))) {
    tryCatch(
      values[name] <- list(value_code(get(name, found[[name]][[1]]), needs, depth + 1)),
      error = function(cnd) needs$objects <- union(needs$objects, name)
    )
  }
  values
}

# `packages` gives the package in which each name was found, if it was.
note_packages <- function(code, packages, needs) {
  names <- all.names(code)
  attached <- unlist(packages[setdiff(names, all.vars(code))], use.names = FALSE)
  named <- names[which(names %in% c("::", ":::")) + 1]
  needs$packages <- setdiff(c(needs$packages, named, attached), c("base", "spillbounds"))
}

package_of <- function(env) {
  if (is_package_environment(env)) sub("^(package|imports):", "", environmentName(env))
}
