# Networks that mean something other than they seem.

ends <- setNames(toy$ties, c("i", "j"))
turn <- ave(ends$i, ends$i, FUN = seq_along)
adjacency <- as.matrix(Matrix::sparseMatrix(ends$i, ends$j, x = 1, symmetric = TRUE))
read_ties_as <- function(network, ...) read_toy(network = network, ...)

test_that("a column that is not people is never an end", {
  day <- as.Date("2021-01-01") + turn
  first <- list(
    date = day, wave = turn %% 2, household = ends$i %/% 4 + 1, spell = turn, t = 2e4 + 20 * turn,
    edge_id = seq_along(turn), when = format(day), V1 = turn / 7 + 0.01
  )
  for (name in names(first)) {
    expect_read_as(expect_noted(read_ties_as(cbind(first[name], ends)), "from `i` to `j`"))
    expect_read_as(read_ties_as(cbind(ends, first[name])))
  }
  expect_read_as(read_ties_as(cbind(ends, from = day, to = day + 1)))
  expect_refused(read_ties_as(cbind(k = turn, ends)), "network", "`k` and `i`", "`from` and `to`")
  expect_refused(read_ties_as(cbind(ends, from = turn, to = turn + 1)), "network", "`i` and `j`")
  expect_refused(read_ties_as(cbind(n = seq_along(turn), ends)), "network", "`from` and `to`")
  expect_refused(read_ties_as(data.frame(day, ends$i)), "network", "`day`")
})

test_that("a name alone does not rule out a column of ids", {
  pairs <- list(c("hh_id", "friend_hh_id"), c("row", "col"), c("start", "end"), c("hh", "friend"))
  for (names in pairs) {
    expect_read_as(read_ties_as(setNames(ends, names)))
    expect_read_as(read_ties_as(cbind(setNames(ends, names), turn)))
  }
  spread <- seq_along(turn) %% 300 + 1
  expect_refused(read_ties_as(cbind(time = spread, ends)), "network", "`from` and `to`")
  expect_noted(read_ties_as(cbind(ends, spread)), "`spread`", "not used")
  expect_read_as(read_ties_as(cbind(onset = 1, terminus = turn, tail = ends$i, head = ends$j)))
})

test_that("files without a header, or under a title, work or are named", {
  expect_read_as(read_ties_as(data.frame(V1 = ends$i, V2 = ends$j, V3 = turn)))
  expect_read_as(read_ties_as(cbind(ends$i, ends$j, turn / 7)))
  for (prefix in c("V", "X")) {
    expect_read_as(read_ties_as(`colnames<-`(adjacency, paste0(prefix, 1:300))))
  }
  expect_refused(read_ties_as(as.data.frame(adjacency)), "network", "`as.matrix(network)`")
  lines <- paste(ends$i, ends$j, sep = ",")
  expect_refused(read_ties_as(read.csv(text = c("Ties,", "i,j", lines))), "network", "`skip = `")
  expect_warned(read_ties_as(read.csv(text = lines)), "ties", "`header = FALSE`")
})

test_that("people and their groups are not ties", {
  home <- (toy$people$id + 3) %/% 4
  hint <- "`network_groups()`"
  expect_refused(read_ties_as(data.frame(id = 1:300, household_id = home)), "network", hint)
  expect_refused(read_ties_as(data.frame(id = 1:300, g = paste0("H", home))), "network", hint)
  expect_warned(read_ties_as(data.frame(from = home, to = 1:300)), "ids", hint)
  expect_warned(read_ties_as(data.frame(id = 1:300, klasse = 100 + 1:10)), "ids", hint)
  two_mode <- igraph::graph_from_data_frame(data.frame(1:300, paste0("H", home)))
  expect_refused(read_ties_as(two_mode), "network", hint, "\"H1\"")
  expect_refused(read_ties_as(igraph::delete_vertex_attr(two_mode, "name")), "id", hint)
  expect_refused(read_ties_as(table(1:300, home)), "network", hint)
  expect_silent(read_ties_as(data.frame(from = home[-(1:75)] - 18, to = 76:300)))
})

test_that("rows and entries that may mean no tie are named", {
  expect_warned(read_ties_as(cbind(toy$ties, tie = turn > 1)), "non_ties", "`tie` is FALSE")
  knows <- cbind(toy$ties, knows = ifelse(turn > 1, "Yes", "No"), turn)
  expect_warned(read_ties_as(toy_graph(ties = knows)), "non_ties", "`knows` is \"No\"")
  expect_noted(read_ties_as(cbind(toy$ties, liking = turn - 2)), "`liking` is 0", "negative")
  expect_noted(read_ties_as(cbind(toy$ties, turn, survey_round = turn %% 2)), "`survey_round`")
  for (code in c(9, 10, 99)) {
    expect_warned(read_ties_as(replace(adjacency, cbind(1:9, 11:19), code)), "non_ties", "entries")
  }
  expect_refused(read_ties_as(array(0, c(3, 3, 2))), "argument", "one wave")
  missing_diagonal <- `diag<-`(adjacency, NA)
  expect_read_as(read_ties_as(missing_diagonal))
  expect_read_as(read_ties_as(missing_diagonal > 0))
  expect_read_as(read_ties_as(Matrix::Matrix(missing_diagonal, sparse = TRUE)))
  timed <- cbind(toy$ties, long = as.difftime(turn, units = "mins"))
  expect_equal(read_ties_as(timed)$graph, read_ties_as(cbind(toy$ties, long = turn))$graph)
})

