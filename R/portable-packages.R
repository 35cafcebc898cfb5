# A package's objects are kept by name, so that a saved fit uses the release that
# is installed when it is opened.

is_package_environment <- function(env) {
  identical(env, baseenv()) || isNamespace(env) ||
    grepl("^(package|imports):", environment_name(env))
}

is_shared <- function(env) {
  identical(env, globalenv()) || identical(env, emptyenv()) || is_package_environment(env)
}

environment_name <- function(env) {
  label <- attr(env, "name", exact = TRUE)
  if (rlang::is_string(label)) label else ""
}

# Every chain of stand-ins ends in base, so only a masked name needs a reference.
is_base_binding <- function(name, home) {
  identical(home, baseenv()) ||
    (isBaseNamespace(home) && identical(get0(name, globalenv()), get0(name, baseenv())))
}

# The call that fetches `name`, if it belongs to a package.
package_reference <- function(name, home, sealed) {
  if (startsWith(environment_name(home), "package:")) {
    return(qualified(sub("^package:", "", environment_name(home)), name))
  }
  if (startsWith(environment_name(home), "imports:")) {
    return(call("get", name, call("asNamespace", sub("^imports:", "", environment_name(home)))))
  }
  # Format 1 froze packages' functions under their own names.
  if (sealed && !isNamespace(home) && typeof(peek(name, home)) == "closure") {
    home <- environment(peek(name, home))
  }
  if (isNamespace(home) && exists(name, asNamespace(getNamespaceName(home)), inherits = FALSE)) {
    qualified(getNamespaceName(home), name)
  }
}

qualified <- function(package, name) {
  inside <- exists(name, asNamespace(package), inherits = FALSE)
  operator <- if (inside && !name %in% getNamespaceExports(package)) ":::" else "::"
  call(operator, as.symbol(package), as.symbol(name))
}

# Unlike a promise, an active binding does not keep the value once it is used.
bind_reference <- function(name, reference, env) {
  makeActiveBinding(name, rlang::new_function(NULL, reference, baseenv()), env)
}

# The call that fetches `fun`, if it is a package's function under another name.
package_name_of <- function(fun) {
  home <- environment(fun)
  if (is.null(home) || !isNamespace(home)) {
    return(NULL)
  }
  candidates <- union(sort(getNamespaceExports(home)), names(home))
  name <- Find(function(name) identical(peek(name, home), fun), candidates)
  if (!is.null(name)) qualified(getNamespaceName(home), name)
}

only_dots <- formals(function(...) NULL)

# Passes on the call as it was written, for functions that quote their arguments.
forwarder <- function(reference) {
  body <- substitute(
    eval(as.call(c(quote(fun), as.list(sys.call())[-1])), parent.frame()), list(fun = reference)
  )
  rlang::new_function(only_dots, body, baseenv())
}

# The packages that must be loaded for objects of these classes to behave.
method_packages <- function(classes) {
  served <- function(package) getNamespaceInfo(package, "S3methods")[, 2]
  classes <- setdiff(classes, c(unlist(served("stats")), "data.frame", "factor"))
  has_method <- function(package) any(classes %in% unlist(served(package)))
  Filter(has_method, sort(setdiff(loadedNamespaces(), "base")))
}

can_load <- function(package) {
  suppressMessages(requireNamespace(package, quietly = TRUE))
}

search_paths <- new.env(parent = emptyenv())

# Stands in for the search path, since modelling functions often evaluate names of
# their own in their caller's frame.
package_exports <- function(packages) {
  packages <- Filter(can_load, setdiff(packages, "base"))
  rlang::env_cache(search_paths, paste(c("base", packages), collapse = " "), {
    exports <- new.env(parent = baseenv())
    for (package in rev(packages)) {
      for (name in getNamespaceExports(package)) {
        bind_reference(name, call("getExportedValue", package, name), exports)
      }
    }
    lockEnvironment(exports, bindings = TRUE)
    exports
  })
}
