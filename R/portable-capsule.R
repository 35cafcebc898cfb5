# A failure is kept, and raised only if the functions are needed again, so that a
# finished fit is never lost.
new_capsule <- function(functions, sealed = FALSE, trial = NULL) {
  make <- function(copier) {
    watching <- is_watcher(copier)
    if (!watching) copier$root <- new.env(parent = baseenv())
    copies <- lapply(functions, function(fun) copy_value(as_users_function(fun), copier))
    if (watching) {
      return(copies)
    }
    copy_seen(copier)
    list(
      bytes = serialize(copies, NULL, refhook = function(x) reference_token(x, copier$root)),
      attached = .packages(), methods = method_packages(copier$classes)
    )
  }
  tryCatch(
    suppressWarnings(if (sealed || is.null(trial)) {
      make(new_copier(sealed = sealed))
    } else {
      tried <- faithful_copy(functions, make, function(x) open_capsule(x, "learner"), trial)
      c(tried$copy %||% list(failure = "No copy of it gave the same results."), tried["expected"])
    }),
    error = function(cnd) list(failure = conditionMessage(cnd))
  )
}

# Another process may lack what no copy holds, such as an option or a registered method.
check_capsule <- function(capsule, kind, trial) {
  if (is.null(capsule[["expected"]])) {
    return(invisible())
  }
  functions <- open_capsule(capsule, kind)
  result <- attempt(trial(functions))
  if (!agree(result, capsule$expected)) {
    abort(
      kind, "A custom function no longer gives the results that it gave where it was written.",
      i = "It may depend on an option, a file, a package's version or a method set in a session.",
      i = "Set these up inside the function. Or fit again here, without workers.",
      parent = if (inherits(result, "error")) result
    )
  }
}

open_capsule <- function(capsule, kind) {
  if (!is.null(capsule$failure)) {
    abort(
      kind, "A custom function could not be kept with the fit, or sent to a worker.",
      x = capsule$failure, i = "Give it plainer objects to work with, and fit again."
    )
  }
  Filter(can_load, capsule$methods)
  restore <- function(token) {
    switch(token[[1]],
      root = package_exports(capsule$attached),
      source = srcfilecopy("", ""),
      pointer = restore_pointer(token)
    )
  }
  run_users(unserialize(capsule$bytes, restore), kind, "Restoring a custom function")
}

# A package's generic, given as it is, must still find the user's methods.
as_users_function <- function(fun) {
  name <- package_name_of(fun)
  if (is.null(name)) {
    return(fun)
  }
  rlang::new_function(only_dots, as.call(list(name, quote(...))), globalenv())
}

reference_token <- function(x, root) {
  if (identical(x, root)) {
    "root"
  } else if (inherits(x, "srcfile")) {
    "source"
  } else if (typeof(x) == "externalptr") {
    pointer_token(x)
  }
}

# An external pointer stays in this process, for as long as its owner keeps it.
# Anywhere else it comes back empty, as it would from readRDS().
pointers <- new.env(parent = emptyenv())

pointer_token <- function(pointer) {
  key <- rlang::hash(list(tempdir(), Sys.getpid(), Sys.time(), length(pointers)))
  pointers[[key]] <- rlang::new_weakref(pointer)
  c("pointer", key, rawToChar(serialize(pointer, NULL, ascii = TRUE)))
}

restore_pointer <- function(token) {
  kept <- pointers[[token[[2]]]]
  live <- if (!is.null(kept)) rlang::wref_key(kept)
  live %||% unserialize(charToRaw(token[[3]]))
}
