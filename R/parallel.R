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
#' workers pay off with slow learners or many repeats. If one dies, the error
#' has class `spillbounds_error_worker`.
#'
#' @section Progress:
#' In an interactive session, a step that takes more than two seconds shows a
#' progress bar. Scripts and knitted documents show none. Set
#' `options(spillbounds.progress = TRUE)` or `FALSE` to decide yourself.
#'
#' @name spillbounds-parallel
NULL

process <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  process$id <- Sys.getpid()
}

usable_threads <- function(threads = NULL) {
  threads <- check_count(threads %||% getOption("spillbounds.threads", 2), "threads", max = 256)
  if (Sys.getpid() == process$id) threads else 1L
}

# The generator is named, so that the user's RNGkind() cannot change a result.
with_seed <- function(seed, code) {
  kind <- RNGkind()
  if (!exists(".Random.seed", globalenv())) {
    # With no seed to restore, withr would leave our generator selected.
    on.exit({
      suppressWarnings(RNGkind(kind[[1]], kind[[2]], kind[[3]]))
      rm(".Random.seed", envir = globalenv())
    })
  }
  withr::with_seed(
    seed, code,
    .rng_kind = "Mersenne-Twister", .rng_normal_kind = "Inversion", .rng_sample_kind = "Rejection"
  )
}

draw_seeds <- function(n = 1) {
  sample.int(.Machine$integer.max, n)
}

check_seed <- function(seed) {
  if (is.null(seed)) draw_seeds() else check_count(seed, "seed", min = -.Machine$integer.max)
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
  tryCatch(
    withr::with_preserve_seed(future.apply::future_lapply(
      seq_len(n), run_task, task, seeds, ...,
      future.seed = NULL, future.globals = FALSE, future.packages = "spillbounds"
    )),
    FutureError = function(cnd) {
      abort(
        "worker", "A worker process died or could not be reached.",
        i = "It may have run out of memory. Use fewer workers, or `future::plan(\"sequential\")`.",
        parent = cnd
      )
    }
  )
}

run_task <- function(i, task, seeds, ...) {
  with_seed(seeds[[i]], task(i, ...))
}

has_workers <- function() {
  isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")
}

map_progress <- function(items, each, ..., label) {
  shown <- getOption("spillbounds.progress", rlang::is_interactive())
  if (!isTRUE(shown) || length(items) < 2) {
    return(lapply(items, each, ...))
  }
  bar <- cli::cli_progress_bar(label, total = length(items))
  lapply(items, function(item) {
    result <- each(item, ...)
    cli::cli_progress_update(id = bar)
    result
  })
}
