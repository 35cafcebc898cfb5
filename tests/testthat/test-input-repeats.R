# Tables with several rows for a person, and tables that only look like them.

visits <- transform(census[rep(1:480, 2), ], visit = rep(1:2, each = 480), y = 1:960)

test_that("several rows for a person are named, whatever the id is called", {
  for (name in c("id", "USUBJID", "patient_no", "name", "kennung")) {
    long <- renamed(visits[names(visits) != "line"], "id", name)
    expect_warned(read_homes(long), "id", sprintf("`%s` repeats in 480", name), "one row")
    expect_warned(read_homes(long[names(long) != "visit"]), "id", name)
  }
  expect_warned(read_homes(visits[-1]), "id", "`line`")
  abroad <- renamed(visits[names(visits) != "visit"], c("id", "age"), c("kennung", "alter"))
  expect_warned(read_homes(abroad), "id", "`kennung`")
  expect_warned(read_homes(visits[c("id", "hh", "x", "t", "y")]), "id", "`id`")
  expect_warned(read_homes(transform(visits, t = t * (visit > 1), age = age + visit)), "id")
  expect_warned(read_homes(census[c(1:480, 7), ]), "id", "1 row: 7")
  expect_warned(read_homes(cbind(visits, row = 1:960), id = "row"), "id", "`id` repeats")
  skip_if_not_installed("dbscan")
  expect_warned(read_homes(visits, network_distance("east", "north", 200)), "id", "`id`")
})

test_that("numbers that repeat by chance are not people, even when few are treated", {
  withr::local_seed(1)
  for (i in 1:20) {
    people <- transform(
      census, age = NULL, t = rbinom(480, 1, 0.08), month = sample(12, 480, TRUE),
      income = sample(2e4, 480, TRUE)
    )
    expect_silent(read_homes(people))
  }
})

test_that("start-stop rows are seen without any id", {
  long <- transform(census[rep(1:480, each = 2), c("hh", "x", "t")], a = c(0, 50), ill = 0:1)
  long$b <- ifelse(long$a == 0, 50, 50 + seq_len(960))
  expect_warned(read_homes(long, formula = Surv(a, b, ill) ~ x), "id", "480 rows", "one row")
  staggered <- withr::with_seed(1, transform(census, a = sample(0:2, 480, TRUE), ill = 0:1))
  expect_silent(read_homes(staggered, formula = Surv(a, a + 1, ill) ~ x))
})

test_that("ids of households, numbers within them and namesakes are not repeats", {
  villages <- network_groups("village")
  by_home <- transform(census, t = hh %% 2, dwelling_ref = hh)
  expect_silent(read_homes(transform(census, id = line)))
  expect_silent(read_homes(transform(census, id = line, t = village %% 2), villages))
  expect_silent(read_homes(transform(census, id = hh)[c("id", "village", "x", "t", "y")], villages))
  expect_silent(read_homes(transform(by_home, id = hh), villages))
  expect_silent(read_homes(transform(by_home, id = hh, age = NULL)))
  namesakes <- transform(by_home, name = paste0("n", id %% 30), sex = id %% 2)
  expect_silent(read_homes(namesakes, villages))
})
