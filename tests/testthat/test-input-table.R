test_that("tibbles and data tables give the same, and are left unchanged", {
  skip_if_not_installed("dplyr")
  skip_if_not_installed("data.table")
  forms <- list(
    tibble::as_tibble(toy$people), dplyr::group_by(toy$people, group),
    data.table::as.data.table(toy$people)
  )
  for (form in forms) {
    before <- data.table::copy(form)
    expect_clean(form, data.table::as.data.table(toy$ties))
    expect_equal(form, before)
  }
})

test_that("yes and no may be spelt in any plain way", {
  spell <- list(
    function(x) x == 1, function(x) factor(x, 1:0, c("yes", "no")),
    function(x) ifelse(x == 1, "Yes", "no "), function(x) factor(x, 0:1, c("placebo", "vaccine"))
  )
  binary <- fit_toy(formula = sick ~ x)
  for (way in spell) {
    people <- transform(toy$people, t = way(t), sick = way(sick))
    expect_same_table(fit_toy(people, formula = sick ~ x), binary)
  }
  expect_text(
    fit_message(people, formula = sick ~ x), "`t` is \"vaccine\"", "`sick` is \"vaccine\""
  )
})

test_that("other codes need `treated`", {
  expect_refused(fit_toy(with_column("t", 2 - toy$people$t)), "treatment", "`treated = ")
  expect_clean(with_column("t", 2 - toy$people$t), treated = 1)
  arms <- with_column("t", c("B", "A")[toy$people$t + 1])
  expect_refused(fit_toy(arms), "treatment", "\"A\", \"B\"")
  expect_clean(arms, treated = "A")
  expect_clean(with_column("t", 1 - toy$people$t), treated = 0)
  expect_refused(fit_toy(arms, treated = "C"), "treatment", "\"C\"")
})

test_that("a treatment must have two values", {
  expect_refused(fit_toy(with_column("t", rep(0:2, 100))), "treatment", "has 3")
  expect_refused(fit_toy(with_column("t", 1)), "treatment", "has 1")
})

test_that("labelled columns are plain values, and SPSS missing codes are missing", {
  skip_if_not_installed("haven")
  people <- toy$people
  people$t <- haven::labelled(people$t, c(no = 0L, yes = 1L))
  expect_clean(people)
  people$y <- haven::labelled_spss(replace(people$y, 1:4, 99), c(refused = 99), na_values = 99)
  people$x <- haven::labelled_spss(replace(people$x, 5:9, -8), na_range = c(-9, -7))
  plain <- transform(toy$people, y = replace(y, 1:4, NA), x = replace(x, 5:9, NA))
  expect_same_table(fit_toy(people), fit_toy(plain))
})

test_that("odd names, transformations, interactions, dots and dates work", {
  expect_clean(with_column("age (y)", toy$people$x), formula = y ~ `age (y)`)
  expect_clean(with_column("e", exp(toy$people$x)), formula = y ~ log(e))
  expect_clean(with_column("day", as.Date("2020-01-01") + 1000 * toy$people$x), formula = y ~ day)
  expect_clean(toy$people[c("id", "x", "t", "y")], formula = y ~ .)
  people <- transform(toy$people, w = cos(id), xw = x * cos(id), village = id %/% 10)
  expect_same_table(fit_toy(people, formula = y ~ x:w), fit_toy(people, formula = y ~ x + w + xw))
  expect_same_table(
    fit_toy(people[c("id", "x", "t", "y", "village")], formula = y ~ ., cluster = "village"),
    fit_toy(people, cluster = "village")
  )
  expect_refused(fit_toy(formula = y ~ x + t), "formula", "`t`")
  expect_refused(fit_toy(formula = y ~ s(x)), "formula", "`s(x)`")
})

test_that("numbers read as text are an error that names the column", {
  x <- toy$people$x
  for (text in list(sub(".", ",", x, fixed = TRUE), paste(1, 100 + 1:300), replace(x, 3, "n/a"))) {
    expect_refused(fit_toy(with_column("x", text)), "text_number", "`x`")
    expect_refused(fit_toy(with_column("y", factor(text))), "text_number", "`y`")
  }
  expect_refused(fit_toy(with_column("x", replace(x, 3, "n/a"))), "text_number", "\"n/a\"")
})

test_that("empty rows are dropped and counted", {
  people <- rbind(toy$people[1:9, ], NA, toy$people[-(1:9), ], NA)
  people$group[[10]] <- ""
  expect_clean(people)
  expect_text(fit_message(people), "the row is empty (2)")
})

test_that("a wrong column name gets a suggestion", {
  expect_refused(fit_toy(formula = y ~ grop), "column", "Did you mean `group`")
  marked <- setNames(toy$people, replace(names(toy$people), 1, "X.U.FEFF.id"))
  expect_refused(fit_toy(marked), "column", "byte-order mark")
})

