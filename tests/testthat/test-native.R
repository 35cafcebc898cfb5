# Each entry point is called as the package would, then with one part of its
# arguments made odd. It must answer, or raise the package's own error.

# Thousands of errors follow, and a backtrace for each is slow.
withr::local_options("rlang:::disable_trace_capture" = TRUE, .local_envir = environment())

native_calls <- function() {
  p <- as_ragged(list(eight, eight[1:3]))
  laws <- .Call(C_laws, p, 1L)
  kernel <- new_kernel("gaussian", 0.1)
  levels <- level_map(exposure_threshold(), c(8L, 3L), c(0, 1))
  graph <- undirected_graph(c(1L, 1L, 2L, 3L), c(2L, 3L, 3L, 4L), 4L)
  b <- list(lower = c(0.5, 0.2), upper = c(2, Inf))
  at <- list(
    q = c(0, 1), gamma_u = c(1, 1), gamma_l = c(1, 1), b_lower = b$lower, b_upper = b$upper
  )
  outcomes <- list(
    mean = c(0, 1), scale = c(1, 2), pool = c(0L, 0L), training = 1000, range = c(-5, 5),
    pools = list(start = c(0L, 5L), value = -2:2 + 0), prefix = cumsum(-2:2 + 0)
  )
  leaves <- list(start = c(0L, 1L, 3L), member = 0:2)
  list(
    laws = list(p, 2L), law_tails = list(laws, 2L), level_probabilities = list(laws, levels, 2L),
    level_probabilities = list(laws, level_map(exposure_mean(), NULL, 0.5), 2L),
    kernel_weights = list(eight, 0.5, kernel), ratio_odds = list(eight, 2),
    ratio_threshold = list(.Call(C_law_tails, laws, 1L), 0:1, 0.5, 0.1, 0L, 2L),
    ratio_weights = list(laws, 0.5, c(0.1, 1), kernel, 2L),
    ratio_weights = list(laws, 0.5, c(0.1, 1), NULL, 2L),
    radius = list(p, c(4L, 1L), level_map(exposure_threshold(), c(4L, 1L), c(0, 1)), levels, 2L),
    sharp_bounds = list(c(1, 2), c(0.5, 0.5), b$lower, b$upper),
    pseudo_outcome = list(c(1, 2), c(0, 3), at, at, 1L),
    scores = list(c(1, 2), c(0, 3), outcomes, b, b, 0:1, 2L),
    forest_slices = list(c(1, 2, 3), leaves, 0:1, 1L, 4L, 2L),
    ball_sizes = list(graph, 0:3, 2L, 2L), balls = list(graph, 0:3, 2L, 2L),
    overlaps = list(graph, 100L, 2L),
    centre = list(eight[1:6], c(0L, 0L, 1L), c(0:2, -1L), eight[1:4], c(0, 1), 2L),
    products = list(graph, 2L, .Call(C_overlaps, graph, 100L, 1L), eight, 2L),
    products = list(graph, 3L, NULL, eight, 2L)
  )
}

call_native <- function(name, arguments) {
  tryCatch(
    do.call(.Call, c(list(get(paste0("C_", name))), arguments)),
    spillbounds_error_argument = function(cnd) "refused"
  )
}

# The positions of all the vectors inside a nested list.
leaf_paths <- function(x, path = integer()) {
  if (!is.list(x)) {
    return(if (!is.null(x)) list(path))
  }
  do.call(c, lapply(seq_along(x), function(i) leaf_paths(x[[i]], c(path, i))))
}

with_leaf <- function(x, path, value) {
  x[path[[1]]] <- list(if (length(path) == 1) value else with_leaf(x[[path[[1]]]], path[-1], value))
  x
}

test_that("every registered routine is driven", {
  registered <- names(getDLLRegisteredRoutines("spillbounds")$.Call)
  expect_setequal(names(native_calls()), registered)
})

test_that("every entry rejects NA, NaN, empty input and the wrong type", {
  calls <- native_calls()
  for (i in seq_along(calls)) {
    name <- names(calls)[[i]]
    expect_false(identical(call_native(name, calls[[i]]), "refused"), label = name)
    results <- lapply(leaf_paths(calls[[i]]), function(path) {
      value <- calls[[i]][[path]]
      odd <- list(replace(value, 1, NA), replace(value, 1, NaN), value[0], "text", list(value))
      lapply(odd, function(odd) call_native(name, with_leaf(calls[[i]], path, odd)))
    })
    expect_equal(unique(unlist(results)), "refused", label = name)
  }
})

test_that("odd values never crash an entry", {
  withr::local_seed(1)
  doubles <- c(0, 1, -1, 0.5, 5e-324, 1e-300, 1e300, .Machine$double.xmax, Inf, -Inf)
  integers <- c(0:9, -1L, 200L, .Machine$integer.max, -.Machine$integer.max)
  calls <- native_calls()
  for (i in seq_along(calls)) {
    paths <- leaf_paths(calls[[i]])
    refused <- replicate(150, {
      path <- paths[[sample(length(paths), 1)]]
      value <- calls[[i]][[path]]
      pool <- if (is.integer(value)) integers else doubles
      odd <- switch(sample(6, 1, prob = c(8, 2, 1, 1, 1, 1)),
        replace(value, sample(length(value), 1), sample(pool, 1)),
        sample(pool, length(value), replace = TRUE), rev(value), value[-1], c(value, value), NULL
      )
      identical(call_native(names(calls)[[i]], with_leaf(calls[[i]], path, odd)), "refused")
    })
    expect_true(any(refused) && !all(refused), label = names(calls)[[i]])
  }
})

test_that("every entry protects what it allocates", {
  skip_if_not(nzchar(Sys.getenv("SPILLBOUNDS_GCTORTURE")), "SPILLBOUNDS_GCTORTURE is not set")
  calls <- native_calls()
  calls <- c(calls, list(laws = list("text", 1L)))
  for (i in seq_along(calls)) {
    arguments <- c(list(get(paste0("C_", names(calls)[[i]]))), calls[[i]])
    expected <- call_native(names(calls)[[i]], calls[[i]])
    # The error's own machinery would take hours under torture.
    gctorture2(if (identical(expected, "refused")) 500 else 1)
    tortured <- tryCatch(do.call(.Call, arguments), error = function(cnd) "refused")
    gctorture(FALSE)
    expect_identical(tortured, expected)
  }
})
