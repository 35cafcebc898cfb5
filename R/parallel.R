#' Threads, workers and progress
#'
#' Results depend on the seed alone, never on threads or workers.
#'
#' @section Threads:
#' The C code uses OpenMP where the compiler has it. `threads` defaults to
#' `getOption("spillbounds.threads", 2)`. A forked process, such as one of
#' `parallel::mclapply()`, uses one thread, because OpenMP's threads do not
#' survive a fork.
#'
#' @section Workers:
#' Folds, or repeats if there are several, run in this process unless you have
#' set a `future::plan()`, for example `plan(multisession)`, `plan(cluster)` or
#' a Slurm plan from future.batchtools. That needs the future.apply package,
#' and spillbounds installed on each worker. Sending the data costs time, so
#' workers pay off with slow learners or many repeats. Custom functions take the
#' variables and packages that they use with them: see [learner_custom()]. If a
#' worker dies, or the study is over the plan's limit on size, the error has
#' class `spillbounds_error_worker`.
#'
#' @section Progress:
#' In an interactive session, a fit or a step that takes more than two seconds
#' shows a progress bar. Scripts and knitted documents show none. Set
#' `options(spillbounds.progress = TRUE)` or `FALSE` to decide yourself.
#'
#' @name spillbounds-parallel
NULL

process <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  process$id <- if (!was_forked()) Sys.getpid()
}

# The parent may have used OpenMP through another package before this one was
# loaded. The parallel package knows its own children, and Linux flags any process
# that has forked without starting a new program (PF_FORKNOEXEC).
was_forked <- function(status = "/proc/self/stat") {
  is_child <- if (isNamespaceLoaded("parallel")) asNamespace("parallel")[["isChild"]]
  flagged <- function() {
    fields <- strsplit(sub(".*[)] ", "", readLines(status)), " ")[[1]]
    as.numeric(fields[[7]]) %/% 64 %% 2 == 1
  }
  # Leaving file() at its warning, before its error, would leak the connection.
  holds <- function(test) isTRUE(tryCatch(suppressWarnings(test()), error = function(cnd) FALSE))
  (is.function(is_child) && holds(is_child)) || holds(flagged)
}

usable_threads <- function(threads = NULL) {
  threads <- check_count(threads %||% getOption("spillbounds.threads", 2), "threads", max = 256)
  if (identical(Sys.getpid(), process$id)) threads else 1L
}

# Calls `task(i, ...)` for i in 1..n, each under a seed of its own.
map_tasks <- function(n, task, ..., label) {
  seeds <- draw_seeds(n)
  if (n == 1 || !has_workers()) {
    return(map_progress(seq_len(n), run_task, task, seeds, ..., label = label))
  }
  need_package("future.apply", "Running on a `future::plan()`")
  # Nothing is captured by accident here, so future's guard on size does not apply.
  withr::local_options(future.globals.maxSize = Inf)
  # A forked worker sees the user's variables and packages. Any other must be sent them.
  arguments <- if (inherits(future::plan(), "multicore")) list(...) else portable(list(...))
  run <- function(items) {
    future.apply::future_lapply(
      items, run_sent_task, task, seeds, arguments,
      future.seed = NULL, future.globals = FALSE, future.packages = "spillbounds"
    )
  }
  # Workers report nothing until they finish, so a bar needs them to work in rounds.
  rounds <- in_chunks(seq_len(n), if (wants_progress()) min(future::nbrOfWorkers(), n) else n)
  tryCatch(
    withr::with_preserve_seed(do.call(c, map_progress(rounds, run, label = label))),
    FutureError = abort_worker
  )
}

# Newer versions of future fix their limit on size when the plan is made. They give its error no
# class of its own, but they name the setting.
abort_worker <- function(cnd) {
  if (grepl("maxSize", conditionMessage(cnd), fixed = TRUE)) {
    abort(
      "worker", "The study is larger than the `future::plan()` allows to be sent to a worker.",
      i = "Set `options(future.globals.maxSize = Inf)`, and then call `future::plan()` again.",
      parent = cnd
    )
  }
  abort(
    "worker", "A worker process died or could not be reached.",
    i = "It may have run out of memory. Use fewer workers, or `future::plan(\"sequential\")`.",
    parent = cnd
  )
}

run_task <- function(i, task, seeds, ...) {
  with_seed(seeds[[i]], task(i, ...))
}

# By name, so that the call of an error does not hold the data.
run_sent_task <- function(i, task, seeds, arguments) {
  each <- lapply(seq_along(arguments), function(j) call("[[", quote(arguments), j))
  do.call("run_task", c(alist(i, task, seeds), rlang::set_names(each, names(arguments))))
}

has_workers <- function() {
  isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")
}

wants_progress <- function() {
  isTRUE(getOption("spillbounds.progress", rlang::is_interactive()))
}

map_progress <- function(items, each, ..., label) {
  bar <- if (length(items) > 1) local_progress(label, length(items))
  if (is.null(bar)) {
    return(lapply(items, each, ...))
  }
  lapply(items, function(item) {
    result <- each(item, ...)
    cli::cli_progress_update(id = bar)
    show_progress()
    result
  })
}

# A bar that lasts as long as the caller does, or NULL if none is wanted.
local_progress <- function(label, total = NA, frame = parent.frame()) {
  if (wants_progress()) {
    id <- cli::cli_progress_bar(
      label,
      total = total, auto_terminate = FALSE, .envir = frame,
      format = if (is.na(total)) "{cli::pb_spin} {cli::pb_name}{cli::pb_elapsed}"
    )
    due <- Sys.time() + getOption("cli.progress_show_after", 2)
    bars <- c(list(list(id = id, due = due)), process$bars)
    rlang::local_bindings(bars = bars, .env = process, .frame = frame)
    id
  }
}

# Takes the innermost bar down early, so that a message does not land on its line.
end_progress <- function(id) {
  if (!is.null(id)) {
    cli::cli_progress_done(id)
    process$bars <- process$bars[-1]
  }
}

# A bar is drawn only when it is updated, so long work calls this as it goes. Many short steps can
# add up to a long wait, so it draws the innermost bar that is old enough to show.
show_progress <- function() {
  bar <- Find(function(bar) bar$due <= Sys.time(), process$bars)
  if (!is.null(bar) && identical(Sys.getpid(), process$id)) {
    cli::cli_progress_update(inc = 0, id = bar$id)
  }
}

# R lets garbage grow with the heap. In a large study it is collected between steps, before
# the next step's memory is stacked on it.
release_memory <- function(rows, full = TRUE) {
  show_progress()
  if (rows >= 5e5) {
    gc(verbose = FALSE, full = full)
  }
}
