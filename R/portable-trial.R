# Reading code cannot tell all that it uses: a method, or a name that it pastes together. So a
# copy is made from what a trial run was seen to read, and is then tried against the original.

# `make(copier)` copies `original`, `open(copy)` readies a copy for use, and `trial()` uses
# either. Gives the `copy`, and the result `expected` of it if the original has one. Gives
# NULL if no copy behaves as the original does.
faithful_copy <- function(original, make, open, trial) {
  watcher <- new_watcher()
  attempt(trial(make(watcher)))
  used <- Filter(function(binding) binding$read, watcher$bindings)
  copy <- make(new_copier(used))
  run_original <- function() keeping_bindings(used, attempt(trial(original)))
  expected <- run_original()
  if (inherits(expected, "error")) {
    return(list(copy = copy))
  }
  result <- attempt(trial(open(copy)))
  if (agree(result, expected)) {
    return(list(copy = copy, expected = expected))
  }
  # A function with a source of chance of its own can only be asked to run.
  repeatable <- agree(run_original(), expected)
  if (repeatable || inherits(result, "error")) {
    near <- function(binding) binding$read || is_small(peek(binding$name, binding$home))
    copy <- make(new_copier(Filter(near, watcher$bindings)))
    result <- attempt(trial(open(copy)))
  }
  if (if (repeatable) agree(result, expected) else !inherits(result, "error")) {
    list(copy = copy, expected = if (repeatable) expected)
  }
}

# The value of `expr` or its error, in silence, and with the same random numbers every time.
attempt <- function(expr) {
  withr::with_output_sink(nullfile(), with_seed(1, {
    tryCatch(suppressMessages(suppressWarnings(expr)), error = identity)
  }))
}

# A trial must not show in the user's variables, such as a count of calls.
keeping_bindings <- function(bindings, expr) {
  bindings <- Filter(function(binding) !bindingIsActive(binding$name, binding$home), bindings)
  value <- function(binding) peek(binding$name, binding$home)
  before <- lapply(bindings, value)
  on.exit(for (j in which(!as.logical(Map(identical, before, lapply(bindings, value))))) {
    assign(bindings[[j]]$name, before[[j]], bindings[[j]]$home)
  })
  expr
}

agree <- function(result, expected) {
  !inherits(result, "error") && isTRUE(all.equal(result, expected, tolerance = 1e-6))
}

# A copier whose stand-ins offer every name, and copy a value only when it is read.
new_watcher <- function() {
  watcher <- new_copier(root = globalenv())
  watcher$bindings <- list()
  watcher
}

watch_bindings <- function(home, copy, watcher) {
  watch <- function(name) {
    binding <- list2env(list(name = name, home = home, read = FALSE))
    makeActiveBinding(name, env = copy, function(value) {
      if (!missing(value)) {
        binding$held <- list(value)
      } else if (is.null(binding$held)) {
        binding$held <- list(copy_value(get(name, home), watcher))
      }
      binding$read <- TRUE
      binding$held[[1]]
    })
    binding
  }
  # The seed is the trial's own, and may be gone after it.
  names <- setdiff(names(home), c("...", ".Random.seed"))
  watcher$bindings <- c(watcher$bindings, lapply(names, watch))
}

# An environment in which the `variables` of a formula mean what they do in `from`. They use
# `data`, and the objects called `names`. If no copy will do, it is `from` itself.
copy_objects <- function(names, from, variables, data) {
  make <- function(copier) {
    copy_names(list(values = names, functions = names), from, copier)
    copy_seen(copier)
    stand_in(from, copier)
  }
  calls <- Filter(is.call, variables)
  homes <- Filter(Negate(is_package_environment), enclosures(from, sealed = FALSE))
  if (length(calls) == 0 || all(lengths(lapply(names, holding, homes)) == 0)) {
    return(make(new_copier()))
  }
  trial <- function(env) lapply(calls, function(call) as.vector(unclass(eval(call, data, env))))
  faithful_copy(from, make, identity, trial)$copy %||% from
}
