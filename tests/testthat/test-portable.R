# Code as a user would write it, outside the tests' own environment.
at_top <- function(code) eval(substitute(code), new.env(parent = globalenv()))

local_global <- function(..., frame = parent.frame()) {
  rlang::local_bindings(..., .env = globalenv(), .frame = frame)
}

saved <- function(x) unserialize(serialize(x, NULL))

travelled <- function(fun, ...) {
  capsule <- new_capsule(list(fun), trial = function(funs) funs[[1]](...))
  open_capsule(saved(capsule), "learner")[[1]]
}

holds_text <- function(x, text) length(grepRaw(text, serialize(x, NULL), fixed = TRUE)) > 0

two <- function(z, data) 2

test_that("a function keeps its variables, however it reads them", {
  funs <- at_top({
    k <- 3
    c <- 10
    large <- as.double(1:1e5) + 0
    third <- structure(0, class = "third")
    as.double.third <- Ops.third <- function(...) 3
    helper <- function() k
    fact <- function(n) if (n == 0) 1 else n * fact(n - 1)
    list(
      reassigned = function() {
        k <- max(k, 1)
        k
      },
      sometimes = function() {
        if (FALSE) k <- 1
        k
      },
      nested = function() local(k <- k + 0),
      default = function(x = k) x,
      formula = function() ncol(model.matrix(~ poly(x, k) - 1, data.frame(x = 1:9))),
      text = function() ncol(model.matrix(as.formula("~ poly(x, k) - 1"), data.frame(x = 1:9))),
      get = function() get("k"),
      pasted = function() get(paste0("hel", "per"))(),
      exists = function() 3 * exists("fact"),
      converted = function() as.numeric(third),
      operator = function() third * 0,
      shadowed = function() (function(large) large)(large[[3]]),
      do_call = function() do.call("helper", list()),
      named = (function(name) function() do.call(name, list()))("helper"),
      quoted = (function(code) function() eval(code))(quote(k)),
      pronoun = function() rlang::eval_tidy(quote(.env$k), list(k = 0)),
      masked = function() sum(c(c, -7)),
      recursive = function() fact(3) / 2,
      dots = (function(...) function() sum(...))(1, 2),
      no_dots = (function(...) function() sum(3, ...))(),
      second_dot = (function(...) function() ..2)(1, 3),
      dots_count = (function(...) function() ...length())(0, 0, 0),
      absent = (function(a) function() if (FALSE) a else 3)(),
      vectorised = (function(f) function() f(0))(Vectorize(function(x) k)),
      alias = (function(f) function() f(1:5))(stats::median),
      listed = (function(fs) function() fs$f())(list(f = helper)),
      steps = (function(f) function() length(knots(f)))(ecdf(1:3)),
      spline = (function(f) function() f(3))(splinefun(1:4, 1:4)),
      time = (function(t) function() t$mday)(as.POSIXlt("2020-01-03", "UTC")),
      graph = (function(g) function() igraph::vcount(g))(igraph::make_ring(3)),
      matrix = (function(m) function() Matrix::nnzero(m))(Matrix::Diagonal(3))
    )
  })
  local_global(k = 100, helper = function() 100)
  for (name in names(funs)) {
    expect_equal(travelled(funs[[name]])(), 3, label = name)
  }
})

test_that("global variables and methods are kept as they were", {
  tiny <- structure(list(), class = "tiny")
  kept <- local({
    local_global(k = 3, predict.tiny = at_top(function(object, ...) k))
    lapply(c(at_top(function(m) predict(m)), stats::predict), travelled, tiny)
  })
  local_global(k = 100, predict.tiny = function(object, ...) 100)
  for (fun in kept) expect_equal(fun(tiny), 3)
})

test_that("a function may attach a package itself", {
  skip_if_not_installed("rpart")
  skip_if("package:rpart" %in% search())
  withr::defer(detach("package:rpart"))
  depth <- at_top(function() {
    library(rpart)
    rpart.control(maxdepth = 3)$maxdepth
  })
  expect_equal(travelled(depth)(), 3)
})

test_that("functions that share a variable still do, and each opening starts afresh", {
  capsule <- new_capsule(at_top({
    state <- new.env()
    state$self <- state
    state$n <- 0
    count <- 0
    list(function() state$self$n <- count <<- count + 1, function() c(count, state$n))
  }))
  opened <- open_capsule(capsule, "learner")
  opened[[1]]()
  expect_equal(opened[[2]](), c(1, 1))
  expect_equal(open_capsule(capsule, "learner")[[2]](), c(0, 0))
})

