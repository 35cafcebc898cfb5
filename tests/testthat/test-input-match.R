fit_ids <- function(ids, network_ids = ids, as_graph = FALSE, ...) {
  ties <- data.frame(from = network_ids[toy$ties$from], to = network_ids[toy$ties$to])
  network <- if (as_graph) igraph::graph_from_data_frame(ties, FALSE) else ties
  fit_toy(with_column("id", ids), network, ...)
}

expect_ids <- function(...) expect_equal(tidy(fit_ids(...)), clean, tolerance = 1e-10)

unnamed <- function(ties = toy$ties) igraph::make_graph(t(as.matrix(ties)), directed = FALSE)

test_that("the order of rows and ties does not matter", {
  withr::local_seed(1)
  expect_clean(toy$people[sample(300), ], toy$ties[sample(nrow(toy$ties)), 2:1])
  expect_clean(toy$people[sample(300), ], toy_graph())
})

test_that("100000 matches as a double, an integer or text", {
  ids <- 99900L + 1:300
  expect_ids(as.double(ids), ids)
  expect_ids(as.character(ids), as.double(ids))
  expect_ids(ids, as.double(ids), as_graph = TRUE)
  expect_ids(as.double(ids), as.character(ids), as_graph = TRUE)
})

test_that("factors, stray spaces, long ids and encodings match", {
  text <- sprintf("p%03d", 1:300)
  expect_ids(factor(text, rev(text)), text)
  expect_ids(paste0(" ", text, "\u00a0"), factor(text))
  expect_ids(1e15 + 1:300, sprintf("1000000000000%03d", 1:300))
  accented <- paste0("Ren\u00e9e", text)
  expect_ids(iconv(accented, "UTF-8", "latin1"), accented)
  expect_ids(paste0("Rene\u0301e", text), accented, as_graph = TRUE)
  expect_refused(fit_ids(1e17 + 64 * 1:300), "id", "too long")
})

test_that("integer64 ids match", {
  skip_if_not_installed("bit64")
  text <- sprintf("9007199254741%03d", 1:300)
  expect_ids(bit64::as.integer64(text), text)
  expect_ids(1:300, bit64::as.integer64(1:300))
})

test_that("leading zeros and letter case match only where that is unambiguous", {
  expect_ids(sprintf("%03d", 1:300), 1:300)
  expect_ids(sprintf("P%03d", 1:300), sprintf("p%03d", 1:300))
  expect_refused(fit_ids(c("007", "07", 103:400), c(7, 8, 103:400)), "id", "\"007\"", "\"07\"")
  expect_refused(fit_ids(c("ab", "AB", 3:300), c("Ab", "c", 3:300)), "id", "\"Ab\"")
})

test_that("without `id`, a column is found, or rows go by position with a message", {
  expect_clean(toy$people[300:1, ], toy_graph(), id = NULL)
  named <- setNames(toy$people, replace(names(toy$people), 1, "name"))
  expect_clean(named[300:1, ], id = NULL)
  expect_clean(toy$people[-1], unnamed(), id = NULL)
  expect_text(fit_message(toy$people[-1], unnamed(), id = NULL), "by position")
  expect_refused(fit_toy(toy$people[300:1, ], unnamed(), id = NULL), "id", "numbers the rows")
  expect_refused(fit_toy(toy$people[-1], id = NULL), "id", "`id = `")
})

test_that("without `data`, the vertex attributes serve", {
  expect_clean(NULL, igraph::graph_from_data_frame(toy$ties, FALSE, toy$people), id = NULL)
  expect_refused(fit_toy(NULL, unnamed(), id = NULL), "data", "missing")
})

test_that("the extra vertices of a graph made from ids are explained", {
  people <- data.frame(id = 100:102, x = 1:3, t = c(0, 1, 0), y = 1:3)
  graph <- unnamed(data.frame(100:101, 101:102))
  expect_refused(fit_toy(people, graph), "id", "102 unnamed vertices", "extra vertex")
  expect_refused(fit_toy(people, graph, id = NULL), "id", "extra vertex")
})

test_that("repeated, missing and unmatched ids are errors", {
  expect_refused(fit_ids(c(1, 1:299), 1:300), "id", "repeats: 1")
  expect_refused(fit_ids(c(NA, 2:300), 1:300), "id", "missing")
  expect_refused(fit_ids(paste0("a", 1:300), 1:300), "id", "\"a1\"", "`network` has")
  expect_refused(fit_ids(251:550, 1:300), "id", "Only 50")
})

test_that("a vertex named NA is an ordinary node", {
  ids <- c(sprintf("M%03d", 1:299), "NA")
  expect_ids(ids)
  graph <- igraph::set_vertex_attr(unnamed(), "name", value = ids)
  expect_clean(with_column("id", ids), graph)
})

test_that("ids that collide when read as numbers are an error", {
  ids <- paste0(rep(1:15, each = 20), ".", 1:20)
  expect_refused(fit_ids(ids, as.numeric(ids)), "id", "read as a number")
})
