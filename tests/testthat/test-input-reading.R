# How an outcome is read, and what the study shows of that.

cohort <- withr::with_seed(1, transform(
  toy$people, days = sample(30:400, 300, TRUE), cause = sample(0:3, 300, TRUE), w = rpois(300, 3)
))
cohort$ill <- as.integer(cohort$cause == 1)

follow <- function(formula = Surv(days, status) ~ x, ..., horizon = NULL) {
  read_toy(with_columns(cohort, ...), formula = formula, horizon = horizon)
}
states <- function(...) c(...)[cohort$cause + 1]
in_order <- function(...) factor(states(...), unique(c(...)))
said <- function(study) reading_words(study$reading)
by_role <- function(study) with(study$reading$counts, rlang::set_names(rows, paste(role, value)))

test_that("the counts are those of the user's own values", {
  skip_if_not_installed("survival")
  status <- replace(in_order("Alive", "Infected", "Death", "Alive"), 1:3, NA)
  study <- expect_silent(follow(status = status, horizon = 300))
  seen <- table(status, late = cohort$days > 300)
  expect_equal(by_role(study), c(
    "event Infected" = seen[["Infected", 1]], "late Infected" = seen[["Infected", 2]],
    "competing Death" = sum(seen["Death", ]), "censored Alive" = sum(seen["Alive", ]),
    "missing NA" = 3
  ))
  expect_text(
    said(study), sprintf("\"Infected\" (%d rows) as the event by time 300", seen[["Infected", 1]]),
    "as a competing event", "3 rows as missing"
  )
  expect_equal(unname(by_role(follow(I(cause > 1) ~ x))), c(table(cohort$cause))[c(3, 4, 1, 2)],
               ignore_attr = TRUE)
  expect_equal(sum(by_role(read_toy(cohort, formula = ill ~ x, subset = id <= 90))), 90)
  expect_text(said(follow(I(y > 1) ~ x)), sprintf("TRUE (%d rows) as the event", sum(cohort$y > 1)))
  expect_text(said(follow(days ~ x)), sprintf("from %d to 400 (300 rows)", min(cohort$days)))
  expect_equal(follow(w ~ offset(log(days)))$reading$totals, colSums(cohort[c("w", "days")]))
  expect_text(said(follow(cbind(ill, w) ~ x)), sprintf("non-cases (%d)", sum(cohort$w)))
  expect_null(reading_words(NULL))
})

test_that("whoever was lost to follow-up is censored, and keeps their time", {
  skip_if_not_installed("haven")
  clean <- follow(status = ill)
  words <- c("Completed", "Infected", "Lost to follow-up", "Completed")
  coded <- haven::labelled(states(0, 1, 9, 0), rlang::set_names(c(0, 1, 9), words[1:3]))
  forms <- list(
    coded, factor(states(words)), states("no", "yes", "LTFU", "no"),
    in_order("Alive", "Dead", "Censored", "Alive"), factor(states("", "Malaria", "", "")),
    states("", "Y", "", ""), factor(states("", "Malaria", "Lost to follow-up", ""))
  )
  for (form in forms) expect_read_as(expect_silent(follow(status = form)), clean)
  study <- follow(Surv(days, status == 1) ~ x, status = coded)
  expect_read_as(study, clean)
  expect_equal(by_role(study)[["censored Lost to follow-up"]], sum(cohort$cause == 2))
  expect_equal(is.na(follow(status ~ x, status = coded)$y), cohort$cause == 2)
  shifted <- haven::labelled(states(0, 1, 2, 0), c("Lost to follow-up" = 0, Flu = 1, Other = 2))
  expect_refused(follow(status = shifted), "outcome", "0, 1, 2")
  unknown <- expect_warned(follow(status = factor(states("", "Dead", "Alive", "Alive"))), "outcome")
  expect_equal(unknown$y, states(NA, 1, 0, 0))
})

test_that("causes in a doubtful order get a warning that shows each role", {
  skip_if_not_installed("survival")
  causes <- function(status, ...) follow(..., status = status, horizon = 300)
  for (none in c("End of follow-up", "No infection", "Vivant")) {
    status <- factor(states(none, "Infection", "Death", none))
    expect_warned(causes(status), "event", "\"Death\" (", none, "as censored")
  }
  blank <- factor(states("", "Malaria", "Other", ""))
  clean <- causes(in_order("Well", "Malaria", "Other", "Well"))
  expect_read_as(expect_warned(causes(blank), "event", "blank ("), clean)
  expect_read_as(expect_silent(follow(
    Surv(days, factor(status, levels = c("a", "b", "c"))) ~ x, status = states("a", "b", "c", "a"),
    horizon = 300
  )), clean)
  expect_read_as(causes(in_order("Well", "Malaria", "Other", "Lost to follow-up")), clean)
})