test_that("a hidden name is kept if the trial reads it, and is never a global variable", {
  hidden <- at_top({
    k1 <- k2 <- 0.25
    learner_custom(
      function(x, y) 0, function(m, x) rep(get(paste0("k", 1 + (nrow(x) == 2))), nrow(x))
    )
  })
  fit <- fit_toy(learners = list(second_stage = hidden))
  local_global(k1 = 1, k2 = 1)
  expect_equal(unique(predict(fit, data.frame(x = 0), estimand = "IDE")$estimate), 0.25)
  expect_refused(predict(fit, data.frame(x = 0:1)), "learner", "k2")
})

test_that("a copy that behaves differently where it is opened is refused", {
  withr::local_options(toy.level = 0.25)
  level <- learner_custom(function(x, y) getOption("toy.level"), function(m, x) rep(m, nrow(x)))
  fit <- saved(fit_toy(learners = list(second_stage = level)))
  expect_equal(unique(predict(fit, data.frame(x = 0), estimand = "IDE")$estimate), 0.25)
  withr::local_options(toy.level = 0.5)
  expect_refused(predict(fit, data.frame(x = 0)), "learner", "no longer gives")
})

test_that("a function that no copy can match is refused, unless it cannot match itself", {
  address <- function() rlang::obj_address(parent.env(environment()))
  expect_refused(travelled(address), "learner", "No copy")
  ticks <- 0
  expect_equal(travelled(function() (ticks <<- ticks + 1))(), 1)
  expect_equal(ticks, 0)
  expect_type(travelled(function() tempfile())(), "character")
})

test_that("a function in the formula keeps its methods", {
  formula <- at_top({
    as.double.half <- function(x, ...) 0.5
    scaled <- function(x) x * as.numeric(structure(50, class = "half"))
    ballast <- "not for the saved fit"
    y ~ scaled(x)
  })
  study <- read_toy(formula = formula)
  expect_equal(study$covariates[[1]], toy$people$x / 2)
  expect_false(holds_text(study, "not for the saved fit"))
})

test_that("a fit is finished even if its functions cannot be kept", {
  make <- function(...) {
    learner_custom(function(x, y) if (FALSE) list(...), function(m, x) rep(0, nrow(x)))
  }
  fit <- fit_toy(learners = list(second_stage = make(stop("unreadable"))))
  expect_identical(tidy(fit), clean)
  expect_refused(predict(fit, data.frame(x = 0)), "learner", "unreadable")
})

test_that("neither a caller's frame nor a package's code is kept", {
  make <- function() {
    ballast <- runif(1e6)
    model <- lm(y ~ x, toy$people)
    bounds <- sharp_bounds
    learner_custom(
      function(x, y) bounds(1:2, 0.5, 2)$lower + sharp_bounds(1:2, 0.5, 2)$upper,
      function(m, x) predict(model, x)
    )
  }
  fit <- fit_toy(formula = y ~ x + poly(x^2, 2), learners = list(second_stage = make()))
  each <- predict(fit, data.frame(x = 0:1), estimand = "IDE")
  expect_identical(predict(saved(fit), data.frame(x = 0:1), estimand = "IDE"), each)
  expect_lt(length(serialize(fit, NULL)), 3e5)
  expect_false(holds_text(fit, "C_sharp_bounds"))
  expect_false(holds_text(fit, "must be less than number of unique points"))
})

test_that("a lambda does not keep its neighbours in the caller's frame", {
  lambda <- at_top({
    secret <- "not for the saved fit"
    k <- 3
    rlang::as_function(~ .x + k)
  })
  expect_equal(travelled(lambda)(1), 4)
  expect_false(holds_text(new_capsule(list(lambda)), "not for the saved fit"))
})

test_that("an external pointer works in this session, and is not held by the fit", {
  pointer <- C_forest_slices$address
  expect_identical(travelled(function() pointer)(), pointer)
  capsule <- new_capsule(list(function() pointer))
  rm(list = names(pointers), envir = pointers)
  emptied <- open_capsule(capsule, "learner")[[1]]()
  expect_type(emptied, "externalptr")
  expect_false(identical(emptied, pointer))
})

