people <- withr::with_seed(1, {
  people <- data.frame(id = 1:200, from = c(0, sample(0:40, 199, TRUE)), ill = rbinom(200, 1, 0.4))
  people$to <- people$from + sample(60, 200, TRUE)
  people$jab <- replace(sample(-10:90, 200, TRUE), 1:50, NA)
  people
})
split_days <- function(data = people, every = 10, ...) {
  suppressMessages(split_periods(data, "from", "to", "ill", "jab", every, ...))
}
days <- c("from", "to", "jab")
added <- c("period", "treated", "event", "time")

test_that("events and time are survival's, and people stay on as neighbours", {
  skip_if_not_installed("survival")
  rows <- split_days(lag = 7)
  theirs <- survival::survSplit(
    data = people, cut = 1:20 * 10, start = "from", end = "to", event = "ill", episode = "period"
  )
  at_risk <- rows[!is.na(rows$time), ]
  expect_equal(
    list(at_risk$id, at_risk$period, at_risk$event, at_risk$time),
    list(theirs$id, theirs$period, theirs$ill, theirs$to - theirs$from)
  )
  expect_equal(is.na(rows$event), is.na(rows$time))
  expect_equal(c(tapply(rows$period, rows$id, max)), rep(10, 200), ignore_attr = TRUE)
  expect_equal(rows$treated, as.integer((rows$jab + 7 <= 10 * (rows$period - 1)) %in% TRUE))
})

test_that("dates, date-times, durations and fractions give the same rows", {
  expected <- split_days(lag = 7)[added]
  dated <- replace(people, days, lapply(people[days], \(x) as.Date("2021-02-20") + x))
  week <- as.difftime(1, units = "weeks")
  in_days <- expected
  attr(in_days$time, "label") <- "person-days"
  expect_equal(split_days(dated, lag = week)[added], in_days)
  # The clocks change on 28 March.
  timed <- replace(dated, days, lapply(dated[days], \(x) as.POSIXct(format(x), "Europe/London")))
  expect_equal(split_days(timed, "10 days", lag = 7)[added], in_days)
  expect_equal(attr(split_days(timed), "breaks")[[6]], as.POSIXct("2021-04-11", "Europe/London"))
  tenths <- split_days(replace(people, days, people[days] / 100), 0.1, lag = 0.07)[added]
  expect_equal(transform(tenths, time = 100 * time), expected)
  expect_equal(
    attr(split_days(dated, "month"), "breaks")[1:3], as.Date(paste0("2021-0", 2:4, "-20"))
  )
})

test_that("it says how many change status within a period", {
  end <- ceiling(people$jab / 10) * 10
  lost <- pmax(pmin(end, people$to) - pmax(people$jab, people$from), 0, na.rm = TRUE)
  said <- expect_message(split_periods(people, "from", "to", "ill", "jab", 10))
  expect_text(
    conditionMessage(said), paste(sum(lost > 0), "change status"),
    percent(sum(lost) / sum(pmax(pmin(end, people$to, na.rm = TRUE) - people$from, 0)))
  )
})

test_that("people may leave, lack follow-up, or never be treated", {
  people$gone <- replace(rep(NA, 200), 1, people$to[[1]])
  people$to[[2]] <- NA
  people$jab <- NA
  attr(people$ill, "label") <- "Influenza"
  rows <- split_days(people[-1], left_on = "gone")
  expect_equal(max(rows$period[rows$id == 1]), ceiling(people$to[[1]] / 10))
  expect_equal(unique(rows$time[rows$id == 2]), NA_real_)
  expect_equal(unique(rows$treated), 0)
  expect_equal(attr(rows$ill, "label"), "Influenza")
})

test_that("dates out of order, and much else, are refused by name", {
  with_value <- function(name, at, value) split_days(`[<-`(people, at, name, value))
  expect_refused(with_value("to", c(4, 9), -1), "time", "`to` is before `from`", "row 4, 9")
  expect_refused(with_value("ill", 1, 2), "outcome", "`ill`")
  expect_refused(with_value("jab", 1, "soon"), "time", "`jab`", "as.Date()")
  expect_refused(with_value("time", TRUE, 1), "column", "`time`")
  expect_refused(with_value("to", 1, 1e6), "limit", "longer `every`")
  expect_refused(split_days(transform(people, jab = .Date(jab))), "unit", "`jab` must be a number")
  expect_refused(split_days(transform(people, to = from)), "time", "There is an event")
  for (every in list(0, -1, "month", NA, 1:2)) {
    expect_refused(split_days(every = every), "argument", "`every`")
  }
  local_limits(split_rows = 1000)
  expect_refused(split_days(), "limit", "at least 2 times as long")
})