test_that("someone with no outcome is still a neighbour", {
  fit <- fit_toy(with_column("y", replace(toy$people$y, 1:20, NA)))
  expect_equal(fit$design$value, clean_fit$design$value)
  expect_equal(nobs(fit), 280)
})

test_that("a missing covariate keeps its node, with an indicator", {
  people <- transform(toy$people, x = replace(x, 1:20, NA), group = replace(group, 21:30, ""))
  by_hand <- transform(people, gap = is.na(x), x = replace(x, 1:20, median(x, na.rm = TRUE)))
  expect_same_table(fit_toy(people), fit_toy(by_hand, formula = y ~ x + gap))
  expect_text(fit_message(people, formula = y ~ x + group), "`x` (20)", "`group` (10)")
  expect_equal(nobs(fit_toy(people, formula = y ~ x + group)), 300)
})

test_that("awkward covariates work", {
  people <- transform(
    larger$people,
    same = 1, twice = 2 * x, once = ifelse(id == 1, "rare", group), three = id %% 3,
    village = factor(id %% 170)
  )
  expect_clean(with_column("same", 1), formula = y ~ x + same)
  for (learner in list(learner_gam(), learner_glm())) {
    formula <- y ~ x + same + twice + once + three + village
    fit <- expect_silent(
      suppressMessages(fit_aloud(people, larger$ties, formula, learners = learner))
    )
    effects <- effect_rows(table_at(open_fit(fit), 0))
    expect_within(effects$estimate, c(1, 1, 0.6, 0.6, 1.6), 3.5 * effects$std.error)
  }
})

test_that("Inf is an error wherever it is", {
  for (name in c("id", "x", "t", "y")) {
    people <- with_column(name, replace(toy$people[[name]], 2, Inf))
    expect_refused(fit_toy(people), "infinite", sprintf("`%s`", name))
  }
  expect_refused(fit_toy(formula = y ~ log(abs(x) * (id > 1))), "infinite", "log(")
})

test_that("a covariate that determines treatment is named, and gives no NaN", {
  people <- with_column("clinic", toy$people$t)
  fit <- expect_warned(fit_aloud(people, formula = y ~ x + clinic), "overlap", "`clinic`")
  expect_true(all(is.finite(as.matrix(tidy(fit)[bound_columns]))))
})

test_that("a tiny cell makes its own rows NA, and no others", {
  inside <- toy$people$t == 1 & toy$treated >= toy$size / 2
  for (left in c(0, 3)) {
    people <- with_column("y", replace(toy$people$y, inside & cumsum(inside) > left, NA))
    words <- sprintf("treated, high exposure (%d)", left)
    table <- tidy(expect_warned(fit_aloud(people), "thin_cell", words))
    expect_equal(is.na(table$upper), table$t == 1 & table$z == 1)
  }
})

test_that("the outcome's units and origin do not matter", {
  means <- clean$estimand == "APO"
  for (change in list(c(1e-6, 0), c(1e9, 0), c(1, 1e9))) {
    table <- tidy(fit_toy(with_column("y", toy$people$y * change[[1]] + change[[2]])))
    expect_within((table$lower - change[[2]] * means) / change[[1]], clean$lower, 1e-5)
    expect_within((table$conf.high - change[[2]] * means) / change[[1]], clean$conf.high, 1e-5)
  }
})

test_that("labels that contradict the codes are never guessed at", {
  skip_if_not_installed("haven")
  backwards <- function(x) haven::labelled(1 - x, c(Yes = 0, No = 1))
  people <- transform(toy$people, t = backwards(t))
  expect_refused(fit_toy(people), "treatment", "`treated = ")
  expect_clean(people, treated = "Yes")
  expect_refused(fit_toy(with_column("y", backwards(toy$people$sick))), "outcome", "`I(y == 0)")
  expect_text(fit_message(with_column("y", 2 - toy$people$sick)), "only the values 1, 2")
})

test_that("amounts, dates and labels unique to each row never become a factor", {
  day <- format(as.Date("2020-01-01") + 1:300 %% 40)
  forms <- list(
    paste(1:300 %% 40, "kg"), paste0("$", 1:300 %% 40), replace(day, 1, "unknown"),
    paste0(1:300 %% 28 + 1, "-Jan-2020"), paste0("name", 1:300)
  )
  for (text in forms) expect_refused(fit_toy(with_column("x", text)), "text_number", "`x`")
  bands <- c(a = "30-60", b = "<30", c = ">60")[toy$people$group]
  expect_same_table(fit_toy(with_column("x", bands)), fit_toy(formula = y ~ group))
  expect_text(fit_message(with_column("x", c("f", "F", "m"))), "differ only in case")
})

test_that("an unquoted column name is explained", {
  expect_refused(fit_toy(cluster = village), "argument", "`cluster`", "in quotes")
})
