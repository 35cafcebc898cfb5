# What must not matter: the spelling of ids, the order of rows and columns, and
# columns that are not used.

spellings <- list(
  function(id) id, function(id) id + 99850, function(id) sprintf("%04d", id),
  function(id) factor(sprintf("P-%03d", id)), function(id) sprintf(" Zo\u00eb%03d", id),
  function(id) 1e12 + 7 * id
)

with_unused <- function(table) {
  n <- nrow(table)
  unused <- list(
    wave = sample(3, n, TRUE), noise = runif(n), when = as.Date("2020-01-01") + seq_len(n),
    blank = rep(NA, n), remark = sample(c("", "n/a", "ok"), n, TRUE), k = sample(9, n, TRUE),
    household = sample(80, n, TRUE), flag = sample(c(TRUE, FALSE), n, TRUE), counter = seq_len(n)
  )
  table <- cbind(table, sample(unused, sample(3, 1)))
  table[sample(n), sample(ncol(table))]
}

test_that("ties are read as they were, or refused", {
  withr::local_seed(1)
  expected <- study_numbers(read_toy(formula = y ~ x + group))
  outcomes <- replicate(60, {
    spell <- sample(spellings, 1)[[1]]
    ties <- data.frame(lapply(toy$ties, spell))
    names(ties) <- sample(list(c("from", "to"), c("egoID", "alterID"), c("a", "b")), 1)[[1]]
    people <- with_unused(with_column("id", spell(toy$people$id)))
    tryCatch(
      {
        study <- read_toy(people, with_unused(ties), y ~ x + group)
        if (identical(study_numbers(study), expected)) "same" else "misread"
      },
      spillbounds_error = function(cnd) if (names(ties)[[1]] == "a") "refused" else "misread"
    )
  })
  expect_false("misread" %in% outcomes)
  expect_gt(mean(outcomes == "same"), 0.8)
})

test_that("ids in another order give the same people and ties", {
  withr::local_seed(2)
  tied_outcomes <- function(study) {
    ego <- rep(seq_along(study$y), row_sizes(study$graph))
    sort(paste(study$y[ego], study$y[study$graph$node + 1]))
  }
  for (spell in spellings) {
    id <- spell(sample(300))
    ties <- data.frame(from = id[toy$ties$from], to = id[toy$ties$to])
    for (network in list(ties, igraph::graph_from_data_frame(ties))) {
      study <- read_toy(with_unused(with_column("id", id)), network, direction = "out")
      expect_identical(tied_outcomes(study), tied_outcomes(read_toy(direction = "out")))
    }
  }
})

test_that("groups and places are read as they were", {
  skip_if_not_installed("dbscan")
  withr::local_seed(3)
  people <- transform(toy$people, home = sample(70, 300, TRUE), u = runif(300), v = runif(300))
  for (network in list(network_groups("home"), network_distance("u", "v", 0.06))) {
    for (spell in spellings) {
      other <- with_unused(transform(people, id = spell(id), home = spell(71 - home)))
      expect_read_as(read_toy(other, network, id = NULL), read_toy(people, network))
    }
  }
})

test_that("the table itself is unchanged", {
  withr::local_seed(4)
  for (spell in spellings[c(2, 5)]) {
    expect_clean(
      with_unused(with_column("id", spell(toy$people$id))),
      with_unused(data.frame(lapply(toy$ties, spell)))
    )
  }
})
