# Columns that mean something other than they seem.

sick <- toy$people$sick
read_sick <- function(x, ...) read_toy(with_column("sick", x), formula = sick ~ x, ...)

test_that("codes labelled as unknown are missing, and are named", {
  skip_if_not_installed("haven")
  gaps <- read_sick(replace(sick, 1:9, NA))
  for (label in c("Refused", "Don\u2019t know", "9. DK/NA", "Not ascertained", "(9) Missing")) {
    coded <- haven::labelled(replace(sick, 1:9, 9L), setNames(c(0L, 1L, 9L), c("No", "Yes", label)))
    expect_read_as(expect_noted(read_sick(coded), "`sick`", "9 rows", label), gaps)
  }
  expect_read_as(read_toy(with_column("sick", coded), formula = I(sick == 1) ~ x), gaps)
  expect_read_as(read_sick(replace(c("no", "yes")[sick + 1], 1:9, "don't know")), gaps)
  age <- structure(replace(toy$people$x, 1:5, -8), value.labels = c("Declined" = -8))
  expect_read_as(
    expect_noted(read_toy(with_column("x", age)), "Declined"),
    read_toy(with_column("x", replace(toy$people$x, 1:5, NA)))
  )
})

test_that("answers that only sound unknown are kept", {
  skip_if_not_installed("haven")
  expect_equal(read_sick(haven::labelled(sick, c(Accepted = 0L, Refused = 1L)))$y, sick)
  codes <- c(Improved = 1, Declined = 2, "Missing teeth" = 3, "Fever of unknown origin" = 4)
  study <- read_toy(with_column("x", haven::labelled(rep(1:4, 75) + 0, codes)))
  expect_setequal(levels(study$covariates$x), names(codes))
})

test_that("bare codes get a warning, and ordinary values do not", {
  age <- 18 + toy$people$id %% 60
  codes <- list(
    replace(sick, 1, 9), replace(sick, 1:9, -1), replace(age, 1:5, 99), replace(age, 1, 999),
    replace(age, 1:4, c(-9, -8)), replace(toy$people$x, 1:3, -99), replace(age %% 5, 1:6, 8:9)
  )
  for (x in codes) {
    expect_warned(read_toy(with_column("x", x)), "codes", "`x`", as.character(x[[1]]))
    expect_warned(read_toy(with_column("y", x)), "codes", "`y`")
  }
  ordinary <- list(age + 22, age %% 10, age %% 3 - 1, age %% 19 - 9, replace(age %% 6, 1, 9))
  for (x in ordinary) expect_silent(read_toy(with_column("x", x)))
  expect_silent(read_toy(with_column("x", codes[[3]]), formula = y ~ ifelse(x == 99, NA, x)))
})

test_that("labels against their codes never reverse an effect", {
  skip_if_not_installed("haven")
  wordings <- list(
    c("(0) Yes", "(1) No"), c("Vaccinated", "Not vaccinated"), c("Positive", "Negative"),
    c("Yes, at least once", "No, never"), c("Case", "Control"), c("Checked", "Unchecked"),
    c("Received", "Did not receive"), c("Oui", "Non"), c("Present", "Absent"), c("Ever", "Never"),
    c("Intervention", "Usual care"), c("HIV-positive", "HIV-negative")
  )
  for (words in wordings) {
    backwards <- function(x) haven::labelled(1 - x, setNames(0:1 + 0, words))
    people <- with_column("t", backwards(toy$people$t))
    expect_refused(read_toy(people), "treatment", sprintf("`treated = \"%s\"`", words[[1]]))
    expect_read_as(read_toy(people, treated = words[[1]]))
    expect_refused(read_sick(backwards(sick)), "outcome", "`I(sick == 0)")
    expect_read_as(read_sick(factor(words[2 - sick], words)), read_sick(sick))
  }
  expect_refused(read_sick(haven::labelled(1 - sick, c(Yes = 0))), "outcome", "no event")
  expect_read_as(read_sick(haven::labelled(1 + sick, c(No = 1, Yes = 2))), read_sick(sick))
  refusals <- haven::labelled(1 - toy$people$t, c(Accepted = 0, Refused = 1))
  expect_refused(read_toy(with_column("t", refusals)), "treatment", "\"Refused\"")
  failures <- haven::labelled(sick + 0, c("Treatment success" = 0, "Treatment failure" = 1))
  expect_equal(expect_silent(read_sick(failures))$names$event, "Treatment failure")
  unclear <- expect_error(read_toy(with_column("t", 2 - toy$people$t)), "`treated = `")
  expect_s3_class(unclear, "spillbounds_error_treatment")
})

