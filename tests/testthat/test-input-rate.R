# Statuses and person-time as trials and registers record them.

cohort <- withr::with_seed(1, transform(toy$people, days = sample(30:400, 300, replace = TRUE)))
cohort$entry <- as.Date("2021-01-01") + cohort$id %% 50
cohort$exit <- cohort$entry + cohort$days
censored <- which(cohort$sick == 0)

rate <- function(formula = Surv(days, sick) ~ x, ...) {
  read_toy(with_columns(cohort, ...), formula = formula)
}
expect_clean <- function(study) expect_read_as(expect_silent(study), rate())
as_levels <- function(...) factor(cohort$sick, 0:1, c(...))

test_that("a status that is named for censoring is questioned, unless it is turned round", {
  for (name in c("CNSR", "os_cnsr", "isCensored", "cens", "alive", "event_free")) {
    people <- replace(cohort, name, list(1 - cohort$sick))
    read <- function(status) {
      read_toy(people, formula = rlang::inject(Surv(days, !!status) ~ x))
    }
    flag <- as.symbol(name)
    expect_warned(read(flag), "event", name, "reversed")
    expect_warned(read(call("factor", flag)), "event", name)
    expect_clean(read(call("==", flag, 0)))
    expect_clean(read(call("-", 1, flag)))
  }
  expect_warned(rate(CNSR ~ x + offset(log(days)), CNSR = 1 - sick), "event", "`CNSR`")
  expect_warned(rate(Surv(days, censor) ~ x, censor = as_levels("Yes", "No") == "Yes"), "event")
  expect_warned(rate(sick = structure(1 - sick, label = "Status (1=censored)")), "event", "`sick`")
  expect_refused(rate(Surv(days, CNSR) ~ x, CNSR = id %% 3), "outcome", "CNSR == 0")
  expect_clean(rate(Surv(days, uncensored) ~ x, uncensored = sick))
  expect_clean(rate(Surv(days, census) ~ x, census = sick))
  expect_clean(rate(Surv(days, cens) ~ x, cens = as_levels("censored", "died")))
  expect_clean(rate(Surv(days, cens) ~ x, cens = structure(sick, labels = c(alive = 0, ill = 1))))
})

test_that("a factor status is read as Surv() reads it, stored or inline", {
  skip_if_not_installed("survival")
  stored <- function(status) rate(end ~ x, end = survival::Surv(days, status))
  inline <- function(status) rate(sick = status)
  doubtful <- list(
    c("positive", "negative"), c("Yes", "No"), c("1", "0"), c("Dead", "Alive"),
    c("Not censored", "Censored")
  )
  for (read in c(stored, inline)) {
    expect_clean(read(as_levels("Alive", "Dead")))
    expect_clean(read(factor(2 * cohort$sick, 0:2, c("censored", "moved", "ill"))))
    for (levels in doubtful) {
      expect_read_as(expect_warned(read(as_levels(levels)), "event", levels[[2]], "level"), rate())
    }
    expect_refused(read(factor(cohort$id %% 3)), "outcome", "which value is the event")
  }
})

test_that("the origin of time may be a constant", {
  day0 <- as.Date("2021-01-01")
  expect_clean(rate(Surv(exit, sick, origin = day0) ~ x, exit = day0 + days))
  expect_clean(rate(Surv(as.Date("2021-01-01"), exit, sick) ~ x, exit = day0 + days))
})

test_that("open ends of follow-up are named, however the time was worked out", {
  dates <- Surv(entry, exit, sick) ~ x
  expect_clean(rate(dates))
  for (end in c("9999-12-31", "2099-12-31")) {
    for (rows in list(censored[1:2], censored)) {
      open <- replace(cohort$exit, rows, as.Date(end))
      expect_warned(rate(dates, exit = open), "time", "`exit`", end)
      expect_warned(rate(days = as.double(open - entry)), "time", "`days`", "open end")
    }
  }
  early <- replace(cohort$entry, 1:3, as.Date("1900-01-01"))
  expect_warned(rate(dates, entry = early), "time", "`entry` is 1900-01-01 in 3 rows")
  expect_silent(rate(days = ifelse(sick == 1, 1 + id %% 14, 365)))
})

test_that("time that is missing mainly on one side of the outcome is named", {
  without <- function(rows, value = NA) rate(days = replace(days, rows, value))
  expect_warned(without(censored[-(1:20)]), "time", "`days`", "too high")
  expect_warned(without(censored[-(1:20)], 0), "time", "`days`", "too high")
  expect_warned(without(setdiff(1:150, censored)), "time", "too low")
  expect_warned(without(censored), "time", "`days`", "100% of people without")
  expect_silent(without(1:100))
  expect_silent(without(censored[1:20], 0))
})
