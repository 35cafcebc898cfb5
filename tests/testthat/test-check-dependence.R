dependence_of <- function(fit) check_dependence(part_of(fit)$context)

# People on a ring, whose outcomes average the same noise over `span` places in a row.
on_ring <- function(span, n = 1500) {
  withr::with_seed(1, data.frame(
    id = 1:n, t = rbinom(n, 1, 0.5), block = (1:n - 1) %/% 10,
    y = c(stats::filter(rnorm(n), rep(1, span), circular = TRUE))
  ))
}

fit_ring <- function(people, ..., how = fit_toy) {
  ties <- data.frame(from = people$id, to = people$id %% nrow(people) + 1)
  how(people, ties, y ~ 1, ..., propensity = 0.5, misspec = misspec_all(), learners = learner_glm())
}

test_that("its numbers are those of a sum over all pairs, with and without clusters", {
  distance <- igraph::distances(igraph::make_ring(300))
  people <- on_ring(6, 300)
  for (cluster in list(NULL, "block")) {
    fit <- open_fit(fit_ring(people, cluster = cluster))
    population <- new_population(part_of(fit)$context)
    split <- split_of(fit)
    e <- people$y - split$outcomes$y$mean[cbind(1:300, 1 + fit$design$value + 2 * people$t)]
    e <- e - mean(e)
    near <- distance <= 2 | (!is.null(cluster) & outer(people$block, people$block, "=="))
    ring <- distance == 3 & !near
    terms <- e * (ring %*% e - rowSums(ring) * ((!near) %*% e) / rowSums(!near))
    centred <- terms - mean(terms)
    variance <- 2 * sum(near * tcrossprod(centred)) / (1 - population$share)
    found <- check_dependence(part_of(fit)$context)
    expect_equal(found$excess, sum(terms) / sum(near * tcrossprod(e)))
    expect_equal(found$statistic, sum(terms) / sqrt(variance))
  }
})

test_that("it tells noise that reaches past `hops` from noise that stops there", {
  expect_true(dependence_of(fit_ring(on_ring(3)))$fits)
  fit <- expect_warned(
    fit_ring(on_ring(6), how = fit_aloud), "dependence", "3 steps apart", "hops = 3", "`cluster`"
  )
  # At three steps the correlation is 3/6, and within them it sums to 1 + 2 * (5 + 4) / 6.
  expect_within(dependence_of(fit)$excess, 2 * (3 / 6) / 4, 0.05)
  expect_false("dependence" %in% names(warnings_of(quietly(update(fit, hops = 5)))))
  expect_warned(update(fit, variance = "iid"), "dependence", "1 step apart", "\"network\"")
})

test_that("a large study is sampled, without a random number", {
  fit <- open_fit(fit_ring(on_ring(6)))
  withr::local_seed(1)
  before <- .Random.seed
  check_dependence(part_of(fit)$context)
  expect_identical(.Random.seed, before)
  ring <- undirected_graph(1:2e5, c(2:2e5, 1L), 2e5)
  centres <- affordable_centres(list(ties = ring, hops = 10L, threads = 1L), 1:2e5)
  expect_within(length(centres), 1.4e6 / 42, 2)
})

test_that("missing outcomes and the outcome's units do not hide it", {
  people <- within(on_ring(6), y[id %% 7 == 0] <- NA)
  found <- dependence_of(fit_ring(people))
  expect_false(found$fits)
  expect_equal(dependence_of(fit_ring(within(people, y <- 1e6 * y))), found, tolerance = 1e-6)
})

test_that("closed groups have nobody further away, and only events get the caveat", {
  people <- within(on_ring(6), ill <- y > 0)
  grouped <- fit_toy(people, network_groups("block"), ill ~ 1)
  expect_null(dependence_of(grouped))
  expect_text(outbreak_caveat(grouped), "contagious between groups")
  expect_text(outbreak_caveat(vaccine_fit), "is contagious, intervals")
  expect_null(outbreak_caveat(clean_fit))
})
