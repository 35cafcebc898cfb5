# Each entry point is called as the package would, then with one part of its
# arguments made odd. It must answer, or raise the package's own error.

test_that("an entry's refusal is the package's own error, and names the argument", {
  expect_refused(.Call(C_ratio_odds, NA_real_, 2), "argument", "`probability` must")
})

# Thousands of errors follow, and it is slow to word each one and trace its call.
worded_refusal <- abort_native
assignInNamespace("abort_native", ns = "spillbounds", function(name, requirement) {
  stop(errorCondition(name, class = "spillbounds_error_argument"))
})

law_calls <- function() {
  p <- as_ragged(list(eight, eight[1:3]))
  laws <- .Call(C_laws, p, 1L)
  counts <- new_counts(laws, 1L)
  group <- new_counts(.Call(C_laws, as_ragged(list(eight)), 1L), 1L, c(1L, 1L), eight[1:2])
  kernel <- new_kernel("gaussian", 0.1)
  threshold <- function(size) level_map(exposure_threshold(), size, c(0, 1))
  stages <- list(
    start = c(0L, 2L, 4L), size = c(2L, 8L, 0L, 3L), working = 2:3,
    levels = threshold(c(2L, 8L, 1L, 3L))
  )
  near <- list(start = p$start, node = c(1:8, 0L, 2:3))
  pieces <- list(start = c(0L, 2L, 5L), value = c(0.5, 0.5, 0.25, 0.5, 0.25))
  list(
    laws = list(p, 2L), law_tails = list(laws, 2L),
    level_probabilities = list(counts, threshold(c(8L, 3L)), 2L),
    level_probabilities = list(group, level_map(exposure_count(), c(7L, 7L), c(0, 3)), 2L),
    level_probabilities = list(counts, level_map(exposure_mean(), NULL, 0.5), 2L),
    kernel_weights = list(eight, 0.5, kernel), ratio_odds = list(eight, 2),
    ratio_threshold = list(group, 0:1, 0.5, 0.1, 0L, 2L),
    ratio_weights = list(group, 0.5, c(0.1, 1), kernel, 2L),
    ratio_weights = list(counts, 0.5, c(0.1, 1), NULL, 2L),
    radius = list(p, c(4L, 1L), threshold(c(4L, 1L)), threshold(c(8L, 3L)), 2L),
    expect = list(group, list(start = c(0L, 8L), value = eight, key = c(0L, 0L)), 2L),
    mixtures = list(pieces["start"], rep(0.5, 4), c(0.2, 1, 0.5, 0), c(0L, 4L), 2L),
    sum_laws = list(pieces, list(start = c(0L, 1L, 3L), piece = c(0L, 0L, 1L)), 2L),
    reach = list(p, stages, 2L),
    reach_steady = list(near, stages, rep_len(0:1, 9), 2L),
    reach_draws = list(near, 0:1, stages, matrix(as.raw(1:45 %% 2), 5), 2L),
    floor_bins = list(eight, eight, eight),
    policy = list(group, group, c(1, 2), c(1, 1), 0.1, 2L)
  )
}