test_that("ids that are off, local or crowded get their likely cause", {
  expect_warned(read_ties_as(toy$ties - 1), "dropped_ties", "\"0\"", "off by one")
  expect_warned(read_ties_as(toy$ties + 1), "dropped_ties", "\"301\"", "off by one")
  expect_warned(read_ties_as(data.frame(ego = ends$i, alter = turn)), "ids", "`alter`", "within")
  crowded <- transform(toy$ties, to = ifelse(turn > 2, paste0(to, ";", from), to))
  expect_warned(read_ties_as(crowded), "dropped_ties", "several ids")
  padded <- function(code) rbind(toy$ties, data.frame(from = 1:200, to = code))
  expect_warned(read_ties_as(padded(999)), "dropped_ties", "\"999\" (200)", "`NA`")
  expect_warned(read_ties_as(padded(99)), "codes", "`to` is 99")
  local <- cbind((toy$ties - 1) %% 100 + 1, village = (ends$i - 1) %/% 100)
  expect_warned(read_ties_as(local), "ids", "restart in each `village`")
  people <- transform(toy$people, id = 1:100, village = rep(1:3, each = 100))
  expect_refused(read_toy(people, local), "id", "`paste(village, id)`")
})

test_that("other columns are not stacked as nominations without a word", {
  wide <- data.frame(id = 1:300, friend1 = c(2:300, 1), friend2 = c(6:300, rep(NA, 5)))
  expect_silent(edges_from_nominations(wide))
  others <- list(q7 = 18 + 1:300 %% 50, sex = c("F", "M"), income = 1:300 * 7.5, age = 1:300)
  for (name in names(others)) {
    expect_warned(edges_from_nominations(cbind(wide, others[name])), "nominations", name)
  }
  expect_message(edges_from_nominations(setNames(wide, c("id", "best", "next"))), "`next`")
  expect_refused(edges_from_nominations(wide, id), "argument", "in quotes")
  expect_refused(read_ties_as(setNames(wide, c("ego", "alter", "also"))), "network", "also")
  expect_read_as(read_ties_as(cbind(wide[1:2], q = 1:300 %% 9)), read_ties_as(wide[1:2]))
  skip_if_not_installed("haven")
  coded <- replace(wide$friend2, 296:300, 99)
  labelled <- transform(wide, friend2 = haven::labelled(coded, c("No nomination" = 99)))
  expect_message(stacked <- edges_from_nominations(labelled), "No nomination")
  wide$friend2[coded == 99] <- NA
  expect_equal(stacked, edges_from_nominations(wide))
})

test_that("statnet's exports and attributes are matched by the real ids", {
  skip_if_not_installed("network")
  net <- network::as.network(data.frame(lapply(toy$ties, as.character)), directed = FALSE)
  expect_read_as(read_ties_as(network::as.edgelist(net)))
  expect_read_as(read_ties_as(as.matrix(net, matrix.type = "edgelist")))
  expect_read_as(read_ties_as(network::as.edgelist(net, output = "tibble")))
  expect_read_as(read_ties_as(as.data.frame(net)))
  numbered <- network::network(301 - as.matrix(ends), directed = FALSE, matrix.type = "edgelist")
  network::set.vertex.attribute(numbered, "name", 300:1)
  people <- setNames(toy$people, replace(names(toy$people), 1, "name"))
  expect_read_as(read_toy(people, numbered, id = "name"))
  expect_read_as(read_toy(people, numbered, id = NULL))
})

test_that("a vertex attribute is used where it, and not the names, holds the ids", {
  graph <- function(name, id) {
    igraph::set_vertex_attr(igraph::set_vertex_attr(toy_graph(), "id", value = id), "name",
                            value = name)
  }
  expect_read_as(expect_noted(read_ties_as(graph(paste("Person", 1:300), 1:300)), "attribute"))
  expect_read_as(read_ties_as(graph(1:300, paste0("n", 1:300))))
  expect_read_as(read_ties_as(graph(1:300, 0:299)))
  expect_refused(read_ties_as(graph(300:1, c(2:300, 1))), "id", "both match")
})

test_that("neighbour lists and epicontacts work, and a list of networks is explained", {
  nb <- structure(lapply(1:300, function(i) which(adjacency[i, ] > 0)), class = "nb")
  expect_read_as(read_ties_as(nb))
  expect_read_as(read_ties_as(structure(list(neighbours = nb), class = c("listw", "nb"))))
  expect_read_as(read_ties_as(structure(list(contacts = toy$ties), class = "epicontacts")))
  expect_refused(read_ties_as(list(adjacency, adjacency)), "argument", "`Matrix::bdiag()`")
})