test_that("a hint keeps the rest of the left side", {
  expect_refused(
    follow(status = states("Alive", "Dead", "Alive", "Alive")), "outcome",
    "`Surv(days, status == \"Dead\")`"
  )
  expect_refused(follow(Surv(time = days, event = cause) ~ x), "outcome", "event = cause == 1")
})

test_that("totals and statuses in cbind() are named, from their values", {
  withr::local_seed(1)
  total <- sample(2:8, 300, TRUE)
  cases <- rbinom(300, total, 0.4)
  tested <- function(a, b) follow(cbind(a, b) ~ x, a = a, b = b)
  expect_warned(tested(cases, total), "outcome", "`cbind(a, b - a)`")
  expect_warned(tested(cohort$days, cohort$ill), "outcome", "`Surv(a, b)`")
  expect_silent(tested(cases, total - cases))
  rare <- rbinom(300, 40, 0.02)
  expect_silent(follow(cbind(a, not_tested_pos) ~ x, a = rare, not_tested_pos = 40 - rare))
  expect_warned(follow(cbind(a, nExamined) ~ x, a = rare, nExamined = 40), "outcome", "total")
})

test_that("date-times give days, across the clocks' change too", {
  skip_if_not_installed("survival")
  at <- function(days) as.POSIXct(format(as.Date("2021-01-10") + days), tz = "Europe/London")
  days <- replace(pmin(cohort$days, 180), which(cohort$ill == 1)[[1]], 0)
  parts <- function(study) c(study["y"], study$horizon[c("censored", "reached")])
  clean <- follow(Surv(u, ill) ~ x, u = !!days, horizon = 180)
  timed <- follow(Surv(b - a, ill) ~ x, a = at(0), b = at(!!days), horizon = 180)
  expect_equal(parts(timed), parts(clean))
  expect_equal(timed$horizon$words, "180 days")
  float <- readBin(writeBin(days / 365.25, raw(), size = 4), "double", 300, size = 4)
  expect_equal(parts(follow(Surv(u, ill) ~ x, u = float, horizon = 180 / 365.25)), parts(clean))
  expect_equal(follow(Surv(a, b, ill) ~ x, a = at(id), b = at(id + days))$time, cohort$days)
})

test_that("a unit that R chose or kept is questioned, and a stored Surv keeps its own", {
  skip_if_not_installed("survival")
  rate <- function(time) follow(Surv(time, ill) ~ x, time = time)
  days <- as.difftime(cohort$days, units = "days")
  expect_warned(rate(days / 365.25), "unit", "marked as days")
  expect_warned(rate(as.difftime(86400 * cohort$days, units = "secs")), "unit", "secs")
  expect_warned(rate(86400 * cohort$days), "unit", "seconds")
  expect_silent(rate(days / 2))
  end <- survival::Surv(days, cohort$ill)
  study <- follow(end ~ x, end = end, horizon = as.difftime(20, units = "weeks"))
  expect_equal(study$horizon$words, "140 days")
  expect_equal(study$labels[["end time"]], "end time (days)")
})

test_that("an eligibility flag that is yes or blank is named", {
  people <- transform(census, t = replace(t, line == 1, NA), can = ifelse(line > 1, "Y", ""))
  expect_warned(read_homes(people, eligible = "can"), "eligible", "`can`", "120 rows")
})

test_that("a formula of 1,000 terms is read, and so is one term of that many", {
  names <- paste0("v", 1:1000)
  people <- cbind(cohort, matrix(cohort$x, 300, 1000, dimnames = list(NULL, names)))
  attr(people$v1, "labels") <- c(low = -1)
  formula <- stats::reformulate(c("offset(log(days))", names), "ill")
  expect_named(read_toy(people, formula = formula)$covariates, names)
  formula <- stats::reformulate(sprintf("I(%s)", paste(names, collapse = " + ")), "y")
  expect_equal(read_toy(people, formula = formula)$covariates[[1]], 1000 * cohort$x)
})