test_that("custom limits are called once, and only their values are kept", {
  calls <- 0
  graph <- toy_graph()
  lower <- function(z, data) {
    calls <<- calls + 1
    ifelse(igraph::degree(graph)[data$id] > 5, 0.5, 0.8)
  }
  fit <- fit_toy(misspec = misspec_custom(lower, two))
  expect_identical(tidy(quietly(update(saved(fit)))), tidy(fit))
  quietly(robustness_value(fit))
  expect_equal(calls, 2)
  expect_false(holds_text(fit$misspec, "igraph"))
  expect_refused(fit_larger(misspec = fit$misspec), "misspec", "other participants")
})

test_that("a custom exposure is asked again only about new degrees, and must not have changed", {
  withr::local_options(toy.cut = 0.5)
  custom <- exposure_custom(function(treated, degree) treated >= getOption("toy.cut") * degree)
  fit <- saved(fit_toy(exposure = custom))
  expect_same_table(
    quietly(update(fit, misspec_radius(2))), fit_toy(exposure = custom, misspec = misspec_radius(2))
  )
  expect_equal(exposure_value(fit$design$exposure, c(2, 3, 49, 50), c(5, 5, 99, 99)), c(0, 1, 0, 1))
  withr::local_options(toy.cut = 0.9)
  expect_identical(tidy(quietly(update(fit))), tidy(fit))
  expect_refused(exposure_value(fit$design$exposure, 50, 99), "exposure", "no longer")
})

test_that("a custom exposure's labels may be in any encoding", {
  skip_if_not(l10n_info()[["UTF-8"]])
  labels <- c("\u00e9lev\u00e9", "\u00e0 bas")
  unmarked <- labels
  Encoding(unmarked) <- "unknown"
  fit <- function(labels) {
    fit_toy(exposure = exposure_custom(function(k, n) labels[1 + (k < n / 2)]))
  }
  expect_same_table(fit(unmarked), fit(labels))
  expect_same_table(fit(iconv(labels, "UTF-8", "latin1")), fit(labels))
  expect_same_table(fit(factor(unmarked, unmarked)), fit(factor(labels, labels)))
})

test_that("custom functions saved in format 1 still work, and see no global variable", {
  old <- readRDS(test_path("fixtures", "format-1-custom.rds"))
  local_global(g = 1, cut = 0.9)
  new <- refit_saved(
    old$fit, y ~ poly(x1, 2),
    exposure = exposure_custom(function(treated, degree) treated >= 0.5 * degree),
    misspec = misspec_custom(function(z, data) plogis(1 + data$x1), function(z, data) 2),
    learners = list(second_stage = learner_custom(
      function(x, y) lm(y ~ ., cbind(x, y = y)), function(model, x) predict(model, x)
    ))
  )
  expect_equal(tidy(old$fit)[c("lower", "upper")], old$tidy[c("lower", "upper")])
  updated <- quietly(update(old$fit))
  expect_same_table(updated, new)
  wider <- function(fit) quietly(update(fit, misspec_radius(2)))
  at <- function(fit) quietly(predict(fit, data.frame(x1 = 0.5)))
  for (fit in list(old$fit, saved(updated))) {
    expect_same_table(wider(fit), wider(new))
    expect_equal(at(fit), at(new))
  }
  expect_refused(update(old$incomplete), "misspec", "'g'")
  expect_s3_class(quietly(update(old$incomplete, misspec_higher_order(2))), "spillbounds")
})

test_that("a suggested package must be recent enough", {
  expect_equal(least_version("ggplot2"), "3.4.1")
  expect_null(least_version("stats"))
  expect_refused(need_package("stats", "This", "99.0"), "package", "stats 99.0 or later")
  expect_refused(need_package("not.a.package", "This"), "package", "install.packages")
})

test_that("a copy keeps an S4 generic, and data.table's `..` names", {
  skip_if_not_installed("data.table")
  funs <- at_top({
    here <- environment()
    suppressMessages(methods::setGeneric("size", function(m) standardGeneric("size"), where = here))
    methods::setMethod("size", "numeric", function(m) 3, here)
    keep <- "b"
    list(function() size(1), function() data.table::data.table(a = 1, b = 3)[, ..keep][[1]])
  })
  for (fun in funs) expect_equal(travelled(fun)(), 3)
})