native_calls <- function() {
  graph <- undirected_graph(c(1L, 1L, 2L, 3L), c(2L, 3L, 3L, 4L), 4L)
  b <- list(lower = c(0.5, 0.2), upper = c(2, Inf))
  at <- list(
    q = c(0, 1), gamma_u = c(1, 1), gamma_l = c(1, 1), b_lower = b$lower, b_upper = b$upper
  )
  outcomes <- list(
    y = c(1, 2), mean = c(0, 1), scale = c(1, 2), pool = c(0L, 0L), range = c(-5, 5),
    pools = list(start = c(0L, 5L), value = -2:2 + 0), prefix = cumsum(-2:2 + 0)
  )
  measure <- list(y = c(1, 2), centre = c(0, 1), residual = eight)
  pairs <- list(
    y = measure, time = measure, is_time = TRUE, pool = c(0L, 0L), rate = c(1, 2),
    pools = list(start = c(0L, 4L, 8L)), prefix = c(0, cumsum(eight))
  )
  weighed <- list(weight = c(0, 3), count = 1000, at_observed = FALSE)
  membership <- list(
    in_level = c(TRUE, FALSE), kernel = c(1, -1), probability = c(0.5, 0), support = eight[1:4]
  )
  split <- list(t = 0:1, propensity = c(0.3, 1), recording = c(2, 0))
  floors <- list(cell = c(0.1, 0.1), arm = 0, level = 0.1, bounded = TRUE)
  leaves <- list(start = c(0L, 1L, 3L), member = 0:2)
  c(law_calls(), list(
    sharp_bounds = list(c(1, 2), c(0.5, 0.5), b$lower, b$upper),
    pseudo_outcome = list(c(1, 2), c(0, 3), at, at, 1L),
    weights = list(membership, split, floors, 2L),
    scores = list(
      outcomes, c(weighed, list(bounded = FALSE, limits = b, perturbed_limits = b)),
      NULL, 0:1, NULL, 2L
    ),
    scores = list(
      c(outcomes, list(factor = c(1, 2))), c(weighed, list(bounded = TRUE, support = 1:2 / 2)),
      c(0.5, 1.5), 0:1, c(0, 1), 2L
    ),
    scores = list(
      c(outcomes[c("y", "mean", "range")], list(pairs = pairs)),
      c(weighed, list(bounded = FALSE, limits = list(lower = c(0.5, 0.5), upper = c(2, 2)))),
      NULL, 0:1, NULL, 2L
    ),
    forest_slices = list(c(1, 2, 3), leaves, 0:1, 1L, 4L, 2L),
    ball_sizes = list(graph, 0:3, 2L, 2L), balls = list(graph, 0:3, 2L, 2L),
    overlaps = list(graph, 100L, 2L), neighbour_sums = list(graph, eight[1:4], eight, 2L),
    ring_sums = list(graph, graph, 1:4, c(1, 2), eight, 2L),
    ring_sums = list(
      list(start = c(0L, 2L, 4L), strip = c(0L, 0L, 1L, 1L), point = 1:12 / 4),
      graph, 1:4, c(1, 2), eight, 2L
    ),
    group_sums = list(eight, c(1L, 2L, 2L, 1L), 2L),
    centre = list(eight[1:6], c(0L, 0L, 1L), c(0:2, -1L), eight[1:4], c(0, 1), NULL, 2L),
    centre = list(eight[1:6], c(0L, 0L, 1L), c(0:2, -1L), eight[1:4], c(0, 1), c(1:3, 1L), 2L),
    products = list(graph, 2L, .Call(C_overlaps, graph, 100L, 1L), NULL, eight, 2L),
    products = list(graph, 3L, NULL, c(1L, 1L, 2L, 2L), eight, 2L)
  ))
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
  # `numbered` refuses nothing, and has a test of its own.
  expect_setequal(c(names(native_calls()), "numbered"), registered)
})

test_that("every entry rejects NA, NaN, empty input and the wrong type", {
  calls <- native_calls()
  for (i in seq_along(calls)) {
    name <- names(calls)[[i]]
    expect_false(identical(call_native(name, calls[[i]]), "refused"), label = name)
    results <- lapply(leaf_paths(calls[[i]]), function(path) {
      value <- calls[[i]][[path]]
      odd <- list(value[0], "text", list(value))
      odd <- c(odd, if (!is.raw(value)) list(replace(value, 1, NA), replace(value, 1, NaN)))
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
      pool <- switch(typeof(value),
        integer = integers, double = doubles, logical = c(TRUE, FALSE, NA), raw = as.raw(0:255)
      )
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

assignInNamespace("abort_native", worded_refusal, "spillbounds")
