# Copies values without the frames that they were made in. Each environment gets
# one stand-in, which holds only the names that some code uses. The stand-ins end
# at `root`, so a name that was missed is an error, and never a global variable.

# `used` are bindings to copy whether or not the code names them.
new_copier <- function(used = list(), root = baseenv(), sealed = FALSE) {
  list2env(list(used = used, root = root, sealed = sealed, seen = new.env(), classes = character()))
}

copy_seen <- function(copier) {
  for (binding in copier$used) {
    copy_binding(binding$name, binding$home, copier)
  }
}

is_watcher <- function(copier) {
  !is.null(copier$bindings)
}

stand_in <- function(env, copier) {
  # The environment inside an igraph has no parent at all.
  if (is.null(env) || identical(env, baseenv()) || identical(env, emptyenv())) {
    return(copier$root)
  }
  # A watcher ends in the session itself, so that it finds what the code attaches.
  if (is_watcher(copier) && is_package_environment(env)) {
    return(if (isNamespace(env)) env else copier$root)
  }
  key <- rlang::obj_address(env)
  if (is.null(copier$seen[[key]])) {
    # The original is held so that its address is not reused.
    copy <- new.env(hash = FALSE, parent = stand_in(parent.env(env), copier))
    copier$seen[[key]] <- list(original = env, copy = copy)
    if (is_watcher(copier)) watch_bindings(env, copy, copier)
  }
  copier$seen[[key]]$copy
}

is_first_visit <- function(env, what, copier) {
  key <- paste(rlang::obj_address(env), what)
  first <- is.null(copier$seen[[key]])
  copier$seen[[key]] <- env
  first
}

copy_value <- function(x, copier) {
  copier$classes <- union(copier$classes, oldClass(x))
  if (is.environment(x)) {
    return(if (typeof(x) == "environment") copy_environment(x, copier) else x)
  }
  if (!typeof(x) %in% c("closure", "list", "language", "S4") && !is.atomic(x)) {
    return(x)
  }
  if (is.function(x) && !is.null(name <- package_name_of(x))) {
    return(forwarder(name))
  }
  x <- switch(typeof(x), closure = copy_closure(x, copier), list = copy_list(x, copier), x)
  copy_attributes(x, copier)
}

copy_closure <- function(fun, copier) {
  kept <- attributes(fun)
  copy_names(names_used(fun), environment(fun), copier)
  copy <- utils::removeSource(fun)
  environment(copy) <- stand_in(environment(fun), copier)
  attributes(copy) <- kept[names(kept) != "srcref"]
  if (isS4(fun)) asS4(copy) else copy
}

# Unclassed, since a class may give `[<-` and length() any meaning.
copy_list <- function(x, copier) {
  parts <- unclass(x)
  plain <- function(part) is.symbol(part) || (is.atomic(part) && is.null(attributes(part)))
  nested <- which(!vapply(parts, plain, TRUE))
  parts[nested] <- lapply(parts[nested], copy_value, copier)
  oldClass(parts) <- oldClass(x)
  parts
}

copy_attributes <- function(x, copier) {
  for (name in setdiff(names(attributes(x)), c("names", "row.names", "class"))) {
    value <- attr(x, name, exact = TRUE)
    if (name == ".Environment" && is.call(x) && is.environment(value)) {
      copy_names(names_used(x), value, copier)
      attr(x, name) <- stand_in(value, copier)
    } else if (is.recursive(value) || isS4(value)) {
      attr(x, name) <- copy_value(value, copier)
    }
  }
  x
}

# An environment that is itself a value, such as an R6 object, is copied whole.
copy_environment <- function(env, copier) {
  if (is_shared(env) || inherits(env, "srcfile")) {
    return(env)
  }
  copy <- stand_in(env, copier)
  if (is_first_visit(env, "", copier)) {
    for (name in names(env)) {
      copy_binding(name, env, copier)
    }
    attributes(copy) <- lapply(attributes(env), copy_value, copier)
  }
  copy
}

copy_names <- function(used, env, copier) {
  homes <- enclosures(env, copier$sealed)
  for (name in c(used$values, used$maybe)) {
    copy_variable(name, holding(name, homes), name %in% used$values, copier)
  }
  # As in R itself, a call looks past whatever is not a function.
  for (name in used$functions) {
    home <- Find(function(home) is.function(peek(name, home)), holding(name, homes))
    if (!is.null(home)) copy_binding(name, home, copier)
  }
}

# A large object is seldom meant by a name that is not `certain` to be used, so it is left
# out, unless that would uncover another.
copy_variable <- function(name, found, certain, copier) {
  hides <- length(Filter(Negate(is_package_environment), found)) > 1
  if (length(found) > 0 && (certain || hides || is_small(peek(name, found[[1]])))) {
    copy_binding(name, found[[1]], copier)
  }
}

holding <- function(name, homes) {
  Filter(function(home) exists(name, home, inherits = FALSE), homes)
}

copy_binding <- function(name, home, copier) {
  watched <- is_watcher(copier) && name != "..."
  if (watched || is_base_binding(name, home) || !is_first_visit(home, name, copier)) {
    return()
  }
  copy <- stand_in(home, copier)
  reference <- package_reference(name, home, copier$sealed)
  if (!is.null(reference)) {
    bind_reference(name, reference, copy)
  } else if (name == "...") {
    list2env(copy_dots(home, copier), copy)
  } else if (bindingIsActive(name, home)) {
    makeActiveBinding(name, copy_value(activeBindingFunction(as.symbol(name), home), copier), copy)
  } else {
    # What cannot be read, such as a missing argument, stays an error to use.
    value <- tryCatch(list(get(name, home)), error = function(cnd) list(rlang::missing_arg()))
    list2env(rlang::set_names(copy_list(value, copier), name), copy)
  }
}

copy_dots <- function(home, copier) {
  frame <- function(...) {
    list(...)
    as.list(environment(), all.names = TRUE)
  }
  values <- eval(as.call(list(list, quote(...))), home)
  do.call(frame, copy_list(values, copier), quote = TRUE)
}

peek <- function(name, home) {
  tryCatch(get(name, home, inherits = FALSE), error = function(cnd) NULL)
}

is_small <- function(x) {
  is.function(x) || (!is.environment(x) && utils::object.size(x) < 1e5)
}
