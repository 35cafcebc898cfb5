# Suspicions only warn, whatever columns the data have.

# Columns that no call names, with the values and the names that suspicions look for.
odd_columns <- function(data) {
  n <- nrow(data)
  home <- (seq_len(n) + 3) %/% 4
  list(
    home, home %% 7, 1e19 + 1e6 * home, rep(c(Inf, -Inf, NaN, NA), length.out = n), rep(NA, n),
    rep(c(.Machine$integer.max, -.Machine$integer.max), length.out = n), seq_len(n), rep(1, n),
    factor(home), paste0("caf\xe9", home), rep(c("", " ", NA), length.out = n), as.list(home),
    as.Date("9999-12-31") - home, as.POSIXlt(as.Date("2020-01-01") + home), I(cbind(home, home)),
    as.raw(home %% 256), complex(real = home), as.difftime(home, units = "secs"), sample(n),
    structure(home %% 3, labels = c(Refused = 2, "Lost to follow-up" = 1), label = c("a", "b")),
    data.frame(home), array(0, c(n, 2, 2)), sample(c(0, 1, 99), n, TRUE), data[[1]], data[[2]]
  )
}
odd_names <- c(
  "teacher", "age", "age_months", "dob", "sex", "visit", "wave", "patient_id", "USUBJID", "line",
  "village", "school", "district", "household", "class", "CNSR", "lat", "time", "tie", "weight",
  "n", ".imp", "geometry", "to2", "", NA, "a b", "caf\xe9", "%s", "{x}", "...", "..1"
)

with_odd <- function(data, most = 6) {
  added <- sample(odd_columns(data), sample(most, 1), replace = TRUE)
  names(added) <- sample(setdiff(odd_names, names(data)), length(added), replace = TRUE)
  columns <- c(as.list(data), added)
  new_frame(columns[sample(length(columns))], nrow(data))
}

# Any warning but the package's own is an error.
only_warned <- function(expr) {
  withCallingHandlers(expr, warning = function(cnd) {
    if (inherits(cnd, "spillbounds_warning")) invokeRestart("muffleWarning")
    stop(conditionMessage(cnd))
  })
}

test_that("unused columns, under any names, change no number and raise no error", {
  withr::local_seed(1)
  people <- transform(census[c("id", "hh", "x", "t", "y", "east", "north")], d = 30 + id %% 97)
  people <- rbind(transform(people, ill = y > 0), NA)
  ties <- data.frame(from = 1:480, to = c(3:480, 1:2))
  calls <- list(
    function(data) read_homes(data),
    function(data) read_homes(data, formula = Surv(d, ill) ~ x),
    function(data) read_homes(data, with_odd(ties, 3), id = "id", cluster = "hh"),
    function(data) read_homes(data, network_distance("east", "north", 200), subset = x > -2)
  )[c(TRUE, TRUE, TRUE, rlang::is_installed("dbscan"))]
  numbers <- function(study) c(study_numbers(study), study[c("id", "flow", "reading", "totals")])
  for (call in calls) {
    expected <- numbers(only_warned(call(people)))
    for (i in 1:15) {
      expect_identical(numbers(only_warned(call(with_odd(people)))), expected)
    }
  }
})

test_that("a teacher's pupils of one age are not one person", {
  pupils <- transform(census[c("x", "y")], school = 1:480 %/% 121, teacher = 0:479 %/% 20)
  pupils <- transform(pupils, age = 11 + teacher %% 5, t = teacher %% 2)
  expect_silent(read_homes(pupils, network_groups("school")))
})

test_that("a large study is searched in a sample, which keeps people and codes together", {
  n <- 6e5
  person <- rep(seq_len(n / 2), 2)
  people <- data.frame(
    patient = person, hh = (person + 2L) %/% 3L, t = person %% 2L, y = sin(1:n),
    x = replace(person %% 50, c(1500, 1600, 1700), 999)
  )
  rows <- suspected_rows(people[-1], people$hh)
  expect_lt(length(rows), n / 3)
  found <- suppressWarnings(record(read_homes(people)))$warnings
  expect_text(found$id, "`patient` repeats", sprintf("sample of %s rows", big(length(rows))))
  expect_text(found$codes, "999 in 3 rows")
})

test_that("dropped ties have a kind of their own, and keep their released class", {
  warning <- expect_warning(
    read_toy(toy$people[-1, ]), class = "spillbounds_warning_dropped_ties"
  )
  expect_s3_class(warning, "spillbounds_warning_ties")
})
