more_ties <- function(from, to) rbind(toy$ties, data.frame(from, to))

test_that("loops, repeats and missing ends are dropped and counted", {
  ties <- more_ties(c(1, 2, toy$ties$to[1:3], 4, NA), c(1, 2, toy$ties$from[1:3], NA, 5))
  expect_clean(network = ties)
  expect_text(
    fit_message(network = ties),
    "an end is missing (2)", "to themselves (2)", "repeats another tie (3)"
  )
  expect_clean(network = rbind(toy$ties, data.frame(from = 1, to = "")))
})

test_that("ties to unknown people are dropped with a warning", {
  ties <- more_ties(1:100, 301:400)
  share <- percent(100 / nrow(ties))
  expect_equal(
    tidy(expect_warned(fit_aloud(network = ties), "dropped_ties", share, "known neighbours")), clean
  )
  people <- rbind(toy$people, transform(toy$people[1:100, ], id = 301:400, t = NA))
  expect_equal(tidy(expect_warned(fit_aloud(people, ties), "dropped_ties", share)), clean)
})

test_that("a weight that was not asked for is ignored", {
  weighted <- cbind(toy$ties, weight = rep_len(c(0.1, 5, 0, NA), nrow(toy$ties)))
  expect_clean(network = weighted)
  expect_clean(network = toy_graph(ties = weighted))
})

test_that("every kind of matrix is the same graph", {
  upper <- Matrix::sparseMatrix(toy$ties$from, toy$ties$to, x = 1, dims = c(300, 300))
  full <- upper + Matrix::t(upper)
  shuffled <- withr::with_seed(1, {
    `dimnames<-`(as.matrix(full), list(1:300, 1:300))[sample(300), sample(300)]
  })
  pattern <- Matrix::sparseMatrix(toy$ties$from, toy$ties$to, dims = c(300, 300))
  forms <- list(
    upper, full * 2.5, as.matrix(upper), as.matrix(full) > 0, pattern,
    Matrix::forceSymmetric(upper),
    shuffled, as.matrix(toy$ties)
  )
  for (form in forms) expect_clean(network = form)
  expect_refused(fit_toy(network = as.matrix(-full)), "network", "negative")
  expect_refused(fit_toy(network = matrix(0, 3, 5)), "network", "3 by 5")
})

test_that("wide nominations are stacked by the helper, and refused without it", {
  named <- split(toy$ties$to, factor(toy$ties$from, 1:300))
  wide <- data.frame(ego = 1:300, friend = t(sapply(named, `[`, seq_len(max(lengths(named))))))
  expect_clean(network = edges_from_nominations(wide))
  expect_refused(fit_toy(network = wide), "network", "`edges_from_nominations()`")
  expect_refused(
    fit_toy(network = setNames(wide[1:3], c("who", "best", "other"))), "network", "other"
  )
})

test_that("a directed graph counts both ways, and says so", {
  expect_clean(network = toy_graph(directed = TRUE))
  expect_text(fit_message(network = toy_graph(directed = TRUE)), "directed")
  expect_same_table(fit_toy(network = toy_graph(TRUE), direction = "in"), fit_toy(direction = "in"))
})

test_that("a graph saved by igraph 1.3 works", {
  graph <- readRDS(test_path("fixtures", "igraph-1.3.rds"))
  ring <- data.frame(from = 1:300, to = c(2:300, 1))
  expect_same_table(fit_toy(network = graph), fit_toy(network = ring))
})

test_that("a tidygraph works", {
  skip_if_not_installed("tidygraph")
  expect_clean(network = tidygraph::as_tbl_graph(toy_graph()))
})

test_that("a statnet network works", {
  skip_if_not_installed("network")
  text <- data.frame(lapply(toy$ties, as.character))
  expect_clean(network = network::as.network(text, directed = FALSE))
})

test_that("isolates are left out and counted", {
  people <- rbind(toy$people, transform(toy$people[1:5, ], id = 301:305))
  expect_clean(people)
  expect_clean(people, igraph::add_vertices(toy_graph(), 5, name = as.character(301:305)))
  expect_text(fit_message(people), "no known neighbour (5)")
})

test_that("a network with no ties is an error", {
  expect_refused(fit_toy(network = toy$ties[0, ]), "network", "no ties")
  expect_refused(fit_toy(network = igraph::make_empty_graph(300)), "network", "no ties")
  expect_refused(fit_toy(network = "contacts.csv"), "argument", "`network`")
})

test_that("the ends of a tie are found by name, or the reading is stated", {
  reversed <- setNames(toy$ties[2:1], c("to_id", "from_id"))
  expect_same_table(fit_toy(network = reversed, direction = "out"), fit_toy(direction = "out"))
  expect_text(fit_message(network = setNames(toy$ties, c("a", "b"))), "from `a` to `b`")
  weighted <- cbind(toy$ties, weight = as.double(seq_len(nrow(toy$ties)) > 5))
  expect_text(fit_message(network = weighted), "`weight` is 0 for 5 ties")
})
