test_that("threads never change a result", {
  for (setting in 1:3) {
    study <- simulate_spillover(setting, 3000, seed = 1)
    expect_identical(
      tidy(fit_simulated(study, threads = 1)), tidy(fit_simulated(study, threads = 2))
    )
  }
})

test_that("threads change nothing in a study large enough to keep them busy", {
  study <- simulate_spillover("threshold", 30000, covariates = 1, seed = 1)
  table <- function(threads) {
    fit <- fit_simulated(study, threads = threads)
    list(tidy(fit), tidy(quietly(update(fit, misspec_threshold(0.1, "core")))))
  }
  expect_identical(table(1), table(2))
})

test_that("a forked child works after the parent used threads", {
  skip_on_os("windows")
  parent <- tidy(fit_larger(threads = 2))
  child <- parallel::mcparallel(tidy(fit_larger(threads = 2)))
  expect_identical(parallel::mccollect(child, wait = FALSE, timeout = 120)[[1]], parent)
})

test_that("workers give identical results, and one that dies gives a clear error", {
  skip_on_cran()
  skip_if_not_installed_self()
  skip_if_not_installed("future.apply")
  single <- clean
  repeated <- tidy(fit_toy(repeats = 2))
  old <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(old))
  expect_identical(tidy(fit_toy()), single)
  expect_identical(tidy(fit_toy(repeats = 2)), repeated)
  parent <- Sys.getpid()
  dying <- learner_custom(
    function(x, y) if (Sys.getpid() != parent) tools::pskill(Sys.getpid(), tools::SIGKILL),
    function(model, x) stop("ran in the parent")
  )
  expect_refused(suppressWarnings(fit_toy(learners = dying)), "worker", "died")
})

test_that("a plan's limit on size is not taken for a worker's death", {
  skip_on_cran()
  skip_if_not_installed_self()
  skip_if_not_installed("future.apply")
  withr::local_options(future.globals.maxSize = 20000)
  old <- future::plan(future::cluster, workers = 1)
  withr::defer(future::plan(old))
  send <- function() map_tasks(2, function(i, x) length(x), numeric(1e5), label = "Sending")
  sent <- tryCatch(suppressWarnings(send()), spillbounds_error_worker = conditionMessage)
  # Older versions read the limit at each call, where it can be lifted.
  if (is.list(sent)) expect_equal(unlist(sent), c(1e5, 1e5)) else expect_text(sent, "larger than")
})

test_that("an interrupt reaches long C work, and the session carries on", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed_self()
  session <- callr::r_session$new()
  withr::defer(session$kill())
  started <- withr::local_tempfile()
  session$call(args = list(started), function(started) {
    inside <- asNamespace("spillbounds")
    # Hours of work: a search of a complete graph's worth of ties from every node.
    ring <- inside$undirected_graph(1:1000000, c(2:1000000, 1L), 1000000L)
    file.create(started)
    tryCatch(inside$ball_sizes(ring, 1:1000000, 1e6, 2L), interrupt = function(cnd) "stopped")
  })
  while (!file.exists(started) && session$poll_process(100) == "timeout") next
  Sys.sleep(0.5)
  session$interrupt()
  expect_equal(session$poll_process(60000), "ready")
  expect_equal(session$read()$result, "stopped")
  expect_equal(session$run(function() spillbounds::sharp_bounds(1:10, 0.5, 2)$upper), 7.15)
})

test_that("progress shows only when it is wanted", {
  withr::local_options(cli.progress_show_after = 0, cli.progress_handlers_only = "logger")
  expect_length(capture.output(invisible(fit_toy())), 0)
  withr::local_options(spillbounds.progress = TRUE)
  expect_output(fit_toy(), "updated")
})

test_that("a long item can reach the innermost bar, and none outlives an error", {
  withr::local_options(spillbounds.progress = TRUE, cli.progress_show_after = 0)
  bar <- function(i) show_progress()
  nested <- function(i) c(bar(), map_progress(1:2, bar, label = "Inner")[[1]], bar())
  ids <- quietly(map_progress(1:2, nested, label = "Outer"))[[1]]
  expect_equal(match(ids, ids), c(1, 2, 1))
  young <- function(i) withr::with_options(list(cli.progress_show_after = 60), nested(i))
  ids <- quietly(map_progress(1:2, young, label = "Outer"))[[1]]
  expect_equal(match(ids, ids), c(1, 1, 1))
  failing <- function(i) stop("broken")
  expect_error(quietly(map_progress(1:2, failing, label = "Failing")), "broken")
  expect_null(show_progress())
})

test_that("workers see the global variables, methods and packages of custom functions", {
  skip_on_cran()
  skip_if_not_installed_self()
  skip_if_not_installed("future.apply")
  skip_if_not_installed("rpart")
  script <- quote({
    library(spillbounds)
    library(rpart)
    cp <- 0.01
    cut <- 0.4
    grow <- function(x, y) rpart(y ~ ., cbind(x, y = y), cp = cp)
    predict.wrapped <- function(object, x) predict(object$tree, x)
    tree <- learner_custom(
      function(x, y) structure(list(tree = grow(x, y)), class = "wrapped"), predict
    )
    run <- function(repeats) {
      tidy(suppressWarnings(spill_bounds(
        y ~ x, toy$people, toy$ties, "t", "id", exposure_custom(function(k, n) k >= cut * n),
        learners = list(outcome = tree), folds = 2, repeats = repeats, seed = 1
      )))
    }
    alone <- lapply(1:2, run)
    future::plan("multisession", workers = 2)
    options(spillbounds.progress = TRUE)
    sent <- lapply(1:2, run)
    future::plan("sequential")
    list(alone = alone, sent = sent)
  })
  tables <- callr::r(args = list(script, toy), function(script, toy) {
    eval(script, list2env(list(toy = toy), globalenv()))
  })
  expect_identical(tables$sent, tables$alone)
})

test_that("a child that loads the package after its fork uses one thread", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed_self()
  threads <- callr::r(function() {
    threads <- function() asNamespace("spillbounds")$usable_threads(2)
    c(parallel::mccollect(parallel::mcparallel(threads()))[[1]], threads())
  })
  expect_equal(threads, 1:2)
})

test_that("looking for a fork leaves no connection open where there is no /proc", {
  before <- getAllConnections()
  expect_silent(was_forked(tempfile()))
  expect_identical(getAllConnections(), before)
})