test_that("a good outcome as the event gets a warning", {
  for (words in list(c("Death", "Recover"), c("Died", "Survived"), c("Ill", "Well"))) {
    expect_warned(read_sick(factor(words[2 - sick])), "event", words)
  }
  expect_equal(expect_silent(read_sick(factor(c("Alive", "Dead")[sick + 1])))$names$event, "Dead")
})

test_that("formulas and subsets see labels", {
  skip_if_not_installed("haven")
  code <- toy$people$id %% 3 + 1
  people <- with_column("sex", haven::labelled(code, c(Female = 1, Male = 2, Refused = 3)))
  expect_equal(read_toy(people, subset = haven::as_factor(sex) != "Male")$selected, code != 2)
  expect_equal(read_toy(people, subset = sex == 3)$selected, code == 3)
  expect_refused(read_toy(people, subset = sex != "Male"), "labelled", "as_factor(sex)")
  expect_refused(read_toy(people, formula = y ~ I(sex %in% "male")), "labelled", "`sex`")
  study <- read_toy(people, formula = y ~ haven::as_factor(sex))
  expect_equal(as.character(study$covariates[[1]]), c("Female", "Male", "(missing)")[code])
  expect_equal(covariate_frame(study$recipe, study$data), study$covariates)
})

test_that("a fully labelled covariate is a category, in new data too", {
  skip_if_not_installed("haven")
  code <- match(toy$people$group, c("c", "a", "b"))
  people <- with_column("group", haven::labelled(code, c(c = 1L, a = 2L, b = 3L)))
  study <- expect_noted(read_toy(people, formula = y ~ group), "`group`", "category")
  expect_read_as(study, read_toy(formula = y ~ group))
  for (new in list(2:1, c("a", "c"))) {
    baked <- covariate_frame(study$recipe, data.frame(group = new))
    expect_equal(as.character(baked$group), c("a", "c"))
  }
  expect_equal(read_toy(people, formula = y ~ as.numeric(group))$covariates[[1]], code)
  years <- haven::labelled(code, setNames(1:3, paste(1:3, "years")))
  expect_equal(read_toy(with_column("x", years))$covariates$x, code)
})

test_that("special terms are refused, unless they are the user's own functions", {
  terms <- c(
    y ~ x + cluster(id), y ~ survival::frailty(id), y ~ (1 | id), y ~ (x || id), y ~ Error(id),
    y ~ x:strata(group), y ~ f(id, model = "iid"), y | trials(id) ~ x, y ~ x:offset(log(id))
  )
  for (term in terms) expect_refused(read_toy(formula = term), "formula", "cannot contain")
  f <- function(x) x
  expect_read_as(read_toy(formula = y ~ f(x)))
})

test_that("dates, durations, open categories and empty covariates are what they are", {
  expect_refused(read_sick(as.Date("2021-01-01") + sick), "outcome", "is a date")
  expect_refused(read_sick(as.POSIXct("2021-01-01") + sick), "outcome", "is a date")
  expect_read_as(expect_noted(read_sick(as.difftime(sick, units = "days")), "in days"),
                 read_sick(sick))
  for (values in list(c(0:2, "3+"), c("<1", 1:3), c(1:3, "4 or more"), c(1:3, "\u22654"))) {
    expect_equal(nlevels(read_toy(with_column("x", values))$covariates$x), 4)
  }
  for (empty in list(NA, NA_real_, "")) {
    expect_warned(read_toy(with_column("x", empty)), "covariate", "`x` is missing for everyone")
  }
})

test_that("a stray byte makes no category without a word", {
  town <- c("Cr\u00e9teil-\u00celot", "Z\u00fcrich", "Nord")[toy$people$id %% 3 + 1]
  unmarked <- town
  Encoding(unmarked) <- "unknown"
  stray <- replace(unmarked, 3, "Cr\xe9teil-\xc3\x8elot")
  expect_read_as(read_toy(with_column("x", stray)), read_toy(with_column("x", town)))
  for (text in c("Z\ufffdrich", "Z\u00c3\u00bcrich", "Z?rich")) {
    expect_noted(read_toy(with_column("x", replace(town, 1, text))), "`x`", "encoding")
  }
  for (text in c("Nord.", "No rd", "\uff2eord")) {
    expect_noted(read_toy(with_column("x", replace(town, 1, text))), "`x`", "kept apart")
  }
})

test_that("weights and imputations in the wrong place are pointed to the right one", {
  expect_refused(fit_toy(wt = x), "argument", "Sampling weights", "`exposure_mean(")
  expect_refused(read_toy(structure(list(), class = "mids")), "argument", "imputations")
  expect_refused(read_toy(list(toy$people, toy$people)), "argument", "imputations")
  long <- cbind(.imp = rep(1:2, each = 300), toy$people)
  expect_refused(read_toy(long), "id", "imputations")
  expect_refused(read_toy(structure(list(), class = "survey.design")), "argument", "weights")
})
