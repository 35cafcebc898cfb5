withr::local_timezone("UTC")
skip_if_not_installed("units")
skip_if_not_installed("lubridate")

measure <- function(x, unit) units::set_units(x, unit, mode = "standard")
in_days <- list(
  function(x) as.difftime(x, units = "days"), function(x) measure(x, "days"),
  lubridate::days, lubridate::ddays, function(x) lubridate::hours(24 * x),
  function(x) lubridate::interval(as.Date("2020-01-01"), as.Date("2020-01-01") + x, tzone = "UTC")
)
stay <- 10 + round(50 * (toy$people$x + 1))

test_that("a quantity is converted to the unit asked for, or refused", {
  for (make in in_days) {
    expect_equal(read_quantity(make(c(7, 21)), "x", "weeks"), c(1, 3))
    expect_equal(read_quantity(make(2), "x", "mins"), 2880)
    expect_refused(read_quantity(make(2), "x", "m"), "unit", "cannot be converted to m")
  }
  expect_equal(check_number(measure(0.02, "km"), "x", unit = "m"), 20)
  expect_identical(check_number(measure(0.5, "1"), "x"), 0.5)
  expect_equal(network_distance("x", "y", measure(0.5, "km"), lonlat = TRUE)$within, 500)
  expect_refused(network_distance("x", "y", measure(0.5, "km")), "unit", "`within` is in km")
  expect_refused(misspec_distance(measure(0.02, "km")), "unit", "`error` is in km")
  expect_refused(misspec_threshold(measure(0.1, "%")), "unit", "`eps` is in %")
  expect_refused(tidy(clean_fit, per = lubridate::years(1)), "unit", "`per`")
})

test_that("outcomes, times and covariates are read in a unit that is named", {
  plain <- with_column("stay", stay)
  for (make in in_days) {
    data <- with_column("stay", make(stay))
    for (formula in c(stay ~ x, y ~ stay, Surv(stay, sick) ~ x, sick ~ x + offset(log(stay)))) {
      study <- expect_noted(read_toy(data, formula = formula), "`stay` is in days")
      expect_read_as(study, read_toy(plain, formula = formula))
      expect_identical(study$labels[["stay"]], "stay (days)")
    }
    data$start <- as.difftime(rep(1, 300), units = "weeks")
    expect_equal(read_toy(data, formula = Surv(start, stay, sick) ~ x)$time, stay - 7)
  }
  expect_refused(read_toy(with_column("stay", stay, data), formula = Surv(start, stay, sick) ~ x),
                 "unit", "`start` is in weeks")
})

test_that("a time that was divided is not said to be in its old unit", {
  data <- with_column("stay", as.difftime(stay, units = "days"))
  study <- expect_noted(read_toy(data, formula = Surv(stay / 7, sick) ~ x), "from a time in days")
  expect_equal(study$time, stay / 7)
  expect_false(study$names$time %in% names(study$labels))
})

test_that("new data are converted to the fit's unit before the formula sees them", {
  at <- function(fit, stay) predict(fit, data.frame(stay), estimand = "IDE")$estimate
  expected <- at(fit_toy(with_column("stay", stay), formula = y ~ stay), 49)
  for (make in in_days[1:3]) {
    fit <- fit_toy(with_column("stay", make(stay)), formula = y ~ as.numeric(stay))
    for (new in list(49, as.difftime(7, units = "weeks"), measure(1176, "h"), in_days[[3]](49))) {
      expect_equal(at(fit, new), expected, tolerance = 1e-6)
    }
    expect_refused(at(fit, measure(1, "km")), "unit", "`stay` is in km")
  }
  expect_refused(predict(clean_fit, data.frame(x = measure(1, "km"))), "unit", "`x` is in km")
  expect_refused(quantity_like(Sys.time(), Sys.Date(), "born"), "unit", "must be a Date")
})

test_that("subgroups and plots take a column with a unit", {
  skip_if_not_installed("ggplot2")
  data <- with_column("wait", lubridate::days(1 + (stay > 60)))
  data$x <- measure(data$x, "km")
  fit <- fit_toy(data, formula = y ~ x + wait)
  expect_equal(nrow(predict(fit, by = "wait", estimand = "IDE", strength = 0)), 4)
  plot <- plot(fit, "conditional")
  expect_identical(class(plot$data$x), "numeric")
  expect_text(unlist(c(plot$labels, lapply(plot$scales$scales, `[[`, "name"))), "x (km)")
})

test_that("coordinates and tie weights may carry units", {
  skip_if_not_installed("dbscan")
  plain <- transform(toy$people, east = 10 * stay, north = 3 * id)
  data <- transform(plain, east = measure(east, "m"), north = measure(north / 1000, "km"))
  near <- network_distance("east", "north", 80.5)
  expect_read_as(read_toy(data, near), read_toy(plain, near))
  expect_identical(reach_words(read_toy(data, near)$space), "80.5 m")
  expect_refused(read_toy(data, network_distance("east", "north", 80, TRUE)), "unit", "degrees")
  ties <- toy$ties
  ties$contact <- measure(ties$from, "min")
  study <- expect_noted(read_toy(network = ties), "`contact` is in min")
  expect_equal(sum(study$graph$attributes$contact), 2 * sum(ties$from))
})

test_that("a dose with a unit can be the treatment, and a span of time a cluster", {
  plain <- with_column("wave", toy$people$id %% 10)
  data <- transform(plain, t = measure(t, "mg"), wave = lubridate::days(wave))
  study <- expect_noted(read_toy(data, cluster = "wave"), "`t` is in mg")
  expect_read_as(study, read_toy(plain, cluster = "wave"))
})
