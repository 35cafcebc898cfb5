test_that("threads never change a result", {
  for (setting in 1:3) {
    study <- simulate_spillover(setting, 3000, seed = 1)
    expect_identical(
      tidy(fit_simulated(study, threads = 1)), tidy(fit_simulated(study, threads = 2))
    )
  }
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
